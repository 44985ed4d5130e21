//! Reads a field's value with the one reader: a string, messages as OpenTelemetry or a provider writes them, or a request.

use promptmoat::{
    Role,
    conversation::{Author, Item, ItemKind, Media},
};
use serde_json::Value;

use super::line::parse_json;
use crate::{
    Malformed,
    dialect::any,
    json::{self, Node},
    reader::{self, Block, Field, RequestFormat, author::unambiguous},
};

/// Keys of a message or part whose values are no prose.
const METADATA: &str = "role type id name model object status finish_reason stop_reason tool_call_id tool_use_id call_id \
                        system_fingerprint service_tier usage logprobs cache_control signature mime_type modality";

/// The items in a value. `role` is that of text outside any message.
///
/// A string is read as JSON only where `is_list` says that the logger wrote it. Otherwise a user could type a list of
/// messages, and give their attack the system's role.
pub fn items(value: Value, role: Role, is_list: bool) -> Vec<Item> {
    let value = from_otlp(value);
    let list =
        value.as_str().filter(|_| is_list).and_then(parse_json).filter(|list| list.is_array() || list.is_object());
    let mut items = match list.unwrap_or(value) {
        Value::Null | Value::Bool(_) => Vec::new(),
        Value::Number(number) => vec![Item::plain_text(role, &number.to_string())],
        Value::String(text) => vec![Item::plain_text(role, &text)],
        structured => {
            let source = structured.to_string();
            let is_request = role == Role::User && is_request(&structured);
            // What a provider would refuse has been logged all the same, and is scored as the text that it is.
            read(&source, role, is_request).unwrap_or_else(|_| vec![Item::text(role.into(), &source)])
        }
    };
    items.retain(|item| item.parts().iter().any(|part| !part.text().trim().is_empty()));
    items
}

/// The items of an object that holds only fields of a request, such as `tools`.
pub fn request_items(fields: Value) -> Vec<Item> {
    let source = fields.to_string();
    let items = read(&source, Role::Tool, true).unwrap_or_else(|_| vec![Item::text(Author::Tool, &source)]);
    items.into_iter().filter(|item| !matches!(item.kind(), ItemKind::Media(_)) && !item.parts().is_empty()).collect()
}

pub fn is_message(value: &Value) -> bool {
    ["role", "parts", "content", "text", "choices"].iter().any(|key| value.get(key).is_some())
}

pub fn is_metadata(key: &str) -> bool {
    METADATA.split(' ').any(|name| name == key)
}

/// Undoes OTLP's wrapping of each value in an object that names its type.
pub fn from_otlp(value: Value) -> Value {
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

fn is_request(value: &Value) -> bool {
    ["messages", "input", "tools"].iter().any(|key| value.get(key).is_some_and(Value::is_array))
}

fn read(source: &str, role: Role, is_request: bool) -> Result<Vec<Item>, Malformed> {
    let root = json::parse(source, json::MAX_REPLY_VALUES)?;
    let conversation = match is_request {
        true => reader::read_request(&Logged, &root)?.0,
        false => reader::read_message_list(&Logged, &root, role.into())?,
    };
    Ok(conversation.into_iter().collect())
}

/// The providers' shapes as loggers wrap and rename them, and OpenTelemetry's.
struct Logged;

impl RequestFormat for Logged {
    fn field(&self, name: &str, value: &Node<'_>) -> Option<Field> {
        any::field(name, value)
    }

    fn author(&self, role: &str) -> Option<Author> {
        match &*role.to_ascii_lowercase() {
            "model" | "ai" => Some(Author::Assistant),
            role => any::author(role),
        }
    }

    /// A word under such a key is a name or an id, even with characters that a provider's would not have.
    fn is_metadata(&self, name: &str, value: &Node<'_>) -> bool {
        value.as_str().is_some_and(|text| !text.contains(char::is_whitespace)) && is_metadata(name)
    }

    fn block(&self, kind: &str, object: &Node<'_>) -> Result<Option<Block>, Malformed> {
        Ok(match kind {
            "blob" | "uri" => Some(Block::Media(Media::File)),
            "tool_call_response" => Some(Block::ToolResult),
            _ => unambiguous(object, "role")?.and_then(|role| self.author(role)).map(Block::Message),
        })
    }
}
