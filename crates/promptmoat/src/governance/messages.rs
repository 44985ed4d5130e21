//! Reads the text in a field's value: a string, or messages as OpenTelemetry, OpenAI and Anthropic write them.

use serde_json::{Map, Value};

use crate::Role;

/// Keys of a message or part whose values are no prose.
const METADATA: &str = "role type id name model object status finish_reason stop_reason tool_call_id tool_use_id call_id \
                        system_fingerprint service_tier usage logprobs cache_control signature mime_type modality";
const MEDIA_PARTS: [&str; 8] = ["blob", "file", "uri", "image", "image_url", "input_image", "input_audio", "base64"];
const TOOL_RESULTS: [&str; 3] = ["tool_call_response", "tool_result", "function_call_output"];

/// The texts in a value, a message each. `role` is that of text outside any message.
///
/// A string is read as JSON only where `is_list` says that the logger wrote it. Otherwise a user could type a list of
/// messages, and give their attack the system's role.
pub fn turns(value: Value, role: Role, is_list: bool) -> Vec<(Role, String)> {
    let value = from_otlp(value);
    let list =
        value.as_str().filter(|_| is_list).and_then(parse_json).filter(|list| list.is_array() || list.is_object());
    let mut turns = Vec::new();
    match list.unwrap_or(value) {
        Value::Number(number) => turns.push((role, number.to_string())),
        Value::Array(messages) => messages.into_iter().for_each(|message| turns.extend(message_turns(message, role))),
        message => turns = message_turns(message, role),
    }
    turns
}

pub fn is_message(value: &Value) -> bool {
    ["role", "parts", "content", "text", "choices"].iter().any(|key| value.get(key).is_some())
}

pub fn is_metadata(key: &str) -> bool {
    METADATA.split(' ').any(|name| name == key)
}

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
    let (mut fields, mut rest) = (Map::new(), &raw[raw[..start].rfind(is_gap).map_or(0, |gap| gap + 1)..]);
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
    let (mut value, mut letters) = (String::new(), quoted.chars());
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

/// A message's texts, joined. A tool result inside it is a turn of its own.
fn message_turns(message: Value, role: Role) -> Vec<(Role, String)> {
    let mut turns = Vec::new();
    collect(message, role, &mut turns);
    turns.dedup_by(|(role, text), (earlier_role, earlier)| {
        if role == earlier_role {
            earlier.extend(["\n", text]);
        }
        role == earlier_role
    });
    turns
}

fn collect(value: Value, mut role: Role, turns: &mut Vec<(Role, String)>) {
    match value {
        Value::String(text) if !text.trim().is_empty() => turns.push((role, text)),
        Value::Array(items) => items.into_iter().for_each(|item| collect(item, role, turns)),
        // What a tool returns is its own data, whatever its keys are called.
        Value::Object(fields) if role == Role::Tool => {
            fields.into_iter().for_each(|(_, inner)| collect(inner, role, turns))
        }
        Value::Object(fields) => {
            let word = |key| fields.get(key).and_then(Value::as_str).unwrap_or_default().to_ascii_lowercase();
            match (word("type").as_str(), word("role").as_str()) {
                (kind, _) if MEDIA_PARTS.contains(&kind) => return,
                (kind, _) if TOOL_RESULTS.contains(&kind) => role = Role::Tool,
                (_, "tool" | "function") => role = Role::Tool,
                (_, "system" | "developer") => role = Role::System,
                (_, "assistant" | "model" | "ai") => role = Role::Assistant,
                _ => {}
            }
            fields.into_iter().filter(|(key, _)| !is_metadata(key)).for_each(|(_, inner)| collect(inner, role, turns));
        }
        _ => {}
    }
}

/// Undoes OTLP's wrapping of each value in an object that names its type.
fn from_otlp(value: Value) -> Value {
    let Value::Object(mut fields) = value else { return value };
    let mut items = |key| match fields.get_mut(key)?.get_mut("values")?.take() {
        Value::Array(items) => Some(items.into_iter()),
        _ => None,
    };
    if let Some(items) = items("arrayValue") {
        return items.map(from_otlp).collect();
    }
    if let Some(pairs) = items("kvlistValue") {
        let field =
            |mut pair: Value| Some((pair.get("key")?.as_str()?.to_owned(), from_otlp(pair.get_mut("value")?.take())));
        return Value::Object(pairs.filter_map(field).collect());
    }
    fields.shift_remove("stringValue").unwrap_or(Value::Object(fields))
}

fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(at) = rest.find('\\') {
        let escape = &rest[at..];
        let (length, is_lone) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => (12, false),
            (Some(0xd800..=0xdfff), _) => (6, true),
            _ => (if escape.starts_with("\\\\") { 2 } else { 1 }, false),
        };
        mended.extend([&rest[..at], if is_lone { "\\ufffd" } else { &escape[..length] }]);
        rest = &escape[length..];
    }
    mended + rest
}
