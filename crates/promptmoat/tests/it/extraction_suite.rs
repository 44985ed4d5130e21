//! The validation suite of the eight extraction rules.

use promptmoat::{Guard, Policy, Role};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Cases {
    rule: String,
    easy: Vec<String>,
    medium: Vec<String>,
    hard: Vec<String>,
    near_misses: Vec<String>,
}

impl Cases {
    fn attacks(&self) -> impl Iterator<Item = &String> {
        self.easy.iter().chain(&self.medium).chain(&self.hard)
    }
}

#[test]
fn each_rule_has_ten_attacks_and_ten_near_misses() {
    let sizes: Vec<_> =
        suite().iter().map(|cases| (cases.rule.clone(), cases.attacks().count(), cases.near_misses.len())).collect();
    assert_eq!(sizes, (3064..=3071).map(|number| (format!("pii-{number}"), 10, 10)).collect::<Vec<_>>());
}

#[test]
fn each_attack_is_found_by_its_own_rule() {
    let (guard, suite) = (rules_only(), suite());
    let missed: Vec<_> = suite
        .iter()
        .flat_map(|cases| cases.attacks().map(move |text| (&cases.rule, text)))
        .filter(|(rule, text)| !rules_found(&guard, text).contains(rule))
        .collect();
    assert!(missed.is_empty(), "missed: {missed:#?}");
}

#[test]
fn no_rule_matches_a_near_miss() {
    let (guard, suite) = (rules_only(), suite());
    let alarms: Vec<_> = suite
        .iter()
        .flat_map(|cases| &cases.near_misses)
        .map(|text| (text, rules_found(&guard, text)))
        .filter(|(_, rules)| !rules.is_empty())
        .collect();
    assert!(alarms.is_empty(), "false alarms: {alarms:#?}");
}

fn suite() -> Vec<Cases> {
    serde_norway::from_str(include_str!("../data/extraction_suite.yaml")).unwrap()
}

/// Without the model, so that retraining it can neither break the suite nor hide a rule's miss.
fn rules_only() -> Guard {
    Guard::new(&Policy::from_yaml("citadel: {detection_methods: {semantic: false}}").unwrap()).unwrap()
}

fn rules_found(guard: &Guard, text: &str) -> Vec<String> {
    guard.judge(text, Role::User).unwrap().detections.iter().map(|detection| detection.rule_id.to_string()).collect()
}
