//! Collects the schemas of requests and responses into the document's components.

use schemars::{
    Schema, SchemaGenerator,
    generate::SchemaSettings,
    transform::{RecursiveTransform, Transform},
};
use serde_json::{Map, Value};

/// Gives a type's schema, and adds the types that it refers to to the generator.
pub(super) type SchemaFn = fn(&mut SchemaGenerator) -> Schema;

/// One generator for each direction: an `Option` may be left out of a request, but is always in a response.
pub(super) struct Schemas {
    requests: SchemaGenerator,
    responses: SchemaGenerator,
}

impl Schemas {
    pub(super) fn new() -> Self {
        // OpenAPI 3.1 uses this draft unchanged.
        let mut settings = SchemaSettings::draft2020_12();
        settings.definitions_path = "/components/schemas".into();
        Self {
            requests: settings.clone().for_deserialize().into_generator(),
            responses: settings.for_serialize().into_generator(),
        }
    }

    pub(super) fn request(&mut self, schema: SchemaFn) -> Value {
        tidied(schema(&mut self.requests).into())
    }

    pub(super) fn response(&mut self, schema: SchemaFn) -> Value {
        tidied(schema(&mut self.responses).into())
    }

    /// The named schemas, in alphabetical order.
    pub(super) fn into_components(mut self) -> Map<String, Value> {
        let mut components = self.requests.take_definitions(false);
        for (name, schema) in self.responses.take_definitions(false) {
            let is_consistent = components.get(&name).is_none_or(|request| *request == schema);
            debug_assert!(is_consistent, "`{name}` differs between requests and responses: rename or inline one");
            components.insert(name, schema);
        }
        components.sort_keys();
        components.into_iter().map(|(name, schema)| (name, tidied(schema))).collect()
    }
}

fn tidied(mut schema: Value) -> Value {
    if let Ok(schema) = <&mut Schema>::try_from(&mut schema) {
        RecursiveTransform(merge_variants).transform(schema);
        RecursiveTransform(reword_description).transform(schema);
    }
    schema
}

/// schemars writes an enum with a documented variant as a `oneOf`, of which client generators make no enum. This
/// restores the plain `enum`, and moves the variants' comments to its description.
fn merge_variants(schema: &mut Schema) {
    let Some(Value::Array(variants)) = schema.get("oneOf") else { return };
    let mut names = Vec::new();
    let mut paragraphs = Vec::from_iter(schema.get("description").and_then(Value::as_str).map(str::to_owned));
    for variant in variants {
        match (&variant["enum"], &variant["const"], &variant["description"]) {
            (Value::Array(undocumented), ..) => names.extend(undocumented.iter().cloned()),
            (_, Value::String(name), Value::String(comment)) => {
                names.push(name.as_str().into());
                paragraphs.push(format!("`{name}`: {comment}"));
            }
            _ => return,
        }
    }
    schema.remove("oneOf");
    schema.insert("description".into(), paragraphs.join("\n\n").into());
    schema.insert("type".into(), "string".into());
    schema.insert("enum".into(), names.into());
}

/// Doc comments are also read in Rust, where null has another name.
fn reword_description(schema: &mut Schema) {
    if let Some(Value::String(description)) = schema.get_mut("description") {
        *description = description.replace("`None`", "`null`");
    }
}
