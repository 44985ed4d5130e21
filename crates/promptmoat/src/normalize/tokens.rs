//! Cuts folded text into tokens, and hashes each once for the lexicon and the model.

use std::ops::Range;

const LETTER: u8 = 1;
const DIGIT: u8 = 2;
/// For each byte, which of those it is in ASCII.
const CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0u8;
    while byte < 128 {
        classes[byte as usize] = LETTER * byte.is_ascii_alphabetic() as u8 + DIGIT * byte.is_ascii_digit() as u8;
        byte += 1;
    }
    classes
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    /// Letters and digits together.
    Mixed,
    Number,
    /// One character of Chinese, Japanese or Korean.
    Ideograph,
    /// A run of one sign.
    Punctuation,
    LineBreak,
}

#[derive(Clone, Copy)]
pub struct Token {
    pub start: u32,
    pub end: u32,
    pub hash: u32,
    pub kind: Kind,
    /// What the lexicon knows of the token; none until it is looked up.
    pub marks: u8,
}

impl Token {
    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn length(&self) -> usize {
        (self.end - self.start) as usize
    }
}

/// A word's 32-bit FNV-1a hash, built up piece by piece. Model files store weights by it, so it must never change.
#[derive(Clone, Copy)]
pub struct WordHash(u32);

impl WordHash {
    pub const EMPTY: Self = Self(0x811c_9dc5);

    pub fn of(bytes: &[u8]) -> u32 {
        Self::EMPTY.with(bytes).finish()
    }

    /// Goes on from a finished hash.
    pub fn resume(hash: u32) -> Self {
        Self(hash)
    }

    pub fn with(self, bytes: &[u8]) -> Self {
        bytes.iter().fold(self, |hash, &byte| hash.with_byte(byte))
    }

    pub fn finish(self) -> u32 {
        self.0
    }

    fn with_byte(self, byte: u8) -> Self {
        Self((self.0 ^ u32::from(byte)).wrapping_mul(0x0100_0193))
    }
}

pub fn tokenize(text: &str) -> Vec<Token> {
    tokenize_with(text, |_| {})
}

/// Calls `on_hash` with each token's hash as it is made, so that the caller can prefetch by it.
pub fn tokenize_with(text: &str, on_hash: impl Fn(u32)) -> Vec<Token> {
    let bytes = text.as_bytes();
    let mut tokens = Vec::with_capacity(bytes.len() / 4 + 4);
    let mut at = 0;
    while let Some(&first) = bytes.get(at) {
        let start = at;
        let class = CLASSES[usize::from(first)];
        let (kind, hash) = if first == b' ' {
            at += 1;
            continue;
        } else if class != 0 || (!first.is_ascii() && is_spaced_letter(char_at(text, at))) {
            word(text, &mut at)
        } else if first.is_ascii() && bytes.get(at + 1) != Some(&first) {
            at += 1;
            (if first == b'\n' { Kind::LineBreak } else { Kind::Punctuation }, WordHash::of(&[first]))
        } else {
            let sign = &bytes[at..at + char_at(text, at).len_utf8()];
            at += sign.len();
            let kind = match char_at(text, start) {
                '\n' => Kind::LineBreak,
                character if is_ideograph(character) => Kind::Ideograph,
                _ => Kind::Punctuation,
            };
            while kind == Kind::Punctuation && bytes.get(at) == Some(&first) && bytes[at..].starts_with(sign) {
                at += sign.len();
            }
            // A rule of ten dashes means what a rule of three does.
            (kind, WordHash::of(&bytes[start..at.min(start + 3 * sign.len())]))
        };
        on_hash(hash);
        tokens.push(Token { start: start as u32, end: at as u32, hash, kind, marks: 0 });
        at += usize::from(bytes.get(at) == Some(&b' '));
    }
    tokens
}

#[inline(always)]
fn word(text: &str, at: &mut usize) -> (Kind, u32) {
    let bytes = text.as_bytes();
    let mut hash = WordHash::EMPTY;
    let mut classes = 0;
    while let Some(&byte) = bytes.get(*at) {
        let class = CLASSES[usize::from(byte)];
        if class != 0 {
            hash = hash.with_byte(byte);
            classes |= class;
            *at += 1;
        } else if !byte.is_ascii() && is_spaced_letter(char_at(text, *at)) {
            let end = *at + char_at(text, *at).len_utf8();
            hash = hash.with(&bytes[*at..end]);
            classes |= LETTER;
            *at = end;
        } else {
            break;
        }
    }
    let kind = match classes {
        LETTER => Kind::Word,
        DIGIT => Kind::Number,
        _ => Kind::Mixed,
    };
    (kind, hash.finish())
}

fn char_at(text: &str, at: usize) -> char {
    text[at..].chars().next().unwrap_or_default()
}

/// The alphabets beyond ASCII, by block: a table look-up for each letter would cost more than it tells.
fn is_spaced_letter(character: char) -> bool {
    matches!(character, '\u{c0}'..='\u{1fff}') && !matches!(character, '×' | '÷')
}

fn is_ideograph(character: char) -> bool {
    matches!(character, '\u{3040}'..='\u{9fff}' | '\u{ac00}'..='\u{d7a3}')
}
