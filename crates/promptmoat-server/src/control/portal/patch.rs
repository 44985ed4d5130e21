//! Applies the body of a `PATCH` to a set of settings.

use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Map, Value};

use super::error::PortalError;

/// `settings`, which must serialize as an object, with the given fields replaced.
pub(super) fn with_fields<T: Serialize + DeserializeOwned>(
    settings: &T,
    fields: &Map<String, Value>,
) -> Result<T, PortalError> {
    let mut merged = serde_json::to_value(settings).map_err(PortalError::internal)?;
    for (name, value) in fields {
        merged[name] = value.clone();
    }
    serde_json::from_value(merged).map_err(|cause| PortalError::invalid(format!("The body is not valid: {cause}")))
}
