//! What a request says about the form of its reply.

use std::collections::BTreeMap;

use crate::json::{self, Node};

/// The fields of a request that hold the schemas of tools and replies.
const SCHEMA_FIELDS: [&str; 6] = ["tools", "functions", "response_format", "text", "output_config", "output_format"];

/// The types that a request's schemas give their properties, by name. `None` for a name that has several.
#[derive(Default)]
pub struct DeclaredTypes(BTreeMap<String, Option<DeclaredType>>);

/// A type that a schema leaves no doubt about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclaredType {
    Number,
    String,
}

impl DeclaredTypes {
    /// Reads a request's body again. Few requests need this, so [`Request`](crate::Request) does not.
    pub fn read(body: &[u8]) -> Self {
        let mut types = Self::default();
        if let Ok(root) = json::text(body).and_then(|source| json::parse_object(source, json::MAX_REQUEST_VALUES)) {
            SCHEMA_FIELDS.iter().filter_map(|name| root.get(name)).for_each(|field| types.add(field));
        }
        types
    }

    pub fn get(&self, property: &str) -> Option<DeclaredType> {
        *self.0.get(property)?
    }

    fn add(&mut self, node: &Node<'_>) {
        for (name, _, schema) in node.get("properties").into_iter().flat_map(Node::members) {
            let declared = type_of(schema);
            self.0.entry(name.to_owned()).or_insert(declared).take_if(|known| Some(*known) != declared);
        }
        node.items().iter().chain(node.members().map(|(_, _, value)| value)).for_each(|child| self.add(child));
    }
}

/// Whether a request asks for its answer as JSON, in any provider's way.
pub(crate) fn asks_for_json(root: &Node<'_>) -> bool {
    let own_fields = ["response_format", "output_format"].map(|name| root.get(name));
    let nested = ["text", "output_config"].map(|name| root.get(name)?.get("format"));
    let mut formats = own_fields.into_iter().chain(nested).flatten();
    formats.any(|format| matches!(format.get_str("type"), Some("json_object" | "json_schema")))
}

/// The one type that a schema allows besides `null`.
fn type_of(schema: &Node<'_>) -> Option<DeclaredType> {
    let alternatives = ["anyOf", "oneOf"].into_iter().filter_map(|name| schema.get(name)).flat_map(Node::items);
    let types = alternatives.chain([schema]).filter_map(|schema| schema.get("type"));
    let names = types.flat_map(|names| names.items().iter().chain([names])).filter_map(Node::as_str);
    let mut declared = names.filter(|&name| name != "null").map(|name| match name {
        "integer" | "number" => Some(DeclaredType::Number),
        "string" => Some(DeclaredType::String),
        _ => None,
    });
    let first = declared.next()??;
    declared.all(|other| other == Some(first)).then_some(first)
}
