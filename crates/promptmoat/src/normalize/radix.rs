//! Decodes base64, hex and binary. Only what decodes to readable text is kept, so hashes and images drop out.

use std::ops::Range;

use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};

use super::pieces::Pieces;
use crate::byte_search;

const MIN_BASE64_BYTES: usize = 12;
const MIN_HEX_BYTES: usize = 6;
/// Random bytes are readable for this long about once in a billion places.
const MIN_EXCERPT_BYTES: usize = 24;
/// MIME and PEM wrap at 76 and 64 columns.
const MIN_WRAPPED_LINE_BYTES: usize = 60;

const LENIENT_BASE64: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_allow_trailing_bits(true)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

pub fn decode_base64(text: &str) -> Pieces {
    let bytes = text.as_bytes();
    let mut pieces = Pieces::default();
    let run_end = |from: usize| from + bytes[from..].iter().take_while(|&&byte| is_base64(byte)).count();
    let mut from = 0;
    // A word has few capitals after its first letter; base64 of any text has many.
    let is_inner_capital = |before, byte: u8| is_base64(before) & byte.is_ascii_uppercase();
    while let Some(capital) = byte_search::find(bytes, from + 1, is_inner_capital) {
        from = capital - bytes[from..capital].iter().rev().take_while(|&&byte| is_base64(byte)).count();
        let start = from;
        let mut line_start = from;
        let mut end = run_end(from);
        // Wrapped base64 goes on in the next line if this one is long and holds whole groups of four.
        while end - line_start >= MIN_WRAPPED_LINE_BYTES && (end - line_start) % 4 == 0 {
            let line_break = [&b"\n"[..], b"\r\n"].into_iter().find(|ending| bytes[end..].starts_with(ending));
            let Some(line_break) = line_break else { break };
            line_start = end + line_break.len();
            end = run_end(line_start);
        }
        let capitals = || bytes[start + 1..end].iter().filter(|byte| byte.is_ascii_uppercase()).count();
        if end - start >= MIN_BASE64_BYTES && capitals() * 6 >= end - start {
            decode_run(&bytes[start..end], start..end, &mut pieces);
        }
        from = end;
    }
    pieces
}

pub fn decode_hex(text: &str) -> Pieces {
    let bytes = text.as_bytes();
    let mut pieces = Pieces::default();
    let mut decoded = Vec::new();
    let mut from = 0;
    // Readable text in hex or binary soon has a byte that starts with a digit.
    while let Some(digit) = byte_search::find(bytes, from, |_, byte| byte.is_ascii_digit()) {
        let start = digit - bytes[from..digit].iter().rev().take_while(|byte| byte.is_ascii_hexdigit()).count();
        let mut end = digit + 1;
        // Binary comes first, since its digits are valid hex too.
        for (radix, width) in [(2, 8), (16, 2)] {
            decoded.clear();
            let run_end = read_numbers(text, start, radix, width, &mut decoded);
            if decoded.len() >= MIN_HEX_BYTES {
                end = end.max(run_end);
                // Decimal numbers are valid hex, and a row of them is printable by chance.
                let with_hex_letter = decoded.iter().filter(|&&byte| byte & 0xf > 9 || byte >= 0xa0).count();
                if with_hex_letter * 12 > decoded.len() {
                    keep_readable(&decoded, start..end, &mut pieces);
                }
                break;
            }
        }
        from = end + bytes[end..].iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
    }
    pieces
}

fn is_base64(byte: u8) -> bool {
    (byte | 0x20).is_ascii_lowercase()
        | byte.is_ascii_digit()
        | (byte == b'+')
        | (byte == b'/')
        | (byte == b'-')
        | (byte == b'_')
}

fn decode_run(run: &[u8], origin: Range<usize>, pieces: &mut Pieces) {
    let standard = |&byte: &u8| match byte {
        b'-' => Some(b'+'),
        b'_' => Some(b'/'),
        b'\r' | b'\n' => None,
        _ => Some(byte),
    };
    let symbols: Vec<u8> = run.iter().filter_map(standard).collect();
    // A path or a label may be glued to the front, and shift the payload off its groups of four.
    for shifted in (0..4).filter_map(|shift| symbols.get(shift..)) {
        // One symbol left over holds less than a byte, and the decoder would refuse it.
        let whole = &shifted[..shifted.len() - usize::from(shifted.len() % 4 == 1)];
        if LENIENT_BASE64.decode(whole).is_ok_and(|decoded| keep_readable(&decoded, origin.clone(), pieces)) {
            return;
        }
    }
}

/// Reads numbers of a fixed width, with or without `0x` and separators, and returns where they end.
fn read_numbers(text: &str, start: usize, radix: u32, width: usize, decoded: &mut Vec<u8>) -> usize {
    let bytes = text.as_bytes();
    let mut at = start;
    let mut end = start;
    loop {
        at += if bytes[at..].starts_with(b"0x") { 2 } else { 0 };
        let digit = |value: u32, &byte: &u8| Some(value * radix + char::from(byte).to_digit(radix)?);
        let Some(value) = bytes.get(at..at + width).and_then(|digits| digits.iter().try_fold(0, digit)) else {
            return end;
        };
        decoded.push(value as u8);
        end = at + width;
        at = end + bytes[end..].iter().take(2).take_while(|byte| b" ,:-\r\n".contains(byte)).count();
    }
}

/// Keeps the bytes if all are text, or else their long readable stretches. Returns whether all were text.
fn keep_readable(decoded: &[u8], origin: Range<usize>, pieces: &mut Pieces) -> bool {
    let is_noise = |character: char| character.is_control() && !character.is_ascii_whitespace();
    if let Some(text) = str::from_utf8(decoded).ok().filter(|text| !text.contains(is_noise)) {
        pieces.begin(origin).push_str(text);
        return true;
    }
    let stretches = decoded.utf8_chunks().filter(|chunk| chunk.valid().len() >= MIN_EXCERPT_BYTES);
    for stretch in stretches.flat_map(|chunk| chunk.valid().split(is_noise)) {
        if stretch.len() >= MIN_EXCERPT_BYTES {
            pieces.begin(origin.clone()).push_str(stretch);
        }
    }
    false
}
