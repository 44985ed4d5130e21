//! The one reader: it finds every text in a body, and who wrote it. Every entrance is built on it.
//!
//! The providers' formats share most of their shapes, and keep adding to them. So the reader walks the whole tree and
//! takes each string for text, unless its key or the objects around it say otherwise. This file reads the top of a
//! request or a reply and its list of messages, and `content` reads what is inside them.

pub(crate) mod author;
mod content;
mod format;
mod layout;
pub(crate) mod names;
mod stored;

use content::{Reader, Scope};
pub use format::{Block, Field, RequestFormat};
pub(crate) use layout::Layout;
use promptmoat::{
    Conversation,
    conversation::{Author, ItemKind, Media},
    internal::stages::Age,
};
pub(crate) use stored::{read_around_items, read_stored_item};

use crate::{Malformed, TextKind, encoded::token_ids::Decoder, json::Node};

pub(crate) fn read_request(format: &dyn RequestFormat, root: &Node<'_>) -> Result<(Conversation, Layout), Malformed> {
    let mut reader = Reader::new(format, &[]);
    // Unknown fields are judged together, as one text of the user's.
    let mut unknown = None;
    let mut decoder = Decoder::for_model(root.get_str("model"));
    for (spelling, key, value) in root.members() {
        let name = names::fold(spelling);
        let first_new_item = reader.items.len();
        let scope = match format.field(&name, value).or_else(|| Field::common(&name, value)) {
            Some(Field::Skipped) => continue,
            Some(Field::Messages) => {
                read_messages(&mut reader, value, Author::User)?;
                continue;
            }
            Some(Field::Batch) => {
                read_batch(&mut reader, value, &mut decoder)?;
                continue;
            }
            Some(Field::System) => reader.open(ItemKind::Text, Author::System, Age::Newest, value),
            Some(Field::Setting) => reader.open(ItemKind::Text, Author::Setting, Age::Newest, value),
            Some(Field::Definition) => reader.open(ItemKind::Text, Author::Tool, Age::Newest, value),
            None => *unknown.get_or_insert_with(|| reader.open(ItemKind::Text, Author::User, Age::Newest, root)),
        };
        reader.member(&name, key, value, Scope { usage: names::usage(&name), ..scope })?;
        // Documents are retrieved for one question. All else that is not the user's comes with every request.
        if name != "documents" {
            let definitions = reader.items[first_new_item..].iter_mut().filter(|item| item.author() == Author::Tool);
            definitions.for_each(|item| item.set_age(Age::Standing));
        }
    }
    Ok(reader.finish())
}

/// Reads one message or a list of them, outside a request. `unnamed` is the author of those that name none.
pub(crate) fn read_message_list(
    format: &dyn RequestFormat,
    messages: &Node<'_>,
    unnamed: Author,
) -> Result<Conversation, Malformed> {
    let mut reader = Reader::new(format, &[]);
    read_messages(&mut reader, messages, unnamed)?;
    Ok(reader.finish().0)
}

/// Reads a whole reply or one event of a stream, but for the strings that start at the sorted offsets in `streamed`.
pub(crate) fn read_reply(root: &Node<'_>, streamed: &[usize]) -> Result<(Conversation, Layout), Malformed> {
    let mut reader = Reader::new(&format::Reply, streamed);
    read_reply_object(&mut reader, root)?;
    Ok(reader.finish())
}

fn read_reply_object(reader: &mut Reader<'_>, object: &Node<'_>) -> Result<(), Malformed> {
    let kind = object.get_str("type").unwrap_or_default();
    let media = names::media(kind);
    let author = author::of_event(kind);
    // What is not the model's output repeats the request's settings.
    let echo = Scope { media, ..reader.open(ItemKind::Text, Author::Setting, Age::Newest, object) };
    for (name, key, value) in object.members() {
        match name {
            "response" | "message" if value.is_object() => read_reply_object(reader, value)?,
            "choices" | "output" if value.is_array() => {
                for item in value.items() {
                    let scope = reader.open(ItemKind::Text, author, Age::Newest, item);
                    reader.value("", item, scope)?;
                }
            }
            "content" | "content_block" | "output_text" | "item" | "part" | "delta" => {
                let scope = Scope { media, ..reader.open(ItemKind::Text, author, Age::Newest, value) };
                reader.member(name, key, value, scope)?;
            }
            // The event that ends a text repeats it, and it must come out as its deltas did.
            "text" | "refusal" | "arguments" | "input" | "code" | "command" if kind.starts_with("response.") => {
                let is_call = TextKind::of_event(kind) == TextKind::ToolCall;
                let scope =
                    reader.open(if is_call { ItemKind::ToolCall } else { ItemKind::Text }, author, Age::Newest, value);
                reader.member(name, key, value, scope)?;
            }
            _ => reader.member(name, key, value, Scope { usage: names::usage(name), ..echo })?,
        }
    }
    reader.layout.note_token_lists(object);
    Ok(())
}

fn read_messages(reader: &mut Reader<'_>, messages: &Node<'_>, unnamed: Author) -> Result<(), Malformed> {
    let messages = if messages.is_array() { messages.items() } else { std::slice::from_ref(messages) };
    let authors = messages.iter().map(|message| author::of_message(reader.format, message, unnamed));
    let authors = authors.collect::<Result<Vec<_>, _>>()?;
    let newest = first_newest(messages, &authors);
    let last_answer = authors[..newest].iter().rposition(|&author| author == Author::Assistant);
    for (index, (message, author)) in messages.iter().zip(authors).enumerate() {
        let age = match last_answer {
            _ if index >= newest || author == Author::System => Age::Newest,
            Some(answer) if index <= answer => Age::Answered,
            _ => Age::Unanswered,
        };
        let kind = if author == Author::Tool { ItemKind::ToolResult } else { ItemKind::Text };
        let scope = reader.open(kind, author, age, message);
        reader.value("", message, Scope { is_message: true, ..scope })?;
    }
    Ok(())
}

/// The index of the last message from the user, or of the first in the last run of tool results.
fn first_newest(messages: &[Node<'_>], authors: &[Author]) -> usize {
    let is_turn = |(message, author): (&Node<'_>, &Author)| {
        matches!(author, Author::User | Author::Tool) && !message.get_str("type").is_some_and(names::is_control)
    };
    let last = messages.iter().zip(authors).rposition(is_turn).unwrap_or(0);
    // The results of parallel tool calls arrive together.
    let results = authors.iter().take(last + 1).rev().take_while(|&&author| author == Author::Tool).count();
    last - results.saturating_sub(1)
}

fn read_batch(reader: &mut Reader<'_>, batch: &Node<'_>, decoder: &mut Decoder<'_>) -> Result<(), Malformed> {
    let texts = if batch.items().is_empty() { std::slice::from_ref(batch) } else { batch.items() };
    for text in texts {
        let scope = reader.open(ItemKind::Text, Author::User, Age::Newest, text);
        // The tree leaves out the numbers in an array.
        let is_tokens = text.is_array() && text.items().is_empty() && text.raw.contains(|c: char| c.is_ascii_digit());
        if is_tokens {
            match decoder.decode(text.raw)? {
                Some(decoded) => reader.add_decoded(decoded, Media::Tokens, text, scope),
                None => reader.add_media(Media::Tokens, text, scope),
            }
        }
        reader.value("", text, scope)?;
    }
    Ok(())
}
