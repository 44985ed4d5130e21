//! Undoes the spellings that hide a value from a recognizer, and keeps a map to the original offsets.
//!
//! A character folds by itself and by those before it, so the result does not depend on where a stream is cut.

use std::collections::VecDeque;

use super::window::LOOK_BEHIND;
use crate::{byte_search, normalize::colour_code};

/// No more of the earlier chunks is sure to be at hand.
const MAX_COLOUR_CODE_BYTES: usize = LOOK_BEHIND;
/// A longer run of invisible characters ends a value, or it could make a stream hold back text without bound.
const MAX_INVISIBLE_RUN: usize = 64;

/// The zeros of the decimal digits of Arabic, Persian, the Indic scripts and Thai.
const ZEROS: [u32; 12] = [0x660, 0x6F0, 0x966, 0x9E6, 0xA66, 0xAE6, 0xB66, 0xBE6, 0xC66, 0xCE6, 0xD66, 0xE50];

/// The unfinished end of a folded text. Offsets count from the start of the whole text.
#[derive(Default)]
pub struct Folded {
    pub text: String,
    /// The offset of `text`.
    pub base: usize,
    changes: VecDeque<Change>,
    original_length: usize,
    invisible_run: usize,
}

/// The offsets just after a character that was replaced or dropped.
#[derive(Clone, Copy)]
struct Change {
    folded: usize,
    original: usize,
    dropped: bool,
}

/// The plain form of a character, or `None` if it is invisible.
pub fn fold(c: char) -> Option<char> {
    let code = u32::from(c);
    let digit = |value: u32| char::from_digit(value, 10);
    match code {
        0xAD | 0x34F | 0x61C | 0x180E | 0x200B..=0x200F | 0x202A..=0x202E | 0x2060..=0x2069 | 0xFEFF => None,
        0x20E3 | 0xFE00..=0xFE0F | 0xE0000..=0xE007F => None,
        0xA0 | 0x2000..=0x200A | 0x202F | 0x205F | 0x3000 => Some(' '),
        0x2010..=0x2013 | 0x2212 | 0xFE63 => Some('-'),
        0x2018 | 0x2019 | 0x2BC => Some('\''),
        0x201C | 0x201D => Some('"'),
        0xFE6B => Some('@'),
        0xFF01..=0xFF5E => char::from_u32(code - 0xFEE0),
        0x660..=0xE59 => ZEROS.iter().find_map(|zero| digit(code.checked_sub(*zero)?)).or(Some(c)),
        0x1D7CE..=0x1D7FF => digit((code - 0x1D7CE) % 10),
        _ => Some(c),
    }
}

impl Folded {
    pub fn push(&mut self, chunk: &str) {
        let mut copied = 0;
        let pushed_at = self.text.len();
        let suspect_from = |from| byte_search::find(chunk.as_bytes(), from, |_, byte| may_fold(byte));
        let first_suspect = if chunk.is_ascii() { None } else { suspect_from(0) };
        let suspects = std::iter::successors(first_suspect, |at| suspect_from(at + 1));
        for (at, c) in suspects.filter_map(|at| Some((at, chunk[at..].chars().next()?))) {
            let plain = fold(c);
            if plain == Some(c) {
                continue;
            }
            if at > copied || plain.is_some() {
                self.invisible_run = 0;
            }
            self.invisible_run += usize::from(plain.is_none());
            let plain = plain.or((self.invisible_run > MAX_INVISIBLE_RUN).then_some(' '));
            self.text.push_str(&chunk[copied..at]);
            self.text.extend(plain);
            copied = at + c.len_utf8();
            let folded = self.base + self.text.len();
            let original = self.original_length + copied;
            self.changes.push_back(Change { folded, original, dropped: plain.is_none() });
        }
        if copied < chunk.len() {
            self.invisible_run = 0;
        }
        self.text.push_str(&chunk[copied..]);
        self.original_length += chunk.len();
        self.close_colour_codes(pushed_at);
    }

    /// Where a span that starts here starts in the original: after any invisible characters.
    pub fn original_start(&self, at: usize) -> usize {
        self.shifted(at, self.changes.partition_point(|change| change.folded <= at))
    }

    /// Where a span that ends here ends in the original: before any invisible characters.
    pub fn original_end(&self, at: usize) -> usize {
        self.shifted(at, self.changes.partition_point(|change| (change.folded, change.dropped) <= (at, false)))
    }

    /// Forgets what lies before `at`, when that is worth the copy.
    pub fn forget_before(&mut self, at: usize) {
        let length = self.text.floor_char_boundary(at.saturating_sub(self.base));
        if length > self.text.len() / 2 {
            self.text.drain(..length);
            self.base += length;
            let stale = self.changes.partition_point(|change| change.folded < self.base);
            self.changes.drain(..stale.saturating_sub(1));
        }
    }

    /// A terminal's colour code ends in an `m`, which would join the value after it. It becomes a mark.
    fn close_colour_codes(&mut self, pushed_at: usize) {
        let mut from = pushed_at.saturating_sub(MAX_COLOUR_CODE_BYTES);
        while let Some(skipped) = memchr::memchr(0x1b, &self.text.as_bytes()[from..]) {
            let start = from + skipped;
            let bytes = self.text.as_bytes();
            if let Some(length) = colour_code(&bytes[start..bytes.len().min(start + MAX_COLOUR_CODE_BYTES)]) {
                self.text.replace_range(start + length - 1..start + length, "\x1b");
            }
            from = start + 1;
        }
    }

    fn shifted(&self, at: usize, changes_before: usize) -> usize {
        changes_before.checked_sub(1).map_or(at, |last| self.changes[last].original + (at - self.changes[last].folded))
    }
}

/// Whether some character that folds has this first byte in UTF-8.
fn may_fold(byte: u8) -> bool {
    let is_among = |bytes: &[u8]| bytes.iter().fold(false, |any, &own| any | (byte == own));
    is_among(&[0xC2, 0xCA, 0xCD, 0xD8, 0xD9, 0xDB, 0xEF, 0xF0, 0xF3]) | (0xE0..=0xE3).contains(&byte)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_character_that_folds_is_skipped() {
        for c in ('\0'..=char::MAX).filter(|&c| fold(c) != Some(c)) {
            assert!(may_fold(c.encode_utf8(&mut [0; 4]).as_bytes()[0]), "{c:?}");
        }
    }
}
