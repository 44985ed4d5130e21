//! `promptmoat rules check`

use std::path::Path;

use anyhow::Result;
use promptmoat::{Rule, RuleSet};
use serde_json::json;

use crate::{
    Outcome,
    commands::{Format, print, print_json, texts::quietly},
};

pub fn run(folder: Option<&Path>, update_hashes: bool, format: Format) -> Result<Outcome> {
    let load = || folder.into_iter().try_fold(RuleSet::builtin(), RuleSet::with_dir);
    let mut rules = load()?;
    if update_hashes {
        rules.iter().try_for_each(update_hash)?;
        rules = load()?;
    }
    let checked: Vec<&Rule> = rules.iter().filter(|rule| rule.path.is_some() == folder.is_some()).collect();
    let examples: usize =
        checked.iter().map(|rule| rule.examples.should_match.len() + rule.examples.should_not_match.len()).sum();
    let hashes = checked.iter().filter(|rule| rule.rule_hash.as_ref().is_some_and(|hash| !hash.is_empty())).count();
    let with_rule = |fault: promptmoat::rules::RuleFault| {
        checked.iter().find(|rule| rule.rule_id == fault.rule_id).map(|&rule| (rule, fault.message))
    };
    let faults: Vec<(&Rule, String)> = rules.check().into_iter().filter_map(with_rule).collect();

    if format == Format::Json {
        let file = |rule: &Rule| rule.path.as_ref().map(|path| path.display().to_string());
        let entry =
            |(rule, message): &(&Rule, _)| json!({"rule_id": rule.rule_id, "file": file(rule), "message": message});
        let faults: Vec<_> = faults.iter().map(entry).collect();
        print_json(&json!({"rules": checked.len(), "examples": examples, "hashes": hashes, "faults": faults}))?;
    } else {
        let mut text = String::new();
        for (rule, message) in &faults {
            text.extend(rule.path.as_ref().map(|path| format!("{}: ", path.display())));
            text += &format!("{}: {message}\n", rule.rule_id);
        }
        text +=
            &format!("Rules: {}   Examples: {examples}   Hashes: {hashes}   Faults: {}\n", checked.len(), faults.len());
        quietly(print(&text))?;
    }
    Ok(if faults.is_empty() { Outcome::Clean } else { Outcome::Found })
}

fn update_hash(rule: &Rule) -> Result<()> {
    let hash = rule.computed_hash();
    if rule.rule_hash.as_ref() == Some(&hash) { Ok(()) } else { super::edit::set_field(rule, "rule_hash", &hash) }
}
