//! OpenAI's Conversations, which hold the items of Responses.

use super::{Api, Dialect, Route, responses::Responses};
use crate::{
    json::Node,
    reader::{Field, RequestFormat},
    stream::StreamDecoder,
};

pub(super) struct Conversations;

impl RequestFormat for Conversations {
    fn field(&self, name: &str, _: &Node<'_>) -> Option<Field> {
        (name == "items").then_some(Field::Messages)
    }
}

impl Dialect for Conversations {
    fn routes(&self) -> &'static [Route] {
        const {
            &[
                Route::generating(Api::Conversations, "/v1/conversations", "conversations"),
                Route::generating(Api::Items, "/v1/conversations/{conversation_id}/items", "conversation_items"),
            ]
        }
    }

    /// The API has no stream. One that an upstream sends all the same is not passed on unread.
    fn stream(&self) -> Box<dyn StreamDecoder> {
        Responses.stream()
    }
}
