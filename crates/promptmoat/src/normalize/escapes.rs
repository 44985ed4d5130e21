//! Decodes URL escapes, HTML entities and backslash escapes where they stand, with the text around them.

use super::pieces::{Pieces, with_context};

const MAX_ENTITY_BYTES: usize = 12;

pub struct Unescaped {
    pub pieces: Pieces,
    /// How many escapes stood for a letter or a space, which no format needs to escape but a URL.
    pub letters: usize,
}

pub fn unescape(text: &str) -> Unescaped {
    let mut scratch = Vec::new();
    let mut next = 0;
    let mut letters = 0;
    let spots = memchr::memchr3_iter(b'%', b'&', b'\\', text.as_bytes()).filter_map(|at| {
        scratch.clear();
        if at < next {
            return None;
        }
        let length = decode_one(&text[at..], &mut scratch)?;
        next = at + length;
        letters += usize::from(scratch.first().is_some_and(|byte| byte.is_ascii_alphabetic() || *byte == b' '));
        Some(at..next)
    });
    let mut pieces = Pieces::default();
    for region in with_context(text, spots) {
        pieces.begin(region.clone()).push_str(&String::from_utf8_lossy(&decode_all(&text[region])));
    }
    Unescaped { pieces, letters }
}

fn decode_all(text: &str) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len());
    let mut copied = 0;
    for at in memchr::memchr3_iter(b'%', b'&', b'\\', text.as_bytes()) {
        if at >= copied {
            out.extend_from_slice(&text.as_bytes()[copied..at]);
            copied = at + decode_one(&text[at..], &mut out).unwrap_or(0);
        }
    }
    out.extend_from_slice(&text.as_bytes()[copied..]);
    out
}

/// Decodes the escape that starts the text, if one does, and returns its length.
fn decode_one(text: &str, out: &mut Vec<u8>) -> Option<usize> {
    let hex = |from: usize, digits: usize| number(text.get(from..from + digits)?, 16);
    let (code, length) = match text.as_bytes() {
        [b'%', b'u', ..] => (hex(2, 4)?, 6),
        // These two stand for a byte, which may be only part of a character.
        [b'%', ..] => {
            out.push(hex(1, 2)? as u8);
            return Some(3);
        }
        [b'\\', b'x', ..] => {
            out.push(hex(2, 2)? as u8);
            return Some(4);
        }
        [b'\\', b'u', b'{', rest @ ..] => {
            let digits = rest.iter().take(7).position(|&byte| byte == b'}')?;
            (hex(3, digits)?, digits + 4)
        }
        [b'\\', b'u', ..] => match (hex(2, 4)?, hex(8, 4).filter(|_| text.get(6..8) == Some("\\u"))) {
            // A UTF-16 surrogate pair is one character.
            (high @ 0xd800..0xdc00, Some(low @ 0xdc00..0xe000)) => (0x10000 + ((high & 0x3ff) << 10 | low & 0x3ff), 12),
            (code, _) => (code, 6),
        },
        [b'\\', b'U', ..] => (hex(2, 8)?, 10),
        [b'\\', b'n' | b'r', ..] => ('\n'.into(), 2),
        [b'\\', b't', ..] => ('\t'.into(), 2),
        [b'&', ..] => return entity(text, out),
        _ => return None,
    };
    out.extend_from_slice(char::from_u32(code)?.encode_utf8(&mut [0; 4]).as_bytes());
    Some(length)
}

fn entity(text: &str, out: &mut Vec<u8>) -> Option<usize> {
    let semicolon = text.bytes().take(MAX_ENTITY_BYTES).position(|byte| byte == b';')?;
    let entity = &text[..=semicolon];
    let decoded = html_escape::decode_html_entities(entity);
    (decoded.len() < entity.len()).then(|| {
        out.extend_from_slice(decoded.as_bytes());
        entity.len()
    })
}

fn number(digits: &str, radix: u32) -> Option<u32> {
    u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))
}
