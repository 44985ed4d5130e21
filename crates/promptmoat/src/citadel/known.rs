//! Applies a policy's `known_attacks` and `known_safe` to a text.

use std::ops::Range;

use super::{
    evidence::Evidence,
    semantic::{Subject, features::Sentence, model::InjectionModel, windows},
    similarity::{KnownTexts, words},
};
use crate::{normalize::Normalized, rules::RuleRef};

/// A paraphrase of a safe sentence may score this much above it. More means that something was slipped in.
const LEEWAY: f32 = 2.5;
/// Tokens are compared this many at a time, which bounds memory. Stretches overlap by a quarter.
const STRETCH: usize = 4096;

#[derive(Default)]
pub struct Known {
    attacks: KnownTexts,
    /// Sentence by sentence, so that a safe text cannot cover for an attack beside it.
    safe: KnownTexts,
    safe_sentences: Vec<SafeSentence>,
}

struct SafeSentence {
    /// The model's score for a user and for a document.
    scores: [f32; 2],
    /// The rules that its text sets off. Only these are excused in a paraphrase.
    rules: Vec<RuleRef>,
}

impl Known {
    pub fn add_attack(&mut self, text: &Normalized, evidence: &Evidence) {
        self.attacks.add(&words(text.plain(), &evidence.concepts[0], 0..text.plain().tokens.len()));
    }

    pub fn add_safe(&mut self, text: &Normalized, evidence: &Evidence, model: &InjectionModel) {
        let rules: Vec<RuleRef> = evidence.matches.iter().map(|&(rule, _)| rule).collect();
        let subject = Subject { text, concepts: &evidence.concepts, skipped: &[], is_document: false };
        subject.each_sentence(|view, sentence| {
            let scores = [false, true].map(|is_document| score(model, &sentence, is_document));
            self.safe.add(&words(&text.views[view], &evidence.concepts[view], sentence.tokens));
            self.safe_sentences.push(SafeSentence { scores, rules: rules.clone() });
        });
    }

    pub fn finds_attack(&self, text: &Normalized, evidence: &Evidence) -> bool {
        !self.attacks.is_empty()
            && text.views.iter().zip(&evidence.concepts).any(|(view, concepts)| {
                let count = view.tokens.len();
                let mut starts = (0..count).step_by(STRETCH * 3 / 4);
                starts.any(|start| self.attacks.occurs_in(&words(view, concepts, start..count.min(start + STRETCH))))
            })
    }

    /// Drops the matches that safe sentences excuse, and adds those sentences to each view's `skipped`.
    pub fn excuse(
        &self,
        text: &Normalized,
        is_document: bool,
        model: &InjectionModel,
        evidence: &mut Evidence,
        skipped: &mut Vec<Vec<Range<usize>>>,
    ) {
        if self.safe.is_empty() {
            return;
        }
        skipped.resize(text.views.len(), Vec::new());
        let mut excused: Vec<(RuleRef, Range<usize>)> = Vec::new();
        Subject { text, concepts: &evidence.concepts, skipped: &[], is_document }.each_sentence(|number, sentence| {
            let view = &text.views[number];
            let Some(like) = self.safe.equals(&words(view, &evidence.concepts[number], sentence.tokens.clone())) else {
                return;
            };
            let like = &self.safe_sentences[like];
            if score(model, &sentence, is_document) <= like.scores[usize::from(is_document)] + LEEWAY {
                let folded = view.tokens[sentence.tokens.start].start as usize
                    ..view.tokens[sentence.tokens.end - 1].end as usize;
                let origin = text.origin(number, view.source_range(folded.clone()));
                excused.extend(like.rules.iter().map(|&rule| (rule, origin.clone())));
                skipped[number].push(folded);
            }
        });
        skipped.iter_mut().for_each(|ranges| ranges.sort_by_key(|range| range.start));
        excused.sort_by_key(|(rule, range)| (*rule, range.start));
        evidence.matches.retain(|(rule, range)| {
            // A match may start on the stop and the space before its sentence.
            let started = excused.partition_point(|(own, safe)| (*own, safe.start) <= (*rule, range.start + 2));
            !excused[..started].last().is_some_and(|(own, safe)| own == rule && range.end <= safe.end + 1)
        });
    }
}

fn score(model: &InjectionModel, sentence: &Sentence, is_document: bool) -> f32 {
    let weighed =
        [windows::Weighed { sums: model.weigh(sentence.features, is_document), size: sentence.size, opens_view: true }];
    windows::best(windows::narrow(&weighed)).map_or(0.0, |window| window.score)
}
