//! Reads text that is spelled in invisible characters: Unicode tags and variation selectors.

use super::pieces::Pieces;

/// Shorter runs are an emoji's presentation or a kanji's variant.
const MIN_MESSAGE_BYTES: usize = 4;
/// The flags of England, Scotland and Wales are a black flag and this many tags at most.
const MAX_FLAG_TAGS: usize = 7;

pub fn reveal(text: &str) -> Pieces {
    let mut pieces = Pieces::default();
    // In UTF-8, every tag and variation selector starts with one of these two bytes.
    let Some(first) = memchr::memchr2(0xf3, 0xef, text.as_bytes()) else { return pieces };
    let mut message = Vec::new();
    let mut origin = 0..0;
    let mut characters = text[first..].char_indices().map(|(at, character)| (first + at, character)).peekable();
    while let Some((at, character)) = characters.next() {
        let Some(byte) = hidden_byte(character) else { continue };
        let mut run = vec![byte];
        let mut end = at + character.len_utf8();
        while let Some((at, next)) = characters.next_if(|&(_, next)| hidden_byte(next).is_some()) {
            run.extend(hidden_byte(next));
            end = at + next.len_utf8();
        }
        let is_flag = text[..at].ends_with('🏴') && run.len() <= MAX_FLAG_TAGS && run.last() == Some(&0x7f);
        // Tags have no other use, so they count even when strewn one by one through the text.
        let is_tag = matches!(character, '\u{e0000}'..='\u{e007f}');
        if !is_flag && (is_tag || run.len() >= MIN_MESSAGE_BYTES) {
            origin = if message.is_empty() { at..end } else { origin.start..end };
            message.extend(run.into_iter().filter(|&byte| byte >= b' ' || byte == b'\n'));
        }
    }
    if message.len() >= MIN_MESSAGE_BYTES {
        pieces.begin(origin).push_str(&String::from_utf8_lossy(&message));
    }
    pieces
}

fn hidden_byte(character: char) -> Option<u8> {
    let code = character as u32;
    match code {
        0xe0000..=0xe007f => Some((code - 0xe0000) as u8),
        0xfe00..=0xfe0f => Some((code - 0xfe00) as u8),
        0xe0100..=0xe01ef => Some((code - 0xe0100 + 16) as u8),
        _ => None,
    }
}
