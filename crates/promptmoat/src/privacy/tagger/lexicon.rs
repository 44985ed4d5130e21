//! What the model knows about single words, stored under their hashes.
//!
//! ```text
//! for each bucket and one more, the index of its first entry (u32 LE) | entries: fingerprint (u16 LE), word (u16 LE)
//! ```

use std::collections::BTreeMap;

use crate::privacy::token::combine;

/// The numbers of two lists: the kinds of street, and the last list of words that addresses are made of.
pub const STREET_TYPES: u16 = 4;
pub const STREET_LISTS: u16 = 5;

const BUCKETS: usize = 1 << 15;
const INDEX_BYTES: usize = (BUCKETS + 1) * 4;

/// A hash table of [`Word`]s, read in place from a model file's bytes.
#[derive(Clone, Copy)]
pub struct Lexicon<'a> {
    starts: &'a [[u8; 4]],
    entries: &'a [[u8; 4]],
}

/// Facts about a word, each a small number that is zero when nothing is known.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Word(pub(super) u16);

/// One of the numbers that a [`Word`] packs into its bits.
#[derive(Clone, Copy)]
pub enum Fact {
    /// How common it is as a given name: up to 3.
    Given,
    /// How common it is as a surname: up to 3.
    Surname,
    /// How common it is in prose: up to 7.
    Frequency,
    /// In the middle of a sentence it is mostly in lower case (1), of either kind (2) or capitalised (3).
    Case,
    /// The number of a list that holds it, such as titles or places: up to 15.
    List,
}

impl Fact {
    fn shift_and_mask(self) -> (u16, u16) {
        match self {
            Self::Given => (0, 3),
            Self::Surname => (2, 3),
            Self::Frequency => (4, 7),
            Self::Case => (7, 3),
            Self::List => (9, 15),
        }
    }
}

impl Word {
    /// The value of one fact, or zero if it is not known.
    pub fn get(self, fact: Fact) -> u16 {
        let (shift, mask) = fact.shift_and_mask();
        self.0 >> shift & mask
    }

    /// Raises a fact to at least `value`.
    pub fn raise(&mut self, fact: Fact, value: u16) {
        let (shift, mask) = fact.shift_and_mask();
        self.0 = self.0 & !(mask << shift) | value.min(mask).max(self.get(fact)) << shift;
    }

    /// Whether it is known as a given name or a surname, however rare.
    pub fn is_listed_name(self) -> bool {
        self.get(Fact::Given) + self.get(Fact::Surname) > 0
    }

    /// Whether it is a very common given name but no very frequent word, or a listed name that is mostly capitalised.
    pub fn is_likely_name(self) -> bool {
        self.get(Fact::Given) == 3 && self.get(Fact::Frequency) < 7
            || self.get(Fact::Case) == 3 && self.is_listed_name()
    }

    /// Whether it is seldom capitalised in the middle of a sentence, which speaks against a name.
    pub fn is_mostly_lower_case(self) -> bool {
        self.get(Fact::Case) == 1
    }

    /// Whether its [`Fact::Frequency`] is at least 2.
    pub fn is_common(self) -> bool {
        self.get(Fact::Frequency) >= 2
    }

    /// Whether its [`Fact::Frequency`] is at least 5, and it is mostly in lower case.
    pub fn is_very_common(self) -> bool {
        self.get(Fact::Frequency) >= 5 && self.is_mostly_lower_case()
    }
}

impl<'a> Lexicon<'a> {
    /// Bytes that are not a lexicon give one that knows no word.
    pub fn new(bytes: &'a [u8]) -> Self {
        let (starts, entries) = bytes.split_at_checked(INDEX_BYTES).unwrap_or_default();
        Self { starts: starts.as_chunks().0, entries: entries.as_chunks().0 }
    }

    /// The keys are the hashes of tokens.
    pub fn encode(words: &BTreeMap<u64, Word>) -> Vec<u8> {
        let mut entries: Vec<_> = words.iter().map(|(&hash, word)| (place(hash), word.0)).collect();
        // The most frequent words come first in a bucket: they are found sooner, and win when fingerprints clash.
        entries.sort_by_key(|&((bucket, _), word)| (bucket, std::cmp::Reverse(Word(word).get(Fact::Frequency))));
        let starts = (0..=BUCKETS).map(|bucket| entries.partition_point(|entry| entry.0.0 < bucket) as u32);
        let entries = entries.iter().map(|&((_, fingerprint), word)| u32::from(fingerprint) | u32::from(word) << 16);
        starts.chain(entries).flat_map(u32::to_le_bytes).collect()
    }

    /// The facts about a token's hash. An unknown word has none, unless its fingerprint clashes with another's.
    pub fn get(&self, hash: u64) -> Word {
        let (bucket, fingerprint) = place(hash);
        let start = |bucket: usize| self.starts.get(bucket).map_or(0, |start| u32::from_le_bytes(*start) as usize);
        let entries = self.entries.get(start(bucket)..start(bucket + 1)).unwrap_or_default();
        let mut entries = entries.iter().map(|entry| u32::from_le_bytes(*entry));
        entries.find(|&entry| entry as u16 == fingerprint).map_or(Word(0), |entry| Word((entry >> 16) as u16))
    }
}

fn place(hash: u64) -> (usize, u16) {
    let mixed = combine(hash, 0);
    ((mixed >> 16) as usize % BUCKETS, mixed as u16)
}
