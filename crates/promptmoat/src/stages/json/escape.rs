//! The escapes of JSON strings, for text that may be cut anywhere.

use std::{borrow::Cow, fmt::Write};

/// The length of `\u0040`.
const UNIT_BYTES: usize = 6;

/// Decodes the inside of a JSON string.
pub fn decode(raw: &str) -> Cow<'_, str> {
    decode_settled(raw, true).0
}

/// Decodes up to an escape that more text could complete, and also returns how many bytes that took.
pub fn decode_settled(raw: &str, is_last: bool) -> (Cow<'_, str>, usize) {
    if !raw.contains('\\') {
        return (Cow::Borrowed(raw), raw.len());
    }
    let mut decoded = String::with_capacity(raw.len());
    let mut rest = raw;
    loop {
        let (plain, escaped) = rest.split_at(rest.find('\\').unwrap_or(rest.len()));
        decoded.push_str(plain);
        let Some((character, length)) = first_character(escaped, is_last) else {
            return (Cow::Owned(decoded), raw.len() - escaped.len());
        };
        decoded.push(character);
        rest = &escaped[length..];
    }
}

/// The first character of a JSON string's inside, and the length of its spelling.
///
/// Models write broken escapes, whose backslash stands for itself. Half a surrogate pair becomes U+FFFD.
pub fn first_character(raw: &str, is_last: bool) -> Option<(char, usize)> {
    let character = match raw.as_bytes() {
        [b'\\', b'n', ..] => '\n',
        [b'\\', b'r', ..] => '\r',
        [b'\\', b't', ..] => '\t',
        [b'\\', b'b', ..] => '\u{8}',
        [b'\\', b'f', ..] => '\u{c}',
        [b'\\', same @ (b'"' | b'\\' | b'/'), ..] => char::from(*same),
        bytes @ [b'\\', ..] => return unicode_escape(bytes, is_last),
        _ => return raw.chars().next().map(|character| (character, character.len_utf8())),
    };
    Some((character, 2))
}

/// Appends a text as the inside of a JSON string.
pub fn encode(text: &str, out: &mut String) {
    let mut copied = 0;
    for (at, byte) in text.bytes().enumerate().filter(|&(_, byte)| byte < b' ' || byte == b'"' || byte == b'\\') {
        out.push_str(&text[copied..at]);
        copied = at + 1;
        match byte {
            b'"' => out.push_str("\\\""),
            b'\\' => out.push_str("\\\\"),
            b'\n' => out.push_str("\\n"),
            b'\r' => out.push_str("\\r"),
            b'\t' => out.push_str("\\t"),
            _ => _ = write!(out, "\\u{byte:04x}"),
        }
    }
    out.push_str(&text[copied..]);
}

/// A text as a JSON string.
pub fn quote(text: &str) -> String {
    let mut quoted = String::with_capacity(text.len() + 2);
    quoted.push('"');
    encode(text, &mut quoted);
    quoted.push('"');
    quoted
}

/// Turns offsets into a decoded string, which are in order, into offsets into its escaped form.
pub fn map_to_escaped<'a>(escaped: &str, offsets: impl IntoIterator<Item = &'a mut usize>) {
    let mut decoded_offset = 0;
    let mut escaped_offset = 0;
    for offset in offsets {
        while decoded_offset < *offset
            && let Some((character, length)) = first_character(&escaped[escaped_offset..], true)
        {
            decoded_offset += character.len_utf8();
            escaped_offset += length;
        }
        *offset = escaped_offset;
    }
}

fn unicode_escape(bytes: &[u8], is_last: bool) -> Option<(char, usize)> {
    let unit = match code_unit(bytes) {
        Unit::Whole(unit) => unit,
        Unit::Cut if !is_last => return None,
        _ => return Some(('\\', 1)),
    };
    let (code, length) = match (unit, code_unit(&bytes[UNIT_BYTES..])) {
        // A high and a low surrogate carry ten bits each of a character above U+FFFF.
        (0xD800..0xDC00, Unit::Whole(low @ 0xDC00..0xE000)) => {
            (0x10000 + ((unit - 0xD800) << 10) + (low - 0xDC00), 2 * UNIT_BYTES)
        }
        (0xD800..0xDC00, Unit::Cut) if !is_last => return None,
        _ => (unit, UNIT_BYTES),
    };
    Some((char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER), length))
}

enum Unit {
    Whole(u32),
    Cut,
    Invalid,
}

fn code_unit(bytes: &[u8]) -> Unit {
    let mut unit = 0;
    for at in 0..UNIT_BYTES {
        let Some(&byte) = bytes.get(at) else { return Unit::Cut };
        match (at, byte, char::from(byte).to_digit(16)) {
            (0, b'\\', _) | (1, b'u', _) => {}
            (2.., _, Some(digit)) => unit = unit << 4 | digit,
            _ => return Unit::Invalid,
        }
    }
    Unit::Whole(unit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_decode_and_encode() {
        assert_eq!(decode(r"a\u0040b\n\ud83d\ude00\/\\"), "a@b\n😀/\\");
        assert_eq!(decode(r"\ud83d!\ude00 \x \u12z \"), "\u{fffd}!\u{fffd} \\x \\u12z \\");
        let text = "\"q\" \\ \n\r\t\u{1} é😀";
        assert_eq!(serde_json::from_str::<String>(&quote(text)).unwrap(), text);
    }
}
