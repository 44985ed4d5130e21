//! Who wrote a message or an event.

use promptmoat::conversation::Author;

use super::{RequestFormat, names};
use crate::{Malformed, json::Node};

/// The author whom a role names in the providers' APIs.
pub(crate) fn of_role(role: &str) -> Option<Author> {
    match role {
        "system" | "developer" => Some(Author::System),
        "assistant" => Some(Author::Assistant),
        "tool" | "function" | "ipython" => Some(Author::Tool),
        _ => None,
    }
}

/// Whose text a type of streamed event carries.
pub(crate) fn of_event(kind: &str) -> Author {
    match kind {
        "message_delta" => Author::Setting,
        _ if kind.starts_with("response.reasoning") => Author::Reasoning,
        _ if kind.starts_with("response.shell_call_output") => Author::Tool,
        _ => Author::Assistant,
    }
}

/// `unnamed` is the author of a message that does not say.
pub(super) fn of_message(format: &dyn RequestFormat, message: &Node<'_>, unnamed: Author) -> Result<Author, Malformed> {
    let kind = unambiguous(message, "type")?.unwrap_or_default();
    let role = unambiguous(message, "role")?;
    Ok(match role {
        _ if names::is_tool_output(kind) => Author::Tool,
        Some(role) => format.author(role).unwrap_or(Author::User),
        None if matches!(kind, "reasoning" | "compaction") || names::is_call_item(kind) => Author::Assistant,
        None => unnamed,
    })
}

/// Whether the provider wrote the object around this author's text, so that its `logprobs` are what they claim to be.
pub(super) fn is_the_providers(author: Author) -> bool {
    matches!(author, Author::Assistant | Author::Reasoning | Author::Setting)
}

/// Reads a member that decides how its neighbours are judged. Parsers differ on which of two they take, and on whether
/// `Role` is `role`, so an object that leaves the choice is refused, and an odd spelling earns no trust.
pub(crate) fn unambiguous<'a>(object: &'a Node<'a>, name: &str) -> Result<Option<&'a str>, Malformed> {
    let mut spellings = object.members().filter(|(spelling, _, _)| spelling.eq_ignore_ascii_case(name));
    let first = spellings.next();
    if let Some((_, key, _)) = spellings.next() {
        return Err(Malformed::DuplicateKey { offset: key.start });
    }
    Ok(first.filter(|&(spelling, _, _)| spelling == name).and_then(|(_, _, value)| value.as_str()))
}
