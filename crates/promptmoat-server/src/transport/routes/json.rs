//! Reads the JSON bodies of routes that are not passed on to a provider.

use serde_json::Value;

use crate::pipeline::refusal::Refusal;
use promptmoat_wire::ApiError;

/// Parsed, a JSON value takes some 70 bytes however short it was.
const MAX_JSON_VALUES: usize = 1_000_000;

// serde's own messages quote the values that they reject, so none of them is passed on.
pub(super) fn parse(body: &[u8]) -> Result<Value, ApiError> {
    check_values(body)?;
    serde_json::from_slice(body).map_err(|cause| {
        let line = cause.line();
        let column = cause.column();
        malformed(format!("The body is not JSON, or nests over the limit of 128 deep (line {line}, column {column})."))
    })
}

/// Refuses a body that has more values than the limit.
pub(super) fn check_values(body: &[u8]) -> Result<(), ApiError> {
    if has_too_many_values(body) {
        return Err(ApiError::new(413, "too_large", "The body has more than the limit of a million JSON values."));
    }
    Ok(())
}

/// Counts what separates values, outside strings.
fn has_too_many_values(json: &[u8]) -> bool {
    let mut in_string = false;
    let mut is_escaped = false;
    let separators = json.iter().filter(|&&byte| {
        in_string ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        !in_string && matches!(byte, b',' | b'[' | b'{')
    });
    json.len() > MAX_JSON_VALUES && separators.count() > MAX_JSON_VALUES
}

pub(super) fn take(object: &mut Value, field: &str) -> Value {
    object.get_mut(field).map(Value::take).unwrap_or_default()
}

/// Takes an array of strings, which is empty if the field is absent or null.
pub(super) fn take_strings(object: &mut Value, field: &str) -> Result<Vec<String>, ApiError> {
    let strings = serde_json::from_value::<Option<_>>(take(object, field));
    strings.map(Option::unwrap_or_default).map_err(|_| malformed(format!("`{field}` must be an array of strings.")))
}

pub(super) fn malformed(message: impl Into<String>) -> ApiError {
    ApiError::new(400, "malformed_request", message)
}

pub(super) fn text_too_large() -> ApiError {
    Refusal::TextTooLarge.into()
}
