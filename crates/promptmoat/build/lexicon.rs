//! Writes the lexicon: ordinary words, the rules' key words, and the disguised spellings of both.

use std::collections::{BTreeMap, BTreeSet};

use crate::normalize::{
    Folded,
    tokens::{Kind, WordHash, tokenize},
    word_table::{KEY, KNOWN, REVERSED, ROTATED, Slot, TYPO, pair_hash, probe, rot13},
};

/// Shorter words have too many neighbours that are words themselves.
const SHORTEST_CORRECTED: usize = 6;

#[derive(Default)]
pub struct Lexicon {
    words: BTreeMap<String, u8>,
    ideograph_pairs: BTreeSet<(u32, u32)>,
}

impl Lexicon {
    pub fn add_ordinary(&mut self, text: &str) {
        self.add(&Folded::of(text).text, KNOWN);
    }

    pub fn add_key(&mut self, folded: &str) {
        self.add(folded, KNOWN | KEY);
    }

    /// The table, and the list of key words that its typos point into.
    pub fn finish(self) -> (Vec<u8>, String) {
        let hash = |word: &str| WordHash::of(word.as_bytes());
        let mut values: BTreeMap<u32, u32> =
            self.words.iter().map(|(word, &marks)| (hash(word), marks.into())).collect();
        values.extend(self.ideograph_pairs.iter().map(|&(first, second)| (pair_hash(first, second), KNOWN.into())));
        // A real word is never taken for a disguise, and the first key word to claim a typo keeps it.
        let mut disguise = |hash, value: u32| {
            let held = values.entry(hash).or_default();
            if *held as u8 & (KNOWN | value as u8) == 0 {
                *held |= value;
            }
        };
        for &(first, second) in &self.ideograph_pairs {
            disguise(pair_hash(second, first), REVERSED.into());
        }
        let mut key_words = String::new();
        for (word, marks) in self.words.iter().filter(|(word, _)| word.len() >= 3) {
            disguise(hash(&word.chars().rev().collect::<String>()), REVERSED.into());
            if word.bytes().all(|byte| byte.is_ascii_lowercase()) {
                disguise(hash(&word.chars().map(rot13).collect::<String>()), ROTATED.into());
            }
            if marks & KEY != 0 && word.len() >= SHORTEST_CORRECTED && word.is_ascii() {
                for typo in typos(word.as_bytes()) {
                    disguise(WordHash::of(&typo), u32::from(TYPO) | (key_words.len() as u32) << 8);
                }
                key_words.extend([word, "\n"]);
            }
        }
        let mut slots = vec![Slot::default(); (values.len() * 2).next_power_of_two()];
        for (hash, value) in values {
            let (index, _) = probe(&slots, hash);
            slots[index] = (u64::from(value) << 32 | u64::from(hash)).to_le_bytes();
        }
        (slots.concat(), key_words)
    }

    fn add(&mut self, folded: &str, marks: u8) {
        let tokens = tokenize(folded);
        for word in tokens.iter().filter(|token| token.kind == Kind::Word) {
            *self.words.entry(folded[word.range()].into()).or_default() |= marks;
        }
        let pairs = tokens.windows(2).filter(|pair| pair.iter().all(|token| token.kind == Kind::Ideograph));
        self.ideograph_pairs.extend(pairs.map(|pair| (pair[0].hash, pair[1].hash)));
    }
}

/// One inner letter dropped, doubled, or swapped with the next. A changed ending is more likely grammar.
fn typos(word: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (1..word.len() - 1).flat_map(|at| {
        let mut swapped = word.to_vec();
        swapped.swap(at, at + 1);
        [[&word[..at], &word[at + 1..]].concat(), [&word[..=at], &word[at..]].concat(), swapped]
    })
}
