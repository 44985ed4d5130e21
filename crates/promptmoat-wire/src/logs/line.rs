//! Reads the fields of a log's line.

use serde_json::{Map, Value};

/// Parses JSON. Half a surrogate pair, as in a log that cut an emoji, becomes U+FFFD.
pub fn parse_json(json: &str) -> Option<Value> {
    let json = json.trim_start_matches('\u{feff}');
    serde_json::from_str(json).or_else(|_| serde_json::from_str(&without_lone_surrogates(json))).ok()
}

/// The fields of a log's line: a JSON object or `name="value"` pairs, perhaps after a header such as syslog's.
///
/// A stray word among the pairs shows that a value lacks its quotes. Its later words could then pass for fields, so the
/// line is not read at all.
pub fn raw_fields(raw: &str) -> Option<Map<String, Value>> {
    let start = raw.find(['{', '='])?;
    if let Some(Value::Object(fields)) = raw.find('{').and_then(|start| parse_json(&raw[start..])) {
        return Some(fields);
    }
    if raw[start..].starts_with('{') {
        return None;
    }
    let is_gap = |letter: char| letter == ',' || letter.is_ascii_whitespace();
    let first_name = raw[..start].rfind(is_gap).map_or(0, |gap| gap + 1);
    let mut fields = Map::new();
    let mut rest = &raw[first_name..];
    while !rest.is_empty() {
        let (name, after) = rest.split_once('=').filter(|(name, _)| !name.contains(is_gap))?;
        let (value, after) = match after.strip_prefix('"') {
            Some(quoted) => unquote(quoted)?,
            None => after.split_once(is_gap).map_or((after.into(), ""), |(value, after)| (value.into(), after)),
        };
        fields.insert(name.into(), value.into());
        rest = after.trim_start_matches(is_gap);
    }
    Some(fields)
}

/// The value up to its closing quote, and what follows.
fn unquote(quoted: &str) -> Option<(String, &str)> {
    let mut value = String::new();
    let mut letters = quoted.chars();
    loop {
        match letters.next()? {
            '"' => return Some((value, letters.as_str())),
            '\\' => match letters.next()? {
                'n' => value.push('\n'),
                escaped @ ('"' | '\\') => value.push(escaped),
                other => value.extend(['\\', other]),
            },
            letter => value.push(letter),
        }
    }
}

/// Writes U+FFFD for each escape of half a surrogate pair, so that offsets in code points stay the same.
pub fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut repaired = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(at) = rest.find('\\') {
        let escape = &rest[at..];
        let (length, is_lone) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => (12, false),
            (Some(0xd800..=0xdfff), _) => (6, true),
            _ => (if escape.starts_with("\\\\") { 2 } else { 1 }, false),
        };
        repaired.extend([&rest[..at], if is_lone { "\\ufffd" } else { &escape[..length] }]);
        rest = &escape[length..];
    }
    repaired + rest
}
