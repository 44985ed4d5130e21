//! Recognises close paraphrases of the texts that a policy lists as attacks or as safe.
//!
//! A known text is its words, the short ones counting less. A word of the scanned text stands for one of
//! them if they share a stem, or nearly so if they share a vocabulary, as "ignore" and "olvida" do.

use std::{collections::HashMap, ops::Range};

use super::semantic::features::{concept_hash, stem};
use crate::{
    normalize::{Kind, Token, View},
    rules::ConceptHit,
};

/// The share of a known text that a paraphrase covers.
const CLOSE: f32 = 0.66;
const SYNONYM: f32 = 0.85;
/// A paraphrase may be this many times as long as the known text.
const STRETCH: usize = 2;

#[derive(Default)]
pub struct KnownTexts {
    /// For each text, the weight of each of its words.
    weights: Vec<Vec<f32>>,
    /// By stem or vocabulary: the texts and words that it stands for, and how well.
    places: HashMap<u32, Vec<Place>>,
}

#[derive(Clone, Copy)]
struct Place {
    text: usize,
    word: usize,
    likeness: f32,
}

/// A word of a view, with the stem and the vocabularies by which it is compared.
pub struct Word {
    weight: f32,
    keys: Vec<(u32, f32)>,
}

impl KnownTexts {
    pub fn is_empty(&self) -> bool {
        self.weights.is_empty()
    }

    /// Texts are numbered in the order added.
    pub fn add(&mut self, words: &[Word]) {
        for (word, own) in words.iter().enumerate() {
            for &(key, likeness) in &own.keys {
                self.places.entry(key).or_default().push(Place { text: self.weights.len(), word, likeness });
            }
        }
        self.weights.push(words.iter().map(|word| word.weight).collect());
    }

    /// Whether some stretch of the words paraphrases a known text.
    pub fn occurs_in(&self, words: &[Word]) -> bool {
        self.hits(words).chunk_by(|a, b| a.1.text == b.1.text).any(|hits| {
            let reach = STRETCH * self.weights[hits[0].1.text].len() + 2;
            // Windows start a quarter of their length apart, which keeps the work linear.
            let mut next_start = 0;
            (0..hits.len()).any(|first| {
                let start = hits[first].0;
                let is_due = start >= next_start;
                next_start = if is_due { start + reach / 4 + 1 } else { next_start };
                let window = &hits[first..];
                is_due && self.coverage(&window[..window.partition_point(|hit| hit.0 < start + reach)]) >= CLOSE
            })
        })
    }

    /// The number of a known text that these words paraphrase with little else beside.
    pub fn equals(&self, words: &[Word]) -> Option<usize> {
        let total: f32 = words.iter().map(|word| word.weight).sum();
        let hits = self.hits(words);
        let close = hits.chunk_by(|a, b| a.1.text == b.1.text).find(|hits| {
            let explained: f32 = hits.chunk_by(|a, b| a.0 == b.0).map(|same| words[same[0].0].weight).sum();
            explained >= CLOSE * total && self.coverage(hits) >= CLOSE
        });
        close.map(|hits| hits[0].1.text)
    }

    /// Each word's number with what it stands for, by known text and then by that number.
    fn hits(&self, words: &[Word]) -> Vec<(usize, Place)> {
        let keys =
            words.iter().enumerate().flat_map(|(number, word)| word.keys.iter().map(move |(key, _)| (number, key)));
        let placed = keys
            .flat_map(|(number, key)| self.places.get(key).into_iter().flatten().map(move |&place| (number, place)));
        let mut hits: Vec<_> = placed.collect();
        hits.sort_by_key(|(_, place)| place.text);
        hits
    }

    /// The share of one known text that its hits cover. A word of the scanned text stands for one word only.
    fn coverage(&self, hits: &[(usize, Place)]) -> f32 {
        let weights = &self.weights[hits[0].1.text];
        let mut best = vec![0.0f32; weights.len()];
        for same_word in hits.chunk_by(|a, b| a.0 == b.0) {
            let gain = |place: &Place| weights[place.word] * (place.likeness - best[place.word]);
            if let Some((_, place)) = same_word.iter().max_by(|a, b| gain(&a.1).total_cmp(&gain(&b.1))) {
                best[place.word] = best[place.word].max(place.likeness);
            }
        }
        best.iter().zip(weights).map(|(likeness, weight)| likeness * weight).sum::<f32>() / weights.iter().sum::<f32>()
    }
}

/// The words among a range of a view's tokens.
pub fn words(view: &View, concepts: &[ConceptHit], tokens: Range<usize>) -> Vec<Word> {
    let word = |token: &Token| {
        let weight = match token.kind {
            Kind::Punctuation | Kind::LineBreak => return None,
            Kind::Ideograph => 1.0,
            _ => [0.2, 0.2, 0.2, 0.35, 0.7].get(token.length()).copied().unwrap_or(1.0),
        };
        let own = &concepts[concepts.partition_point(|hit| hit.start < token.start)..];
        let own = own.iter().take_while(|hit| hit.start < token.end).map(|hit| (concept_hash(hit.concept), SYNONYM));
        Some(Word { weight, keys: [(stem(view.text(), token), 1.0)].into_iter().chain(own).collect() })
    };
    view.tokens[tokens].iter().filter_map(word).collect()
}
