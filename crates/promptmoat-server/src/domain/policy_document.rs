//! A policy as an operator wrote it: only the keys that it sets, which is what the portal edits and the log compares.

use std::collections::BTreeMap;

use promptmoat::Policy;
use serde_json::{Map, Value, json};

use super::error::{Error, Result};

/// Parts of the paths of lists whose entries may be personal data.
const SENSITIVE_LISTS: [&str; 3] = ["whitelist", "custom_patterns", "known_"];

/// A list that is edited an entry at a time.
pub(crate) struct List {
    section: &'static str,
    key: &'static str,
    /// The field that tells entries apart.
    identity: &'static str,
}

impl List {
    pub(crate) const PATTERNS: Self = Self { section: "privacy_guard", key: "custom_patterns", identity: "name" };

    pub(crate) fn named(name: &str) -> Result<Self> {
        match name {
            "patterns" => Ok(Self::PATTERNS),
            "whitelist" => Ok(Self { section: "privacy_guard", key: "whitelist", identity: "pattern" }),
            "phrases" => Ok(Self { section: "citadel", key: "whitelist", identity: "phrase" }),
            _ => Err(Error::NotFound("a list must be patterns, whitelist or phrases".into())),
        }
    }

    /// Adds an entry, in place of one with the same identity.
    pub(crate) fn add(&self, text: Option<&str>, mut entry: Map<String, Value>) -> Result<Option<String>> {
        entry.retain(|_, value| !value.is_null());
        let identity = entry.get(self.identity).cloned();
        let identity = identity.ok_or_else(|| Error::Invalid(format!("the entry needs a `{}`", self.identity)))?;
        // Citadel's whitelist holds bare phrases, not objects.
        let entry = if self.section == "citadel" { identity.clone() } else { entry.into() };
        self.edit(text, |entries| {
            entries.retain(|old| *self.identity_of(old) != identity);
            entries.push(entry);
            Ok(())
        })
    }

    pub(crate) fn remove(&self, text: Option<&str>, identity: &str) -> Result<Option<String>> {
        self.edit(text, |entries| {
            let index = entries.iter().position(|entry| self.identity_of(entry) == identity);
            let index = index.ok_or_else(|| Error::NotFound("this policy has no such entry of its own".into()))?;
            entries.remove(index);
            Ok(())
        })
    }

    fn identity_of<'a>(&self, entry: &'a Value) -> &'a Value {
        entry.get(self.identity).unwrap_or(entry)
    }

    fn edit(&self, text: Option<&str>, change: impl FnOnce(&mut Vec<Value>) -> Result<()>) -> Result<Option<String>> {
        let mut document = parse(text)?;
        let mut section = document[self.section].as_object().cloned().unwrap_or_default();
        let mut entries = section.get(self.key).and_then(Value::as_array).cloned().unwrap_or_default();
        change(&mut entries)?;
        // An empty list would clear the entries beneath it too.
        if entries.is_empty() {
            section.shift_remove(self.key);
        } else {
            section.insert(self.key.into(), entries.into());
        }
        document[self.section] = section.into();
        to_yaml(document)
    }
}

/// The policy that `text` makes of the one beneath it.
pub(crate) fn overlay(base: &Policy, text: Option<&str>) -> Result<Policy> {
    Ok(text.map_or_else(|| Ok(base.clone()), |text| base.overlay(text))?)
}

/// Sets the keys that `changes` has, at any depth. A null `extends` takes the preset away.
pub(crate) fn merge(text: Option<&str>, changes: Map<String, Value>) -> Result<Option<String>> {
    fn set(old: &mut Value, new: Value) {
        match (old, new) {
            (Value::Object(old), Value::Object(new)) => {
                // A broad key would lose to a narrow one that is left from an earlier edit.
                for (broad, narrow) in [("detect", "detection"), ("action", "actions")] {
                    if new.contains_key(broad) {
                        old.shift_remove(narrow);
                    }
                }
                new.into_iter().for_each(|(key, value)| set(old.entry(key).or_insert(Value::Null), value));
            }
            (old, new) => *old = new,
        }
    }
    let mut document = parse(text)?;
    set(&mut document, changes.into());
    to_yaml(document)
}

/// The document as a JSON object, which is empty if the text is not a mapping.
pub(crate) fn parse(text: Option<&str>) -> Result<Value> {
    let text = text.unwrap_or_default().trim_start_matches('\u{feff}');
    let parsed: Value = serde_json::from_str(text)
        .or_else(|_| serde_norway::from_str(text))
        .map_err(|cause| Error::Invalid(format!("the policy cannot be read: {cause}")))?;
    Ok(if parsed.is_object() { parsed } else { json!({}) })
}

/// A line for each key that differs, for the change log.
pub(crate) fn differences(before: Option<&str>, after: Option<&str>) -> Vec<String> {
    let before = values_by_path(before);
    let after = values_by_path(after);
    let changed = after.iter().filter(|&(path, value)| before.get(path) != Some(value));
    let mut lines: Vec<_> = changed.map(|(path, value)| describe_value(path, value)).collect();
    let removed = before.keys().filter(|&path| !after.contains_key(path));
    lines.extend(removed.map(|path| format!("{path}: unset")));
    lines
}

fn describe_value(path: &str, value: &Value) -> String {
    match value {
        Value::Array(entries) if SENSITIVE_LISTS.iter().any(|name| path.contains(name)) => {
            format!("{path}: a list of {}", entries.len())
        }
        Value::String(text) => format!("{path}: {text}"),
        value => format!("{path}: {value}"),
    }
}

/// A document's values by their dotted paths. A document that cannot be read has none.
fn values_by_path(text: Option<&str>) -> BTreeMap<String, Value> {
    let mut found = BTreeMap::new();
    collect_leaves("", parse(text).unwrap_or(json!({})), &mut found);
    found
}

/// Validates the document, and returns it as YAML, or `None` if it sets nothing.
fn to_yaml(document: Value) -> Result<Option<String>> {
    let Value::Object(mut keys) = document else { return Ok(None) };
    keys.retain(|key, value| *value != json!({}) && !(key == "extends" && value.is_null()));
    let yaml = serde_norway::to_string(&keys).map_err(|cause| Error::Invalid(cause.to_string()))?;
    // The line is left out because it would be one of generated YAML that the user has never seen.
    Policy::parse(&yaml).map_err(|error| Error::Invalid(error.cause().into()))?;
    Ok((!keys.is_empty()).then_some(yaml))
}

fn collect_leaves(path: &str, value: Value, found: &mut BTreeMap<String, Value>) {
    match value {
        Value::Object(fields) => {
            let dot = if path.is_empty() { "" } else { "." };
            fields.into_iter().for_each(|(name, value)| collect_leaves(&format!("{path}{dot}{name}"), value, found));
        }
        leaf => drop(found.insert(path.to_owned(), leaf)),
    }
}
