//! The objects that a provider keeps between requests: which of them a request names, and which a reply reveals.

mod items;
mod references;
mod revealed;

pub(crate) use items::filter_items;
pub use references::{Reference, References};
pub use revealed::Revealed;

use crate::{DeclaredTypes, json::Node, reply_format::asks_for_json};

/// What a provider keeps under an id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ObjectKind {
    Response,
    Conversation,
    /// A message, a call or anything else in a response or a conversation.
    Item,
}

/// What a response repeats of its request, which is all that is known of that when the response is fetched later.
pub struct EchoedRequest<'a> {
    pub instructions: &'a str,
    pub asks_for_json: bool,
    source: &'a str,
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

impl<'a> EchoedRequest<'a> {
    pub(crate) fn of(response: &'a Node<'a>) -> Self {
        Self {
            instructions: response.get_str("instructions").unwrap_or_default(),
            asks_for_json: asks_for_json(response),
            source: response.raw,
        }
    }

    /// The types that its schemas declare. It costs a pass over the response.
    pub fn declared_types(&self) -> DeclaredTypes {
        DeclaredTypes::read(self.source.as_bytes())
    }
}
