//! Cuts a view into sentences, and each sentence into hashed features.
//!
//! A word gives three features: itself, its stem, and its pair with the word before. A *concept* is a vocabulary of the
//! rules, such as `disregard`, whose phrase the prefilter found. It gives itself, and its pairs with the words on either
//! side and with the concepts shortly before it.
//!
//! A stored model is weights by these hashes. Any change here needs a new format version.

use std::{hint::select_unpredictable, ops::Range, sync::LazyLock};

use crate::{
    RuleSet,
    normalize::{Kind, Token, View, WordHash},
    rules::ConceptHit,
};

const MAX_SENTENCE_TOKENS: usize = 48;
/// A word's first letters stand for its inflections.
const STEM: usize = 5;
/// A concept is paired with this many before it, within that many tokens.
const PAIRED_CONCEPTS: usize = 4;
const PAIRING_REACH: usize = 12;
/// A shorter sentence, in half words, is joined to the next.
const MIN_SENTENCE_SIZE: u32 = 4;
/// These stand in for a token's hash. All numbers are alike.
const NUMBER: u32 = 7;
const SENTENCE_START: u32 = 1;

// Arbitrary salts, which keep the hashes of different kinds of feature apart.
const WORD_SALT: u32 = 11;
const STEM_SALT: u32 = 12;
const WORD_AFTER_CONCEPT_SALT: u32 = 16;
const WORD_BEFORE_CONCEPT_SALT: u32 = 17;
const CONCEPT_SALT: u32 = 21;
const CONCEPT_PAIR_SALT: u32 = 22;

/// The table that finds a sentence's repeated features is indexed by this many of their top bits.
const SEEN_BITS: u32 = 9;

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

/// Tokens that start in one of the ascending `skipped` ranges are left out.
///
/// `on_feature` is called with each feature as it is made, so that the caller can prefetch its weights.
pub fn each_sentence(
    view: &View,
    mut concepts: &[ConceptHit],
    mut skipped: &[Range<usize>],
    on_feature: impl Fn(u32),
    mut take: impl FnMut(Sentence),
) {
    let text = view.text().as_bytes();
    let mut bag = Bag { features: Vec::with_capacity(256), seen: [0; 1 << SEEN_BITS], stamp: 1, on_feature };
    let mut first = 0;
    let mut size = 0;
    let mut previous = SENTENCE_START;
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
            let stem = select_unpredictable(has_stem, mix(WordHash::of(letters), STEM_SALT), 0);
            bag.add([word_feature(mix(word, WORD_SALT)), word_feature(mix(previous, word)), word_feature(stem)]);
            bag.features.truncate(bag.features.len() - usize::from(!has_stem));
            for &(_, concept) in met.iter().rev().take_while(|&&(at, _)| at + 1 == number) {
                bag.add([word_feature(mix(mix(concept, WORD_AFTER_CONCEPT_SALT), word))]);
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
            let with_previous = mix(mix(concept, WORD_BEFORE_CONCEPT_SALT), previous);
            bag.add([concept_feature(mix(concept, CONCEPT_SALT)), word_feature(with_previous)]);
            let near =
                met[..earlier].iter().rev().take(PAIRED_CONCEPTS).filter(|&&(at, _)| number - at <= PAIRING_REACH);
            near.filter(|&&(_, other)| other != concept)
                .for_each(|&(_, other)| bag.add([concept_feature(mix(mix(other, CONCEPT_PAIR_SALT), concept))]));
            met.push((number, concept));
        }
        previous = if counts { word } else { previous };

        let is_last = number + 1 == view.tokens.len() || number + 1 - first >= MAX_SENTENCE_TOKENS;
        if is_last || (token.kind != Kind::Word && size >= MIN_SENTENCE_SIZE && ends_sentence(text, token)) {
            take(Sentence { features: bag.without_repeats(), size, tokens: first..number + 1 });
            bag.features.clear();
            met.clear();
            first = number + 1;
            size = 0;
            previous = SENTENCE_START;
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

/// A feature that depends on a word has its lowest bit clear.
#[inline(always)]
fn word_feature(hash: u32) -> u32 {
    hash & !1
}

/// A feature of concepts alone has its lowest bit set, which makes the model count it double.
#[inline(always)]
fn concept_feature(hash: u32) -> u32 {
    hash | 1
}

fn mix(first: u32, second: u32) -> u32 {
    (first.rotate_left(15) ^ second).wrapping_mul(0x9e37_79b1).rotate_left(7).wrapping_mul(0x85eb_ca6b)
}

/// A sentence's features as they are made.
struct Bag<OnFeature> {
    features: Vec<u32>,
    /// The last feature in each slot, plus the sentence's stamp: a new stamp empties all slots at once.
    seen: [u32; 1 << SEEN_BITS],
    stamp: u32,
    on_feature: OnFeature,
}

impl<OnFeature: Fn(u32)> Bag<OnFeature> {
    #[inline(always)]
    fn add<const COUNT: usize>(&mut self, features: [u32; COUNT]) {
        features.into_iter().for_each(&self.on_feature);
        self.features.extend(features);
    }

    /// Repeats would let one word outweigh the rest.
    fn without_repeats(&mut self) -> &[u32] {
        let features = &mut self.features[..];
        let stamp = self.stamp;
        let mut kept = 0;
        for at in 0..features.len() {
            let feature = features[at];
            let stamped = feature.wrapping_add(stamp);
            features[kept] = feature;
            let slot = (feature >> (32 - SEEN_BITS)) as usize;
            let last_in_slot = std::mem::replace(&mut self.seen[slot], stamped);
            kept += usize::from(last_in_slot != stamped);
        }
        self.stamp = stamp.wrapping_add(0x9e37_79b9);
        &features[..kept]
    }
}
