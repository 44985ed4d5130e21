//! What OpenAI's APIs have in common.

use serde_json::{Value, json};

use crate::{ApiError, json::Node};

pub(super) fn end_user<'a>(request: &'a Node<'a>) -> Option<&'a str> {
    ["safety_identifier", "user"].into_iter().find_map(|name| request.get_str(name).filter(|user| !user.is_empty()))
}

pub(super) fn error_body(error: &ApiError) -> Value {
    let kind = match error.status() {
        401 => "authentication_error",
        403 => "permission_error",
        429 => "rate_limit_error",
        500.. => "server_error",
        _ => "invalid_request_error",
    };
    let inner = json!({"message": error.message(), "type": kind, "code": error.code(), "param": null});
    error.with_details_in(json!({"error": inner}))
}
