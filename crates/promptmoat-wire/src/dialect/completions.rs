//! OpenAI's Completions, whose stream has the chunks of Chat Completions with `text` in place of `delta`.

use super::{Api, Dialect, Route, chat::stream::ChunkDecoder};
use crate::{
    json::Node,
    reader::{Field, RequestFormat},
    stream::StreamDecoder,
};

pub(super) struct Completions;

impl RequestFormat for Completions {
    fn field(&self, name: &str, _: &Node<'_>) -> Option<Field> {
        (name == "prompt").then_some(Field::Batch)
    }
}

impl Dialect for Completions {
    fn routes(&self) -> &'static [Route] {
        const { &[Route::generating(Api::Completions, "/v1/completions", "completions")] }
    }

    fn has_turns(&self) -> bool {
        false
    }

    fn stream(&self) -> Box<dyn StreamDecoder> {
        Box::new(ChunkDecoder::new(r#""text":"""#))
    }
}
