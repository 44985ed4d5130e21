//! The providers' formats: where the text is in a request, a reply or a stream, and how to rewrite it.
//!
//! Nothing here does I/O. A body is never rebuilt: changed strings are spliced into the original bytes, so unknown
//! fields, key order and the spelling of numbers survive.

mod error;
mod escape;
mod excerpts;
mod fields;
mod filter;
mod json;
mod keys;
mod leak;
mod reply;
mod request;
mod scanner;
mod stream;
#[cfg(test)]
mod tests;
mod verdicts;
mod voice;

pub use error::{ApiError, Malformed};
pub use excerpts::{Excerpts, LONGEST_SUSPECT, Suspect};
pub use reply::{ReplyContext, guard_reply, unsettled_characters, with_verdicts};
pub use request::{GuardedRequest, guard_request};
pub use stream::StreamGuard;
pub use verdicts::Verdicts;

/// A provider route that the gateway guards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Api {
    Chat,
    Responses,
    Completions,
    Embeddings,
    Messages,
    CountTokens,
}

impl Api {
    pub const ALL: [Self; 6] =
        [Self::Chat, Self::Responses, Self::Completions, Self::Embeddings, Self::Messages, Self::CountTokens];

    pub fn path(self) -> &'static str {
        match self {
            Self::Chat => "/v1/chat/completions",
            Self::Responses => "/v1/responses",
            Self::Completions => "/v1/completions",
            Self::Embeddings => "/v1/embeddings",
            Self::Messages => "/v1/messages",
            Self::CountTokens => "/v1/messages/count_tokens",
        }
    }

    /// The spelling in audit records and metrics.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Chat => "chat",
            Self::Responses => "responses",
            Self::Completions => "completions",
            Self::Embeddings => "embeddings",
            Self::Messages => "messages",
            Self::CountTokens => "count_tokens",
        }
    }

    pub fn is_anthropic(self) -> bool {
        matches!(self, Self::Messages | Self::CountTokens)
    }
}
