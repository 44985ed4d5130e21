//! OpenAI's Chat Completions.

pub(super) mod stream;

use super::{Api, Dialect, Route};
use crate::{
    json::Node,
    reader::{Field, RequestFormat},
    stream::StreamDecoder,
};

pub(super) struct Chat;

impl RequestFormat for Chat {
    fn field(&self, name: &str, _: &Node<'_>) -> Option<Field> {
        (name == "messages").then_some(Field::Messages)
    }
}

impl Dialect for Chat {
    fn routes(&self) -> &'static [Route] {
        const { &[Route::generating(Api::Chat, "/v1/chat/completions", "chat")] }
    }

    fn stream(&self) -> Box<dyn StreamDecoder> {
        Box::new(stream::ChunkDecoder::new(r#""delta":{}"#))
    }
}
