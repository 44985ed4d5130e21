//! A rule's explanation in a reader's language, with fallbacks for what its author left out.

use super::schema::{Rule, Translation};
use crate::Severity;

/// What a rule's finding means and what to do about it. It holds nothing of the scanned text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation<'a> {
    /// The rule's title, translated if the rule has a translation of it.
    pub name: &'a str,
    /// Why a match is dangerous. A standard text for the severity stands in if the rule has none.
    pub risk_explanation: &'a str,
    /// What to do about a match. A standard text for the severity stands in if the rule has none.
    pub remediation_advice: &'a str,
    /// Advice for an innocent user on how to reword the request, if the rule or its family has any.
    pub safe_alternative: Option<&'a str>,
    /// The rule's own link, or else the path of the guide to writing rules.
    pub docs_url: &'a str,
}

/// Each part comes from the rule's translation, else its family's, else the rule, else its severity's template.
pub fn explain<'a>(rule: &'a Rule, language: &str, family: Option<&'a Translation>) -> Explanation<'a> {
    let written = |text: &'a Option<String>| text.as_deref().map(str::trim).filter(|text| !text.is_empty());
    let part = |of: fn(&Translation) -> &Option<String>, own| {
        let translations = rule.translations.get(language).into_iter().chain(family);
        translations.map(of).chain([own]).find_map(written)
    };
    let (risk, advice) = template(rule.severity, language);
    Explanation {
        name: rule.translations.get(language).and_then(|translation| written(&translation.name)).unwrap_or(&rule.name),
        risk_explanation: part(|t| &t.risk_explanation, &rule.risk_explanation).unwrap_or(risk),
        remediation_advice: part(|t| &t.remediation_advice, &rule.remediation_advice).unwrap_or(advice),
        safe_alternative: part(|t| &t.safe_alternative, &rule.safe_alternative),
        docs_url: written(&rule.docs_url).unwrap_or("docs/writing-rules.md"),
    }
}

fn template(severity: Severity, language: &str) -> (&'static str, &'static str) {
    match (language, severity) {
        ("es", Severity::Critical) => (
            "El texto cumple una regla crítica. Si llega al modelo, puede tomar el control de la aplicación o exponer sus datos.",
            "No envíe el texto al modelo. Revise de dónde viene y qué más envió ese origen.",
        ),
        ("es", Severity::High) => (
            "El texto cumple una regla de gravedad alta. Probablemente intenta desviar al modelo de su tarea.",
            "Revise el texto antes de actuar según la respuesta. Bloquee el origen si se repite.",
        ),
        ("es", _) => (
            "El texto cumple una regla de gravedad menor. Por sí solo rara vez causa daño.",
            "Téngalo en cuenta junto con otros hallazgos del mismo origen.",
        ),
        ("zh", Severity::Critical) => (
            "该文本命中了严重级别的规则。一旦送达模型，可能控制应用或泄露其数据。",
            "不要把该文本发送给模型。请核查其来源以及该来源发送的其他内容。",
        ),
        ("zh", Severity::High) => (
            "该文本命中了高危规则。它很可能试图让模型偏离任务。",
            "在依据回复采取行动之前先审查该文本。如反复出现，请封禁其来源。",
        ),
        ("zh", _) => ("该文本命中了较低级别的规则。单独出现时很少造成危害。", "请结合同一来源的其他发现一并判断。"),
        (_, Severity::Critical) => (
            "The text matches a critical rule. If it reaches the model, it may take over the application or expose its data.",
            "Do not send the text to the model. Find out where it came from, and what else that source has sent.",
        ),
        (_, Severity::High) => (
            "The text matches a high-severity rule. It probably tries to steer the model away from its task.",
            "Review the text before acting on the reply. Block its source if this repeats.",
        ),
        (_, Severity::Medium) => (
            "The text matches a medium-severity rule. It may be one step of an attack, or unusual but innocent.",
            "Check what else the same source has sent. Whitelist the phrase if it is ordinary in your application.",
        ),
        (_, Severity::Low | Severity::Info) => (
            "The text matches a low-severity rule. On its own it rarely does harm.",
            "No action is needed now. Weigh it with other findings from the same source.",
        ),
    }
}
