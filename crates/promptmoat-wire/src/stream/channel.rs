//! One text that arrives in deltas: a choice's content, a tool call's arguments, a block of thinking.

use std::{
    borrow::Cow,
    collections::VecDeque,
    hash::{DefaultHasher, Hash, Hasher},
    mem,
};

use promptmoat::internal::stages::json::decode;

use crate::{ReplyFilter, TextId, TextKind, json::Node};

/// The length of `\ud83d`.
const ESCAPE_BYTES: usize = 6;
const MAX_TAILS: usize = 64;
const MAX_TAIL_BYTES: usize = 512;

/// An open text, and how much of it has come.
pub(crate) struct Channel {
    id: TextId,
    /// A hash of where the text stands in the reply.
    place: u64,
    /// The escape of a surrogate pair's first half, if the last delta ended in one.
    high_surrogate: String,
    /// The start of the filter's output that the client already has. See [`Tails`].
    already_sent: String,
    pub received_bytes: usize,
    pub deltas: usize,
}

/// The last words of the texts that ended last, which were passed on because they held no whole value.
///
/// If such a text goes on after all, the filter reads them again first, and so masks what completes a value.
#[derive(Default)]
pub(crate) struct Tails(VecDeque<(u64, String)>);

impl Channel {
    pub fn open(kind: TextKind, place: impl Hash, tails: &mut Tails, filter: &mut dyn ReplyFilter) -> Self {
        let mut hasher = DefaultHasher::new();
        place.hash(&mut hasher);
        let place = hasher.finish();
        let id = filter.open_text(kind);
        let mut already_sent = tails.take(place);
        if !already_sent.is_empty() {
            let mut repeated = filter.push_text(id, &already_sent, false);
            drop_common_start(&mut already_sent, &mut repeated);
        }
        Self { id, place, high_surrogate: String::new(), already_sent, received_bytes: 0, deltas: 0 }
    }

    /// The text of a delta. It is owned if a surrogate pair, which some servers cut in two, made it differ.
    pub fn join_surrogates<'a>(&mut self, delta: &'a Node<'_>, is_last: bool) -> Cow<'a, str> {
        let text = delta.as_str().unwrap_or_default();
        if self.high_surrogate.is_empty() && !text.ends_with(char::REPLACEMENT_CHARACTER) {
            return Cow::Borrowed(text);
        }
        let inside = delta.raw.strip_prefix('"').and_then(|raw| raw.strip_suffix('"')).unwrap_or_default();
        let escaped = mem::take(&mut self.high_surrogate) + inside;
        let mut joined = decode(&escaped).into_owned();
        let last_escape = escaped.get(escaped.len().saturating_sub(ESCAPE_BYTES)..).unwrap_or_default();
        // The decoded character shows that the backslash was not itself escaped.
        if !is_last && joined.ends_with(char::REPLACEMENT_CHARACTER) && is_high_surrogate(last_escape) {
            joined.pop();
            self.high_surrogate = last_escape.to_owned();
        }
        Cow::Owned(joined)
    }

    /// Takes a delta, and returns the text that is safe to pass on.
    pub fn push(&mut self, delta: &str, is_last: bool, tails: &mut Tails, filter: &mut dyn ReplyFilter) -> String {
        self.received_bytes += delta.len();
        self.deltas += 1;
        let mask_count = filter.mask_count();
        let mut passed = filter.push_text(self.id, delta, is_last);
        if is_last && filter.may_mask() && filter.mask_count() == mask_count {
            tails.keep(self.place, &passed);
        }
        drop_common_start(&mut self.already_sent, &mut passed);
        passed
    }

    /// Ends the text, and returns what was held back.
    pub fn finish(mut self, tails: &mut Tails, filter: &mut dyn ReplyFilter) -> String {
        let lone_half = decode(&self.high_surrogate).into_owned();
        self.push(&lone_half, true, tails, filter)
    }

    /// How many of the bytes so far are known to be harmless, while nothing has been masked.
    pub fn decided_bytes(&self, filter: &dyn ReplyFilter) -> usize {
        self.received_bytes.saturating_sub(filter.undecided_bytes(self.id))
    }

    pub fn ends_a_sentence(&self, filter: &dyn ReplyFilter) -> bool {
        filter.ends_a_sentence(self.id)
    }
}

impl Tails {
    fn keep(&mut self, place: u64, text: &str) {
        // A value does not go on past the end of JSON, and what follows may be JSON again.
        if text.is_empty() || text.trim_ascii_end().ends_with(['}', ']']) {
            return;
        }
        if self.0.len() == MAX_TAILS {
            self.0.pop_front();
        }
        let start = text.ceil_char_boundary(text.len().saturating_sub(MAX_TAIL_BYTES));
        self.0.push_back((place, text[start..].to_owned()));
    }

    fn take(&mut self, place: u64) -> String {
        let found = self.0.iter().position(|(known, _)| *known == place);
        found.and_then(|at| self.0.remove(at)).map(|(_, tail)| tail).unwrap_or_default()
    }
}

/// Takes from both texts what they start with. Where they differ, a value was masked, and `sent` is of no more use.
fn drop_common_start(sent: &mut String, passed: &mut String) {
    let pairs = sent.chars().zip(passed.chars());
    let common: usize = pairs.take_while(|(ours, theirs)| ours == theirs).map(|(same, _)| same.len_utf8()).sum();
    sent.drain(..common);
    passed.drain(..common);
    if !passed.is_empty() {
        sent.clear();
    }
}

fn is_high_surrogate(escape: &str) -> bool {
    let unit = escape.strip_prefix("\\u").and_then(|digits| u16::from_str_radix(digits, 16).ok());
    matches!(unit, Some(0xD800..0xDC00))
}
