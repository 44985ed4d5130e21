//! Cuts folded text into tokens.

use unicode_normalization::char::{decompose_canonical, is_combining_mark};

use super::{
    token::{Shape, Token},
    window::Window,
};

/// A longer word is cut into pieces, so that a stream need not wait for its end.
const MAX_WORD_BYTES: usize = 128;

/// The classes of characters, as bits.
const LOWER: u8 = 1;
const UPPER: u8 = 2;
const DIGIT: u8 = 4;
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

/// A one in each of eight bytes.
const EACH: u64 = u64::MAX / 255;

/// The token that starts here, which is not at a space.
#[inline(always)]
pub fn read(window: &Window, start: usize) -> Token {
    let (end, hash, shape) = match window.byte(start) {
        0x80.. | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => match plain_word(window.bytes_from(start)) {
            Some((length, hash, shape)) => (start + length, hash, shape),
            None => any_word(window, start),
        },
        b'\n' => (start + 1, b'\n'.into(), Shape::Newline),
        // Text that was escaped once too often, as in logged JSON.
        b'\\' => match window.byte(start + 1) {
            b'n' => (start + 2, b'\n'.into(), Shape::Newline),
            quote @ (b'"' | b'\'') => (start + 2, quote.into(), Shape::Mark),
            _ => (start + 1, b'\\'.into(), Shape::Mark),
        },
        mark => (start + 1, mark.into(), Shape::Mark),
    };
    Token { start, end, hash, shape, ..Token::default() }
}

/// The length, hash and shape of a word of up to 15 small ASCII letters, perhaps with a capital first, if an ASCII
/// character that is not of a word follows. Most words are such, and this reads them eight bytes at a time.
#[inline(always)]
pub fn plain_word(text: &[u8]) -> Option<(usize, u64, Shape)> {
    let bytes = text.first_chunk::<16>()?;
    let whole = u128::from_le_bytes(*bytes) | 0x20;
    let small_letters = |eight: u64| {
        let low = eight & (EACH * 0x7F);
        let is_letter = (low + EACH * u64::from(0x80 - b'a')) & !(low + EACH * u64::from(0x7F - b'z')) & !eight;
        (!is_letter & (EACH * 0x80)).trailing_zeros() as usize / 8
    };
    let (first, second) = (whole as u64, (whole >> 64) as u64);
    let (length, hash) = match small_letters(first) {
        0 => return None,
        length @ 1..8 => (length, mix(0, first & !(u64::MAX << (8 * length)))),
        _ => match small_letters(second) {
            0 => (8, mix(0, first)),
            more @ 1..8 => (8 + more, mix(mix(0, first), second & !(u64::MAX << (8 * more)))),
            _ => return None,
        },
    };
    let is_ended = bytes[length].is_ascii() && !bytes[length].is_ascii_alphanumeric();
    let capitalised = if length == 1 { Shape::Upper } else { Shape::Title };
    is_ended.then_some((length, hash, if bytes[0] >= b'a' { Shape::Lower } else { capitalised }))
}

/// The tokens of a short, whole text.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> {
    let window = Window::new(text, false);
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = window.spaces(at, text.len());
        let token = (start < text.len()).then(|| read(&window, start))?;
        at = token.end;
        Some(token)
    })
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

/// Takes up to eight more bytes into a word's hash.
fn mix(hash: u64, bytes: u64) -> u64 {
    (hash.rotate_left(29) ^ bytes).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// The end, hash and shape of any word, or of a character beyond ASCII that is not of one.
#[inline(never)]
fn any_word(window: &Window, start: usize) -> (usize, u64, Shape) {
    let mut end = start;
    let mut classes = 0;
    let mut hash = 0;
    let mut pending = 0;
    let mut pending_bits = 0;
    while end - start < MAX_WORD_BYTES {
        let c = window.char(end);
        let (class, plain) = match c {
            'a'..='z' => (LOWER, c),
            'A'..='Z' => (UPPER, c.to_ascii_lowercase()),
            '0'..='9' => (DIGIT, c),
            _ if is_letter(c) => plain_letter(c),
            _ if end > start => break,
            _ => return (start + c.len_utf8(), c.into(), if is_ideograph(c) { Shape::Ideograph } else { Shape::Mark }),
        };
        classes |= class << (FIRST * u8::from(end == start));
        end += c.len_utf8();
        if class != 0 {
            if pending_bits >= 64 {
                hash = mix(hash, pending);
                pending = 0;
                pending_bits = 0;
            }
            pending |= u64::from(plain).rotate_left(pending_bits);
            pending_bits += if plain.is_ascii() { 8 } else { 16 };
        }
    }
    (end, mix(hash, pending), SHAPES[usize::from(classes)])
}

/// The class of a letter beyond ASCII, and the letter in lower case without its accent. An accent alone has no class.
fn plain_letter(letter: char) -> (u8, char) {
    let mut plain = letter;
    match u32::from(letter) {
        0x300..0x370 => return (0, letter),
        0x430..0x460 | 0x590..0x1000 => return (LOWER, letter),
        0xC0..0x250 | 0x1E00..0x1F00 => decompose_canonical(letter, |part| plain = plain.min(part)),
        _ => {}
    }
    (if letter.is_uppercase() { UPPER } else { LOWER }, plain.to_lowercase().next().unwrap_or(plain))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_reading_of_a_word_is_that_of_the_slow_one() {
        let (mut rng, mut quick) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..20_000 {
            let text: String =
                (0..20).map(|_| if rng.u8(..8) == 0 { rng.char('\0'..'\u{100}') } else { rng.lowercase() }).collect();
            if let Some(word) = plain_word(text.as_bytes()) {
                assert_eq!(word, any_word(&Window::new(&text, false), 0), "{text:?}");
                quick += 1;
            }
        }
        assert!(quick > 1000);
    }
}
