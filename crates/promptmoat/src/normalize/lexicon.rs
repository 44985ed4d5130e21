//! The words that tell a disguise from noise: text is only unscrambled where that gives known words.

use super::{
    tokens::{Kind, Token, WordHash},
    word_table::{KNOWN, TYPO, pair_hash, probe},
};

static TABLE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/lexicon.bin"));
static KEY_WORDS: &str = include_str!(concat!(env!("OUT_DIR"), "/key_words.txt"));

pub fn marks(hash: u32) -> u8 {
    probe(TABLE.as_chunks().0, hash).1 as u8
}

pub fn is_known(word: &[u8]) -> bool {
    marks(WordHash::of(word)) & KNOWN != 0
}

/// The key word that a token misspells.
pub fn correction(token: &Token) -> Option<&'static str> {
    if token.marks & TYPO == 0 || token.kind != Kind::Word {
        return None;
    }
    KEY_WORDS.get((probe(TABLE.as_chunks().0, token.hash).1 >> 8) as usize..)?.lines().next()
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
