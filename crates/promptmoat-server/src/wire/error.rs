//! Bodies that cannot be guarded, and errors in each provider's own shape.

use serde_json::{Map, Value, json};

use super::{Api, Verdicts};
use promptmoat::Action;

/// Why a body cannot be guarded. The message holds nothing of the body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    #[error("the body is not valid UTF-8 JSON (at byte {offset})")]
    Syntax { offset: usize },
    #[error("the body must be a JSON object")]
    NotAnObject,
    #[error("an object gives its `role` or `type` twice (at byte {offset})")]
    DuplicateKey { offset: usize },
    #[error("the JSON is nested deeper than the limit of 128")]
    TooDeep,
    #[error("the JSON has more keys and values than the limit of 1,000,000 (4,000,000 in a reply)")]
    TooManyValues,
    #[error("a text is larger than the limit of 16 MiB")]
    TextTooLarge,
}

/// An error that a provider's SDK raises as one of its own.
#[derive(Clone, Debug)]
pub struct ApiError {
    status: u16,
    code: &'static str,
    message: String,
    verdicts: Option<Box<Verdicts>>,
}

impl Malformed {
    /// The HTTP status for a request with this fault.
    pub fn status(&self) -> u16 {
        match self {
            Self::TooManyValues | Self::TextTooLarge => 413,
            _ => 400,
        }
    }
}

impl From<Malformed> for ApiError {
    fn from(fault: Malformed) -> Self {
        let code = if fault.status() == 413 { "too_large" } else { "malformed_request" };
        Self::new(fault.status(), code, fault.to_string())
    }
}

impl ApiError {
    pub fn new(status: u16, code: &'static str, message: impl Into<String>) -> Self {
        Self { status, code, message: message.into(), verdicts: None }
    }

    /// The answer to verdicts whose action is `Block`.
    pub fn refusal(verdicts: &Verdicts) -> Self {
        let (code, message) = if verdicts.citadel.action() == Action::Block {
            ("citadel_blocked", verdicts.citadel.message.as_deref().unwrap_or("Request blocked by security policy"))
        } else if verdicts.privacy_action == Action::Block {
            ("pii_blocked", "Blocked by privacy policy: the text holds personal data")
        } else {
            ("scan_failed", "Blocked by security policy: the scan could not finish")
        };
        Self { verdicts: Some(Box::new(verdicts.clone())), ..Self::new(400, code, message) }
    }

    pub fn status(&self) -> u16 {
        self.status
    }

    pub fn code(&self) -> &'static str {
        self.code
    }

    pub fn message(&self) -> &str {
        &self.message
    }

    /// Whether the policy refuses the text or its sender, as opposed to a fault or a limit.
    pub fn is_a_verdict(&self) -> bool {
        self.verdicts.is_some() || matches!(self.code, "pii_blocked" | "unscannable_blocked" | "end_user_banned")
    }

    /// The body of an HTTP response.
    pub fn body(&self, api: Api, request_id: &str) -> Vec<u8> {
        let mut body = self.envelope(api);
        if api.is_anthropic() {
            body.insert("request_id".into(), request_id.into());
        }
        Value::Object(body).to_string().into_bytes()
    }

    /// The server-sent event that ends a stream.
    pub(super) fn event(&self, api: Api, sequence_number: u64) -> String {
        let mut data = self.envelope(api);
        if api == Api::Responses {
            // The API defines these flat fields, but the Python SDK raises only on the `error` key beside them.
            data.insert("type".into(), "error".into());
            data.insert("code".into(), self.code.into());
            data.insert("message".into(), self.message.as_str().into());
            data.insert("param".into(), Value::Null);
            data.insert("sequence_number".into(), sequence_number.into());
        }
        let name = if api == Api::Responses || api.is_anthropic() { "event: error\n" } else { "" };
        format!("{name}data: {}\n\n", Value::Object(data))
    }

    fn envelope(&self, api: Api) -> Map<String, Value> {
        let mut envelope = Map::new();
        let mut error = json!({"message": self.message, "type": self.kind(api), "code": self.code});
        if api.is_anthropic() {
            envelope.insert("type".into(), "error".into());
        } else {
            error["param"] = Value::Null;
        }
        // OpenAI's SDK keeps only the inner object, so the verdicts stand both there and where a reply has them.
        let verdicts = self.verdicts.iter().flat_map(|verdicts| verdicts.fields()).collect::<Vec<_>>();
        for (name, value) in &verdicts {
            error[name] = value.clone();
        }
        envelope.insert("error".into(), error);
        envelope.extend(verdicts.into_iter().map(|(name, value)| (name.to_owned(), value)));
        envelope
    }

    fn kind(&self, api: Api) -> &'static str {
        match (self.status, api.is_anthropic()) {
            (401, _) => "authentication_error",
            (403, _) => "permission_error",
            (429, _) => "rate_limit_error",
            (404, true) => "not_found_error",
            (413, true) => "request_too_large",
            (408 | 504, true) => "timeout_error",
            (500.., true) => "api_error",
            (500.., false) => "server_error",
            _ => "invalid_request_error",
        }
    }
}
