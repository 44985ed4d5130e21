//! The words that tell a disguise from noise: text is only unscrambled where that gives known words.

use std::hint::select_unpredictable;

use super::{
    tokens::{Kind, Token, WordHash, tokenize_with},
    word_table::{KNOWN, MISSPELT, home, pair_hash, probe},
};
use crate::prefetch::prefetch;

const MIN_TYPO_BYTES: usize = 5;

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
    if token.marks & MISSPELT == 0 {
        return None;
    }
    let (slot, _) = probe(TYPOS.as_chunks().0, token.hash);
    let start = u32::from_le_bytes(*CORRECTIONS.as_chunks().0.get(slot)?);
    KEY_WORDS.get(start as usize..)?.lines().next()
}

/// The tokens of a folded text, and all their marks. Each word is marked, and each ideograph by the pair that it ends.
pub fn marked_tokens(text: &str) -> (Vec<Token>, u8) {
    let table = TABLE.as_chunks().0;
    let typos = TYPOS.as_chunks().0;
    // Each pass prefetches the slots that the next one reads.
    let mut tokens = tokenize_with(text, |hash| prefetch(table, home(table, hash)));
    let mut previous = 0;
    let mut all_marks = 0;
    for token in &mut tokens {
        let hash = if token.kind == Kind::Ideograph { pair_hash(previous, token.hash) } else { token.hash };
        token.marks = select_unpredictable(matches!(token.kind, Kind::Word | Kind::Ideograph), marks(hash), 0);
        prefetch(typos, select_unpredictable(may_be_typo(token), home(typos, hash), 0));
        previous = token.hash;
    }
    for token in &mut tokens {
        token.marks |= probe(typos, select_unpredictable(may_be_typo(token), token.hash, 0)).1;
        all_marks |= token.marks;
    }
    (tokens, all_marks)
}

fn may_be_typo(token: &Token) -> bool {
    (token.marks & KNOWN == 0) & (token.kind == Kind::Word) & (token.length() >= MIN_TYPO_BYTES)
}
