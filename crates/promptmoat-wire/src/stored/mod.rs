//! The objects that a provider keeps between requests: which of them a request names, and which a reply reveals.

mod items;
mod references;
mod revealed;

pub(crate) use items::filter_items;
pub use references::{Reference, References};
pub use revealed::Revealed;

use crate::{ReplyFilter, json::Node};

/// What a provider keeps under an id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ObjectKind {
    Response,
    Conversation,
    /// A message, a call or anything else in a response or a conversation.
    Item,
}

impl ObjectKind {
    pub const ALL: [Self; 3] = [Self::Response, Self::Conversation, Self::Item];

    /// The spelling in errors and in the store.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Response => "response",
            Self::Conversation => "conversation",
            Self::Item => "item",
        }
    }
}

/// Gives a filter the instructions that a response repeats, or the response in an event.
pub(crate) fn note_instructions(root: &Node<'_>, filter: &mut dyn ReplyFilter) {
    if let Some(instructions) = root.get("response").unwrap_or(root).get_str("instructions") {
        filter.note_instructions(instructions);
    }
}
