//! The providers' APIs, one module for each, behind one trait.

pub(crate) mod any;
mod chat;
mod completions;
mod conversations;
mod embeddings;
mod messages;
mod moderations;
mod openai;
mod responses;

use serde_json::Value;

use crate::{ApiError, json::Node, reader::RequestFormat, stream::StreamDecoder};

/// All that differs between the APIs that the gateway guards.
///
/// The defaults are OpenAI's conventions, which most compatible servers follow too.
pub trait Dialect: RequestFormat {
    /// The routes that take this dialect's requests.
    fn routes(&self) -> &'static [Route];

    /// Whose upstream serves them.
    fn provider(&self) -> Provider {
        Provider::OpenAi
    }

    /// Whether a request's texts are the turns of one conversation, rather than a batch of unrelated ones.
    fn has_turns(&self) -> bool {
        true
    }

    /// The field of a request that names the end user.
    fn end_user<'a>(&self, request: &'a Node<'a>) -> Option<&'a str> {
        openai::end_user(request)
    }

    /// The state of one streamed reply.
    fn stream(&self) -> Box<dyn StreamDecoder>;

    /// An error as the provider's SDK expects it in a response.
    fn error_body(&self, error: &ApiError, _request_id: &str) -> Value {
        openai::error_body(error)
    }

    /// An error as the last event of a stream. `sequence_number` follows that of the last event sent.
    fn error_event(&self, error: &ApiError, _sequence_number: u64) -> String {
        format!("data: {}\n\n", openai::error_body(error))
    }

    /// The header in which the provider's SDK looks for the request's id.
    fn request_id_header(&self) -> &'static str {
        "x-request-id"
    }

    /// The name and value of the header that carries a credential to the upstream.
    fn credential_header(&self, credential: &str) -> (&'static str, String) {
        ("authorization", format!("Bearer {credential}"))
    }

    /// What to append to the upstream's base URL for one of the gateway's paths.
    fn upstream_path<'a>(&self, path: &'a str) -> &'a str {
        // The base URL of OpenAI's SDK ends in the version.
        path.strip_prefix("/v1").unwrap_or(path)
    }
}

/// A provider's route that the gateway guards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Api {
    Chat,
    Responses,
    Completions,
    Embeddings,
    Messages,
    CountTokens,
    Compact,
    InputTokens,
    Conversations,
    /// The items of a conversation or a response.
    Items,
    Moderations,
}

/// What the gateway needs to know of one route.
#[derive(Debug)]
pub struct Route {
    pub api: Api,
    pub path: &'static str,
    /// The spelling in audit records and metrics.
    pub name: &'static str,
    /// False if the reply is vectors or a count. Those are passed on unread, since a batch is many megabytes.
    pub reply_has_text: bool,
    /// False if the request only asks about a later one, so that a threat in both is one attempt.
    pub is_an_attempt: bool,
}

/// Whose upstream a dialect's requests go to. A key has one upstream for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provider {
    OpenAi,
    Anthropic,
}

impl Api {
    pub const ALL: [Self; 11] = [
        Self::Chat,
        Self::Responses,
        Self::Completions,
        Self::Embeddings,
        Self::Messages,
        Self::CountTokens,
        Self::Compact,
        Self::InputTokens,
        Self::Conversations,
        Self::Items,
        Self::Moderations,
    ];

    pub fn dialect(self) -> &'static dyn Dialect {
        match self {
            Self::Chat => &chat::Chat,
            Self::Responses | Self::Compact | Self::InputTokens => &responses::Responses,
            Self::Conversations | Self::Items => &conversations::Conversations,
            Self::Moderations => &moderations::Moderations,
            Self::Completions => &completions::Completions,
            Self::Embeddings => &embeddings::Embeddings,
            Self::Messages | Self::CountTokens => &messages::Messages,
        }
    }

    pub fn route(self) -> &'static Route {
        let routes = self.dialect().routes();
        routes.iter().find(|route| route.api == self).expect("a dialect lists each route that names it")
    }

    /// False if the route exists to judge bad text, which is then only redacted.
    pub fn is_read_by_citadel(self) -> bool {
        self != Self::Moderations
    }

    /// Whether a request can name, or make, an object that the provider keeps.
    pub fn uses_stored_objects(self) -> bool {
        matches!(self, Self::Responses | Self::Compact | Self::InputTokens | Self::Conversations | Self::Items)
    }

    /// Whether a reply holds items that the client sent, beside those that a model wrote.
    pub fn gives_back_items(self) -> bool {
        matches!(self, Self::Compact | Self::Items)
    }
}

impl Route {
    /// A route on which a model writes text.
    const fn generating(api: Api, path: &'static str, name: &'static str) -> Self {
        Self { api, path, name, reply_has_text: true, is_an_attempt: true }
    }

    /// A route that only counts or scores a text.
    const fn measuring(api: Api, path: &'static str, name: &'static str) -> Self {
        Self { reply_has_text: false, is_an_attempt: false, ..Self::generating(api, path, name) }
    }
}

impl Provider {
    /// The company's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::OpenAi => "OpenAI",
            Self::Anthropic => "Anthropic",
        }
    }
}
