//! The description of one method at one path.

use std::collections::BTreeMap;

use hyper::Method;
use schemars::{JsonSchema, SchemaGenerator};
use serde_json::{Value, json};

use super::schemas::{SchemaFn, Schemas};
use crate::control::portal::{COOKIE, CSRF_HEADER};

const JSON: &str = "application/json";

/// An OpenAPI Operation Object. The first description of a status stands, so what a route says of itself takes
/// precedence over what its handler's signature adds.
#[must_use]
pub(crate) struct Operation {
    pub(super) method: Method,
    /// In axum's syntax.
    pub(super) path: &'static str,
    summary: String,
    description: Option<&'static str>,
    tag: Option<&'static str>,
    security: Security,
    queries: Vec<SchemaFn>,
    body: Option<SchemaFn>,
    responses: BTreeMap<u16, Response>,
}

/// What a caller must show.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Security {
    None,
    ApiKey,
    Session,
}

struct Response {
    description: &'static str,
    json: Option<SchemaFn>,
    /// Media types that have no schema.
    text_types: &'static [&'static str],
}

impl Operation {
    pub(crate) fn get(path: &'static str, summary: &str) -> Self {
        Self::new(Method::GET, path, summary)
    }

    pub(crate) fn post(path: &'static str, summary: &str) -> Self {
        Self::new(Method::POST, path, summary)
    }

    pub(crate) fn put(path: &'static str, summary: &str) -> Self {
        Self::new(Method::PUT, path, summary)
    }

    pub(crate) fn patch(path: &'static str, summary: &str) -> Self {
        Self::new(Method::PATCH, path, summary)
    }

    pub(crate) fn delete(path: &'static str, summary: &str) -> Self {
        Self::new(Method::DELETE, path, summary)
    }

    pub(crate) fn description(self, description: &'static str) -> Self {
        Self { description: Some(description), ..self }
    }

    pub(crate) fn tag(self, tag: &'static str) -> Self {
        Self { tag: Some(tag), ..self }
    }

    pub(crate) fn security(self, security: Security) -> Self {
        Self { security, ..self }
    }

    /// Adds each field of `T` as a parameter of the query.
    pub(crate) fn query<T: JsonSchema>(mut self) -> Self {
        self.queries.push(T::json_schema);
        self
    }

    /// Sets the request's JSON body.
    pub(crate) fn takes<T: JsonSchema>(self) -> Self {
        Self { body: Some(SchemaGenerator::subschema_for::<T>), ..self }
    }

    /// Adds a response with a JSON body.
    pub(crate) fn gives<T: JsonSchema>(mut self, status: u16, description: &'static str) -> Self {
        self.response(status, description).json.get_or_insert(SchemaGenerator::subschema_for::<T>);
        self
    }

    /// Adds a response in plain text.
    pub(crate) fn gives_text(self, status: u16, description: &'static str) -> Self {
        self.status(status, description).or_text(status, &["text/plain"])
    }

    /// Adds media types without a schema to a response that is already described.
    pub(crate) fn or_text(mut self, status: u16, media_types: &'static [&'static str]) -> Self {
        self.responses.entry(status).and_modify(|response| response.text_types = media_types);
        self
    }

    /// Adds a response, and says nothing of its body.
    pub(crate) fn status(mut self, status: u16, description: &'static str) -> Self {
        self.response(status, description);
        self
    }

    pub(crate) fn is_read_only(&self) -> bool {
        self.method.is_safe()
    }

    /// The path in OpenAPI's syntax, which has no mark for a parameter that may hold slashes.
    pub(super) fn documented_path(&self) -> String {
        self.path.replace("{*", "{")
    }

    pub(super) fn to_json(&self, schemas: &mut Schemas) -> Value {
        let mut operation = json!({"summary": self.summary, "tags": self.tag.as_slice()});
        if let Some(description) = self.description {
            operation["description"] = description.into();
        }
        // An API key is the document's default.
        if self.security != Security::ApiKey {
            operation["security"] = self.security.requirements();
        }
        operation["parameters"] = self.parameters(schemas).into();
        if let Some(body) = self.body {
            operation["requestBody"] = json!({"required": true, "content": {JSON: {"schema": schemas.request(body)}}});
        }
        for (status, response) in &self.responses {
            operation["responses"][status.to_string()] = response.to_json(schemas);
        }
        operation
    }

    fn new(method: Method, path: &'static str, summary: &str) -> Self {
        Self {
            method,
            path,
            summary: summary.to_owned(),
            description: None,
            tag: None,
            security: Security::None,
            queries: Vec::new(),
            body: None,
            responses: BTreeMap::new(),
        }
    }

    fn response(&mut self, status: u16, description: &'static str) -> &mut Response {
        self.responses.entry(status).or_insert(Response { description, json: None, text_types: &[] })
    }

    fn parameters(&self, schemas: &mut Schemas) -> Vec<Value> {
        let mut parameters = Vec::new();
        for segment in self.documented_path().split('/') {
            if let Some(name) = segment.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) {
                parameters.push(json!({"name": name, "in": "path", "required": true, "schema": {"type": "string"}}));
            }
        }
        for &query in &self.queries {
            let query = schemas.request(query);
            for (name, field) in query["properties"].as_object().into_iter().flatten() {
                let is_required = query["required"].as_array().is_some_and(|names| names.contains(&json!(name)));
                parameters.push(query_parameter(name, is_required, field.clone()));
            }
        }
        parameters
    }
}

impl Security {
    /// The schemes of which any one will do.
    pub(super) fn requirements(self) -> Value {
        match self {
            Self::None => json!([]),
            Self::ApiKey => json!([{"bearer": []}, {"apiKey": []}, {"azureKey": []}]),
            Self::Session => json!([{"sessionToken": []}, {"sessionCookie": []}]),
        }
    }

    pub(super) fn schemes() -> Value {
        let token = "The `token` that `POST /admin/api/session` gives.";
        let cookie = format!("A browser's session. Every method but GET also needs the header `{CSRF_HEADER}`.");
        json!({
            "bearer": {"type": "http", "scheme": "bearer"},
            "apiKey": {"type": "apiKey", "in": "header", "name": "x-api-key"},
            "azureKey": {"type": "apiKey", "in": "header", "name": "api-key"},
            "sessionToken": {"type": "http", "scheme": "bearer", "description": token},
            "sessionCookie": {"type": "apiKey", "in": "cookie", "name": COOKIE, "description": cookie},
        })
    }
}

impl Response {
    fn to_json(&self, schemas: &mut Schemas) -> Value {
        let mut response = json!({"description": self.description});
        if let Some(body) = self.json {
            response["content"][JSON] = json!({"schema": schemas.response(body)});
        }
        for media_type in self.text_types {
            response["content"][media_type] = json!({});
        }
        response
    }
}

fn query_parameter(name: &str, is_required: bool, mut schema: Value) -> Value {
    let mut parameter = json!({"name": name, "in": "query", "required": is_required});
    if let Some(description) = schema.as_object_mut().and_then(|schema| schema.shift_remove("description")) {
        parameter["description"] = description;
    }
    // A query has no null. schemars writes an `Option` with its value first and null second.
    if let Some(value) = schema.pointer("/anyOf/0") {
        schema = value.clone();
    } else if let Some(kind) = schema.pointer("/type/0") {
        schema["type"] = kind.clone();
    }
    parameter["schema"] = schema;
    parameter
}
