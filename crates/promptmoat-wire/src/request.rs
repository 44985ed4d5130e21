//! A provider's request, read once and written back with its changes.

use std::sync::Arc;

use promptmoat::{Conversation, conversation::ItemKind, internal::stages::Format};

use crate::{
    Api, Malformed, References, Rewrite, json,
    reader::{self, Layout},
    reply_format::asks_for_json,
};

const MAX_NAME_BYTES: usize = 256;

/// What a request's body says. It holds user text, so it has no `Debug`.
pub struct Request {
    pub conversation: Conversation,
    pub model: Option<String>,
    /// The provider's field for the end user, unredacted.
    pub end_user: Option<String>,
    /// The id of a conversation that the provider keeps.
    pub conversation_id: Option<String>,
    pub references: References,
    /// Whether it asks for its answer as JSON.
    pub asks_for_json: bool,
    layout: Layout,
}

impl Request {
    pub fn read(api: Api, body: &[u8]) -> Result<Self, Malformed> {
        let root = json::parse_object(json::text(body)?, json::MAX_REQUEST_VALUES)?;
        let (conversation, layout) = reader::read_request(api.dialect(), &root)?;
        let stored = root.get("conversation");
        let conversation_id = stored.and_then(|stored| stored.get("id").unwrap_or(stored).as_str());
        Ok(Self {
            conversation,
            model: bounded(root.get_str("model")),
            end_user: bounded(api.dialect().end_user(&root)),
            conversation_id: bounded(conversation_id),
            references: References::read(api, &root),
            asks_for_json: asks_for_json(&root),
            layout,
        })
    }

    /// The body that was read, with the changes. `None` if there are none.
    pub fn write(&self, body: &[u8], mut rewrite: Rewrite) -> Result<Option<Vec<u8>>, Malformed> {
        rewrite.finish(&self.layout);
        if rewrite.edits.is_empty() {
            return Ok(None);
        }
        Ok(rewrite.edits.apply(json::text(body)?).map(String::into_bytes))
    }
}

/// Each string of content in a request's messages and results, with its JSON Pointer, in order.
pub fn locate_contents(api: Api, source: &str) -> Result<Vec<(Arc<str>, String)>, Malformed> {
    let root = json::parse_object(source, json::MAX_REQUEST_VALUES)?;
    let (conversation, layout) = reader::read_request(api.dialect(), &root)?;
    let items = conversation.items().iter().filter(|item| matches!(item.kind(), ItemKind::Text | ItemKind::ToolResult));
    let parts =
        items.flat_map(|item| item.parts()).filter(|part| part.label().is_none() && part.format() != Format::Json);
    let starts = parts.filter_map(|part| Some((part.shared_text(), part.span()?.start)));
    let located =
        starts.filter(|&(_, start)| !layout.is_encoded(start)).map(|(text, start)| (text, root.pointer(start)));
    // A pointer that hides a key leads nowhere.
    Ok(located.filter(|(_, pointer)| !pointer.contains('*')).collect())
}

fn bounded(name: Option<&str>) -> Option<String> {
    let name = name.filter(|name| !name.is_empty())?;
    Some(name[..name.floor_char_boundary(MAX_NAME_BYTES)].to_owned())
}
