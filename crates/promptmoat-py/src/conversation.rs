//! A conversation, read once from the JSON that Python wrote.

use promptmoat::conversation::ItemKind;
use promptmoat_wire::{
    Malformed,
    scan::{ScanError as ReadError, ScanRequest},
};
use pyo3::{exceptions::PyValueError, prelude::*};
use serde::Serialize;

use crate::{ScanError, to_json};

#[pyclass(frozen, module = "promptmoat._native")]
pub struct Conversation {
    pub source: String,
    pub request: ScanRequest,
}

/// The fields of Python's `Item`.
#[derive(Serialize)]
struct ItemFields<'a> {
    kind: &'static str,
    author: &'static str,
    is_new: bool,
    call_id: Option<&'a str>,
    tool_name: Option<&'a str>,
    media: Option<&'static str>,
    /// Each text's JSON Pointer, and the text.
    parts: Vec<(&'a str, &'a str)>,
}

#[pymethods]
impl Conversation {
    /// `source` is a JSON object with `messages`, `tools` and `system`.
    #[new]
    fn new(py: Python<'_>, source: String) -> PyResult<Self> {
        let request = py.detach(|| ScanRequest::read(&source)).map_err(|error| match error {
            ReadError::Malformed(Malformed::TextTooLarge | Malformed::TooManyValues | Malformed::TooDeep)
            | ReadError::TooManyTexts => ScanError::new_err(error.to_string()),
            _ => PyValueError::new_err(error.to_string()),
        })?;
        Ok(Self { source, request })
    }

    fn items(&self) -> PyResult<String> {
        let mut pointers = self.request.pointers().iter();
        let items = self.request.conversation.items().iter().map(|item| ItemFields {
            kind: item.kind().as_str(),
            author: item.author().as_str(),
            is_new: item.is_new(),
            call_id: item.call_id(),
            tool_name: item.tool_name(),
            media: if let ItemKind::Media(media) = item.kind() { Some(media.as_str()) } else { None },
            parts: item.parts().iter().zip(&mut pointers).map(|(part, pointer)| (&**pointer, part.text())).collect(),
        });
        to_json(&items.collect::<Vec<_>>())
    }
}
