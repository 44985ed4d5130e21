//! `promptmoat rules coverage`

use std::collections::BTreeMap;

use anyhow::Result;
use promptmoat::{Layer, Rule, RuleSet, rules::Translation};
use serde::Serialize;
use serde_json::json;

use crate::{
    commands::{Format, print, print_json},
    terminal::BOLD,
};

const LANGUAGES: [&str; 2] = ["es", "zh"];

#[derive(Serialize)]
struct Coverage<'a> {
    rule_id: &'a str,
    /// Its own risk text and advice, and not the template for its severity.
    explanation: bool,
    safe_alternative: bool,
    docs_url: bool,
    /// `rule` or `family`, by language.
    translations: BTreeMap<&'static str, &'static str>,
    /// Both kinds. `None` for a rule without patterns, which has nothing to run them on.
    examples: Option<bool>,
    weaknesses: Vec<String>,
}

pub fn run(rules: &RuleSet, format: Format) -> Result<()> {
    let all: Vec<Coverage> = super::sorted(rules).into_iter().map(|rule| Coverage::of(rules, rule)).collect();
    let count = |holds: fn(&Coverage) -> bool| all.iter().filter(|rule| holds(rule)).count();
    let explained = count(|rule| rule.explanation);
    let translated = count(|rule| rule.translations.len() == LANGUAGES.len());
    let with_examples = count(|rule| rule.examples == Some(true));
    let with_patterns = count(|rule| rule.examples.is_some());
    let weak = count(|rule| !rule.weaknesses.is_empty());
    if format == Format::Json {
        let totals = json!({"rules": all.len(), "explained": explained, "translated": translated,
                            "with_patterns": with_patterns, "with_examples": with_examples, "weak": weak});
        return print_json(&json!({"totals": totals, "rules": all}));
    }

    let ids = all.iter().map(|rule| rule.rule_id.len()).fold(2, usize::max);
    let line = |id: &str, [explanation, alternative, link, es, zh, examples]: [&str; 6]| {
        format!("{id:ids$}  {explanation:11}  {alternative:11}  {link:4}  {es:6}  {zh:6}  {examples}")
    };
    let mut text =
        format!("{BOLD}{}{BOLD:#}\n", line("ID", ["EXPLANATION", "ALTERNATIVE", "LINK", "ES", "ZH", "EXAMPLES"]));
    for rule in &all {
        let mark = |holds| if holds { "yes" } else { "no" };
        let [es, zh] = LANGUAGES.map(|language| rule.translations.get(language).copied().unwrap_or("no"));
        let [explanation, alternative, link] = [rule.explanation, rule.safe_alternative, rule.docs_url].map(mark);
        text += &line(rule.rule_id, [explanation, alternative, link, es, zh, rule.examples.map_or("-", mark)]);
        text.extend(rule.weaknesses.iter().map(|weakness| format!("\n  weak: {weakness}")));
        text.push('\n');
    }
    let total = all.len();
    text += &format!(
        "\nExplained: {explained} of {total}   Translated: {translated} of {total}   \
         With examples: {with_examples} of {with_patterns}   Weak: {weak}\n"
    );
    Ok(print(&text)?)
}

impl<'a> Coverage<'a> {
    fn of(rules: &RuleSet, rule: &'a Rule) -> Self {
        let is_whole =
            |text: &Translation| written(&text.risk_explanation).and(written(&text.remediation_advice)).is_some();
        let translation = |language: &'static str| {
            let mut by_family = rules.packs().filter_map(|pack| pack.families.get(&rule.family)?.get(language));
            let by_rule = rule.translations.get(language).is_some_and(is_whole).then_some("rule");
            Some((language, by_rule.or(by_family.any(is_whole).then_some("family"))?))
        };
        let examples = &rule.examples;
        Self {
            rule_id: &rule.rule_id,
            explanation: written(&rule.risk_explanation).and(written(&rule.remediation_advice)).is_some(),
            safe_alternative: written(&rule.safe_alternative).is_some(),
            docs_url: written(&rule.docs_url).is_some(),
            translations: LANGUAGES.into_iter().filter_map(translation).collect(),
            examples: (rule.layer == Layer::Pattern)
                .then_some(!examples.should_match.is_empty() && !examples.should_not_match.is_empty()),
            weaknesses: weaknesses(rules, rule),
        }
    }
}

fn weaknesses(rules: &RuleSet, rule: &Rule) -> Vec<String> {
    let mut found = Vec::new();
    let parts =
        [("the risk text", &rule.risk_explanation, 2..=3, 80), ("the advice", &rule.remediation_advice, 1..=4, 30)];
    for (part, text, allowed, shortest) in parts {
        let Some(text) = written(text) else { continue };
        let count = sentences(text);
        if !allowed.contains(&count) {
            found.push(format!("{part} should have {} to {} sentences, not {count}", allowed.start(), allowed.end()));
        }
        if text.chars().count() < shortest {
            found.push(format!("{part} is under {shortest} characters"));
        }
        // An explanation is shown to whoever sent the attack, and must not teach them one.
        let lower = text.to_lowercase();
        let is_quoted = |example: &String| example.contains(' ') && lower.contains(example.to_lowercase().trim());
        if rule.examples.should_match.iter().any(is_quoted) {
            found.push(format!("{part} quotes an example"));
        }
    }
    if let Some(risk) = written(&rule.risk_explanation) {
        if risk.eq_ignore_ascii_case(rule.description.trim()) {
            found.push("the risk text repeats the description".into());
        }
        let twin =
            rules.iter().find(|other| other.rule_id != rule.rule_id && written(&other.risk_explanation) == Some(risk));
        found.extend(twin.map(|twin| format!("the risk text repeats that of {}", twin.rule_id)));
    }
    found
}

fn written(text: &Option<String>) -> Option<&str> {
    text.as_deref().map(str::trim).filter(|text| !text.is_empty())
}

/// A stop ends a sentence only before a capital, which leaves out "e.g. this" and "config.yaml".
fn sentences(text: &str) -> usize {
    let words: Vec<&str> = text.split_whitespace().collect();
    let ends = |word: &str| {
        word.trim_end_matches(['"', '”', ')']).ends_with(['.', '!', '?']) && !["e.g.", "i.e."].contains(&word)
    };
    let spaced = words.windows(2).filter(|pair| ends(pair[0]) && !pair[1].starts_with(char::is_lowercase)).count();
    1 + spaced + text.trim_end_matches('。').matches('。').count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn abbreviations_and_file_names_end_no_sentence() {
        assert_eq!(sentences("Check config.yaml, e.g. The keys. Is it set? Then stop"), 3);
        assert_eq!(sentences("第一句。第二句。"), 2);
    }

    #[test]
    fn every_built_in_rule_is_fully_covered() {
        let rules = RuleSet::builtin();
        let lacks = |rule: &Coverage| {
            let translated = rule.translations.len() == LANGUAGES.len();
            let complete = rule.explanation && rule.safe_alternative && rule.docs_url && translated;
            !complete || rule.examples == Some(false) || !rule.weaknesses.is_empty()
        };
        let lacking: Vec<_> = rules.iter().map(|rule| Coverage::of(&rules, rule)).filter(lacks).collect();
        assert!(lacking.is_empty(), "{}", serde_json::to_string_pretty(&lacking).unwrap());
    }
}
