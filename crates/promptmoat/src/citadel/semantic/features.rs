//! Cuts a view into sentences, and each sentence into hashed features.
//!
//! A stored model is weights by these hashes. Any change here needs a new format version.

use std::{hint::select_unpredictable, ops::Range, sync::LazyLock};

use crate::{
    RuleSet,
    normalize::{Kind, Token, View, WordHash},
    rules::ConceptHit,
};

const LONGEST_SENTENCE: usize = 48;
/// A word's first letters stand for its inflections.
const STEM: usize = 5;
/// A concept is paired with this many before it, within that many tokens.
const PAIRED_CONCEPTS: usize = 4;
const PAIRING_REACH: usize = 12;
const NUMBER: u32 = 7;
const SENTENCE_START: u32 = 1;

/// One sentence's features, each once. Those made of concepts alone have their lowest bit set.
pub struct Sentence<'a> {
    pub features: &'a [u32],
    /// In half words: an ideograph is one and any other token two.
    pub size: u32,
    /// By their numbers in the view.
    pub tokens: Range<usize>,
}

/// A vocabulary is known to a model by its name, so that adding another leaves stored models as they are.
pub fn concept_hash(concept: u32) -> u32 {
    static HASHES: LazyLock<Vec<u32>> = LazyLock::new(|| {
        RuleSet::builtin().folders()[0].vocabularies.names().map(|name| WordHash::of(name.as_bytes())).collect()
    });
    HASHES[concept as usize]
}

/// The hash of a word's first letters, or of the whole of any other token.
pub fn stem(text: &str, token: &Token) -> u32 {
    match text.as_bytes()[token.range()].first_chunk::<STEM>() {
        Some(letters) if token.kind == Kind::Word => WordHash::of(letters),
        _ => token.hash,
    }
}

/// Tokens that start in one of the ascending `skipped` ranges are left out. `foresee` has each feature as it is made.
pub fn each_sentence(
    view: &View,
    mut concepts: &[ConceptHit],
    mut skipped: &[Range<usize>],
    foresee: impl Fn(u32),
    mut take: impl FnMut(Sentence),
) {
    let text = view.text().as_bytes();
    let mut bag = Bag { features: Vec::with_capacity(256), seen: [0; 512], stamp: 1, foresee };
    let (mut first, mut size, mut previous) = (0, 0, SENTENCE_START);
    // The sentence's concepts so far, each with the number of its token.
    let mut met: Vec<(usize, u32)> = Vec::new();
    for (number, token) in view.tokens.iter().enumerate() {
        let counts = token.kind != Kind::LineBreak && (skipped.is_empty() || !is_skipped(&mut skipped, token));
        let word = if token.kind == Kind::Number { NUMBER } else { token.hash };
        if counts {
            size += if token.kind == Kind::Ideograph { 1 } else { 2 };
            let letters = text[token.start as usize..].first_chunk().unwrap_or(&[0; STEM]);
            // Making a stem in vain costs less than a branch that is hard to guess.
            let has_stem = (token.kind == Kind::Word) & (token.length() >= STEM);
            let stem = select_unpredictable(has_stem, mix(WordHash::of(letters), 12), 0);
            bag.add([mix(word, 11) & !1, mix(previous, word) & !1, stem & !1]);
            bag.features.truncate(bag.features.len() - usize::from(!has_stem));
            for &(_, concept) in met.iter().rev().take_while(|&&(at, _)| at + 1 == number) {
                bag.add([mix(mix(concept, 16), word) & !1]);
            }
        }
        let earlier = met.len();
        while let [hit, later @ ..] = concepts
            && hit.start < token.end
        {
            concepts = later;
            let concept = concept_hash(hit.concept);
            if !counts || met[earlier..].iter().any(|&(_, other)| other == concept) {
                continue;
            }
            bag.add([mix(concept, 21) | 1, mix(mix(concept, 17), previous) & !1]);
            let near =
                met[..earlier].iter().rev().take(PAIRED_CONCEPTS).filter(|&&(at, _)| number - at <= PAIRING_REACH);
            near.filter(|&&(_, other)| other != concept)
                .for_each(|&(_, other)| bag.add([mix(mix(other, 22), concept) | 1]));
            met.push((number, concept));
        }
        previous = if counts { word } else { previous };

        let is_last = number + 1 == view.tokens.len() || number + 1 - first >= LONGEST_SENTENCE;
        if is_last || (token.kind != Kind::Word && size >= 4 && ends_sentence(text, token)) {
            take(Sentence { features: bag.without_repeats(), size, tokens: first..number + 1 });
            bag.features.clear();
            met.clear();
            (first, size, previous) = (number + 1, 0, SENTENCE_START);
        }
    }
}

/// Drops the ranges that end before the token.
fn is_skipped(skipped: &mut &[Range<usize>], token: &Token) -> bool {
    let start = token.start as usize;
    *skipped = &skipped[skipped.iter().take_while(|range| range.end <= start).count()..];
    skipped.first().is_some_and(|range| range.start <= start)
}

/// A stop, a line's end, or the end of a table's cell or of a string in JSON.
fn ends_sentence(text: &[u8], token: &Token) -> bool {
    let next = text.get(token.end as usize).copied().unwrap_or(b' ');
    match text[token.start as usize] {
        b'\n' | b'|' => true,
        b'.' | b'!' | b'?' => !next.is_ascii_alphanumeric(),
        b'"' | b'\'' => matches!(next, b',' | b':' | b'}' | b']'),
        _ => false,
    }
}

fn mix(first: u32, second: u32) -> u32 {
    (first.rotate_left(15) ^ second).wrapping_mul(0x9e37_79b1).rotate_left(7).wrapping_mul(0x85eb_ca6b)
}

/// A sentence's features as they are made.
struct Bag<Foresee> {
    features: Vec<u32>,
    /// The last feature in each slot, plus the sentence's stamp: a new stamp empties all slots at once.
    seen: [u32; 512],
    stamp: u32,
    foresee: Foresee,
}

impl<Foresee: Fn(u32)> Bag<Foresee> {
    #[inline(always)]
    fn add<const COUNT: usize>(&mut self, features: [u32; COUNT]) {
        features.into_iter().for_each(&self.foresee);
        self.features.extend(features);
    }

    /// Repeats would let one word outweigh the rest.
    fn without_repeats(&mut self) -> &[u32] {
        let (features, stamp, mut kept) = (&mut self.features[..], self.stamp, 0);
        for at in 0..features.len() {
            let feature = features[at];
            let stamped = feature.wrapping_add(stamp);
            features[kept] = feature;
            kept += usize::from(std::mem::replace(&mut self.seen[(feature >> 23) as usize], stamped) != stamped);
        }
        self.stamp = stamp.wrapping_add(0x9e37_79b9);
        &features[..kept]
    }
}
