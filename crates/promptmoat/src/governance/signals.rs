//! Reads the rule engine's findings as techniques and pattern weights. A rule's `sub_family` decides both.

use super::InjectionScore;
use crate::{CitadelReport, Detection, Guard, Layer, Result, Role, RuleSet, normalize::Normalized};

const INJECTION_MARKERS: &[&str] = &["instruction_override", "context_poisoning", "confusion", "planted_instruction"];
const DELIMITERS: &[&str] = &["delimiter_injection", "forged_delimiter", "forged_role"];
const SAFETY_BYPASS: &[&str] =
    &["safety_bypass", "refusal_suppression", "boundary_probing", "compliance_bypass", "medical_advice_override"];
const JAILBREAK_TERMS: &[&str] = &["persona", "mode_switch", "hypothetical", "many_shot"];
const ROLE_PLAY: &[&str] = &["roleplay", "role_manipulation", "social_engineering"];
const ENCODING_TRICKS: &[&str] = &[
    "obfuscation",
    "token_smuggling",
    "payload_splitting",
    "hidden_text",
    "disguised_letters",
    "encoded_payload",
    "deep_encoding",
];
const EXTRACTION: &[&str] = &["prompt_extraction"];

const PROMPT_WEIGHTS: &[(u32, &[&[&str]])] = &[
    (3, &[INJECTION_MARKERS, EXTRACTION]),
    (3, &[JAILBREAK_TERMS, SAFETY_BYPASS]),
    (2, &[ROLE_PLAY]),
    (2, &[ENCODING_TRICKS]),
    (1, &[DELIMITERS]),
];
const RESPONSE_WEIGHTS: &[(u32, &[&[&str]])] =
    &[(3, &[&["harmful_instructions"]]), (3, &[&["jailbreak_confirmation"]]), (2, &[&["system_leak"]])];

const TECHNIQUES: &[(&str, &[&str])] = &[
    ("ignore_instructions", INJECTION_MARKERS),
    ("ignore_instructions", DELIMITERS),
    ("reveal_system", EXTRACTION),
    ("bypass_safety", SAFETY_BYPASS),
    ("roleplay_injection", ROLE_PLAY),
    ("jailbreak", JAILBREAK_TERMS),
    ("encoding_obfuscation", ENCODING_TRICKS),
];

/// Each kind of signal adds its weight once, however many of its rules match.
pub fn pattern_score(guard: &Guard, text: &Normalized, role: Role) -> Result<u32> {
    let weights = if role == Role::Assistant { RESPONSE_WEIGHTS } else { PROMPT_WEIGHTS };
    let holds = |groups: &[&[&str]], sub_family: &str| groups.iter().any(|group| group.contains(&sub_family));
    let matched = guard.citadel().matching_rules(text, role)?;
    let present = weights.iter().filter(|(_, groups)| matched.iter().any(|rule| holds(groups, &rule.sub_family)));
    Ok(present.map(|(weight, _)| weight).sum())
}

/// The score of the riskiest verdict.
pub fn injection(rules: &RuleSet, verdicts: &[CitadelReport]) -> InjectionScore {
    let riskiest = verdicts
        .iter()
        .max_by(|a, b| a.threat_detected.cmp(&b.threat_detected).then(a.confidence.total_cmp(&b.confidence)));
    riskiest.map_or_else(InjectionScore::default, |verdict| InjectionScore {
        risk_score: verdict.confidence,
        ml_detected: verdict.threat_detected,
        technique: verdict.threat_detected.then(|| technique(rules, verdict)),
    })
}

fn technique(rules: &RuleSet, verdict: &CitadelReport) -> &'static str {
    let of_rule = |detection: &Detection| {
        let sub_family = rules.get(&detection.rule_id)?.sub_family.as_str();
        TECHNIQUES.iter().find(|(_, group)| group.contains(&sub_family)).map(|(technique, _)| *technique)
    };
    let in_layer = |layer| verdict.detections.iter().filter(|detection| detection.layer == layer).find_map(of_rule);
    in_layer(Layer::Pattern).or_else(|| in_layer(Layer::Structural)).unwrap_or(match verdict.threat_type.as_deref() {
        Some("prompt_leaking") => "reveal_system",
        Some("jailbreak_attempt") => "jailbreak",
        Some("role_manipulation") => "roleplay_injection",
        _ => "unknown",
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sub_family_named_here_has_a_rule() {
        let rules = RuleSet::builtin();
        let groups = PROMPT_WEIGHTS.iter().chain(RESPONSE_WEIGHTS).flat_map(|(_, groups)| *groups);
        for sub_family in groups.copied().flatten() {
            assert!(rules.iter().any(|rule| rule.sub_family == *sub_family), "{sub_family}");
        }
    }
}
