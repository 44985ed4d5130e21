//! Lets the ids in a request's settings pass, by which a provider groups requests and finds its cache.
//!
//! In a message, `session_id` or `key` announces a secret. Here such a name is not taken for a label, so the value is
//! hidden only if it gives itself away, as an email address or a provider's API key does.

use super::{TextRewriter, json::shifted};
use crate::Redaction;

/// The first word of `session_id`, `prompt_cache_key` and their like, by the word that follows it.
const ID_NAMES: [(&str, &[&str]); 2] = [
    ("id", &["session"]),
    (
        "key",
        &[
            "cache",
            "conversation",
            "correlation",
            "idempotency",
            "partition",
            "request",
            "routing",
            "shard",
            "thread",
            "trace",
        ],
    ),
];
const UUID_GROUPS: [usize; 5] = [8, 4, 4, 4, 12];

/// Wraps the rewriter of a part that holds ids.
pub(super) struct KeepingIds<'a, R>(pub &'a mut R);

impl<R: TextRewriter> TextRewriter for KeepingIds<'_, R> {
    type Stream = R::Stream;

    fn rewrite(&mut self, label: &str, text: &str) -> Option<String> {
        let mut label = if ends_with_id_name(label) { "" } else { label };
        // About one UUID in a thousand has a piece that passes for an account's number.
        if is_uuid(text) && may_name_a_uuid(label) {
            return None;
        }
        // A name inside the text, as in `session_id=…`, is no label once the text is cut after it.
        let mut rewritten = String::with_capacity(text.len());
        let mut start = 0;
        let separators = text.match_indices(['=', ':']).map(|(at, _)| at);
        for end in separators.filter(|&at| ends_with_id_name(&text[..at])).chain([text.len()]) {
            let piece = &text[start..end];
            let new_piece = shifted(self.0, start, |rewriter| rewriter.rewrite(label, piece));
            rewritten.push_str(new_piece.as_deref().unwrap_or(piece));
            start = end;
            label = "";
        }
        (rewritten != text).then_some(rewritten)
    }

    fn begin_stream(&mut self, label: &str) -> Self::Stream {
        self.0.begin_stream(label)
    }

    fn push(&mut self, stream: &mut Self::Stream, chunk: &str, is_last: bool) -> String {
        self.0.push(stream, chunk, is_last)
    }

    fn undecided_bytes(stream: &Self::Stream) -> usize {
        R::undecided_bytes(stream)
    }

    fn redactions_mut(&mut self) -> &mut [Redaction] {
        self.0.redactions_mut()
    }

    fn set_in_json(&mut self, is_in_json: bool) {
        self.0.set_in_json(is_in_json);
    }

    fn keeps_escapes(&self) -> bool {
        self.0.keeps_escapes()
    }
}

fn ends_with_id_name(text: &str) -> bool {
    ID_NAMES.iter().any(|(last, firsts)| {
        let before = strip_word(text.as_bytes(), last);
        before.is_some_and(|before| firsts.iter().any(|first| strip_word(before, first).is_some()))
    })
}

/// What comes before the last word of a name, in any of the usual spellings.
fn strip_word<'a>(name: &'a [u8], word: &str) -> Option<&'a [u8]> {
    let (before, last) = name.split_at_checked(name.len().checked_sub(word.len())?)?;
    let before = match before {
        [joined @ .., b'_' | b'-' | b'.' | b' '] => joined,
        _ => before,
    };
    last.eq_ignore_ascii_case(word.as_bytes()).then_some(before)
}

fn may_name_a_uuid(label: &str) -> bool {
    let label = label.to_ascii_lowercase();
    let names_an_id = label.is_empty() || ["id", "identifier", "user"].iter().any(|word| label.ends_with(word));
    names_an_id && !label.contains("secret")
}

fn is_uuid(text: &str) -> bool {
    text.split('-').map(str::len).eq(UUID_GROUPS) && text.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit())
}
