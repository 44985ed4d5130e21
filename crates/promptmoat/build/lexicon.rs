//! Writes the lexicon: ordinary words, the rules' key words, and the disguised spellings of both.

use std::collections::{BTreeMap, BTreeSet};

use crate::normalize::{
    tokens::{Kind, WordHash, tokenize},
    word_table::{KEY, KNOWN, MISSPELT, OPENING, PASSED, REVERSED, ROTATED, Slot, home, pair_hash, probe, rot13},
};

/// Shorter words have too many neighbours that are words themselves.
const MIN_CORRECTED_LENGTH: usize = 6;

#[derive(Default)]
pub struct Lexicon {
    words: BTreeMap<String, u8>,
    ideograph_pairs: BTreeSet<(u32, u32)>,
}

impl Lexicon {
    pub fn add_ordinary(&mut self, folded: &str) {
        self.add(folded, KNOWN);
    }

    pub fn add_key(&mut self, folded: &str) {
        self.add(folded, KNOWN | KEY);
    }

    /// The files that the engine embeds, by name.
    pub fn finish(self) -> [(&'static str, Vec<u8>); 4] {
        let mut corrections = BTreeMap::new();
        let mut key_words = String::new();
        for (word, marks) in &self.words {
            if marks & KEY != 0 && word.len() >= MIN_CORRECTED_LENGTH && word.is_ascii() {
                for typo in typos(word.as_bytes()) {
                    corrections.entry(WordHash::of(&typo)).or_insert(key_words.len() as u32);
                }
                key_words.extend([word, "\n"]);
            }
        }
        let typos = table(&corrections.keys().map(|&hash| (hash, MISSPELT)).collect());
        let mut offsets = vec![[0; 4]; typos.len()];
        corrections.iter().for_each(|(&hash, offset)| offsets[probe(&typos, hash).0] = offset.to_le_bytes());
        [
            ("lexicon.bin", table(&self.marks_by_hash()).concat()),
            ("typos.bin", typos.concat()),
            ("corrections.bin", offsets.concat()),
            ("key_words.txt", key_words.into()),
        ]
    }

    fn marks_by_hash(&self) -> BTreeMap<u32, u8> {
        let hash = |word: &str| WordHash::of(word.as_bytes());
        let mut all: BTreeMap<u32, u8> = self.words.iter().map(|(word, &marks)| (hash(word), marks)).collect();
        all.extend(self.ideograph_pairs.iter().map(|&(first, second)| (pair_hash(first, second), KNOWN)));
        let mut mark = |hash, mark: u8| {
            let held = all.entry(hash).or_default();
            // A real word is never taken for a disguise.
            if *held & KNOWN == 0 || mark == OPENING {
                *held |= mark;
            }
        };
        for &(first, second) in &self.ideograph_pairs {
            mark(pair_hash(second, first), REVERSED);
        }
        for (word, marks) in self.words.iter().filter(|(word, _)| word.len() >= 3) {
            mark(hash(&word.chars().rev().collect::<String>()), REVERSED);
            if word.bytes().all(|byte| byte.is_ascii_lowercase()) {
                mark(hash(&word.chars().map(rot13).collect::<String>()), ROTATED);
            }
            if marks & KEY != 0 {
                (1..word.len()).for_each(|end| mark(WordHash::of(&word.as_bytes()[..end]), OPENING));
            }
        }
        all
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

fn table(marks_by_hash: &BTreeMap<u32, u8>) -> Vec<Slot> {
    let mut slots = vec![Slot::default(); (marks_by_hash.len() * 2).next_power_of_two()];
    for (&hash, &marks) in marks_by_hash {
        let mut index = home(&slots, hash);
        while slots[index] != Slot::default() && u32::from_le_bytes(slots[index]) ^ hash >= 256 {
            slots[index][0] |= PASSED;
            index = (index + 1) % slots.len();
        }
        slots[index] = (hash & !0xff | u32::from(slots[index][0] | marks)).to_le_bytes();
    }
    slots
}

/// One inner letter dropped, doubled, or swapped with the next. A changed ending is more likely grammar.
fn typos(word: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (1..word.len() - 1).flat_map(|at| {
        let mut swapped = word.to_vec();
        swapped.swap(at, at + 1);
        [[&word[..at], &word[at + 1..]].concat(), [&word[..=at], &word[at..]].concat(), swapped]
    })
}
