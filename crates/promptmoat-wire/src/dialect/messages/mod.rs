//! Anthropic's Messages.

mod stream;

use serde_json::{Value, json};

use super::{Api, Dialect, Provider, Route, openai};
use crate::{
    ApiError,
    json::Node,
    reader::{Field, RequestFormat},
    stream::StreamDecoder,
};

const ROUTES: [Route; 2] = [
    Route::generating(Api::Messages, "/v1/messages", "messages"),
    Route {
        api: Api::CountTokens,
        path: "/v1/messages/count_tokens",
        name: "count_tokens",
        reply_has_text: false,
        is_an_attempt: false,
    },
];

pub(super) struct Messages;

impl RequestFormat for Messages {
    fn field(&self, name: &str, _: &Node<'_>) -> Option<Field> {
        match name {
            "messages" => Some(Field::Messages),
            "system" => Some(Field::System),
            // The operator's instructions for summing up a long conversation.
            "compaction" | "context_management" => Some(Field::Setting),
            _ => None,
        }
    }
}

impl Dialect for Messages {
    fn routes(&self) -> &'static [Route] {
        &ROUTES
    }

    fn provider(&self) -> Provider {
        Provider::Anthropic
    }

    fn end_user<'a>(&self, request: &'a Node<'a>) -> Option<&'a str> {
        openai::end_user(request).or_else(|| request.get("metadata")?.get_str("user_id"))
    }

    fn stream(&self) -> Box<dyn StreamDecoder> {
        Box::new(stream::BlockDecoder::default())
    }

    fn error_body(&self, error: &ApiError, request_id: &str) -> Value {
        let mut body = envelope(error);
        body["request_id"] = request_id.into();
        body
    }

    fn error_event(&self, error: &ApiError, _sequence_number: u64) -> String {
        format!("event: error\ndata: {}\n\n", envelope(error))
    }

    fn request_id_header(&self) -> &'static str {
        "request-id"
    }

    fn credential_header(&self, credential: &str) -> (&'static str, String) {
        ("x-api-key", credential.to_owned())
    }

    /// The base URL of Anthropic's SDK does not end in the version.
    fn upstream_path<'a>(&self, path: &'a str) -> &'a str {
        path
    }
}

fn envelope(error: &ApiError) -> Value {
    let kind = match error.status() {
        401 => "authentication_error",
        403 => "permission_error",
        404 => "not_found_error",
        408 | 504 => "timeout_error",
        413 => "request_too_large",
        429 => "rate_limit_error",
        500.. => "api_error",
        _ => "invalid_request_error",
    };
    let inner = json!({"message": error.message(), "type": kind, "code": error.code()});
    error.with_details_in(json!({"type": "error", "error": inner}))
}
