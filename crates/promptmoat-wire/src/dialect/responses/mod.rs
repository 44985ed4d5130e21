//! OpenAI's Responses.

mod stream;

use serde_json::Value;

use super::{Api, Dialect, Route, openai};
use crate::{
    ApiError,
    json::Node,
    reader::{Field, RequestFormat},
    stream::StreamDecoder,
};

pub(super) struct Responses;

impl RequestFormat for Responses {
    fn field(&self, name: &str, _: &Node<'_>) -> Option<Field> {
        match name {
            "input" => Some(Field::Messages),
            "instructions" => Some(Field::System),
            "text" => Some(Field::Definition),
            _ => None,
        }
    }
}

impl Dialect for Responses {
    fn routes(&self) -> &'static [Route] {
        const {
            &[
                Route::generating(Api::Responses, "/v1/responses", "responses"),
                // Its input is history, whose threats were counted when they were new.
                Route { is_an_attempt: false, ..Route::generating(Api::Compact, "/v1/responses/compact", "compact") },
                Route::measuring(Api::InputTokens, "/v1/responses/input_tokens", "input_tokens"),
            ]
        }
    }

    fn stream(&self) -> Box<dyn StreamDecoder> {
        Box::new(stream::EventDecoder::default())
    }

    /// The API defines the flat fields, but the Python SDK raises only on the `error` key beside them.
    fn error_event(&self, error: &ApiError, sequence_number: u64) -> String {
        let mut data = openai::error_body(error);
        data["type"] = "error".into();
        data["code"] = error.code().into();
        data["message"] = error.message().into();
        data["param"] = Value::Null;
        data["sequence_number"] = sequence_number.into();
        format!("event: error\ndata: {data}\n\n")
    }
}
