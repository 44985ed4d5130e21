//! A conversation that is given for a report, and not to be passed on: by the scan API, the command line or Python.

mod answer;

use promptmoat::{
    Conversation, ConversationReport, MAX_TEXT_BYTES, Role,
    conversation::{Author, Item, Part},
};
use serde_json::value::RawValue;

pub use self::answer::Answer;
use crate::{
    Malformed, Rewrite,
    dialect::any,
    json::{self, Node, Value},
    reader::{self, Field, Layout, RequestFormat},
};

/// The fields that make a body a conversation. Without one, a mistyped `text` would be reported as clean.
const CONVERSATION_FIELDS: [&str; 7] = ["messages", "tools", "system", "input", "instructions", "prompt", "functions"];
/// Each text gets a report, which is far larger than a short text.
const MAX_TEXTS: usize = 10_000;

/// What is to be scanned. It holds user text, so it has no `Debug`.
pub struct ScanRequest {
    pub conversation: Conversation,
    /// The end user, unredacted.
    pub end_user: Option<String>,
    pub include_originals: bool,
    /// The JSON Pointer of each part of each item, in order.
    pointers: Vec<String>,
    /// Whether the last item is the body's `text`.
    has_text: bool,
    layout: Layout,
}

/// Why a body cannot be scanned. The message holds nothing of the body.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum ScanError {
    #[error(transparent)]
    Malformed(#[from] Malformed),
    #[error("Give either `text`, a string, or `messages`, an array.")]
    NoTextOrMessages,
    #[error("A role must be user, tool, tool_definition, assistant or system.")]
    UnknownRole,
    #[error("`messages` must be an array")]
    MessagesAreNotAList,
    #[error("/messages/{0} must be an object with `role` and `content`.")]
    NotAMessage(usize),
    #[error("/messages/{0}/content must be a string or an array of parts.")]
    NotContent(usize),
    #[error("The messages hold more than the limit of 10,000 texts.")]
    TooManyTexts,
}

impl ScanRequest {
    /// Reads a body of the scan API: `text` with its `role`, or a request in any provider's shape.
    pub fn read_api_body(body: &[u8]) -> Result<Self, ScanError> {
        let root = json::parse_object(json::text(body)?, json::MAX_REQUEST_VALUES)?;
        let has_conversation = CONVERSATION_FIELDS.iter().any(|name| root.get(name).is_some());
        let mut request = match root.get("text").map(|text| &text.value) {
            Some(Value::String(text)) if root.get("messages").is_none() => Self::of_text(text, &root)?,
            // In Responses, `text` is the format of the reply.
            None | Some(Value::Object(_)) if has_conversation => Self::of_conversation(&WholeRequest, &root)?,
            _ => return Err(ScanError::NoTextOrMessages),
        };
        request.end_user = root.get_str("user").map(str::to_owned);
        request.include_originals = root.get("include_originals").is_some_and(|flag| flag.raw == "true");
        Ok(request)
    }

    /// Reads a JSON object with `messages`, `tools` and `system`, any of which may be absent.
    pub fn read(source: &str) -> Result<Self, ScanError> {
        let root = json::parse_object(source, json::MAX_REQUEST_VALUES)?;
        Self::of_conversation(&WholeRequest, &root)
    }

    /// The JSON Pointer of each text, in the order of a report's texts.
    pub fn pointers(&self) -> &[String] {
        &self.pointers
    }

    /// The source that was read, with each text as `report` has cleaned it. `None` if one has no cleaned text.
    pub fn cleaned(&self, source: &str, report: &ConversationReport) -> Option<Box<RawValue>> {
        let mut rewrite = Rewrite::default();
        for (part, text) in self.parts().zip(&report.texts) {
            let cleaned = text.report.privacy_guard.cleaned_text.as_deref()?;
            if cleaned != part.text() {
                rewrite.replace(part, cleaned, true);
            }
        }
        rewrite.finish(&self.layout);
        let cleaned = rewrite.edits.apply(source).unwrap_or_else(|| source.to_owned());
        // A line break in JSON can only be white space, and callers write one conversation to a line.
        RawValue::from_string(cleaned.replace(['\n', '\r'], " ")).ok()
    }

    fn of_conversation(format: &dyn RequestFormat, root: &Node<'_>) -> Result<Self, ScanError> {
        check_messages(root)?;
        let (conversation, layout) = reader::read_request(format, root)?;
        if conversation.items().iter().map(|item| item.parts().len()).sum::<usize>() > MAX_TEXTS {
            return Err(ScanError::TooManyTexts);
        }
        let spans = conversation.items().iter().flat_map(Item::parts).filter_map(Part::span);
        let pointers = spans.map(|span| root.pointer(span.start)).collect();
        Ok(Self { conversation, end_user: None, include_originals: false, pointers, has_text: false, layout })
    }

    fn of_text(text: &str, root: &Node<'_>) -> Result<Self, ScanError> {
        let role = match root.get("role") {
            Some(role) => role.as_str().and_then(any::role).ok_or(ScanError::UnknownRole)?,
            None => Role::User,
        };
        if text.len() > MAX_TEXT_BYTES {
            return Err(Malformed::TextTooLarge.into());
        }
        let mut request = Self::of_conversation(&BesideText, root)?;
        request.conversation.push(Item::plain_text(role, text));
        request.pointers.push("/text".to_owned());
        request.has_text = true;
        Ok(request)
    }

    fn parts(&self) -> impl Iterator<Item = &Part> {
        self.conversation.items().iter().flat_map(Item::parts)
    }
}

/// Every field but the scan API's own.
struct WholeRequest;

/// The fields that may stand beside `text`.
struct BesideText;

impl RequestFormat for WholeRequest {
    fn field(&self, name: &str, value: &Node<'_>) -> Option<Field> {
        let is_own = matches!(name, "user" | "role" | "include_originals");
        if is_own { Some(Field::Skipped) } else { any::field(name, value) }
    }

    fn author(&self, role: &str) -> Option<Author> {
        any::author(role)
    }

    fn keeps_empty_texts(&self) -> bool {
        true
    }
}

impl RequestFormat for BesideText {
    fn field(&self, name: &str, value: &Node<'_>) -> Option<Field> {
        if matches!(name, "system" | "tools") { any::field(name, value) } else { Some(Field::Skipped) }
    }
}

/// A provider would refuse these shapes. Here nobody else would tell the caller that nothing was scanned.
fn check_messages(root: &Node<'_>) -> Result<(), ScanError> {
    let Some(messages) = root.get("messages") else { return Ok(()) };
    if !messages.is_array() {
        return Err(ScanError::MessagesAreNotAList);
    }
    for (index, message) in messages.items().iter().enumerate() {
        if !message.is_object() {
            return Err(ScanError::NotAMessage(index));
        }
        if message.get("content").is_some_and(|content| matches!(content.value, Value::Scalar)) {
            return Err(ScanError::NotContent(index));
        }
    }
    Ok(())
}
