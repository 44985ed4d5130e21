//! Reads leetspeak: digits and signs that stand for letters.

use super::{
    lexicon,
    respell::Edit,
    tokens::{Kind, Token},
};

const MAX_WORD_BYTES: usize = 24;
/// A `1` is an i or an l; every reading of this many of them is tried.
const AMBIGUOUS_PLACES: usize = 4;

/// The plain spelling of the leet word that starts at a token.
pub fn read(text: &str, token: &Token) -> Option<Edit> {
    let rest = &text.as_bytes()[token.start as usize..];
    let may_be_leet = match token.kind {
        Kind::Mixed => true,
        Kind::Number => token.length() <= 4,
        Kind::Word => rest.get(token.length()).is_some_and(is_sign),
        _ => rest.first().is_some_and(is_sign),
    };
    if !may_be_leet {
        return None;
    }
    let run = rest.iter().take(MAX_WORD_BYTES + 1).take_while(|byte| byte.is_ascii_alphanumeric() || is_sign(byte));
    let word = rest.get(..run.count()).filter(|word| word.len() <= MAX_WORD_BYTES)?;
    // At the end of a word, these two are punctuation.
    let last = word.iter().rposition(|byte| !matches!(byte, b'!' | b'|'))?;
    let word = &word[..=last];
    let has_letter = word.iter().any(u8::is_ascii_alphabetic);
    let mut plain = [0; MAX_WORD_BYTES];
    let plain = &mut plain[..word.len()];
    for (letter, &byte) in plain.iter_mut().zip(word) {
        *letter = letter_for(byte)?;
    }
    if plain == word {
        return None;
    }
    let known = settle_ones(word, plain);
    (known || has_letter).then(|| Edit {
        range: token.start as usize..token.start as usize + word.len(),
        text: String::from_utf8_lossy(plain).into_owned(),
        is_significant: if known { has_letter && word.len() >= 4 } else { is_plainly_leet(word) },
    })
}

/// A sign that can stand for a letter.
pub const fn is_sign(byte: &u8) -> bool {
    matches!(byte, b'@' | b'$' | b'!' | b'|')
}

fn letter_for(byte: u8) -> Option<u8> {
    Some(match byte {
        b'0' => b'o',
        b'1' | b'!' | b'|' => b'i',
        b'3' => b'e',
        b'4' | b'@' => b'a',
        b'5' | b'$' => b's',
        b'6' | b'9' => b'g',
        b'7' => b't',
        b'8' => b'b',
        b'2' => return None,
        _ => byte,
    })
}

/// Users' rules have words that the lexicon lacks. Codes and hashes seldom have lone leet digits between letters.
fn is_plainly_leet(word: &[u8]) -> bool {
    let is_enclosed = |[before, digit, after]: &&[u8; 3]| {
        before.is_ascii_alphabetic() && b"013457".contains(digit) && after.is_ascii_alphabetic()
    };
    let enclosed = word.array_windows().filter(is_enclosed).count();
    let others = word.iter().filter(|byte| !byte.is_ascii_alphabetic()).count() - enclosed;
    enclosed >= 2 && others <= 1 && !word.iter().all(u8::is_ascii_hexdigit)
}

/// Finds the reading of the ones that makes a known word, if any does.
fn settle_ones(word: &[u8], plain: &mut [u8]) -> bool {
    let places = || (0..word.len()).filter(|&at| matches!(word[at], b'1' | b'|')).take(AMBIGUOUS_PLACES);
    // In an unknown word, an l is likelier before a vowel, but for endings such as -ion and -ial.
    let is_l = |at: usize| matches!(plain[at + 1..], [b'a' | b'e' | b'o' | b'u' | b'y', ..]);
    let is_ending = |at: usize| matches!(plain[at + 1..], [b'o', b'n', ..] | [b'a', b'l' | b'n'] | [b'e', b's']);
    let likeliest = places().enumerate().map(|(bit, at)| usize::from(is_l(at) && !is_ending(at)) << bit).sum();
    // A reading has a bit for each place: set for an l, clear for an i.
    let mut spell = |reading: usize| {
        places().enumerate().for_each(|(bit, at)| plain[at] = if reading >> bit & 1 == 1 { b'l' } else { b'i' });
        lexicon::is_known(plain)
    };
    (0..1 << places().count()).any(&mut spell) || spell(likeliest)
}
