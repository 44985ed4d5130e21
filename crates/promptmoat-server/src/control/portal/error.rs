//! What a handler answers with.

use std::time::Duration;

use axum::{
    Json,
    response::{IntoResponse, Response},
};
use hyper::{
    StatusCode,
    header::{self, HeaderValue},
};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use crate::{
    control::{
        http::json_response,
        openapi::{Describe, ErrorBody, Operation},
    },
    domain::error::Error,
};

/// A page or a download.
pub(crate) type Answer = Result<Response, PortalError>;

/// An answer of the admin API. `/openapi.json` gets its schema from `T`.
pub(crate) type JsonAnswer<T> = Result<Json<T>, PortalError>;

/// An empty object: the request succeeded.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Done {}

/// A refusal: JSON from the API, and an error page in the portal.
#[derive(Clone, Debug)]
pub(crate) struct PortalError {
    pub status: StatusCode,
    code: &'static str,
    pub message: String,
    retry_after: Option<Duration>,
    /// What the caller sends back to agree to the message.
    confirmation: Option<String>,
}

impl PortalError {
    pub(crate) fn new(status: StatusCode, code: &'static str, message: impl Into<String>) -> Self {
        Self { status, code, message: message.into(), retry_after: None, confirmation: None }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "invalid", message)
    }

    pub(crate) fn not_found(message: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, "not_found", message)
    }

    /// Logs the cause, and tells the caller only that there is one.
    pub(crate) fn internal(cause: impl std::fmt::Display) -> Self {
        tracing::error!(error = format!("{cause:#}"), "an administrative request failed");
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal", "The request failed. The server's log says why.")
    }

    pub(super) fn unconfirmed(warning: String, token: String) -> Self {
        Self { confirmation: Some(token), ..Self::new(StatusCode::CONFLICT, "confirmation_required", warning) }
    }

    pub(super) fn throttled(wait: Duration) -> Self {
        let wait = Duration::from_secs(wait.as_secs() + 1);
        let message = format!("Too many attempts. Try again in {} seconds.", wait.as_secs());
        Self { retry_after: Some(wait), ..Self::new(StatusCode::TOO_MANY_REQUESTS, "throttled", message) }
    }
}

impl From<Error> for PortalError {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid(_) | Error::Engine(_) => Self::invalid(error.to_string()),
            Error::NotFound(message) => Self::not_found(message),
            Error::Busy => Self::new(StatusCode::SERVICE_UNAVAILABLE, "store_busy", error.to_string()),
            Error::Conflict(message) => Self::new(StatusCode::CONFLICT, "conflict", message),
            _ => Self::internal(error),
        }
    }
}

impl From<promptmoat::Error> for PortalError {
    fn from(error: promptmoat::Error) -> Self {
        Error::from(error).into()
    }
}

impl IntoResponse for PortalError {
    fn into_response(self) -> Response {
        let mut body = json!({"error": {"message": self.message, "code": self.code}});
        if let Some(token) = &self.confirmation {
            body["error"]["confirmation"] = token.as_str().into();
        }
        let mut response = json_response(self.status, body.to_string());
        if let Some(wait) = self.retry_after {
            response.headers_mut().insert(header::RETRY_AFTER, wait.as_secs().into());
        }
        if self.status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response.extensions_mut().insert(self);
        response
    }
}

impl Describe for PortalError {
    fn describe(operation: Operation) -> Operation {
        // Only a change can collide with another.
        let operation = if operation.is_read_only() {
            operation
        } else {
            operation.gives::<ErrorBody>(409, "Someone else changed the same thing at the same time.")
        };
        operation
            .tag("admin")
            .gives::<ErrorBody>(400, "The request is not valid.")
            .gives::<ErrorBody>(401, "Not signed in. An API key does not count.")
            .gives::<ErrorBody>(403, "The account may not do this, or a cookie came without its CSRF token.")
            .gives::<ErrorBody>(404, "What the request names does not exist.")
            .gives::<ErrorBody>(503, "The store is too busy. Try again.")
    }
}
