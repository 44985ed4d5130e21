//! `/openapi.json`, generated from the routes and their types.
//!
//! [`Routes::route`] both serves a handler and describes it, so no route can be left out. The description comes from
//! the handler's signature: each argument and the result add their part through [`Describe`], and schemars derives the
//! schemas from the types, with their doc comments as descriptions. A handler that reads or writes raw bytes names its
//! types with [`Operation::takes`] and [`Operation::gives`].

mod describe;
mod operation;
mod routes;
mod schemas;

use schemars::JsonSchema;
use serde_json::{Value, json};

use self::schemas::Schemas;
pub(crate) use self::{
    describe::Describe,
    operation::{Operation, Security},
    routes::Routes,
};

/// An error. Outside the admin API it has the provider's shape, and a block's `error` also holds `citadel` and
/// `privacy_guard`.
#[derive(JsonSchema)]
#[schemars(rename = "Error", extend("additionalProperties" = true))]
#[expect(dead_code, reason = "only a schema: each provider's dialect writes its own errors")]
pub(crate) struct ErrorBody {
    error: ErrorDetail,
}

#[derive(JsonSchema)]
#[schemars(inline, extend("additionalProperties" = true))]
#[expect(dead_code, reason = "only a schema")]
struct ErrorDetail {
    message: String,
    /// The provider's class of error. The admin API gives none.
    #[schemars(with = "String", skip_serializing_if = "Option::is_none")]
    r#type: Option<String>,
    /// The cause, such as `rate_limited`.
    code: String,
    /// With `confirmation_required`: what to send as `confirm`, to agree to the message.
    #[schemars(with = "String", skip_serializing_if = "Option::is_none")]
    confirmation: Option<String>,
}

fn document(operations: &[Operation]) -> Value {
    let mut schemas = Schemas::new();
    let mut paths = json!({});
    for operation in operations {
        let method = operation.method.as_str().to_ascii_lowercase();
        paths[operation.documented_path()][method] = operation.to_json(&mut schemas);
    }
    json!({
        "openapi": "3.1.0",
        "info": {"title": "promptmoat", "version": env!("CARGO_PKG_VERSION")},
        "security": Security::ApiKey.requirements(),
        "paths": paths,
        "components": {"securitySchemes": Security::schemes(), "schemas": schemas.into_components()},
    })
}
