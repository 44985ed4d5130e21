//! How the bytes of a file spell its text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const BYTE_ORDER_MARK: &str = "\u{feff}";
/// About one random byte in ten is a control character. A text with a stray one is still a text.
const MIN_BYTES_PER_CONTROL: usize = 32;
/// Western words have no longer run of accented letters.
const MAX_ACCENTED_RUN: usize = 2;
/// These formats are made of ASCII, but their text is encoded again, and an edit would break them.
const ASCII_FORMATS: [&[u8]; 2] = [b"%PDF-", b"%!PS"];

#[derive(Clone, Copy)]
pub(super) struct Charset {
    encoding: &'static Encoding,
    has_byte_order_mark: bool,
    /// The file does not name it, and is likely in another one.
    pub is_a_guess: bool,
}

/// Whether a file that begins so, or is so as a whole, is something other than text.
pub(super) fn is_binary(bytes: &[u8]) -> bool {
    if ASCII_FORMATS.iter().any(|magic| bytes.trim_ascii_start().starts_with(magic)) {
        return true;
    }
    let units = bytes.as_chunks::<2>().0.iter();
    let controls = match unicode_encoding(bytes) {
        Some(encoding) if encoding == UTF_16LE => units.filter(|&&[low, high]| high == 0 && is_control(low)).count(),
        Some(encoding) if encoding == UTF_16BE => units.filter(|&&[high, low]| high == 0 && is_control(low)).count(),
        _ => bytes.iter().filter(|&&byte| is_control(byte)).count(),
    };
    controls > 1 + bytes.len() / MIN_BYTES_PER_CONTROL
}

impl Charset {
    /// The charset of a file in UTF-8 or UTF-16, which shows by itself.
    pub fn of_unicode(bytes: &[u8]) -> Option<Self> {
        let encoding = unicode_encoding(bytes).or_else(|| str::from_utf8(bytes).is_ok().then_some(UTF_8))?;
        Some(Self { encoding, has_byte_order_mark: Encoding::for_bom(bytes).is_some(), is_a_guess: false })
    }

    /// The charset of any other text: the one that `label` names, or else the one in which spreadsheets are saved.
    pub fn of_legacy(bytes: &[u8], label: Option<&str>) -> Self {
        let named = label.and_then(|label| Encoding::for_label_no_replacement(label.as_bytes()));
        let is_western = || bytes.split(u8::is_ascii).all(|run| run.len() <= MAX_ACCENTED_RUN);
        let is_a_guess = named.is_none() && !is_western();
        Self { encoding: named.unwrap_or(WINDOWS_1252), has_byte_order_mark: false, is_a_guess }
    }

    /// The text without its byte order mark. Invalid bytes become U+FFFD, so that one of them hides nothing else.
    pub fn decode(self, bytes: &[u8]) -> String {
        self.encoding.decode_with_bom_removal(bytes).0.into_owned()
    }

    pub fn encode(self, text: &str) -> Vec<u8> {
        let mark = if self.has_byte_order_mark { BYTE_ORDER_MARK } else { "" };
        let units = mark.encode_utf16().chain(text.encode_utf16());
        if self.encoding == UTF_16LE {
            return units.flat_map(u16::to_le_bytes).collect();
        }
        if self.encoding == UTF_16BE {
            return units.flat_map(u16::to_be_bytes).collect();
        }
        match self.encoding.encode(text) {
            (bytes, _, false) => [mark.as_bytes(), &bytes].concat(),
            // The charset lacks a character of a placeholder. The mark overrides the name that the file gives.
            (_, _, true) => [BYTE_ORDER_MARK, text].concat().into_bytes(),
        }
    }
}

/// The encoding that a byte order mark names, or UTF-16 if most of every other byte is zero.
fn unicode_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return Some(encoding);
    }
    let units = bytes.as_chunks::<2>().0;
    let is_mostly_zero = |side: usize| units.iter().filter(|unit| unit[side] == 0).count() > units.len() / 2;
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find_map(|(side, encoding)| is_mostly_zero(side).then_some(encoding))
}

/// Escape is not one, since logs have colours.
fn is_control(byte: u8) -> bool {
    byte < b' ' && !byte.is_ascii_whitespace() && byte != 0x1b
}
