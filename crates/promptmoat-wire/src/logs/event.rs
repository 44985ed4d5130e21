//! A logged event, taken apart and scored.

use promptmoat::{
    Conversation, Scorer,
    conversation::Item,
    internal::governance::{self, ERROR_FIELD},
};
use serde_json::{Map, Value};

use super::{
    line,
    search::{Holds, NAMES, Search},
};

/// The fields that the user names as holding the texts. `a.b` also finds a field inside an object.
#[derive(Clone, Debug, Default)]
pub struct TextFields {
    pub prompt: Option<String>,
    pub response: Option<String>,
}

/// A logged event, taken apart.
pub struct Event {
    /// All but the texts. Those of Splunk's `result` and `_raw` are moved to the top.
    pub fields: Map<String, Value>,
    pub prompt: Conversation,
    pub response: Option<String>,
    /// Whether a field for either side was there, even an empty one.
    pub has_text_field: bool,
    /// Why texts that may be there were not found.
    pub error: Option<LineError>,
}

/// Why a line of a log cannot be read. The message does not quote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LineError {
    #[error("the row is not valid JSON")]
    NotJson,
    #[error("the row is not a JSON object")]
    NotAnObject,
    #[error("`_raw` is not a whole JSON object, nor name=value pairs with a prompt or a response")]
    UnreadRaw,
}

impl TextFields {
    /// The names that mark a line of CSV as its header.
    pub fn columns(&self) -> Vec<&str> {
        let usual = NAMES.iter().filter(|(name, holds)| *holds != Holds::Unscored || *name == "_raw");
        self.prompt.iter().chain(&self.response).map(String::as_str).chain(usual.map(|(name, _)| *name)).collect()
    }
}

impl Event {
    pub fn new(fields: Map<String, Value>, named: &TextFields) -> Self {
        let mut search = Search::new(named);
        let fields = search.event(fields);
        let has_text_field = search.found_a_text_field();
        let messages = search.best(Holds::Prompt);
        let replies = search.best(Holds::Response);
        let replies: Vec<&str> = replies.iter().flat_map(Item::parts).map(|part| part.text()).collect();
        Self {
            fields,
            prompt: search.definitions.into_iter().chain(messages).collect(),
            response: (!replies.is_empty()).then(|| replies.join("\n")),
            has_text_field,
            error: (search.has_unread_raw && !has_text_field).then_some(LineError::UnreadRaw),
        }
    }

    /// Reads a line of JSON Lines.
    pub fn from_line(line: &str, named: &TextFields) -> Result<Self, LineError> {
        match line::parse_json(line) {
            Some(Value::Object(fields)) => Ok(Self::new(fields, named)),
            Some(_) => Err(LineError::NotAnObject),
            None => Err(LineError::NotJson),
        }
    }

    /// The event's other fields with its scores, and its texts redacted if `keep_text` is set.
    ///
    /// If the event cannot be scored, its fields come with [`ERROR_FIELD`] and without scores.
    pub fn enrich(self, scorer: &Scorer, keep_text: bool) -> Map<String, Value> {
        let added = match self.error {
            Some(error) => Err(error.to_string()),
            None => governance::score_fields(scorer, &self.prompt, self.response.as_deref(), keep_text)
                .map_err(|error| error.to_string()),
        };
        let mut fields = self.fields;
        match added {
            Ok(added) => {
                fields.shift_remove(ERROR_FIELD);
                fields.extend(added);
            }
            Err(cause) => {
                fields.insert(ERROR_FIELD.into(), cause.into());
            }
        }
        fields
    }
}
