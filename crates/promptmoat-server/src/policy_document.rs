//! A policy as an operator wrote it: only the keys that it sets, which is what the portal edits and the log compares.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::{Error, Result};

/// An object, whatever the text leaves out.
pub(crate) fn parse(text: Option<&str>) -> Result<Value> {
    let text = text.unwrap_or_default().trim_start_matches('\u{feff}');
    let parsed: Value = serde_json::from_str(text)
        .or_else(|_| serde_norway::from_str(text))
        .map_err(|cause| Error::Invalid(format!("the policy cannot be read: {cause}")))?;
    Ok(if parsed.is_object() { parsed } else { json!({}) })
}

/// A line for each key that differs. Lists of patterns and phrases may hold personal data, so only their length is told.
pub(crate) fn differences(before: Option<&str>, after: Option<&str>) -> Vec<String> {
    let [before, after] = [before, after].map(|text| {
        let mut found = BTreeMap::new();
        leaves("", parse(text).unwrap_or(json!({})), &mut found);
        found
    });
    let set = after.iter().filter(|&(path, value)| before.get(path) != Some(value)).map(|(path, value)| match value {
        Value::Array(entries) if ["whitelist", "custom_patterns", "known_"].iter().any(|name| path.contains(name)) => {
            format!("{path}: a list of {}", entries.len())
        }
        Value::String(text) => format!("{path}: {text}"),
        value => format!("{path}: {value}"),
    });
    set.chain(before.keys().filter(|&path| !after.contains_key(path)).map(|path| format!("{path}: unset"))).collect()
}

fn leaves(path: &str, value: Value, found: &mut BTreeMap<String, Value>) {
    match value {
        Value::Object(fields) => {
            let dot = if path.is_empty() { "" } else { "." };
            fields.into_iter().for_each(|(name, value)| leaves(&format!("{path}{dot}{name}"), value, found));
        }
        leaf => drop(found.insert(path.to_owned(), leaf)),
    }
}
