//! Who wrote a text, which decides how it is judged.

use promptmoat::Role;

use super::{Malformed, json::Node, keys};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Voice {
    /// Nobody instructs the model through it: a user id, a stop sequence, a reply's echo of its request.
    Setting,
    System,
    User,
    Tool,
    Assistant,
    Reasoning,
}

impl Voice {
    /// Whose text a type of streamed event carries.
    pub fn of_event(kind: &str) -> Self {
        match kind {
            "message_delta" => Self::Setting,
            _ if kind.starts_with("response.reasoning") => Self::Reasoning,
            _ if kind.starts_with("response.shell_call_output") => Self::Tool,
            _ => Self::Assistant,
        }
    }

    pub fn of_message(message: &Node<'_>) -> Result<Self, Malformed> {
        let (kind, role) = (steering(message, "type")?.unwrap_or_default(), steering(message, "role")?);
        Ok(match (kind, role) {
            _ if keys::is_tool_output(kind) => Self::Tool,
            (_, Some("system" | "developer")) => Self::System,
            (_, Some("assistant")) => Self::Assistant,
            (_, Some("tool" | "function" | "ipython")) => Self::Tool,
            ("reasoning" | "compaction" | "program" | "mcp_approval_request", None) => Self::Assistant,
            (_, None) if kind.ends_with("_call") => Self::Assistant,
            _ => Self::User,
        })
    }

    /// Whether the provider wrote the object around the text, so that its `logprobs` are what they claim to be.
    pub fn is_the_providers(self) -> bool {
        matches!(self, Self::Assistant | Self::Reasoning | Self::Setting)
    }

    /// The role in which Citadel judges the text, if it does.
    pub fn role(self) -> Option<Role> {
        match self {
            Self::Setting | Self::System => None,
            Self::User => Some(Role::User),
            Self::Tool => Some(Role::Tool),
            Self::Assistant | Self::Reasoning => Some(Role::Assistant),
        }
    }
}

/// Reads a member that decides how its neighbours are judged. Parsers differ on which of two they take, and on whether
/// `Role` is `role`, so an object that leaves the choice is refused, and an odd spelling earns no trust.
pub(super) fn steering<'a>(node: &'a Node<'a>, name: &str) -> Result<Option<&'a str>, Malformed> {
    let mut spellings = node.members().filter(|member| member.0.eq_ignore_ascii_case(name));
    match (spellings.next(), spellings.next()) {
        (_, Some((_, key, _))) => Err(Malformed::DuplicateKey { offset: key.start }),
        (first, None) => Ok(first.filter(|member| member.0 == name).and_then(|member| member.2.as_str())),
    }
}
