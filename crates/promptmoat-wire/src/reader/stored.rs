//! Reads the items that a provider has stored, when a reply gives them back.

use promptmoat::{
    Conversation,
    conversation::{Author, ItemKind},
    internal::stages::Age,
};

use super::{Layout, Reader, Scope, author, format::Reply};
use crate::{Malformed, json::Node};

pub(crate) fn read_stored_item(item: &Node<'_>) -> Result<(Conversation, Layout), Malformed> {
    let (kind, author) = match author::of_message(&Reply, item, Author::Assistant)? {
        Author::Assistant => (ItemKind::Text, Author::Assistant),
        Author::Tool => (ItemKind::ToolResult, Author::Tool),
        // The client's own words were judged when it sent them. They come back as a request's settings do.
        _ => (ItemKind::Text, Author::Setting),
    };
    let mut reader = Reader::new(&Reply, &[]);
    let scope = reader.open(kind, author, Age::Newest, item);
    reader.value("", item, scope)?;
    Ok(reader.finish())
}

/// Reads every member of `root` except the list of `items`.
pub(crate) fn read_around_items(root: &Node<'_>, items: &Node<'_>) -> Result<(Conversation, Layout), Malformed> {
    let mut reader = Reader::new(&Reply, &[]);
    let scope = reader.open(ItemKind::Text, Author::Setting, Age::Newest, root);
    for (name, key, value) in root.members().filter(|(_, _, value)| value.start != items.start) {
        let is_cursor =
            matches!(name, "first_id" | "last_id") && value.as_str().is_some_and(super::names::is_identifier);
        if !is_cursor {
            reader.member(name, key, value, Scope { usage: super::names::usage(name), ..scope })?;
        }
    }
    Ok(reader.finish())
}
