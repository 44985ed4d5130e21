//! Events that wait, because they end a text that may yet go on.
//!
//! The end of a text releases its held-back words. Some servers announce it too early, and those words may then be the
//! first half of a value. So the event waits, unread, until the next one shows whether the text has really ended.

const MAX_EVENTS: usize = 64;
const MAX_BYTES: usize = 1 << 20;

/// When an event is to be read, as its dialect sees it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Timing {
    /// Now, after any events that wait.
    Now,
    /// It ends a text, and waits.
    Waits,
    /// It says nothing of any text, and keeps its place behind events that wait.
    Follows,
    /// It continues a text whose end waits, and goes before that.
    Overtakes,
}

#[derive(Default)]
pub(super) struct Deferred {
    events: Vec<String>,
    bytes: usize,
}

impl Deferred {
    pub fn is_empty(&self) -> bool {
        self.events.is_empty()
    }

    /// Keeps an event, unless there is no room for it.
    pub fn push(&mut self, event: &str) -> bool {
        let has_room = self.events.len() < MAX_EVENTS && self.bytes + event.len() <= MAX_BYTES;
        if has_room {
            self.events.push(event.to_owned());
            self.bytes += event.len();
        }
        has_room
    }

    pub fn take(&mut self) -> Vec<String> {
        std::mem::take(self).events
    }
}
