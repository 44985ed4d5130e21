//! Checks JSON against the part of JSON Schema that `/openapi.json` uses.
//!
//! It is stricter than the standard in one way: where a schema lists properties and says nothing of others, a field
//! that it does not list is a fault. So a field cannot be added to an answer and left out of the document.

use serde_json::Value;

/// Keywords that are checked below, or that only annotate.
const KEYWORDS: &str = "$ref anyOf oneOf type enum const minimum maximum items required properties \
                        additionalProperties description default format";

/// The first way in which `value` breaks `schema`. References are looked up in `document`.
pub fn check_schema(document: &Value, schema: &Value, value: &Value) -> Result<(), String> {
    let Some(keywords) = schema.as_object() else {
        return if schema == true { Ok(()) } else { Err("is not in the schema".into()) };
    };
    for (keyword, argument) in keywords {
        assert!(KEYWORDS.split(' ').any(|known| known == keyword), "teach this checker the keyword `{keyword}`");
        let list = argument.as_array().map_or(std::slice::from_ref(argument), Vec::as_slice);
        let holds = match keyword.as_str() {
            "$ref" => {
                let target = document.pointer(&argument.as_str().unwrap()[1..]).unwrap();
                check_schema(document, target, value)?;
                true
            }
            "anyOf" => list.iter().any(|choice| check_schema(document, choice, value).is_ok()),
            "oneOf" => list.iter().filter(|choice| check_schema(document, choice, value).is_ok()).count() == 1,
            "type" => list.iter().any(|name| has_type(value, name.as_str().unwrap())),
            "enum" | "const" => list.contains(value),
            "minimum" => !value.is_number() || value.as_f64() >= argument.as_f64(),
            "maximum" => !value.is_number() || value.as_f64() <= argument.as_f64(),
            "required" => !value.is_object() || list.iter().all(|name| value.get(name.as_str().unwrap()).is_some()),
            _ => true,
        };
        if !holds {
            return Err(format!("{value} breaks {keyword}: {argument}"));
        }
    }
    if let (Some(items), Some(item_schema)) = (value.as_array(), schema.get("items")) {
        items.iter().try_for_each(|item| check_schema(document, item_schema, item))?;
    }
    let allows_others = Value::Bool(schema.get("properties").is_none());
    let others = schema.get("additionalProperties").unwrap_or(&allows_others);
    for (name, field) in value.as_object().into_iter().flatten() {
        let field_schema = schema["properties"].get(name).unwrap_or(others);
        check_schema(document, field_schema, field).map_err(|fault| format!("{name}: {fault}"))?;
    }
    Ok(())
}

fn has_type(value: &Value, name: &str) -> bool {
    match value {
        Value::Null => name == "null",
        Value::Bool(_) => name == "boolean",
        Value::Number(number) => name == "number" || (name == "integer" && !number.is_f64()),
        Value::String(_) => name == "string",
        Value::Array(_) => name == "array",
        Value::Object(_) => name == "object",
    }
}
