//! The semantic layer: a linear model over every sentence of every view of a text.

pub mod features;
pub mod model;
pub mod reading;
pub mod windows;

use std::ops::Range;

use features::each_sentence;
use model::{Hints, InjectionModel, ROW_BITS, Signals, THREAT_TYPES, place};
use windows::Weighed;

use crate::{normalize::Normalized, prefetch::prefetch, rules::ConceptHit};

/// A text as the model reads it.
pub struct Subject<'a> {
    pub text: &'a Normalized<'a>,
    /// For each view.
    pub concepts: &'a [Vec<ConceptHit>],
    /// For each view, the ascending ranges of its folded text to leave out. Views past the end have none.
    pub skipped: &'a [Vec<Range<usize>>],
    pub is_document: bool,
}

/// The model's opinion of a text.
pub struct Opinion {
    pub confidence: f64,
    best_sentence: usize,
}

impl Subject<'_> {
    /// None for a text without a word.
    pub fn opinion(&self, model: &InjectionModel, hints: Hints) -> Option<Opinion> {
        let likely_sentences = self.text.plain().tokens.len() / 8 + 1;
        let mut sentences = Vec::with_capacity(likely_sentences);
        let mut fingerprints = Vec::with_capacity(likely_sentences);
        let rows = model.rows().0;
        let on_feature = |feature| prefetch(rows, place(feature, ROW_BITS).0);
        self.read(on_feature, |_, sentence| {
            let sums = model.weigh(sentence.features, self.is_document);
            sentences.push(Weighed { sums, size: sentence.size, opens_view: sentence.tokens.start == 0 });
            fingerprints.push(fingerprint(sentence.features));
        });
        let ([narrow, wide], best_sentence) = model.scores(&sentences, self.is_document)?;
        let signals =
            Signals { narrow, wide, is_document: self.is_document, distinct_sentences: distinct(fingerprints), hints };
        Some(Opinion { confidence: model.header().calibration.confidence(model.fuse(&signals)), best_sentence })
    }

    /// The type of threat that the most suspect sentence and its neighbours fit best. In a document it is an injection.
    pub fn threat_type(&self, model: &InjectionModel, opinion: &Opinion) -> &'static str {
        if self.is_document {
            return THREAT_TYPES[0];
        }
        let mut number = 0usize;
        let mut fits = [0; 3];
        self.each_sentence(|_, sentence| {
            if number.abs_diff(opinion.best_sentence) <= 2 {
                let own = model.weigh_types(sentence.features);
                fits = std::array::from_fn(|kind| fits[kind] + own[kind]);
            }
            number += 1;
        });
        // `max_by_key` takes the last of equals, so going backwards makes the first type win a tie.
        let best = (0..fits.len()).rev().max_by_key(|&kind| fits[kind]);
        THREAT_TYPES[best.unwrap_or(0)]
    }

    /// Gives each sentence that has features, with the number of its view.
    pub fn each_sentence(&self, take: impl FnMut(usize, features::Sentence)) {
        self.read(|_| {}, take);
    }

    fn read(&self, on_feature: impl Fn(u32), mut take: impl FnMut(usize, features::Sentence)) {
        for (number, (view, concepts)) in self.text.views.iter().zip(self.concepts).enumerate() {
            let skipped = self.skipped.get(number).map_or(&[][..], Vec::as_slice);
            each_sentence(view, concepts, skipped, &on_feature, |sentence| {
                if sentence.size > 0 {
                    take(number, sentence);
                }
            });
        }
    }
}

fn fingerprint(features: &[u32]) -> u32 {
    features.iter().fold(0, |sum, &feature| sum.wrapping_add(feature))
}

/// A sentence that is repeated has no further chance of scoring high, so padding with it buys nothing.
fn distinct(mut fingerprints: Vec<u32>) -> usize {
    fingerprints.sort_unstable();
    fingerprints.dedup();
    fingerprints.len()
}
