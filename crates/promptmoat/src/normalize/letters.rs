//! Folds one character: NFKC, case, marks, look-alikes and typographic punctuation.
//!
//! Russian folds into ASCII as well: a letter that looks Latin becomes that Latin letter, and each of the
//! others becomes a capital, which folded text has no other use for. Homoglyphs so vanish in both
//! directions without guessing a word's script, and an ASCII `\b` is right for Russian too.

use std::sync::OnceLock;

use unicode_normalization::char::{decompose_compatible, is_combining_mark};

/// What one character folds to: nothing, or a few characters.
#[derive(Clone, Copy, Default)]
pub struct Folding {
    bytes: [u8; 15],
    length: u8,
}

impl Folding {
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.length.into()]
    }

    fn push(&mut self, character: char) {
        let free = &mut self.bytes[self.length.into()..];
        if character.len_utf8() <= free.len() {
            self.length += character.encode_utf8(free).len() as u8;
        }
    }
}

/// Folds a character. The Unicode tables are slow, so each block of 256 is worked out once, on first use.
pub fn fold_char(character: char) -> Folding {
    const CACHED_BLOCKS: usize = 0x200;
    static BLOCKS: [OnceLock<Box<[Folding; 256]>>; CACHED_BLOCKS] = [const { OnceLock::new() }; CACHED_BLOCKS];
    let code = character as usize;
    let Some(block) = BLOCKS.get(code >> 8).filter(|_| !folds_to_itself(character)) else {
        return work_out(character);
    };
    let of_low_byte = |low| char::from_u32((code & !0xff | low) as u32).map(work_out).unwrap_or_default();
    block.get_or_init(|| Box::new(std::array::from_fn(of_low_byte)))[code & 0xff]
}

/// Han and Hangul: the bulk of Unicode, and untouched by folding.
pub fn folds_to_itself(character: char) -> bool {
    matches!(character, '\u{3400}'..='\u{9fff}' | '\u{ac00}'..='\u{d7a3}')
}

/// Characters that take no room on a screen: controls, zero-width, bidi, tags and variation selectors.
pub fn is_invisible(character: char) -> bool {
    matches!(character,
        '\0'..='\u{8}' | '\u{e}'..='\u{1f}' | '\u{7f}'..='\u{84}' | '\u{86}'..='\u{9f}' | '\u{ad}' | '\u{34f}'
        | '\u{61c}' | '\u{17b4}' | '\u{17b5}' | '\u{180b}'..='\u{180f}' | '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}'
        | '\u{fff9}'..='\u{fffb}' | '\u{1d173}'..='\u{1d17a}' | '\u{e0000}'..='\u{e0fff}')
}

/// A few ligatures stand for a whole sentence. Left alone, they cannot multiply a text's size.
const MAX_EXPANSION: usize = 4;

fn work_out(character: char) -> Folding {
    let mut folding = Folding::default();
    if is_invisible(character) {
        return folding;
    }
    if let Some(plain) = punctuation(character) {
        folding.push(plain);
        return folding;
    }
    let mut parts = 0;
    if !folds_to_itself(character) {
        decompose_compatible(character, |part| {
            parts += 1;
            push_part(part, &mut folding);
        });
    }
    if !(1..=MAX_EXPANSION).contains(&parts) {
        folding = Folding::default();
        folding.push(character);
    }
    folding
}

fn push_part(part: char, folding: &mut Folding) {
    if is_combining_mark(part) {
        return;
    }
    let lower = part.to_lowercase().next().unwrap_or(part);
    match lower {
        'ß' => "ss".chars().for_each(|letter| folding.push(letter)),
        'æ' => "ae".chars().for_each(|letter| folding.push(letter)),
        'œ' => "oe".chars().for_each(|letter| folding.push(letter)),
        _ if lower.is_ascii() => folding.push(lower),
        _ => folding.push(russian(lower).or_else(|| look_alike(part)).or_else(|| look_alike(lower)).unwrap_or(lower)),
    }
}

fn punctuation(character: char) -> Option<char> {
    Some(match character {
        '\n' | '\r' | '\u{b}' | '\u{c}' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        // The Hangul fillers and the empty Braille cell are drawn as blanks.
        '\u{115f}' | '\u{1160}' | '\u{3164}' | '\u{ffa0}' | '\u{2800}' | '▁' => ' ',
        _ if character.is_whitespace() => ' ',
        '‘' | '’' | '‚' | '‛' | '′' | 'ʼ' | '´' => '\'',
        '“' | '”' | '„' | '‟' | '«' | '»' | '「' | '」' | '『' | '』' => '"',
        '\u{2010}'..='\u{2015}' | '−' => '-',
        '。' | '｡' | '।' | '۔' => '.',
        '、' | '､' | '،' => ',',
        '؟' => '?',
        '【' => '[',
        '】' => ']',
        _ => return None,
    })
}

fn russian(lower: char) -> Option<char> {
    const FROM_A_TO_YA: &[u8; 32] = b"aBbGDeJZIIkLmhoPpctyFxCHWXQYSEUA";
    let index = (lower as usize).checked_sub('а' as usize)?;
    FROM_A_TO_YA.get(index).map(|&letter| letter.into())
}

fn look_alike(character: char) -> Option<char> {
    let nth_letter = |first: char| char::from_u32('a' as u32 + character as u32 - first as u32);
    let small_capitals = "ᴀʙᴄᴅᴇꜰɢʜɪᴊᴋʟᴍɴᴏᴘꞯʀꜱᴛᴜᴠᴡ×ʏᴢ";
    match character {
        '🅐'..='🅩' => nth_letter('🅐'),
        '🅰'..='🆉' => nth_letter('🅰'),
        '🇦'..='🇿' => nth_letter('🇦'),
        'ε' | 'є' => Some('e'),
        'η' => Some('n'),
        'κ' => Some('k'),
        'τ' => Some('t'),
        'χ' => Some('x'),
        'ӏ' => Some('l'),
        // Hebrew, Arabic, Indic, Thai and East Asian letters resemble Latin ones too loosely to fool a reader.
        '\u{590}'..='\u{139f}' | '\u{2e80}'..='\u{a4cf}' => None,
        _ if !character.is_alphabetic() => None,
        _ => ('a'..='z')
            .zip(small_capitals.chars())
            .find_map(|(letter, small)| (small == character).then_some(letter))
            .or_else(|| confusable(character)),
    }
}

fn confusable(character: char) -> Option<char> {
    let mut buffer = [0; 4];
    let mut skeleton =
        unicode_security::skeleton(character.encode_utf8(&mut buffer)).filter(|&c| !is_combining_mark(c));
    match (skeleton.next()?, skeleton.next()) {
        // Unicode's table writes a capital I as a small l.
        ('l', None) if character.is_uppercase() && character != 'Ł' => Some('i'),
        (letter, None) if letter.is_ascii_alphabetic() => Some(letter.to_ascii_lowercase()),
        _ => None,
    }
}
