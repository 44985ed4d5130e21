//! The `model` of a request, for upstreams and clients that name it in the URL instead.

use promptmoat::internal::stages::json::quote;

use crate::json::{self, Edits, Node};

const FORM_FIELD: &[u8] = b"; name=\"model\"\r\n";
const BLANK_LINE: &[u8] = b"\r\n\r\n";

/// The model that a JSON object or a multipart form names.
pub fn model_of(body: &[u8]) -> Option<String> {
    if let Some(root) = parse(body) {
        return root.get_str("model").map(str::to_owned);
    }
    let field = &body[memchr::memmem::find(body, FORM_FIELD)?..];
    let value = &field[memchr::memmem::find(field, BLANK_LINE)? + BLANK_LINE.len()..];
    String::from_utf8(value[..memchr::memchr(b'\r', value)?].to_vec()).ok()
}

/// The body with this model. `None` if it names it already, or is no JSON object.
pub fn with_model(body: &[u8], model: &str) -> Option<Vec<u8>> {
    let root = parse(body)?;
    let mut named = root.members().filter(|&(name, ..)| name == "model").map(|(.., value)| value).peekable();
    let mut edits = Edits::default();
    if named.peek().is_none() {
        let comma = if root.members().next().is_some() { "," } else { "" };
        edits.replace(root.start..root.start + 1, format!("{{\"model\":{}{comma}", quote(model)));
    }
    for other in named.filter(|value| value.as_str() != Some(model)) {
        edits.replace(other.span(), quote(model));
    }
    edits.apply(json::text(body).ok()?).map(String::into_bytes)
}

fn parse(body: &[u8]) -> Option<Node<'_>> {
    json::parse_object(json::text(body).ok()?, json::MAX_REQUEST_VALUES).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_model_is_set_and_nothing_else_changes() {
        for (body, expected) in [
            (r#" {"n": 1.50}"#, Some(r#" {"model":"new","n": 1.50}"#)),
            ("{ }", Some(r#"{"model":"new" }"#)),
            (r#"{"model": null, "a": {"model": "x"}}"#, Some(r#"{"model": "new", "a": {"model": "x"}}"#)),
            (r#"{"model": "new"}"#, None),
            ("--boundary", None),
        ] {
            assert_eq!(with_model(body.as_bytes(), "new").as_deref(), expected.map(str::as_bytes));
        }
    }

    #[test]
    fn the_model_is_read_from_json_and_from_a_form() {
        let form = "--b\r\nContent-Disposition: form-data; name=\"model\"\r\n\r\nwhisper\r\n--b--\r\n";
        let models = [r#"{"model": "m"}"#, form, &form[..form.len() - 10], "{}"].map(|body| model_of(body.as_bytes()));
        assert_eq!(models, [Some("m".into()), Some("whisper".into()), None, None]);
    }
}
