//! Resumes a stream that is replayed from its start.
//!
//! The upstream cannot do this: its events are numbered differently, since the relay adds some, and a stream that
//! began in the middle of a value would show the rest of it. So the whole stream is filtered again, which gives the
//! same events as before, and those that the client has seen are dropped.

use super::sse::{Event, Framer};
use crate::json;

/// Drops a relay's events up to a `sequence_number`.
pub struct Resumption {
    /// `None` once a later event has passed.
    last_seen: Option<u64>,
}

impl Resumption {
    /// With `None`, nothing is dropped.
    pub fn after(last_seen: Option<u64>) -> Self {
        Self { last_seen }
    }

    /// Takes whole events, as a relay gives them, and returns those that the client has not seen.
    pub fn unseen(&mut self, mut events: Vec<u8>) -> Vec<u8> {
        let Some(last_seen) = self.last_seen else { return events };
        let mut framer = Framer::default();
        let mut rest = &events[..];
        let mut seen_bytes = 0;
        while framer.read(&mut rest) {
            if is_new(framer.event(), last_seen) {
                self.last_seen = None;
                break;
            }
            seen_bytes = events.len() - rest.len();
            framer.clear();
        }
        events.split_off(seen_bytes)
    }
}

/// An error is always new, since it says why no more will come.
fn is_new(event: &[u8], last_seen: u64) -> bool {
    let event = Event::parse(str::from_utf8(event).unwrap_or_default());
    let Ok(root) = json::parse_object(event.data.trim_ascii(), json::MAX_REPLY_VALUES) else { return false };
    let is_error = root.get("error").is_some() || root.get_str("type") == Some("error");
    is_error || root.get_u64("sequence_number").is_none_or(|number| number > last_seen)
}
