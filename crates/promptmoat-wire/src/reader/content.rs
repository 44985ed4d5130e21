//! Reads what is inside a message: blocks, tool calls, results, definitions and schemas.

use std::cell::LazyCell;

use promptmoat::{
    Conversation, MAX_TEXT_BYTES,
    conversation::{Author, Item, ItemKind, Media, Part},
    internal::stages::{Age, Format, Usage, json::is_plain_name},
};

use super::{
    Block, Layout, RequestFormat,
    author::{is_the_providers, unambiguous},
    layout::EncodedText,
    names::{self, Holds},
};
use crate::{
    Malformed,
    encoded::{
        Decoded,
        attachment::{Attachment, Description},
    },
    json::{Node, Value},
};

/// A label is scanned again with each value under it.
const MAX_LABEL_BYTES: usize = 64;
/// A nested result repeats its call's id and name, so their length is bounded.
const MAX_ID_BYTES: usize = 256;

/// The items found so far in one body.
pub(super) struct Reader<'a> {
    pub format: &'a dyn RequestFormat,
    pub items: Vec<Item>,
    pub layout: Layout,
    /// Where the strings start that are not to be read, in order.
    skipped: &'a [usize],
}

/// What the enclosing objects say about a value.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    /// The index of the item that its texts belong to.
    pub item: usize,
    pub author: Author,
    pub media: Option<Media>,
    pub is_message: bool,
    /// An enclosing message has said who wrote it.
    pub has_role: bool,
    /// It is the `source` of an image or a document.
    pub is_source: bool,
    /// It is inside a tool's definition.
    pub is_definition: bool,
    pub is_signed: bool,
    /// Its `data` or `token` is the provider's, to be sent back as it came.
    pub is_opaque: bool,
    pub usage: Usage,
}

impl<'a> Reader<'a> {
    pub fn new(format: &'a dyn RequestFormat, skipped: &'a [usize]) -> Self {
        Self { format, items: Vec::new(), layout: Layout::default(), skipped }
    }

    /// A call or a result counts even without text. A message does not.
    pub fn finish(self) -> (Conversation, Layout) {
        let items = self.items.into_iter().filter(|item| item.kind() != ItemKind::Text || !item.parts().is_empty());
        (items.collect(), self.layout)
    }

    /// Starts an item that stands at `node`.
    pub fn open(&mut self, kind: ItemKind, author: Author, age: Age, node: &Node<'_>) -> Scope {
        let mut item = Item::empty(kind, author, age, Some(node.span()));
        identify(&mut item, node);
        self.items.push(item);
        Scope {
            item: self.items.len() - 1,
            author,
            media: None,
            is_message: false,
            has_role: false,
            is_source: false,
            is_definition: false,
            is_signed: false,
            is_opaque: false,
            usage: Usage::Text,
        }
    }

    /// `label` is the key that the value stands under, if that may tell what it is.
    pub fn value(&mut self, label: &str, node: &Node<'_>, scope: Scope) -> Result<(), Malformed> {
        match &node.value {
            Value::Scalar => Ok(()),
            Value::String(_) => self.add_text(label, node, scope),
            Value::Array(items) => items.iter().try_for_each(|item| self.value(label, item, scope)),
            Value::Object(_) => self.object(node, scope),
        }
    }

    /// `name` is the key as a lenient parser reads it.
    pub fn member(&mut self, name: &str, key: &Node<'_>, value: &Node<'_>, mut scope: Scope) -> Result<(), Malformed> {
        let label = self.key(key, scope)?;
        if matches!(value.value, Value::Scalar) {
            return Ok(());
        }
        scope.media = scope.media.or(names::media(name));
        scope.is_opaque |= name == "fallback_credit_token";
        if let Some(media) = scope.media
            && names::is_payload(name)
            && is_blob(value)
        {
            self.add_media(media, value, scope);
            return Ok(());
        }
        let holds = names::classify(name);
        if is_left_alone(name, holds, value, scope) || self.format.is_metadata(name, value) {
            return Ok(());
        }
        // An object without a `type` is not one of the provider's blocks, so it is of the user's own design.
        let is_untyped = value.is_object() && value.get("type").is_none();
        match holds {
            Holds::Definitions => each(value).iter().try_for_each(|tool| self.definition(tool, scope)),
            Holds::Calls if scope.author == Author::Assistant => each(value).iter().try_for_each(|call| {
                let scope = self.call(call, scope);
                self.value(label, call, scope)
            }),
            Holds::Schema => self.schema(value, scope),
            // The provider's verdict on the request has the name of a tool's arguments.
            Holds::Data
                if scope.author == Author::Setting && value.get_str("type").is_some_and(names::is_moderation) =>
            {
                self.value("", value, scope)
            }
            Holds::Data => self.add_text("", value, scope),
            Holds::Reasoning => {
                let scope = self.reasoning(value, scope);
                self.value("", value, scope)
            }
            Holds::Result => {
                let scope = self.result(value, scope);
                // A video's frames and the provider's own errors have no `type`, but are not of the user's design.
                let is_data = is_untyped && scope.media.is_none() && scope.author != Author::Setting;
                if is_data { self.add_text("", value, scope) } else { self.value("", value, scope) }
            }
            Holds::Prose => {
                let is_result = scope.author == Author::Tool && !scope.is_definition;
                let is_data = is_untyped && is_result && !matches!(name, "delta" | "text");
                if is_data { self.add_text("", value, scope) } else { self.value("", value, scope) }
            }
            // A template's variables have the user's names, which may be the same as ours.
            _ if name == "variables" && value.is_object() => value.members().try_for_each(|(_, key, variable)| {
                let label = self.key(key, scope)?;
                self.value(label, variable, scope)
            }),
            _ => self.value(label, value, scope),
        }
    }

    pub fn add_media(&mut self, media: Media, node: &Node<'_>, scope: Scope) {
        let age = self.items[scope.item].age();
        self.open(ItemKind::Media(media), scope.author, age, node);
    }

    /// Adds the text that `node` holds as some `media`.
    pub fn add_decoded(&mut self, decoded: Decoded, media: Media, node: &Node<'_>, scope: Scope) {
        let part = Part::new(&decoded.text, Format::MayHoldJson).found_at(node.span(), "").used_as(decoded.usage);
        self.items[scope.item].push_part(part);
        self.layout.encoded_texts.push(EncodedText { span: node.span(), encoding: decoded.encoding });
        if decoded.is_a_guess {
            self.add_media(media, node, scope);
        }
    }

    fn object(&mut self, object: &Node<'_>, mut scope: Scope) -> Result<(), Malformed> {
        let kind = unambiguous(object, "type")?.unwrap_or_default();
        let is_message = std::mem::take(&mut scope.is_message);
        match self.format.block(kind, object)? {
            Some(Block::Media(media)) => {
                self.add_media(media, object, scope);
                return Ok(());
            }
            Some(Block::ToolResult) => scope = self.result(object, scope),
            // What a user or a tool wrote cannot claim another role for itself.
            Some(Block::Message(author)) if !scope.has_role && ![Author::Tool, author].contains(&scope.author) => {
                let kind = if author == Author::Tool { ItemKind::ToolResult } else { ItemKind::Text };
                scope = self.nest(kind, author, object, scope);
            }
            _ => {}
        }
        scope.has_role |= object.get("role").is_some();
        scope = self.enter_block(kind, object, scope);
        let description = LazyCell::new(|| Description::of(object.get_str("media_type"), object.get_str("filename")));
        for (spelling, key, value) in object.members() {
            let name = names::fold(spelling);
            // A user's name is a person's, whereas any other message's is a function's or an agent's.
            if name == "name" && is_message && scope.author == Author::User && !self.format.is_metadata(&name, value) {
                self.value(spelling, value, scope)?;
            } else if let Some((decoded, media)) = text_file(&name, value, &description, scope) {
                // Whoever attached it, a file is a document that the model reads.
                let scope = self.result(value, scope);
                self.add_decoded(decoded, media, value, scope);
            } else {
                self.member(&name, key, value, Scope { is_source: name == "source", ..scope })?;
            }
        }
        if is_the_providers(scope.author) {
            self.layout.note_token_lists(object);
        }
        self.layout.note_annotations(object);
        Ok(())
    }

    /// The scope inside an object whose `type` is `kind`.
    fn enter_block(&mut self, kind: &str, object: &Node<'_>, mut scope: Scope) -> Scope {
        match kind {
            "" => {}
            "redacted_thinking" | "reasoning.encrypted" if object.get_str("data").is_some_and(names::is_identifier) => {
                scope.is_opaque = true;
            }
            "thinking" | "reasoning" | "reasoning_text" | "summary_text" | "compaction" | "compaction_delta" => {
                scope = self.reasoning(object, scope);
            }
            "mid_conv_system" if scope.author != Author::Tool => {
                scope = self.nest(ItemKind::Text, Author::System, object, scope);
            }
            "base64" | "url" if scope.is_source => scope.media = scope.media.or(Some(Media::File)),
            "video_read_call_output" => scope = Scope { media: Some(Media::Video), ..self.result(object, scope) },
            _ if names::is_tool_output(kind) && scope.author != Author::Tool => scope = self.result(object, scope),
            _ => scope.media = scope.media.filter(|_| scope.is_source).or(names::media(kind)),
        }
        if names::is_call_item(kind) || names::is_call_block(kind) {
            scope = self.call(object, scope);
        }
        let has = |name| object.get_str(name).is_some_and(|token| !token.is_empty());
        let is_sealed_summary = kind == "compaction_delta" || kind == "compaction" && has("encrypted_content");
        scope.is_signed |= scope.author == Author::Reasoning && (is_sealed_summary || has("signature"));
        scope
    }

    fn definition(&mut self, tool: &Node<'_>, scope: Scope) -> Result<(), Malformed> {
        let scope = self.nest(ItemKind::ToolDefinition, Author::Tool, tool, scope);
        self.value("", tool, Scope { is_definition: true, ..scope })
    }

    /// A JSON schema's keywords and property names are code. Its descriptions, examples and defaults are text.
    fn schema(&mut self, node: &Node<'_>, scope: Scope) -> Result<(), Malformed> {
        match &node.value {
            Value::String(text) if is_plain_name(text) => Ok(()),
            Value::Array(items) => items.iter().try_for_each(|item| self.schema(item, scope)),
            Value::Object(_) => node.members().try_for_each(|(name, key, value)| {
                // An object under `enum` is the schema of a property of that name.
                let is_choice = name == "const" || name == "enum" && value.is_array();
                let scope = if is_choice { Scope { usage: Usage::Choice, ..scope } } else { scope };
                match (name, value.as_str()) {
                    ("description" | "default" | "const", Some(_)) => self.add_text("", value, scope),
                    ("$ref" | "$schema" | "$id", Some(address)) if !address.contains(' ') => Ok(()),
                    _ => {
                        self.key(key, scope)?;
                        self.schema(value, scope)
                    }
                }
            }),
            _ => self.add_text("", node, scope),
        }
    }

    /// Returns the key as a label, and takes it as a text if it could be one.
    fn key<'k>(&mut self, key: &'k Node<'_>, scope: Scope) -> Result<&'k str, Malformed> {
        let name = key.as_str().unwrap_or_default();
        if !is_plain_name(name) {
            self.add_text("", key, scope)?;
        }
        Ok(&name[..name.floor_char_boundary(MAX_LABEL_BYTES)])
    }

    /// Adds a string, or a whole object or array of the user's own design.
    fn add_text(&mut self, label: &str, node: &Node<'_>, scope: Scope) -> Result<(), Malformed> {
        let (text, format) = match &node.value {
            Value::Scalar => return Ok(()),
            Value::String(text) => (&**text, Format::MayHoldJson),
            Value::Array(_) | Value::Object(_) => (node.raw, Format::Json),
        };
        if text.len() > MAX_TEXT_BYTES {
            return Err(Malformed::TextTooLarge);
        }
        let is_wanted = !text.is_empty() || self.format.keeps_empty_texts();
        if is_wanted && self.skipped.binary_search(&node.start).is_err() {
            let part =
                Part::new(text, format).found_at(node.span(), label).signed(scope.is_signed).used_as(scope.usage);
            self.items[scope.item].push_part(part);
        }
        Ok(())
    }

    /// Starts an item inside another. What is inside a setting stays one.
    fn nest(&mut self, kind: ItemKind, author: Author, node: &Node<'_>, outer: Scope) -> Scope {
        if outer.author == Author::Setting {
            return outer;
        }
        let age = self.items[outer.item].age();
        let item = self.open(kind, author, age, node).item;
        Scope { item, author, ..outer }
    }

    /// Only the model reasons: a user who names a block `thinking` is still a user.
    fn reasoning(&mut self, node: &Node<'_>, scope: Scope) -> Scope {
        if scope.author == Author::Assistant {
            self.nest(ItemKind::Text, Author::Reasoning, node, scope)
        } else {
            scope
        }
    }

    /// Likewise, only the model calls tools.
    fn call(&mut self, node: &Node<'_>, scope: Scope) -> Scope {
        let is_new_call = scope.author == Author::Assistant && self.items[scope.item].kind() != ItemKind::ToolCall;
        if is_new_call { self.nest(ItemKind::ToolCall, Author::Assistant, node, scope) } else { scope }
    }

    fn result(&mut self, node: &Node<'_>, outer: Scope) -> Scope {
        if outer.author == Author::Tool {
            return outer;
        }
        let scope = self.nest(ItemKind::ToolResult, Author::Tool, node, outer);
        // A call that the provider ran holds its own result.
        if let Ok([call, result]) = self.items.get_disjoint_mut([outer.item, scope.item])
            && call.kind() == ItemKind::ToolCall
        {
            result.identify(call.call_id(), call.tool_name());
        }
        scope
    }
}

/// Takes the call's id and the tool's name from the object that an item stands at.
fn identify(item: &mut Item, object: &Node<'_>) {
    let id_keys: &[&str] = match item.kind() {
        ItemKind::ToolCall => &["call_id", "id"],
        ItemKind::ToolResult => &["tool_call_id", "call_id", "tool_use_id", "id"],
        ItemKind::ToolDefinition => &[],
        _ => return,
    };
    let call_id = id_keys.iter().find_map(|key| object.get_str(key));
    let named = object.get("function").or(object.get("custom")).unwrap_or(object);
    // A tool of the provider's own has only a type.
    let own_type = object.get_str("type").filter(|_| item.kind() != ItemKind::ToolResult);
    let name = named.get_str("name").or(own_type);
    let [call_id, name] = [call_id, name].map(|text| text.map(|text| &text[..text.floor_char_boundary(MAX_ID_BYTES)]));
    item.identify(call_id, name);
}

/// The text of a member, if it holds a text file, and the kind of media that it was given as.
fn text_file(
    name: &str,
    value: &Node<'_>,
    description: &LazyCell<Description, impl FnOnce() -> Description>,
    scope: Scope,
) -> Option<(Decoded, Media)> {
    let value = value.as_str()?;
    let media = scope.media.or(names::media(name)).filter(|_| names::is_payload(name))?;
    let may_be_bare_base64 = matches!(name, "data" | "file_data");
    let decoded = Attachment { value, media, may_be_bare_base64, description }.decode()?;
    Some((decoded, media))
}

/// Whether a value must reach the other side as it is.
fn is_left_alone(name: &str, holds: Holds, value: &Node<'_>, scope: Scope) -> bool {
    let is_identifier = |node: &Node<'_>| node.as_str().is_some_and(names::is_identifier);
    match holds {
        _ if scope.is_definition && names::is_connection(name) => true,
        _ if scope.is_opaque && matches!(name, "data" | "token") && is_identifier(value) => true,
        Holds::Identifier => each(value).iter().all(is_identifier),
        Holds::Tokens => value.as_str().is_none() && is_the_providers(scope.author),
        _ => false,
    }
}

/// Whether a value could be the bytes or the address of some media, or a list of those. Prose has spaces.
fn is_blob(value: &Node<'_>) -> bool {
    let blobs = each(value);
    !blobs.is_empty() && blobs.iter().all(|blob| blob.as_str().is_some_and(|text| !text.contains(' ')))
}

/// The items of an array, or any other value by itself.
fn each<'n, 'a>(value: &'n Node<'a>) -> &'n [Node<'a>] {
    if value.is_array() { value.items() } else { std::slice::from_ref(value) }
}
