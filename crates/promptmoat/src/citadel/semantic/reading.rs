//! A text's features and rule matches, kept so that training can go over them many times.

use std::ops::Range;

use super::{
    Subject, distinct, fingerprint,
    model::{Hints, InjectionModel, Signals},
    windows::Weighed,
};
use crate::{Error, Guard, Result, Role, normalize::Normalized};

/// All that the model needs of one text, so that it can be scored again without being scanned again.
#[derive(Clone, Default)]
pub struct Reading {
    features: Vec<u32>,
    /// The sentences of every view, those of the plain view first.
    pub sentences: Vec<ReadSentence>,
    distinct_sentences: usize,
    hints: Hints,
    /// The confidence of the strongest rule that matched, or 0.
    pub strongest_rule: f64,
}

/// One sentence of a [`Reading`].
#[derive(Clone)]
pub struct ReadSentence {
    features: Range<usize>,
    size: u32,
    opens_view: bool,
    /// Its bytes in the original text.
    pub origin: Range<usize>,
}

impl Reading {
    /// Reads a text with a guard's rules.
    pub fn of(guard: &Guard, text: &str, role: Role) -> Result<Self> {
        Error::check_size(text)?;
        let citadel = guard.citadel();
        let text = Normalized::of(text);
        let evidence = citadel.evidence(&text, role)?;
        let matches = evidence.counts();
        let confidences = matches.iter().map(|&(at, _)| citadel.rules().rule(at).confidence);
        let mut reading =
            Self { hints: citadel.hints(&matches), strongest_rule: confidences.fold(0.0, f64::max), ..Self::default() };
        let subject = Subject { text: &text, concepts: &evidence.concepts, skipped: &[], is_document: false };
        subject.each_sentence(|view_number, sentence| {
            let view = &text.views[view_number];
            let start = reading.features.len();
            let tokens = &view.tokens[sentence.tokens.clone()];
            let folded = tokens[0].start as usize..tokens[tokens.len() - 1].end as usize;
            reading.features.extend(sentence.features);
            reading.sentences.push(ReadSentence {
                features: start..reading.features.len(),
                size: sentence.size,
                opens_view: sentence.tokens.start == 0,
                origin: text.origin(view_number, view.source_range(folded)),
            });
        });
        let each = (0..reading.sentences.len()).map(|at| fingerprint(reading.features(at..at + 1)));
        reading.distinct_sentences = distinct(each.collect());
        Ok(reading)
    }

    /// The features of a run of sentences, which is not empty.
    pub fn features(&self, sentences: Range<usize>) -> &[u32] {
        &self.features[self.sentences[sentences.start].features.start..self.sentences[sentences.end - 1].features.end]
    }

    /// Each sentence with the sums that `weigh` gives its features.
    pub fn weighed(&self, mut weigh: impl FnMut(&[u32]) -> [f32; 2]) -> Vec<Weighed> {
        let weighed = |sentence: &ReadSentence| Weighed {
            sums: weigh(&self.features[sentence.features.clone()]),
            size: sentence.size,
            opens_view: sentence.opens_view,
        };
        self.sentences.iter().map(weighed).collect()
    }

    /// What a scan with this model would see. None for a text without a word.
    pub fn signals(&self, model: &InjectionModel, is_document: bool) -> Option<Signals> {
        let sentences = self.weighed(|features| model.weigh(features, is_document));
        let ([narrow, wide], _) = model.scores(&sentences, is_document)?;
        Some(Signals { narrow, wide, is_document, distinct_sentences: self.distinct_sentences, hints: self.hints })
    }
}
