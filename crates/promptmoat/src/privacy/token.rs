//! Cuts folded text into words and marks.

use unicode_normalization::char::{decompose_canonical, is_combining_mark};

use super::window::Window;

/// A longer word is cut into pieces, so that a stream need not wait for its end.
const MAX_WORD_BYTES: usize = 128;
const FNV_OFFSET: u64 = 0xcbf2_9ce4_8422_2325;
const FNV_PRIME: u64 = 0x100_0000_01b3;

const LOWER: u8 = 1;
const UPPER: u8 = 2;
const DIGIT: u8 = 4;
const CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0;
    while byte < 128 {
        classes[byte] = match byte as u8 {
            b'a'..=b'z' => LOWER,
            b'A'..=b'Z' => UPPER,
            b'0'..=b'9' => DIGIT,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

/// How far the class of a word's first character is shifted, beside those of the others.
const FIRST: u8 = 3;
const SHAPES: [Shape; 64] = {
    let mut shapes = [Shape::Camel; 64];
    let mut classes = 0;
    while classes < 64 {
        shapes[classes as usize] = match (classes >> FIRST, classes & 7) {
            (0 | LOWER, 0 | LOWER) => Shape::Lower,
            (UPPER, LOWER) => Shape::Title,
            (UPPER, 0 | UPPER) => Shape::Upper,
            (DIGIT, 0 | DIGIT) => Shape::Digits,
            (first, rest) if (first | rest) & DIGIT != 0 => Shape::Code,
            _ => Shape::Camel,
        };
        classes += 1;
    }
    shapes
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    /// Also a word in a script that has no case.
    Lower,
    Title,
    Upper,
    /// A capital after the first letter, and a small letter.
    Camel,
    Digits,
    /// Letters and digits.
    Code,
    /// One character of a script that is written without spaces.
    Ideograph,
    Mark,
    Newline,
    /// A finding or a placeholder. The two look alike, so that a second redaction decides as the first did.
    Hidden,
    /// Beyond either end of the text.
    #[default]
    Edge,
}

/// What the label before a token says that it is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Field {
    #[default]
    None,
    Name,
    /// A word such as "customer", after which a name is likely.
    Role,
    Address,
    Other,
}

#[derive(Clone, Copy, Default)]
pub struct Token {
    pub start: usize,
    pub end: usize,
    /// Of the text in lower case, without accents.
    pub hash: u64,
    pub shape: Shape,
    pub after_space: bool,
    pub field: Field,
    /// Whether a colon, an equals sign or a column ties the token to its field.
    pub assigned: bool,
    /// Whether it is a word such as "road", "rue" or "flat".
    pub is_street_word: bool,
    pub standing: Standing,
}

/// How far the tagger has come with a token.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Standing {
    #[default]
    Unread,
    /// It began nothing, but may do so if a token just after it is hidden.
    Doubtful,
    Settled,
}

impl Shape {
    pub fn is_word(self) -> bool {
        !matches!(self, Self::Mark | Self::Newline | Self::Hidden | Self::Edge)
    }

    pub fn is_capitalised(self) -> bool {
        matches!(self, Self::Title | Self::Upper | Self::Camel)
    }

    pub fn has_digit(self) -> bool {
        matches!(self, Self::Digits | Self::Code)
    }
}

impl Token {
    pub fn hidden(self) -> Self {
        Self { hash: 0, shape: Shape::Hidden, is_street_word: false, standing: Standing::Settled, ..self }
    }

    pub fn is_mark(&self, mark: u8) -> bool {
        self.hash == u64::from(mark)
    }

    /// The token that starts here, which is not at a space.
    #[inline(always)]
    pub fn read(window: &Window, start: usize) -> Self {
        let rest = window.bytes_from(start);
        let rest = &rest[..rest.len().min(MAX_WORD_BYTES)];
        let (mut length, mut hash, mut classes) = (0, FNV_OFFSET, 0);
        while let Some(&byte) = rest.get(length).filter(|&&byte| CLASSES[usize::from(byte)] != 0) {
            hash = step(hash, u32::from(byte | 0x20));
            classes |= CLASSES[usize::from(byte)] << (FIRST * u8::from(length == 0));
            length += 1;
        }
        let (end, hash, shape) = match window.byte(start + length) {
            0x80.. => read_beyond_ascii(window, start, start + length, hash, classes),
            _ if length > 0 => (start + length, hash, SHAPES[usize::from(classes)]),
            b'\n' => (start + 1, b'\n'.into(), Shape::Newline),
            // Text that was escaped once too often, as in logged JSON.
            b'\\' => match window.byte(start + 1) {
                b'n' => (start + 2, b'\n'.into(), Shape::Newline),
                quote @ (b'"' | b'\'') => (start + 2, quote.into(), Shape::Mark),
                _ => (start + 1, b'\\'.into(), Shape::Mark),
            },
            mark => (start + 1, mark.into(), Shape::Mark),
        };
        Self { start, end, hash, shape, ..Self::default() }
    }
}

/// The tokens of a short, whole text.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> {
    let (window, mut at) = (Window::new(text, false), 0);
    std::iter::from_fn(move || {
        let start = window.run(at, text.len(), |byte| byte == b' ');
        let token = (start < text.len()).then(|| Token::read(&window, start))?;
        at = token.end;
        Some(token)
    })
}

/// The hash of a word with one more lower-case character.
pub fn step(hash: u64, code: u32) -> u64 {
    (hash ^ u64::from(code)).wrapping_mul(FNV_PRIME)
}

/// A hash of two hashes, in which every bit depends on both.
pub fn combine(first: u64, second: u64) -> u64 {
    let product = u128::from(first ^ 0x9e37_79b9_7f4a_7c15) * u128::from(second ^ 0xd6e8_feb8_6659_fd93);
    product as u64 ^ (product >> 64) as u64
}

/// Whether a character that is not ASCII goes on a word.
pub fn is_letter(c: char) -> bool {
    match u32::from(c) {
        0..0xC0 | 0xD7 | 0xF7 | 0x2000..0x2C00 | 0x3000..0x3040 | 0x1F000..0x20000 => false,
        // The stops and commas of Arabic and the Indic scripts, and Thai and Lao.
        0x60C | 0x61B | 0x61F | 0x66A..0x66E | 0x6D4 | 0x964 | 0x965 | 0xE00..0xF00 => false,
        0xC0..0x250 | 0x300..0x370 | 0x386..0x482 | 0x5D0..0x5EB | 0x620..0xE00 | 0x1E00..0x1F00 => true,
        _ => !is_ideograph(c) && (c.is_alphabetic() || is_combining_mark(c)),
    }
}

fn is_ideograph(c: char) -> bool {
    matches!(u32::from(c), 0xE00..0xF00 | 0x3040..0xA000 | 0xAC00..0xD7B0 | 0xF900..0xFB00 | 0xFF66..0xFFA0 | 0x20000..0x32400)
}

/// Reads on from `end`, and returns the token's end, hash and shape.
fn read_beyond_ascii(
    window: &Window,
    start: usize,
    mut end: usize,
    mut hash: u64,
    mut classes: u8,
) -> (usize, u64, Shape) {
    while end - start < MAX_WORD_BYTES {
        let c = window.char(end);
        let class;
        (class, hash) = match c {
            _ if c.is_ascii_alphanumeric() => (CLASSES[c as usize], step(hash, u32::from(c) | 0x20)),
            _ if is_letter(c) => read_letter(c, hash),
            _ if end > start => break,
            _ => return (start + c.len_utf8(), c.into(), if is_ideograph(c) { Shape::Ideograph } else { Shape::Mark }),
        };
        classes |= class << (FIRST * u8::from(end == start));
        end += c.len_utf8();
    }
    (end, hash, SHAPES[usize::from(classes)])
}

fn read_letter(letter: char, hash: u64) -> (u8, u64) {
    let mut plain = letter;
    match u32::from(letter) {
        0x300..0x370 => return (0, hash),
        code @ 0x410..0x430 => return (UPPER, step(hash, code + 0x20)),
        code @ (0x430..0x460 | 0x590..0x1000) => return (LOWER, step(hash, code)),
        0xC0..0x250 | 0x1E00..0x1F00 => decompose_canonical(letter, |part| plain = plain.min(part)),
        _ => {}
    }
    let class = if letter.is_uppercase() { UPPER } else { LOWER };
    (class, step(hash, plain.to_lowercase().next().unwrap_or(plain).into()))
}
