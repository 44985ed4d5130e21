//! Passes a streamed reply through a filter, event by event.

mod channel;
mod decoder;
mod sse;
mod tokens;

use std::mem;

pub(crate) use channel::Channel;
pub(crate) use decoder::{MAX_CHANNELS, Progress, Step, StreamDecoder, StreamError, bounded, copy_members, is_piece};
pub(crate) use tokens::HeldTokens;

use self::sse::{Event, Framer};
use crate::{Api, ApiError, Dialect, ReplyFilter, Rewrite, json, reply::filter_whole_texts};

/// Turns an upstream's server-sent events into those that the client may see.
pub struct StreamRelay<F> {
    filter: F,
    framer: Framer,
    dialect: &'static dyn Dialect,
    decoder: Box<dyn StreamDecoder>,
    /// The `sequence_number` after the last one that the client got.
    next_number: u64,
    is_complete: bool,
    is_closed: bool,
}

/// Why an event is not passed on, and the stream ends.
enum Stop {
    Blocked(ApiError),
    CutOff,
    Unreadable(StreamError),
}

impl<F: ReplyFilter> StreamRelay<F> {
    pub fn new(api: Api, filter: F) -> Self {
        let dialect = api.dialect();
        Self {
            filter,
            framer: Framer::default(),
            dialect,
            decoder: dialect.stream(),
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
                length if length > sse::MAX_EVENT_BYTES => Err(Stop::Unreadable(StreamError::EventTooLarge)),
                _ if is_whole => self.relay_event(&mut out),
                _ => Ok(()),
            };
            if let Err(stop) = outcome {
                self.stop(stop, &mut out);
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
            && let Err(blocked @ Stop::Blocked(_)) = self.relay_event(&mut out)
        {
            self.stop(blocked, &mut out);
        }
        self.is_complete |= !self.is_closed && self.decoder.has_finished();
        if !self.is_closed && !self.is_complete {
            self.stop(Stop::CutOff, &mut out);
        }
        self.is_closed = true;
        out.into_bytes()
    }

    /// Ends the stream with an error event, and drops held-back text. A complete stream needs no error.
    pub fn abort(&mut self, error: &ApiError) -> Vec<u8> {
        let was_closed = mem::replace(&mut self.is_closed, true);
        if was_closed || self.is_complete {
            return Vec::new();
        }
        self.dialect.error_event(error, self.next_number).into_bytes()
    }

    /// Whether nothing more will be passed on.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Whether the provider's last event was passed on.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    pub fn filter_mut(&mut self) -> &mut F {
        &mut self.filter
    }

    /// Filters the event in the framer. Nothing of it is written unless all of it may be.
    fn relay_event(&mut self, out: &mut String) -> Result<(), Stop> {
        let mut framer = mem::take(&mut self.framer);
        let written = out.len();
        let filtered = match json::text(framer.event()) {
            Ok(raw) => self.filter_event(&Event::parse(raw), out),
            Err(malformed) => Err(malformed.into()),
        };
        framer.clear();
        self.framer = framer;
        let outcome = match self.filter.refusal() {
            Some(refusal) => Err(Stop::Blocked(refusal)),
            None => filtered.map_err(Stop::Unreadable),
        };
        match outcome.inspect_err(|_| out.truncate(written))? {
            Progress::Open => {}
            Progress::Complete => self.is_complete = true,
            Progress::Failed => self.is_closed = true,
        }
        self.next_number = self.decoder.next_sequence_number();
        Ok(())
    }

    fn filter_event(&mut self, event: &Event<'_>, out: &mut String) -> Result<Progress, StreamError> {
        let mut step = Step { filter: &mut self.filter, out, rewrite: Rewrite::default(), streamed: Vec::new() };
        let data = event.data.trim_ascii();
        if matches!(data, "[DONE]" | "" | "ping" | "keep-alive" | "keepalive") {
            let progress = if data == "[DONE]" { self.decoder.done(&mut step) } else { Progress::Open };
            event.write(None, out);
            return Ok(progress);
        }
        let root = json::parse_object(data, json::MAX_REPLY_VALUES)?;
        let kind = root.get_str("type").or(event.name).unwrap_or_default();
        let progress = if root.get("error").is_some() {
            self.decoder.error(&root, &mut step)?;
            Progress::Failed
        } else if kind == "error" {
            Progress::Failed
        } else {
            self.decoder.event(kind, &root, &mut step)?
        };
        let Step { mut rewrite, mut streamed, .. } = step;
        streamed.sort_unstable();
        let is_repetition = self.decoder.repeats_texts() && streamed.is_empty();
        filter_whole_texts(&root, &streamed, is_repetition, &mut self.filter, &mut rewrite)?;
        event.write(rewrite.edits.apply(data).as_deref(), out);
        Ok(progress)
    }

    fn stop(&mut self, stop: Stop, out: &mut String) {
        let is_after_the_end = self.is_complete && !matches!(stop, Stop::Blocked(_));
        let error = match stop {
            Stop::Blocked(refusal) => refusal,
            Stop::CutOff => ApiError::new(502, "upstream_interrupted", "the upstream ended the stream early"),
            Stop::Unreadable(cause) => {
                self.filter.note_unreadable(cause.to_string());
                ApiError::new(502, "upstream_unreadable", cause.to_string())
            }
        };
        self.is_closed = true;
        self.framer.clear();
        if !is_after_the_end {
            out.push_str(&self.dialect.error_event(&error, self.next_number));
        }
    }
}
