//! OpenAI's Embeddings.

use super::{Api, Dialect, Route, chat::Chat};
use crate::{
    json::Node,
    reader::{Field, RequestFormat},
    stream::StreamDecoder,
};

pub(super) struct Embeddings;

impl RequestFormat for Embeddings {
    fn field(&self, name: &str, _: &Node<'_>) -> Option<Field> {
        (name == "input").then_some(Field::Batch)
    }
}

impl Dialect for Embeddings {
    fn routes(&self) -> &'static [Route] {
        &[Route {
            api: Api::Embeddings,
            path: "/v1/embeddings",
            name: "embeddings",
            reply_has_text: false,
            is_an_attempt: true,
        }]
    }

    fn has_turns(&self) -> bool {
        false
    }

    /// The API has no stream. One that an upstream sends all the same is not passed on unread.
    fn stream(&self) -> Box<dyn StreamDecoder> {
        Chat.stream()
    }
}
