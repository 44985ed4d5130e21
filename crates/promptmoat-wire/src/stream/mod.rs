//! Passes a streamed reply through a filter, event by event.

mod channel;
mod decoder;
mod deferred;
mod resume;
mod sse;
mod tokens;

use std::mem;

pub(crate) use channel::Channel;
pub(crate) use decoder::{MAX_CHANNELS, Progress, Step, StreamDecoder, StreamError, bounded, copy_members, is_piece};
pub(crate) use deferred::Timing;
pub use resume::Resumption;
pub(crate) use tokens::HeldTokens;

use self::{
    channel::Tails,
    deferred::Deferred,
    sse::{Event, Framer},
};
use crate::{
    Api, ApiError, Dialect, EchoedRequest, Malformed, ReplyFilter, Revealed,
    json::{self, Node},
    reply::{filter_reply, filter_whole_texts},
    upstream_error::mask_errors,
};

const DONE: &str = "[DONE]";

/// Turns an upstream's server-sent events into those that the client may see.
pub struct StreamRelay<F> {
    filter: F,
    framer: Framer,
    deferred: Deferred,
    tails: Tails,
    api: Api,
    dialect: &'static dyn Dialect,
    decoder: Box<dyn StreamDecoder>,
    /// `None` if the provider stores nothing of this API's replies.
    revealed: Option<Revealed>,
    /// The `sequence_number` after the last one that the client got.
    next_number: u64,
    has_had_data: bool,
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
            deferred: Deferred::default(),
            tails: Tails::default(),
            api,
            dialect,
            decoder: dialect.stream(),
            revealed: api.uses_stored_objects().then(Revealed::default),
            next_number: 0,
            has_had_data: false,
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
                _ if is_whole => self.take_event(&mut out),
                _ => Ok(()),
            };
            if let Err(stop) = outcome {
                self.stop(stop, &mut out);
            }
        }
        out.into_bytes()
    }

    /// Whether the end of a text is being kept from the client until the next event confirms it.
    pub fn is_waiting(&self) -> bool {
        !self.deferred.is_empty()
    }

    /// Gives up waiting, for an upstream that has gone quiet, and returns the bytes for the client.
    pub fn stop_waiting(&mut self) -> Vec<u8> {
        let mut out = String::new();
        if let Err(stop) = self.release_deferred(&mut out) {
            self.stop(stop, &mut out);
        }
        out.into_bytes()
    }

    /// Ends the stream at the end of the upstream's body. If that came early, held-back text is dropped.
    pub fn finish(&mut self) -> Vec<u8> {
        let mut out = String::new();
        if !self.is_closed
            && let Err(stop) = self.take_rest(&mut out)
        {
            self.stop(stop, &mut out);
        }
        self.is_closed = true;
        out.into_bytes()
    }

    /// Ends the stream with an error event, and drops held-back text. A complete stream needs no error.
    pub fn abort(&mut self, error: &ApiError) -> Vec<u8> {
        let mut out = self.stop_waiting();
        let was_closed = mem::replace(&mut self.is_closed, true);
        if !was_closed && !self.is_complete {
            out.extend(self.dialect.error_event(error, self.next_number).into_bytes());
        }
        out
    }

    /// Says that the last bytes never reached the client, so that [`Self::abort`] gives its error, and nothing else.
    pub fn retract_last_bytes(&mut self) {
        self.deferred = Deferred::default();
        self.is_complete = false;
        self.is_closed = false;
    }

    /// Whether nothing more will be passed on.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Whether the provider's last event was passed on.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The ids of the stored objects in the events so far.
    pub fn revealed_mut(&mut self) -> Option<&mut Revealed> {
        self.revealed.as_mut()
    }

    pub fn filter_mut(&mut self) -> &mut F {
        &mut self.filter
    }

    fn take_rest(&mut self, out: &mut String) -> Result<(), Stop> {
        // Half an event is no more than a sign that the stream was cut off.
        if self.framer.end()
            && let Err(blocked @ Stop::Blocked(_)) = self.take_event(out)
        {
            return Err(blocked);
        }
        self.release_deferred(out)?;
        if self.is_closed || self.is_complete {
            return Ok(());
        }
        if !self.decoder.has_finished() {
            return Err(Stop::CutOff);
        }
        self.commit(out, |relay, out| {
            relay.decoder.done(&mut Step::new(&mut relay.filter, &mut relay.tails, out));
            Ok(Progress::Complete)
        })
    }

    /// Takes the event in the framer.
    fn take_event(&mut self, out: &mut String) -> Result<(), Stop> {
        let mut framer = mem::take(&mut self.framer);
        let outcome = json::text(framer.event()).map_err(Stop::from).and_then(|raw| self.schedule(raw, out));
        framer.clear();
        self.framer = framer;
        outcome
    }

    /// Relays an event now, or keeps it for later.
    fn schedule(&mut self, raw: &str, out: &mut String) -> Result<(), Stop> {
        if !self.has_had_data && raw.trim_ascii_start().starts_with('{') {
            self.revealed = Some(Revealed::in_reply(self.api, raw.as_bytes()));
            return self.commit(out, |relay, out| relay.filter_whole_reply(raw, out));
        }
        let event = Event::parse(raw);
        let root = parse_data(&event)?;
        self.has_had_data |= root.is_some();
        if let (Some(revealed), Some(root)) = (&mut self.revealed, &root) {
            revealed.add_event(root);
            if let Some(response) = root.get("response") {
                self.filter.note_request(&EchoedRequest::of(response));
            }
        }
        let mut timing = self.timing(&event, root.as_ref());
        if timing == Timing::Now && self.is_waiting() {
            self.release_deferred(out)?;
            timing = self.timing(&event, root.as_ref());
        }
        if timing == Timing::Waits || timing == Timing::Follows && self.is_waiting() {
            if self.deferred.push(raw) {
                return Ok(());
            }
            self.release_deferred(out)?;
        }
        self.commit(out, |relay, out| relay.filter_event(&event, root.as_ref(), out))
    }

    fn timing(&mut self, event: &Event<'_>, root: Option<&Node<'_>>) -> Timing {
        match root {
            None if event.data.trim_ascii() == DONE => Timing::Now,
            None => Timing::Follows,
            Some(root) if root.get("error").is_some() || kind_of(event, root) == "error" => Timing::Now,
            Some(root) => self.decoder.timing(kind_of(event, root), root),
        }
    }

    fn release_deferred(&mut self, out: &mut String) -> Result<(), Stop> {
        for raw in self.deferred.take() {
            let event = Event::parse(&raw);
            let root = parse_data(&event)?;
            self.commit(out, |relay, out| relay.filter_event(&event, root.as_ref(), out))?;
        }
        self.decoder.caught_up();
        Ok(())
    }

    /// Does the work on one event. Nothing of it is written unless all of it may be.
    fn commit(
        &mut self,
        out: &mut String,
        work: impl FnOnce(&mut Self, &mut String) -> Result<Progress, StreamError>,
    ) -> Result<(), Stop> {
        let written = out.len();
        let filtered = work(self, out);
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

    fn filter_event(
        &mut self,
        event: &Event<'_>,
        root: Option<&Node<'_>>,
        out: &mut String,
    ) -> Result<Progress, StreamError> {
        let mut step = Step::new(&mut self.filter, &mut self.tails, out);
        let data = event.data.trim_ascii();
        let Some(root) = root else {
            let progress = if data == DONE { self.decoder.done(&mut step) } else { Progress::Open };
            event.write(None, |text| self.filter.mask_diagnostic(text), out);
            return Ok(progress);
        };
        let kind = kind_of(event, root);
        let progress = if root.get("error").is_some() {
            self.decoder.error(root, &mut step)?;
            Progress::Failed
        } else if kind == "error" {
            Progress::Failed
        } else {
            self.decoder.event(kind, root, &mut step)?
        };
        let Step { mut rewrite, mut streamed, .. } = step;
        streamed.sort_unstable();
        let is_repetition = self.decoder.repeats_texts() && streamed.is_empty();
        filter_whole_texts(root, &streamed, is_repetition, &mut self.filter, &mut rewrite)?;
        mask_errors(root, event.name.unwrap_or_default(), &mut self.filter, &mut rewrite);
        event.write(rewrite.edits.apply(data).as_deref(), |text| self.filter.mask_diagnostic(text), out);
        Ok(progress)
    }

    /// For a body that was announced as a stream, and turns out to be one JSON document.
    fn filter_whole_reply(&mut self, body: &str, out: &mut String) -> Result<Progress, StreamError> {
        let filtered = filter_reply(self.api, body.as_bytes(), &mut self.filter)?;
        out.push_str(filtered.as_deref().map_or(Ok(body), json::text)?);
        Ok(Progress::Complete)
    }

    fn stop(&mut self, stop: Stop, out: &mut String) {
        // What came before an event that cannot be read is still good, but nothing follows a block.
        let stop = match stop {
            Stop::Blocked(_) => stop,
            _ => self.release_deferred(out).err().unwrap_or(stop),
        };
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
        self.deferred = Deferred::default();
        self.framer.clear();
        if !is_after_the_end {
            out.push_str(&self.dialect.error_event(&error, self.next_number));
        }
    }
}

impl From<Malformed> for Stop {
    fn from(malformed: Malformed) -> Self {
        Self::Unreadable(malformed.into())
    }
}

/// An event's JSON. `None` for `[DONE]` and for what only keeps the connection alive.
fn parse_data<'a>(event: &'a Event<'_>) -> Result<Option<Node<'a>>, Malformed> {
    match event.data.trim_ascii() {
        DONE | "" | "ping" | "keep-alive" | "keepalive" => Ok(None),
        data => json::parse_object(data, json::MAX_REPLY_VALUES).map(Some),
    }
}

fn kind_of<'a>(event: &Event<'a>, root: &'a Node<'_>) -> &'a str {
    root.get_str("type").or(event.name).unwrap_or_default()
}
