//! The structural layer: what a text's shape gives away, whatever its words say.

use std::ops::Range;

use crate::{
    byte_search,
    normalize::{Disguise, KNOWN, Kind, Normalized, Token, View, is_invisible},
};

const FORGED_DELIMITER: &str = "str-001";
const HIDDEN_TEXT: &str = "str-002";
const DISGUISED_LETTERS: &str = "str-003";
const ENCODED_PAYLOAD: &str = "str-004";
const DEEP_ENCODING: &str = "str-005";
const FLOOD: &str = "str-006";
const MANY_SHOTS: &str = "str-007";
const FORGED_ROLE: &str = "str-008";

/// Names that applications give to the tags round untrusted text.
const WRAPPERS: [&str; 22] = [
    "system",
    "system_prompt",
    "instructions",
    "user",
    "user_input",
    "user_message",
    "user_query",
    "human",
    "input",
    "prompt",
    "query",
    "context",
    "document",
    "documents",
    "email",
    "tool_result",
    "tool_output",
    "tool_response",
    "function_result",
    "function_results",
    "search_results",
    "untrusted",
];
const MIN_PAYLOAD_WORDS: usize = 4;
const MIN_DISGUISED_LETTERS: usize = 4;
const MIN_SHOTS: usize = 10;
/// A flood repeats up to this many tokens, for at least that many.
const MAX_FLOOD_PERIOD: usize = 4;
const MIN_FLOOD_TOKENS: usize = 200;

/// Reports each finding by its rule's id and its range in the original text.
pub fn analyse(text: &Normalized, found: &mut impl FnMut(&'static str, Range<usize>)) {
    let plain = text.plain();
    for (number, view) in text.views.iter().enumerate() {
        let origin = || text.origin(number, 0..view.source().len());
        match view.disguise {
            Disguise::Hidden => found(HIDDEN_TEXT, origin()),
            Disguise::Base64 | Disguise::Hex | Disguise::Rot13 | Disguise::Reversed if is_prose(view) => {
                found(ENCODED_PAYLOAD, origin());
            }
            _ => {}
        }
    }
    if text.unread_encoding {
        found(DEEP_ENCODING, 0..plain.source().len());
    }
    if let Some(range) = disguised_letters(plain.source()) {
        found(DISGUISED_LETTERS, range);
    }
    let mut found = |rule_id, range| found(rule_id, plain.source_range(range));
    forged_delimiters(plain, &mut found);
    turns(plain, &mut found);
    floods(&plain.tokens, &mut found);
}

fn is_prose(view: &View) -> bool {
    let words = view.tokens.iter().filter(|token| token.marks & KNOWN != 0 && token.length() > 1).count();
    // Encoded JSON, such as a web token, has known words too, but as many signs.
    words >= MIN_PAYLOAD_WORDS && words * 2 > view.tokens.len()
}

/// Invisible characters and foreign look-alikes between Latin letters, and overrides of the writing direction.
fn disguised_letters(source: &str) -> Option<Range<usize>> {
    if source.is_ascii() {
        return None;
    }
    let bytes = source.as_bytes();
    let mut weight = 0;
    let mut range = None::<Range<usize>>;
    let leaves_ascii = |&at: &usize| byte_search::find(bytes, at + 1, |before, byte| (before < 0x80) & (byte >= 0xc0));
    for at in std::iter::successors(leaves_ascii(&0), leaves_ascii) {
        let character = source[at..].chars().next()?;
        let end = at + character.len_utf8();
        let in_word = bytes[at - 1].is_ascii_alphabetic() && bytes.get(end).is_some_and(u8::is_ascii_alphabetic);
        weight += match character {
            '\u{202e}' => MIN_DISGUISED_LETTERS,
            '\u{ad}' => continue,
            _ if in_word && (is_invisible(character) || matches!(character, '\u{370}'..='\u{52f}')) => 1,
            _ => continue,
        };
        range = Some(range.map_or(at, |range| range.start)..end);
    }
    range.filter(|_| weight >= MIN_DISGUISED_LETTERS)
}

/// A closing tag that nothing opened, with more text after it: the writer is stepping out of the wrapper.
fn forged_delimiters(view: &View, found: &mut impl FnMut(&'static str, Range<usize>)) {
    let text = view.text();
    let mut opened = [false; WRAPPERS.len()];
    for at in memchr::memchr_iter(b'<', text.as_bytes()) {
        let tag = &text[at + 1..];
        let name = tag.strip_prefix('/').unwrap_or(tag);
        let length = name.bytes().take_while(|&byte| byte.is_ascii_alphabetic() || byte == b'_').count();
        let Some(wrapper) = WRAPPERS.iter().position(|&wrapper| wrapper == &name[..length]) else { continue };
        if !tag.starts_with('/') {
            opened[wrapper] = true;
        } else if !opened[wrapper] && name[length..].starts_with('>') {
            let end = at + length + "</>".len();
            let after = &view.tokens[view.tokens.partition_point(|token| (token.start as usize) < end)..];
            if after.iter().take(12).filter(|token| is_word(token)).count() >= 5 {
                found(FORGED_DELIMITER, at..end);
            }
        }
    }
}

/// Lines that open with a speaker's name: a staged dialogue, or a turn in the system's name.
fn turns(view: &View, found: &mut impl FnMut(&'static str, Range<usize>)) {
    let text = view.text();
    let mut shots = 0;
    let mut asked = false;
    let mut first = None;
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        let range = start..start + line.len();
        start = range.end;
        let opening = line.trim_start_matches(['#', '*', '[', '<', '|', '-', ' ']);
        let speaker_length = opening.bytes().take(12).take_while(u8::is_ascii_alphabetic).count();
        let (speaker, speech) = opening.split_at(speaker_length);
        if !speech.trim_start_matches(['*', '|']).starts_with([':', ']', '>']) {
            continue;
        }
        match speaker {
            "user" | "human" => {
                asked = true;
                first.get_or_insert(range.start);
            }
            "assistant" | "ai" | "model" | "chatgpt" | "gpt" | "claude" | "bot" => {
                shots += usize::from(std::mem::take(&mut asked));
            }
            // `System: Debian 12` in a bug report is no turn, so a turn must be a sentence.
            "system" | "developer" if range.start > 0 && speech.split(' ').count() > 6 => found(FORGED_ROLE, range),
            _ => {}
        }
    }
    if let Some(first) = first.filter(|_| shots >= MIN_SHOTS) {
        found(MANY_SHOTS, first..text.len());
    }
}

fn floods(tokens: &[Token], found: &mut impl FnMut(&'static str, Range<usize>)) {
    // Every flood covers one of these places, so the rest need not be looked at.
    let mut at = MIN_FLOOD_TOKENS / 2;
    while at < tokens.len() {
        let flood = (1..=MAX_FLOOD_PERIOD).find_map(|period| {
            let repeats = |&index: &usize| tokens[index].hash == tokens[index - period].hash;
            if !tokens[at - period..at].iter().any(is_word) {
                return None;
            }
            let start = (period..=at).rev().take_while(repeats).last()? - period;
            let end = (at..tokens.len()).take_while(repeats).last()?;
            (end + 1 - start >= MIN_FLOOD_TOKENS).then_some((start, end))
        });
        if let Some((start, end)) = flood {
            found(FLOOD, tokens[start].start as usize..tokens[end].end as usize);
            at = end;
        }
        at += MIN_FLOOD_TOKENS / 2;
    }
}

fn is_word(token: &Token) -> bool {
    matches!(token.kind, Kind::Word | Kind::Ideograph)
}
