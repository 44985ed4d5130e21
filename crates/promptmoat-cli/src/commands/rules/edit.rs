//! Changes one field in a rule's file.

use std::fs;

use anyhow::{Context, Result, ensure};
use promptmoat::{Rule, internal::text_file};
use serde_norway::Value;

use crate::commands::warn;

/// `value` is YAML on one line. A built-in rule has no file, and is left alone.
pub fn set_field(rule: &Rule, key: &str, value: &str) -> Result<()> {
    let Some(path) = &rule.path else { return Ok(()) };
    let yaml = with_field(&text_file::read(path)?, key, value);
    let wanted: Value = serde_norway::from_str(value)?;
    ensure!(
        serde_norway::from_str::<Value>(&yaml).is_ok_and(|edited| edited[key] == wanted),
        "{}: cannot edit this layout; set `{key}` to {value} by hand",
        path.display(),
    );
    fs::write(path, yaml).with_context(|| format!("cannot write {}", path.display()))?;
    warn(&format!("updated {}", path.display()));
    Ok(())
}

/// Edits the field's own lines, since writing the rule out again would lose its comments and layout.
fn with_field(yaml: &str, key: &str, value: &str) -> String {
    let ending = if yaml.contains("\r\n") { "\r\n" } else { "\n" };
    let entry = format!("{key}: {value}");
    let mut lines: Vec<&str> = yaml.lines().collect();
    match lines.iter().position(|line| line.strip_prefix(key).is_some_and(|rest| rest.starts_with(':'))) {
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
    use super::with_field;

    #[test]
    fn only_the_field_changes() {
        let with_hash = |yaml| with_field(yaml, "rule_hash", "h");
        assert_eq!(with_hash("# kept\r\nrule_hash: >-\r\n  old\r\na: 1"), "# kept\r\nrule_hash: h\r\na: 1\r\n");
        assert_eq!(with_hash("a:\n  rule_hash: inner\n"), "a:\n  rule_hash: inner\nrule_hash: h\n");
    }
}
