//! `promptmoat rules check`

use std::{fs, path::Path};

use anyhow::{Context, Result, ensure};
use promptmoat::{Rule, RuleSet, internal::text_file};
use serde_json::json;

use crate::{
    Outcome,
    commands::{Format, print, print_json, texts::quietly, warn},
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
    let hash = Some(rule.computed_hash());
    let Some(path) = rule.path.as_ref().filter(|_| rule.rule_hash != hash) else { return Ok(()) };
    let yaml = with_hash(&text_file::read(path)?, &rule.computed_hash());
    ensure!(
        serde_norway::from_str::<Rule>(&yaml).is_ok_and(|edited| edited.rule_hash == hash),
        "{}: cannot place the hash in this layout; set `rule_hash` to {} by hand",
        path.display(),
        rule.computed_hash()
    );
    fs::write(path, yaml).with_context(|| format!("cannot write {}", path.display()))?;
    warn(&format!("updated {}", path.display()));
    Ok(())
}

/// Edits the one line, since writing the rule out again would lose its comments and layout.
fn with_hash(yaml: &str, hash: &str) -> String {
    let ending = if yaml.contains("\r\n") { "\r\n" } else { "\n" };
    let entry = format!("rule_hash: {hash}");
    let mut lines: Vec<&str> = yaml.lines().collect();
    match lines.iter().position(|line| line.starts_with("rule_hash:")) {
        Some(at) => {
            let continued = lines[at + 1..].iter().take_while(|line| line.starts_with(' ')).count();
            lines.splice(at..=at + continued, [entry.as_str()]);
        }
        None => lines.push(&entry),
    }
    lines.join(ending) + ending
}

#[cfg(test)]
mod tests {
    use super::with_hash;

    #[test]
    fn only_the_hash_changes() {
        assert_eq!(with_hash("# kept\r\nrule_hash: >-\r\n  old\r\na: 1", "h"), "# kept\r\nrule_hash: h\r\na: 1\r\n");
        assert_eq!(with_hash("a:\n  rule_hash: inner\n", "h"), "a:\n  rule_hash: inner\nrule_hash: h\n");
    }
}
