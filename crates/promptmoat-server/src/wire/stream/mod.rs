//! Guards a streamed reply, event by event.
//!
//! Each API's module follows the texts that come in deltas. Whatever else an event holds is guarded like a whole reply.

mod channel;
mod chat;
mod messages;
mod responses;
mod spelling;
mod sse;

use std::{fmt, mem};

use promptmoat::Action;

use self::sse::{Event, Framer};
use super::{
    Api, ApiError, Excerpts, Malformed, ReplyContext, Verdicts,
    json::{self, Node},
    keys::{self, Key},
    scanner::Rewrite,
};

/// How many texts (choices, tool calls, blocks) one stream may have open at once.
const MAX_CHANNELS: usize = 1024;
/// The longest name or id that is kept in order to write an event of our own.
const MAX_KEPT_BYTES: usize = 512;

/// Turns an upstream's server-sent events into those that the client may see.
pub struct StreamGuard {
    context: ReplyContext,
    framer: Framer,
    dialect: Dialect,
    /// The findings in events that repeat earlier text.
    repeated: Verdicts,
    /// The `sequence_number` after the last one that the client got.
    next_number: u64,
    is_complete: bool,
    is_closed: bool,
}

impl StreamGuard {
    pub fn new(context: ReplyContext) -> Self {
        let dialect = match context.api {
            Api::Responses => Dialect::Responses(responses::Responses::default()),
            Api::Messages | Api::CountTokens => Dialect::Messages(messages::Messages::default()),
            Api::Chat | Api::Completions | Api::Embeddings => Dialect::Chat(chat::Chat::default()),
        };
        let repeated = Verdicts::default();
        Self {
            context,
            framer: Framer::default(),
            dialect,
            repeated,
            next_number: 0,
            is_complete: false,
            is_closed: false,
        }
    }

    /// Takes the next bytes from the upstream, and returns those for the client.
    pub fn push(&mut self, mut bytes: &[u8]) -> Vec<u8> {
        let mut out = String::new();
        while !bytes.is_empty() && !self.is_closed {
            let is_whole = self.framer.read(&mut bytes);
            let outcome = match self.framer.event().len() {
                length if length > sse::MAX_EVENT_BYTES => Err(Fault::EventTooLarge),
                _ if is_whole => self.event(&mut out),
                _ => Ok(()),
            };
            if let Err(fault) = outcome {
                self.fail(fault, &mut out);
            }
        }
        out.into_bytes()
    }

    /// Ends the stream at the end of the upstream's body. If that came early, held-back text is dropped.
    pub fn finish(&mut self) -> Vec<u8> {
        let mut out = String::new();
        // Half an event is no more than a sign that the stream was cut off.
        if !self.is_closed
            && self.framer.end()
            && let Err(Fault::Blocked) = self.event(&mut out)
        {
            self.fail(Fault::Blocked, &mut out);
        }
        // Some compatible servers send no `[DONE]`.
        self.is_complete |= !self.is_closed && matches!(&self.dialect, Dialect::Chat(chat) if chat.has_finished());
        if !self.is_closed && !self.is_complete {
            self.fail(Fault::CutOff, &mut out);
        }
        self.is_closed = true;
        out.into_bytes()
    }

    /// Ends the stream with an error event, and drops held-back text. A complete stream needs no error.
    pub fn abort(&mut self, error: &ApiError) -> Vec<u8> {
        if mem::replace(&mut self.is_closed, true) || self.is_complete {
            return Vec::new();
        }
        error.event(self.context.api, self.next_number).into_bytes()
    }

    /// Whether nothing more will be passed on.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Whether the provider's last event was passed on.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The findings so far.
    pub fn verdicts(&self) -> Verdicts {
        let mut verdicts = self.context.scanner.verdicts.clone();
        verdicts.merge_repeated(self.repeated.clone());
        verdicts
    }

    /// What has come of the reply so far.
    pub fn take_excerpts(&mut self) -> Excerpts {
        mem::take(&mut self.context.scanner.excerpts)
    }

    /// Guards the event in the framer. Nothing of it is written unless all of it may be.
    fn event(&mut self, out: &mut String) -> Result<(), Fault> {
        let mut framer = mem::take(&mut self.framer);
        let written = out.len();
        let mut outcome = match json::text(framer.event()) {
            Ok(raw) => self.guard_event(&Event::parse(raw), out),
            Err(malformed) => Err(malformed.into()),
        };
        if self.context.scanner.verdicts.action().max(self.repeated.action()) == Action::Block {
            outcome = Err(Fault::Blocked);
        }
        framer.clear();
        self.framer = framer;
        match outcome.inspect_err(|_| out.truncate(written))? {
            Progress::Open => {}
            Progress::Complete => self.is_complete = true,
            Progress::Failed => self.is_closed = true,
        }
        if let Dialect::Responses(responses) = &self.dialect {
            self.next_number = responses.next_number();
        }
        Ok(())
    }

    fn guard_event(&mut self, event: &Event<'_>, out: &mut String) -> Result<Progress, Fault> {
        let mut step = Step { context: &mut self.context, out, rewrite: Rewrite::default(), streamed: Vec::new() };
        let data = event.data.trim_ascii();
        if matches!(data, "[DONE]" | "" | "ping" | "keep-alive" | "keepalive") {
            let progress = match &mut self.dialect {
                Dialect::Chat(chat) if data == "[DONE]" => chat.done(&mut step),
                _ => Progress::Open,
            };
            event.write(None, out);
            return Ok(progress);
        }
        let root = json::parse_object(data, json::MAX_REPLY_VALUES)?;
        let kind = root.get_str("type").or(event.name).unwrap_or_default();
        let progress = match &mut self.dialect {
            Dialect::Chat(chat) if root.get("error").is_some() => chat.fail(&root, &mut step)?,
            _ if kind == "error" || root.get("error").is_some() => Progress::Failed,
            Dialect::Chat(chat) => chat.chunk(&root, &mut step)?,
            Dialect::Responses(responses) => responses.event(kind, &root, &mut step)?,
            Dialect::Messages(messages) => messages.event(kind, &root, &mut step)?,
        };
        let Step { mut rewrite, mut streamed, .. } = step;
        streamed.sort_unstable();
        let is_repetition = self.context.api == Api::Responses && streamed.is_empty();
        let earlier = is_repetition.then(|| (mem::take(&mut self.context.scanner.verdicts), self.take_excerpts()));
        let guarded = self.context.guard_fields(&root, &streamed, &mut rewrite);
        if let Some((earlier, excerpts)) = earlier {
            // A reply that came in no delta is known only from its repetitions.
            if !excerpts.reply.is_empty() {
                self.context.scanner.excerpts = excerpts;
            }
            self.repeated.merge_repeated(mem::replace(&mut self.context.scanner.verdicts, earlier));
        }
        guarded?;
        event.write(rewrite.edits.apply(data).as_deref(), out);
        Ok(progress)
    }

    fn fail(&mut self, fault: Fault, out: &mut String) {
        let is_after_the_end = self.is_complete && !matches!(fault, Fault::Blocked);
        let error = match fault {
            Fault::Blocked => ApiError::refusal(&self.verdicts()),
            Fault::CutOff => ApiError::new(502, "upstream_interrupted", fault.to_string()),
            _ => {
                self.context.scanner.verdicts.error.get_or_insert(fault.to_string());
                ApiError::new(502, "upstream_unreadable", fault.to_string())
            }
        };
        self.is_closed = true;
        self.framer.clear();
        if !is_after_the_end {
            out.push_str(&error.event(self.context.api, self.next_number));
        }
    }
}

impl fmt::Debug for StreamGuard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("StreamGuard").field("verdicts", &self.verdicts()).finish_non_exhaustive()
    }
}

enum Dialect {
    Chat(chat::Chat),
    Responses(responses::Responses),
    Messages(messages::Messages),
}

enum Progress {
    Open,
    Complete,
    /// The upstream sent an error of its own.
    Failed,
}

#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("the policy blocks the reply")]
    Blocked,
    #[error("the upstream ended the stream early")]
    CutOff,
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
struct Step<'a> {
    context: &'a mut ReplyContext,
    /// Takes the events that go before this one.
    out: &'a mut String,
    rewrite: Rewrite,
    /// Where each string starts that went through a channel.
    streamed: Vec<usize>,
}

impl Step<'_> {
    /// Passes a delta through its channel, and puts what comes out in its place.
    fn stream(&mut self, channel: &mut channel::Channel, delta: &Node<'_>, is_last: bool) {
        let text = delta.as_str().unwrap_or_default();
        let cleaned = channel.push(text, is_last, self.context);
        if cleaned != text {
            self.rewrite.edits.replace_text(delta, &cleaned);
        }
        self.streamed.push(delta.start);
    }

    /// Ends a channel, and returns what it held back as a JSON string.
    fn flush(&mut self, channel: &mut channel::Channel) -> Option<String> {
        let rest = channel.push("", true, self.context);
        (!rest.is_empty()).then(|| super::escape::quote(&rest))
    }
}

/// Whether a string in a delta is a piece of a longer text, rather than a whole value such as an id.
fn is_piece(key: &str) -> bool {
    match keys::classify(key) {
        Key::Prose => key != "data",
        Key::Result | Key::Reasoning | Key::Data => key != "cited_text",
        Key::Other => key == "partial_json" || ["text", "content", "delta"].iter().any(|end| key.ends_with(end)),
        _ => false,
    }
}

fn kept(text: String) -> Result<String, Fault> {
    if text.len() > MAX_KEPT_BYTES { Err(Fault::NameTooLong) } else { Ok(text) }
}

/// Some scalar members of an object, each followed by a comma, for an event of our own to begin with.
fn copy_members(object: &Node<'_>, names: &[&str]) -> String {
    let members = names.iter().filter_map(|name| Some((name, object.get(name)?)));
    let scalars =
        members.filter(|(_, value)| !value.is_object() && !value.is_array() && value.raw.len() <= MAX_KEPT_BYTES);
    scalars.flat_map(|(name, value)| ["\"", name, "\":", value.raw, ","]).collect()
}
