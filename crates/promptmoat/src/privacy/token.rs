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
    pub fn is_mark(&self, mark: u8) -> bool {
        self.hash == u64::from(mark)
    }

    /// The token that starts here, which is not at a space.
    #[inline]
    pub fn read(window: &Window, start: usize) -> Self {
        let (mut end, mut hash, mut first, mut rest) = (start, FNV_OFFSET, 0, 0);
        while end - start < MAX_WORD_BYTES {
            let byte = window.byte(end);
            let (mut class, mut length) = (CLASSES[usize::from(byte)], 1);
            if class != 0 {
                hash = step(hash, u32::from(byte | 0x20));
            } else if let Some(letter) = (byte >= 0x80).then(|| window.char(end)).filter(|&c| is_letter(c)) {
                (class, hash) = read_letter(letter, hash);
                length = letter.len_utf8();
            } else {
                break;
            }
            *(if end == start { &mut first } else { &mut rest }) |= class;
            end += length;
        }
        let shape = match (first, rest) {
            _ if end == start => return Self::read_mark(window, start),
            (0 | LOWER, 0 | LOWER) => Shape::Lower,
            (UPPER, LOWER) => Shape::Title,
            (UPPER, 0 | UPPER) => Shape::Upper,
            (DIGIT, 0 | DIGIT) => Shape::Digits,
            _ if (first | rest) & DIGIT != 0 => Shape::Code,
            _ => Shape::Camel,
        };
        Self { start, end, hash, shape, ..Self::default() }
    }

    fn read_mark(window: &Window, start: usize) -> Self {
        let c = window.char(start);
        let (shape, c, length) = match c {
            '\n' => (Shape::Newline, c, 1),
            // Text that was escaped once too often, as in logged JSON.
            '\\' if window.byte(start + 1) == b'n' => (Shape::Newline, '\n', 2),
            '\\' if matches!(window.byte(start + 1), b'"' | b'\'') => (Shape::Mark, window.char(start + 1), 2),
            _ if is_ideograph(c) => (Shape::Ideograph, c, c.len_utf8()),
            _ => (Shape::Mark, c, c.len_utf8()),
        };
        Self { start, end: start + length, hash: c.into(), shape, ..Self::default() }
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
        0xC0..0x250 | 0x400..0x482 | 0x620..0x660 => true,
        _ => !is_ideograph(c) && (c.is_alphabetic() || is_combining_mark(c)),
    }
}

fn is_ideograph(c: char) -> bool {
    matches!(u32::from(c), 0xE00..0xF00 | 0x3040..0xA000 | 0xAC00..0xD7B0 | 0xF900..0xFB00 | 0xFF66..0xFFA0 | 0x20000..0x32400)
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
