//! Errors as HTTP responses. This is the one place where a [`Refusal`] gets its status, code and message.

use axum::response::Response;
use hyper::{HeaderMap, StatusCode, header::HeaderValue};
use promptmoat::Action;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use crate::{
    control::{http::json_response, openapi::Operation},
    domain::event::{AUDIT_UNAVAILABLE, Event, Outcome},
    pipeline::refusal::Refusal,
};
use promptmoat_wire::Api;
use promptmoat_wire::ApiError;

/// Whose errors a client expects.
#[derive(Clone, Copy)]
pub(crate) enum ErrorShape {
    Provider(Api),
    Presidio,
}

/// An error in Presidio's shape.
#[derive(Serialize, JsonSchema)]
pub(crate) struct PresidioError<'a> {
    error: &'a str,
}

impl From<Api> for ErrorShape {
    fn from(api: Api) -> Self {
        Self::Provider(api)
    }
}

impl From<Refusal> for ApiError {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::InvalidKey => {
                let message = "Give a valid promptmoat API key in `Authorization: Bearer`, `x-api-key` or `api-key`.";
                Self::new(401, "invalid_api_key", message)
            }
            Refusal::BoundKeyRevoked => {
                Self::new(401, "invalid_api_key", "The key that this address is bound to is revoked.")
            }
            Refusal::KeyMisconfigured => {
                let message = "This key's settings cannot be applied. The gateway's log says why.";
                Self::new(503, "key_misconfigured", message)
            }
            Refusal::StoreUnavailable => Self::new(503, "store_unavailable", "The gateway cannot read its store."),
            Refusal::AuditUnavailable => {
                let (status, code) = AUDIT_UNAVAILABLE;
                Self::new(status, code, "The gateway cannot write its audit log, so it answers no requests.")
            }
            Refusal::RateLimited { requests_per_minute } => {
                let message = format!("This key is over its limit of {requests_per_minute} requests a minute.");
                Self::new(429, "rate_limited", message)
            }
            Refusal::Banned => {
                Self::new(403, "end_user_banned", "This end user is banned for a time, after repeated threats.")
            }
            Refusal::NoSuchObject(kind) => {
                Self::new(404, "not_found", format!("No {} with that id was found for this key.", kind.as_str()))
            }
            Refusal::Overloaded => Self::new(503, "overloaded", "The gateway has too many long scans waiting."),
            Refusal::ScanFailed => Self::new(500, "scan_failed", "The scan did not finish."),
            Refusal::TextTooLarge => Self::new(413, "too_large", "A text is larger than the limit of 16 MiB."),
            Refusal::Malformed(malformed) => malformed.into(),
            Refusal::Unscannable { kinds } => {
                let message = format!("The policy refuses what cannot be scanned: {}.", kinds.join(", "));
                Self::new(400, "unscannable_blocked", message)
            }
            Refusal::Blocked(verdicts) => verdicts.refusal(),
        }
    }
}

/// An error in the shape that the client expects, which tells an SDK not to retry what would fail again.
pub(crate) fn error_response(error: &ApiError, shape: impl Into<ErrorShape>, request_id: &str) -> Response {
    let status = StatusCode::from_u16(error.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let (body, id_header) = match shape.into() {
        ErrorShape::Provider(api) => (api.dialect().error_body(error, request_id), api.dialect().request_id_header()),
        ErrorShape::Presidio => (json!(PresidioError { error: error.message() }), "x-request-id"),
    };
    let mut response = json_response(status, body.to_string());
    let headers = response.headers_mut();
    let would_fail_again =
        status.is_client_error() && !matches!(status, StatusCode::REQUEST_TIMEOUT | StatusCode::TOO_MANY_REQUESTS);
    // The upstream may still be working on a call that timed out, and would charge for each retry as well.
    if would_fail_again || status == StatusCode::GATEWAY_TIMEOUT {
        set_header(headers, "x-should-retry", "false");
    }
    if status == StatusCode::UNAUTHORIZED {
        set_header(headers, "www-authenticate", "Bearer");
    }
    set_header(headers, "x-promptmoat-request-id", request_id);
    // Where the provider's SDK looks for the id that it shows in its exceptions.
    set_header(headers, id_header, request_id);
    response
}

/// Describes the refusals that every route with an API key can give, with bodies of the type `E`.
pub(crate) fn with_refusals<E: JsonSchema>(operation: Operation) -> Operation {
    operation
        .gives::<E>(400, "The request is malformed, or the policy blocks it.")
        .gives::<E>(401, "No valid key.")
        .gives::<E>(403, "The end user is banned; see `retry-after`.")
        .gives::<E>(413, "The body or a text is too large.")
        .gives::<E>(429, "The key is over its rate limit; see `retry-after`.")
        .gives::<E>(503, "The request cannot be audited, or the server is overloaded.")
}

/// Records an error of the gateway's own as the answer.
pub(crate) fn record_error(event: &mut Event, error: &ApiError) {
    event.error = Some(error.code().to_owned());
    event.outcome = outcome_of(error);
    if event.outcome == Outcome::Refused {
        event.action = Action::Block;
    }
}

/// How a request ended that the gateway answered with `error`.
pub(crate) fn outcome_of(error: &ApiError) -> Outcome {
    match (error.status(), error.code()) {
        (502 | 504, _) => Outcome::UpstreamFailed,
        (_, "shutting_down") => Outcome::Interrupted,
        _ => Outcome::Refused,
    }
}

/// Sets a header, unless the value is empty or cannot be one.
pub(crate) fn set_header(headers: &mut HeaderMap, name: &'static str, value: &str) {
    if let Ok(value) = HeaderValue::from_str(value)
        && !value.is_empty()
    {
        headers.insert(name, value);
    }
}
