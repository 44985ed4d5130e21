//! The words that tell a disguise from noise: text is only unscrambled where that gives known words.

use super::{
    tokens::{Kind, Token, WordHash},
    word_table::{KNOWN, pair_hash, probe},
};

static TABLE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/lexicon.bin"));
/// Key words with one slip. Kept apart, since the first table is read for every word and should stay in the cache.
static TYPOS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/typos.bin"));
/// For each slot of `TYPOS`, where the right word starts in `KEY_WORDS`.
static CORRECTIONS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/corrections.bin"));
static KEY_WORDS: &str = include_str!(concat!(env!("OUT_DIR"), "/key_words.txt"));

pub fn marks(hash: u32) -> u8 {
    probe(TABLE.as_chunks().0, hash).1
}

pub fn is_known(word: &[u8]) -> bool {
    marks(WordHash::of(word)) & KNOWN != 0
}

/// The key word that a token misspells.
pub fn correction(token: &Token) -> Option<&'static str> {
    if token.marks & KNOWN != 0 || token.kind != Kind::Word || token.length() < 5 {
        return None;
    }
    let (slot, 1..) = probe(TYPOS.as_chunks().0, token.hash) else { return None };
    KEY_WORDS.get(u32::from_le_bytes(*CORRECTIONS.as_chunks().0.get(slot)?) as usize..)?.lines().next()
}

/// Marks each word, and each ideograph by the pair that it ends.
pub fn mark(tokens: &mut [Token]) {
    let mut previous = 0;
    for token in tokens {
        match token.kind {
            Kind::Word => token.marks = marks(token.hash),
            Kind::Ideograph => token.marks = marks(pair_hash(previous, token.hash)),
            _ => {}
        }
        previous = token.hash;
    }
}
