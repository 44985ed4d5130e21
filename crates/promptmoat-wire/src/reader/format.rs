//! What a format tells the reader.

use promptmoat::{
    conversation::{Author, Media},
    internal::stages::Usage,
};

use super::{author, names};
use crate::{Malformed, json::Node};

/// Where a kind of request keeps its texts. Whatever a format does not name is text.
pub trait RequestFormat: Sync {
    /// What a field at the top of a request holds, if that is particular to this format. The name is in lower case.
    fn field(&self, name: &str, value: &Node<'_>) -> Option<Field>;

    /// The author whom a message's `role` names. An unknown role earns no trust, and so is the user's.
    fn author(&self, role: &str) -> Option<Author> {
        author::of_role(role)
    }

    /// Whether an empty string is a text, for a caller who expects a report on each.
    fn keeps_empty_texts(&self) -> bool {
        false
    }

    /// Whether a member at any depth is the format's own bookkeeping.
    fn is_metadata(&self, _name: &str, _value: &Node<'_>) -> bool {
        false
    }

    /// What an object inside a message is, if that is particular to this format. `kind` is its `type`.
    fn block(&self, _kind: &str, _object: &Node<'_>) -> Result<Option<Block>, Malformed> {
        Ok(None)
    }
}

/// What a field at the top of a request holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Field {
    /// One message, or a list of them.
    Messages,
    /// One text or many independent ones, each of which may be a list of tokens.
    Batch,
    System,
    Setting,
    /// What the model reads with every request, such as the schema of its reply.
    Definition,
    /// Nothing that a model reads or a provider keeps.
    Skipped,
}

/// An object that a format knows better than the reader does.
pub enum Block {
    Media(Media),
    ToolResult,
    Message(Author),
}

impl Field {
    /// The fields that mean the same in every format.
    pub(super) fn common(name: &str, value: &Node<'_>) -> Option<Self> {
        match name {
            "model" => Some(Self::Skipped),
            "logit_bias" if value.members().all(|(token, _, _)| token.parse::<u32>().is_ok()) => Some(Self::Skipped),
            "stop" | "stop_sequences" | "prediction" | "web_search_options" | "reasoning" | "thinking" => {
                Some(Self::Setting)
            }
            _ if names::usage(name) != Usage::Text => Some(Self::Setting),
            "response_format" | "output_config" | "output_format" | "fallbacks" => Some(Self::Definition),
            _ => None,
        }
    }
}

/// Replies, which have no fields of a request.
pub(super) struct Reply;

impl RequestFormat for Reply {
    fn field(&self, _: &str, _: &Node<'_>) -> Option<Field> {
        None
    }
}
