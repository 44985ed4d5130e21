//! What a dialect's stream decoder does, and the tools that it is given.

use std::{borrow::Cow, hash::Hash};

use promptmoat::internal::stages::json::quote;

use super::{Channel, Timing, channel::Tails};
use crate::{
    Malformed, ReplyFilter, Rewrite, TextKind,
    json::Node,
    reader::names::{self, Holds},
};

/// How many texts (choices, tool calls, blocks) one stream may have open at once.
pub(crate) const MAX_CHANNELS: usize = 1024;
/// The longest name or id that is kept in order to write an event of our own.
const MAX_KEPT_BYTES: usize = 512;

/// Follows the texts that come in deltas in one stream. Whatever else an event holds is filtered like a whole reply.
pub trait StreamDecoder: Send {
    /// Looks at an event when it arrives. After [`Timing::Now`] has released events that waited, it is asked again.
    fn timing(&mut self, kind: &str, root: &Node<'_>) -> Timing;

    /// Says that the events that waited have been read.
    fn caught_up(&mut self) {}

    /// Takes an event whose `type` or name is `kind`.
    fn event(&mut self, kind: &str, root: &Node<'_>, step: &mut Step<'_>) -> Result<Progress, StreamError>;

    /// Takes an event with an `error` of the upstream's, which ends the stream.
    fn error(&mut self, _root: &Node<'_>, _step: &mut Step<'_>) -> Result<(), StreamError> {
        Ok(())
    }

    /// Takes `[DONE]`, or the end of a stream that [has finished](Self::has_finished) without it.
    fn done(&mut self, _step: &mut Step<'_>) -> Progress {
        Progress::Open
    }

    /// Whether the reply would be whole if the stream ended here, without its last event.
    fn has_finished(&self) -> bool {
        false
    }

    /// Whether the events without a delta repeat the text that came in deltas.
    fn repeats_texts(&self) -> bool {
        false
    }

    /// The `sequence_number` that the next event would have.
    fn next_sequence_number(&self) -> u64 {
        0
    }
}

/// Where a stream stands after an event.
pub enum Progress {
    Open,
    Complete,
    /// The upstream sent an error of its own.
    Failed,
}

/// Why a stream cannot be passed on any further.
#[derive(Debug, thiserror::Error)]
pub enum StreamError {
    #[error("an event from the upstream cannot be scanned: {0}")]
    Malformed(#[from] Malformed),
    #[error("an event from the upstream is larger than the limit of 32 MiB")]
    EventTooLarge,
    #[error("the upstream's stream has more open choices, blocks and tool calls than the limit of 1,024")]
    TooManyChannels,
    #[error("a name or id in the upstream's stream is longer than the limit of 512 bytes")]
    NameTooLong,
}

/// The work on one event.
pub struct Step<'a> {
    pub(crate) filter: &'a mut dyn ReplyFilter,
    pub(crate) tails: &'a mut Tails,
    /// Takes the events that go before this one.
    pub(crate) out: &'a mut String,
    pub(crate) rewrite: Rewrite,
    /// Where each string starts that went through a channel.
    pub(crate) streamed: Vec<usize>,
    /// The deltas come with an error, and may be its message rather than the model's words.
    pub(crate) is_failing: bool,
}

impl<'a> Step<'a> {
    pub(super) fn new(filter: &'a mut dyn ReplyFilter, tails: &'a mut Tails, out: &'a mut String) -> Self {
        Self { filter, tails, out, rewrite: Rewrite::default(), streamed: Vec::new(), is_failing: false }
    }

    /// Begins a text. `place` tells it from the reply's other texts.
    pub(crate) fn open(&mut self, kind: TextKind, place: impl Hash) -> Channel {
        Channel::open(kind, place, self.tails, self.filter)
    }

    /// Passes a delta through its channel, and puts what comes out in its place.
    pub(crate) fn stream(&mut self, channel: &mut Channel, delta: &Node<'_>, is_last: bool) {
        let mut text = channel.join_surrogates(delta, is_last);
        if self.is_failing {
            text = self.filter.mask_diagnostic(&text).into();
        }
        let filtered = channel.push(&text, is_last, self.tails, self.filter);
        if filtered != text || matches!(text, Cow::Owned(_)) {
            self.replace(delta, quote(&filtered));
        }
        self.streamed.push(delta.start);
    }

    /// Ends a channel, and returns what it held back as a JSON string.
    pub(crate) fn flush(&mut self, channel: Channel) -> Option<String> {
        let rest = channel.finish(self.tails, self.filter);
        (!rest.is_empty()).then(|| quote(&rest))
    }

    /// Replaces a value of the event by some JSON.
    pub(crate) fn replace(&mut self, node: &Node<'_>, json: String) {
        self.rewrite.edits.replace(node.span(), json);
    }
}

/// Whether a string in a delta is a piece of a longer text, rather than a whole value such as an id.
pub(crate) fn is_piece(key: &str) -> bool {
    match names::classify(key) {
        Holds::Prose => key != "data",
        Holds::Result | Holds::Reasoning | Holds::Data => key != "cited_text",
        Holds::Other => key == "partial_json" || ["text", "content", "delta"].iter().any(|end| key.ends_with(end)),
        _ => false,
    }
}

/// Checks the length of a name or id that is kept for as long as its text is open.
pub(crate) fn bounded(text: String) -> Result<String, StreamError> {
    if text.len() > MAX_KEPT_BYTES { Err(StreamError::NameTooLong) } else { Ok(text) }
}

/// Some scalar members of an object, each followed by a comma, for an event of our own to begin with.
pub(crate) fn copy_members(object: &Node<'_>, names: &[&str]) -> String {
    let members = names.iter().filter_map(|name| Some((name, object.get(name)?)));
    let scalars =
        members.filter(|(_, value)| !value.is_object() && !value.is_array() && value.raw.len() <= MAX_KEPT_BYTES);
    scalars.flat_map(|(name, value)| ["\"", name, "\":", value.raw, ","]).collect()
}
