//! The OpenAPI document, which each module of routes adds its own paths and schemas to.

use serde_json::{Value, json};

pub(crate) struct OpenApi(Value);

impl OpenApi {
    /// A document with no paths, in which an operation needs an API key unless it says otherwise.
    pub(crate) fn new() -> Self {
        let error = json!({
            "description": "An error in the provider's shape. A block's `error` also holds `citadel` and `privacy_guard`.",
            "type": "object",
            "properties": {"error": {"type": "object", "properties": {
                "message": {"type": "string"}, "type": {"type": "string"}, "code": {"type": "string"},
            }}},
        });
        Self(json!({
            "openapi": "3.1.0",
            "info": {"title": "promptmoat", "version": env!("CARGO_PKG_VERSION")},
            "security": [{"bearer": []}, {"apiKey": []}],
            "paths": {},
            "components": {
                "securitySchemes": {
                    "bearer": {"type": "http", "scheme": "bearer"},
                    "apiKey": {"type": "apiKey", "in": "header", "name": "x-api-key"},
                },
                "schemas": {"Error": error},
            },
        }))
    }

    /// Adds an Operation Object. `method` is in lower case.
    pub(crate) fn operation(&mut self, method: &str, path: &str, operation: Value) {
        self.0["paths"][path][method] = operation;
    }

    /// Adds an operation that needs an API key, with the refusals that all of those share.
    pub(crate) fn keyed_operation(&mut self, method: &str, path: &str, operation: Value) {
        self.keyed_operation_with_errors(method, path, operation, "Error");
    }

    /// The same, where refusals follow the schema named `errors`.
    pub(crate) fn keyed_operation_with_errors(&mut self, method: &str, path: &str, mut operation: Value, errors: &str) {
        for (status, description) in [
            ("400", "The request is malformed, or the policy blocks it."),
            ("401", "No valid key."),
            ("403", "The end user is banned; see `retry-after`."),
            ("413", "The body or a text is too large."),
            ("429", "The key is over its rate limit; see `retry-after`."),
            ("503", "The request cannot be audited, or the server is overloaded."),
        ] {
            operation["responses"][status] = json!({"description": description, "content": Self::json_of(errors)});
        }
        self.operation(method, path, operation);
    }

    pub(crate) fn schema(&mut self, name: &str, schema: Value) {
        self.0["components"]["schemas"][name] = schema;
    }

    pub(crate) fn security_scheme(&mut self, name: &str, scheme: Value) {
        self.0["components"]["securitySchemes"][name] = scheme;
    }

    /// The `content` of a JSON body that follows the named schema.
    pub(crate) fn json_of(schema: &str) -> Value {
        json!({"application/json": {"schema": {"$ref": format!("#/components/schemas/{schema}")}}})
    }

    pub(crate) fn into_json(self) -> String {
        self.0.to_string()
    }
}
