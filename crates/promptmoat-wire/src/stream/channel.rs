//! One text that arrives in deltas: a choice's content, a tool call's arguments, a block of thinking.

use crate::{ReplyFilter, TextId, TextKind};

/// An open text, and how much of it has come.
pub(crate) struct Channel {
    id: TextId,
    pub received_bytes: usize,
    pub deltas: usize,
}

impl Channel {
    pub fn open(kind: TextKind, filter: &mut dyn ReplyFilter) -> Self {
        Self { id: filter.open_text(kind), received_bytes: 0, deltas: 0 }
    }

    /// Takes a delta, and returns the text that is safe to pass on.
    pub fn push(&mut self, delta: &str, is_last: bool, filter: &mut dyn ReplyFilter) -> String {
        self.received_bytes += delta.len();
        self.deltas += 1;
        filter.push_text(self.id, delta, is_last)
    }

    /// How many of the bytes so far are known to be harmless, while nothing has been masked.
    pub fn decided_bytes(&self, filter: &dyn ReplyFilter) -> usize {
        self.received_bytes.saturating_sub(filter.undecided_bytes(self.id))
    }

    pub fn ends_a_sentence(&self, filter: &dyn ReplyFilter) -> bool {
        filter.ends_a_sentence(self.id)
    }
}
