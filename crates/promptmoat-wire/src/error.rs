//! Bodies that cannot be guarded, and the errors that a dialect puts in its provider's shape.

use serde_json::Value;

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
    #[error("the token ids stand for more text than the limit of 64 MiB")]
    TooManyTokens,
}

/// An error that a provider's SDK raises as one of its own.
#[derive(Clone, Debug)]
pub struct ApiError {
    status: u16,
    code: &'static str,
    message: String,
    /// The verdicts behind a refusal, by the name of their field.
    details: Vec<(&'static str, Value)>,
}

impl Malformed {
    /// The HTTP status for a request that is malformed in this way.
    pub fn status(&self) -> u16 {
        match self {
            Self::TooManyValues | Self::TextTooLarge | Self::TooManyTokens => 413,
            _ => 400,
        }
    }
}

impl From<Malformed> for ApiError {
    fn from(malformed: Malformed) -> Self {
        let code = if malformed.status() == 413 { "too_large" } else { "malformed_request" };
        Self::new(malformed.status(), code, malformed.to_string())
    }
}

impl ApiError {
    pub fn new(status: u16, code: &'static str, message: impl Into<String>) -> Self {
        Self { status, code, message: message.into(), details: Vec::new() }
    }

    /// The policy's refusal of a text. The status is one that no SDK retries.
    pub fn blocked(code: &'static str, message: &str, details: Vec<(&'static str, Value)>) -> Self {
        Self { details, ..Self::new(400, code, message) }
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

    /// Whether the policy refuses the text or its sender, as opposed to a failure or a limit.
    pub fn is_a_verdict(&self) -> bool {
        !self.details.is_empty() || matches!(self.code, "pii_blocked" | "unscannable_blocked" | "end_user_banned")
    }

    /// Adds the details to a body that has an `error` object. OpenAI's SDK keeps only that object, so they stand both
    /// there and where a reply has them.
    pub(crate) fn with_details_in(&self, mut body: Value) -> Value {
        for (name, value) in &self.details {
            body["error"][name] = value.clone();
            body[name] = value.clone();
        }
        body
    }
}
