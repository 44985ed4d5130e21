//! Looks up words and phrases by their hashes.

use std::{hint::select_unpredictable, sync::LazyLock};

use super::{
    PiiType, labels, lexer,
    token::{self, Shape},
};

/// A power of two, several times the number of entries: most words are in no entry, and should miss at once.
const SLOTS: usize = 1 << 15;
/// Marks a slot past which the search for another entry goes on. At any other slot a search ends.
const PASSED: u16 = 1 << 15;

pub static VOCABULARY: LazyLock<Vocabulary> = LazyLock::new(Vocabulary::new);

/// What a label announces.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cue {
    Type(PiiType),
    Password,
    Pin,
    /// A number that is not personal, such as that of an order.
    Thing,
    /// A date that is not one of birth.
    Event,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strength {
    /// Whatever value follows is of this type, and so is a typical one some words on.
    Clear,
    /// A typical value within a few words is of this type.
    Hint,
    /// A typical value that follows at once is of this type.
    Weak,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Label {
    pub cue: Cue,
    pub strength: Strength,
}

/// A word that does not part a label from its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Filler {
    Number,
    Verb,
    Plain,
    Link,
}

#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub label: Option<Label>,
    pub filler: Option<Filler>,
    pub begins_phrase: bool,
    pub is_street_word: bool,
}

pub struct Vocabulary {
    /// Open addressing: an index into `entries`, whose first is the empty one.
    slots: Box<[u16; SLOTS]>,
    /// A bit for each slot that is taken. It stays in the nearest cache, where the slots do not.
    taken: [u64; SLOTS / 64],
    entries: Vec<(u64, Entry)>,
}

impl Cue {
    pub const COUNT: usize = PiiType::ALL.len() + 4;

    pub fn index(self) -> usize {
        match self {
            Self::Password => 0,
            Self::Pin => 1,
            Self::Thing => 2,
            Self::Event => 3,
            Self::Type(kind) => 4 + kind as usize,
        }
    }
}

impl Vocabulary {
    /// `hash` is that of a word, or of a phrase by [`token::combine`].
    #[inline]
    pub fn get(&self, hash: u64) -> Entry {
        let mut slot = home(hash);
        // A hash whose home is vacant is in no slot, so its search may begin at one that is in the cache.
        slot = select_unpredictable(self.taken[slot / 64] >> (slot % 64) & 1 == 1, slot, 0);
        loop {
            let held = self.slots[slot];
            let index = held & !PASSED;
            let found = select_unpredictable(self.entries[usize::from(index)].0 == hash, index, held & PASSED);
            if found != PASSED {
                return self.entries[usize::from(found)].1;
            }
            slot = (slot + 1) % SLOTS;
        }
    }

    fn new() -> Self {
        let mut vocabulary =
            Self { slots: Box::new([0; SLOTS]), taken: [0; SLOTS / 64], entries: vec![Default::default()] };
        // Plurals go in first, so that a word that only looks like one keeps its own meaning.
        for ending in ["s", ""] {
            for &(cue, strength, phrases) in labels::LABELS {
                // "Reservations:" and "Orders:" come before a phone number, not before the number of one.
                let phrases = phrases
                    .split(',')
                    .filter(|phrase| ending.is_empty() || cue != Cue::Thing || phrase.trim().contains(' '));
                phrases.for_each(|phrase| {
                    vocabulary.add(phrase, ending, |entry| entry.label = Some(Label { cue, strength }))
                });
            }
            vocabulary.add(labels::NUMBER_WORDS, ending, |entry| entry.filler = Some(Filler::Number));
        }
        for (words, filler) in
            [(labels::VERBS, Filler::Verb), (labels::FILLERS, Filler::Plain), (labels::LINKS, Filler::Link)]
        {
            vocabulary.add(words, "", |entry| entry.filler = Some(filler));
        }
        vocabulary.add(labels::STREET_WORDS, "", |entry| entry.is_street_word = true);
        vocabulary
    }

    fn add(&mut self, phrases: &str, ending: &str, set: impl Fn(&mut Entry)) {
        for phrase in phrases.split(',').map(str::trim) {
            // The plural of a short abbreviation is another word: "is", "his", "cos".
            if !ending.is_empty() && (phrase.len() < 3 || !phrase.is_ascii()) {
                continue;
            }
            let phrase = [phrase, ending].concat();
            for spelling in [phrase.replace(' ', ""), phrase] {
                let words = lexer::tokens(&spelling).filter(|token| token.shape != Shape::Mark).map(|token| token.hash);
                let whole = words.reduce(|begun, word| {
                    self.entry(begun).begins_phrase = true;
                    token::combine(begun, word)
                });
                set(self.entry(whole.unwrap_or_default()));
            }
        }
    }

    fn entry(&mut self, hash: u64) -> &mut Entry {
        let mut slot = home(hash);
        while self.slots[slot] != 0 && self.entries[usize::from(self.slots[slot] & !PASSED)].0 != hash {
            self.slots[slot] |= PASSED;
            slot = (slot + 1) % SLOTS;
        }
        if self.slots[slot] == 0 {
            self.slots[slot] = self.entries.len() as u16;
            self.taken[slot / 64] |= 1 << (slot % 64);
            self.entries.push((hash, Entry::default()));
        }
        &mut self.entries[usize::from(self.slots[slot] & !PASSED)].1
    }
}

fn home(hash: u64) -> usize {
    ((hash >> 49) ^ hash) as usize % SLOTS
}
