//! OpenAI's Moderations.

use super::{Api, Dialect, Route, chat::Chat};
use crate::{
    json::Node,
    reader::{Field, RequestFormat},
    stream::StreamDecoder,
};

pub(super) struct Moderations;

impl RequestFormat for Moderations {
    fn field(&self, name: &str, _: &Node<'_>) -> Option<Field> {
        (name == "input").then_some(Field::Batch)
    }
}

impl Dialect for Moderations {
    fn routes(&self) -> &'static [Route] {
        const { &[Route::measuring(Api::Moderations, "/v1/moderations", "moderations")] }
    }

    fn has_turns(&self) -> bool {
        false
    }

    /// The API has no stream. One that an upstream sends all the same is not passed on unread.
    fn stream(&self) -> Box<dyn StreamDecoder> {
        Chat.stream()
    }
}
