//! An operator's own ONNX text classifier, under one policy.

mod classifier;
mod folder;
mod labels;
mod network;
mod readings;
#[cfg(test)]
mod tests;
mod windows;

use std::{ops::Range, sync::Arc};

use classifier::Classifier;
use labels::AttackLabel;

use super::whitelist::Whitelist;
use crate::{Error, Result, normalize::Normalized, policy};

/// A transformer reads kilobytes a second, so without a limit one text could hold every core for many minutes.
const MAX_READ_BYTES: usize = 1 << 20;

pub struct Transformer {
    classifier: Arc<Classifier>,
    attack: AttackLabel,
    /// Hiding a harmless word from the model would help an attack that uses it, so only these phrases are hidden.
    alarming_whitelist: Whitelist,
}

impl Transformer {
    /// `threshold` is the confidence above which a text is a finding.
    pub fn new(settings: &policy::Transformer, whitelist: &[String], threshold: f64) -> Result<Self> {
        let classifier = Classifier::shared(&settings.path)?;
        let attack = classifier.labels.attack(settings.attack_label.as_deref()).map_err(|cause| {
            Error::Policy(format!("citadel.transformer.attack_label for {}: {cause}", settings.path.display()))
        })?;
        let mut transformer = Self { classifier, attack, alarming_whitelist: Whitelist::default() };
        let mut alarming = Vec::new();
        for phrase in whitelist {
            if transformer.score(phrase)? > threshold {
                alarming.push(phrase.clone());
            }
        }
        transformer.alarming_whitelist = Whitelist::new(&alarming);
        Ok(transformer)
    }

    /// What the model is to read of a text and of what it hides.
    ///
    /// `excused` holds, for each view, the ranges of its folded text that are not to be read.
    pub fn readings(&self, text: &Normalized, excused: &[Vec<Range<usize>>]) -> Result<Vec<String>> {
        let mut readings = Vec::new();
        for (number, view) in text.views.iter().enumerate() {
            let mut skipped = self.alarming_whitelist.matches(view);
            skipped.extend(excused.get(number).into_iter().flatten().cloned());
            skipped.sort_by_key(|range| range.start);
            readings.extend(readings::of(view, &skipped));
        }
        if readings.iter().map(String::len).sum::<usize>() > MAX_READ_BYTES {
            return Err(Error::Model("the text, with what it hides, is over the transformer's limit of 1 MiB".into()));
        }
        Ok(readings)
    }

    /// The highest probability of an attack in any window of the readings.
    pub fn confidence(&self, readings: &[String]) -> Result<f64> {
        readings.iter().try_fold(0.0, |highest, reading| Ok(self.score(reading)?.max(highest)))
    }

    fn score(&self, text: &str) -> Result<f64> {
        let logits = self.classifier.logits(text)?;
        Ok(logits.iter().map(|window| self.attack.probability(window)).fold(0.0, f64::max))
    }
}
