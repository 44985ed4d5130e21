//! JSON inside a text: tool arguments, tool results, structured replies and log lines.

mod escape;
mod filter;

use std::ops::Range;

pub(crate) use escape::map_to_escaped;
pub use escape::{decode, encode, quote};
pub use filter::JsonFilter;
pub(super) use filter::shifted;
use serde::de::IgnoredAny;

/// How deep objects and arrays may nest.
pub const MAX_DEPTH: usize = 128;
const MAX_NAME_BYTES: usize = 40;
/// Four digits could be a PIN or a year of birth.
const MAX_NAME_DIGITS: usize = 3;

/// Whether a text begins as an object or an array does.
pub fn may_be_json(text: &str) -> bool {
    text.trim_ascii_start().starts_with(['{', '['])
}

/// Whether a key is a programmer's name, too short and too poor in digits to hold a value or an instruction.
pub fn is_plain_name(key: &str) -> bool {
    key.len() <= MAX_NAME_BYTES
        && key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-$".contains(&byte))
        && key.bytes().filter(u8::is_ascii_digit).count() <= MAX_NAME_DIGITS
}

/// The JSON objects with escapes in a text that is not JSON itself, such as log lines or an HTTP response.
///
/// The search goes on from where each attempt stopped, so it reads every byte once.
pub(super) fn escaped_objects(text: &str) -> Vec<Range<usize>> {
    let mut objects = Vec::new();
    if !text.contains('\\') || opens_as_json(text) {
        return objects;
    }
    let mut searched = 0;
    while let Some(start) = text[searched..].find('{').map(|brace| searched + brace) {
        match value_length(&text[start..]) {
            Ok(length) => {
                searched = start + length;
                if text[start..searched].contains('\\') {
                    objects.push(start..searched);
                }
            }
            Err(valid_bytes) => searched = text.ceil_char_boundary(start + valid_bytes.max(1)),
        }
    }
    objects
}

/// Whether a text opens as JSON does, rather than with something like `[INFO]`.
fn opens_as_json(text: &str) -> bool {
    may_be_json(text) && text.trim_start_matches(['{', '[', ' ', '\t', '\r', '\n']).starts_with('"')
}

/// The length of the value that a text starts with. The error is the number of bytes before the first invalid one.
pub(super) fn value_length(text: &str) -> Result<usize, usize> {
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
    match values.next() {
        Some(Ok(_)) => Ok(values.byte_offset()),
        Some(Err(error)) if !error.is_eof() => {
            let earlier_lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
            let line_start: usize = earlier_lines.map(str::len).sum();
            Err(line_start + error.column().saturating_sub(1))
        }
        _ => Err(text.len()),
    }
}
