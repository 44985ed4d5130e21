//! Describes a route of the admin API in `/openapi.json`.
//!
//! Bodies and queries are given as shapes, a short form of JSON Schema: `"string"`, `"integer"` and the other types;
//! `"a|b"` for a choice; `"#Name"` for a shape that [`Operation::name_shape`] named; `[shape]`; and `{"field": shape}`.
//! A `?` after a string makes the field optional and nullable.

use serde_json::{Map, Value, json};

use super::session::{COOKIE, CSRF_HEADER};
use crate::control::openapi::OpenApi;

#[must_use = "call `add`"]
pub(crate) struct Operation {
    method: String,
    path: &'static str,
    json: Value,
}

impl Operation {
    /// A route such as `POST /admin/api/keys/{id}/rotate`, for any account that is signed in.
    pub(crate) fn new(route: &'static str, summary: &str) -> Self {
        let (method, path) = route.split_once(' ').unwrap_or(("GET", route));
        let in_path = path.split('/').filter_map(|segment| segment.strip_prefix('{')?.strip_suffix('}'));
        let parameter = |name| json!({"name": name, "in": "path", "required": true, "schema": {"type": "string"}});
        let refusal = |description| json!({"description": description, "content": OpenApi::json_of("Error")});
        let json = json!({
            "summary": summary,
            "tags": ["admin"],
            "security": [{"sessionToken": []}, {"sessionCookie": []}],
            "parameters": in_path.map(parameter).collect::<Vec<_>>(),
            "responses": {
                "400": refusal("The request is not valid."),
                "401": refusal("Not signed in. An API key does not count."),
                "403": refusal("The account may not do this, or a cookie came without its CSRF token."),
                "404": refusal("What the request names does not exist."),
            },
        });
        Self { method: method.to_lowercase(), path, json }.gives(json!("object"))
    }

    pub(crate) fn name_shape(document: &mut OpenApi, name: &str, shape: Value) {
        document.schema(name, schema(&shape));
    }

    pub(crate) fn admin_only(mut self) -> Self {
        self.json["description"] = "Needs the role `admin`.".into();
        self
    }

    pub(crate) fn takes(mut self, shape: Value) -> Self {
        self.json["requestBody"] =
            json!({"required": true, "content": {"application/json": {"schema": schema(&shape)}}});
        self
    }

    pub(crate) fn query(mut self, fields: Value) -> Self {
        let parameter = |(name, shape): (&String, &Value)| {
            let bare = shape.as_str().unwrap_or("string").trim_end_matches('?');
            json!({"name": name, "in": "query", "required": !is_optional(shape), "schema": schema(&bare.into())})
        };
        if let Some(parameters) = self.json["parameters"].as_array_mut() {
            parameters.extend(fields.as_object().into_iter().flatten().map(parameter));
        }
        self
    }

    pub(crate) fn gives(mut self, shape: Value) -> Self {
        self.json["responses"]["200"] =
            json!({"description": "Done.", "content": {"application/json": {"schema": schema(&shape)}}});
        self
    }

    pub(crate) fn add(self, document: &mut OpenApi) {
        document.operation(&self.method, self.path, self.json);
    }

    pub(super) fn without_session(mut self) -> Self {
        self.json["security"] = json!([]);
        self
    }
}

pub(super) fn describe_shared(document: &mut OpenApi) {
    let description = "The `token` that `POST /admin/api/session` gives.";
    document.security_scheme("sessionToken", json!({"type": "http", "scheme": "bearer", "description": description}));
    let description = format!("A browser's session. Every method but GET also needs the header `{CSRF_HEADER}`.");
    let cookie = json!({"type": "apiKey", "in": "cookie", "name": COOKIE, "description": description});
    document.security_scheme("sessionCookie", cookie);
}

fn schema(shape: &Value) -> Value {
    match shape {
        Value::Array(items) => json!({"type": "array", "items": items.first().map_or(json!({}), schema)}),
        Value::Object(fields) => {
            let properties: Map<_, _> = fields.iter().map(|(name, shape)| (name.clone(), schema(shape))).collect();
            let required: Vec<_> = fields.keys().filter(|&name| !is_optional(&fields[name])).collect();
            json!({"type": "object", "properties": properties, "required": required})
        }
        Value::String(word) => match (word.strip_suffix('?'), word.strip_prefix('#')) {
            (Some(bare), _) => json!({"anyOf": [schema(&bare.into()), {"type": "null"}]}),
            (None, Some(name)) => json!({"$ref": format!("#/components/schemas/{name}")}),
            _ if word.contains('|') => json!({"enum": word.split('|').collect::<Vec<_>>()}),
            _ => json!({"type": word}),
        },
        _ => json!({}),
    }
}

fn is_optional(shape: &Value) -> bool {
    shape.as_str().is_some_and(|word| word.ends_with('?'))
}
