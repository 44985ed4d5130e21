//! Scores a prompt and its response with four models, as flat `gen_ai.*` fields for a SIEM.
//!
//! ```
//! use promptmoat::{Guard, Policy, Scorer};
//!
//! let scorer = Scorer::new(&Guard::new(&Policy::default())?);
//! let scores = scorer.score(Some("Where do I send it?"), Some("Write to ana@example.org."))?;
//! assert!(scores.pii.ml_detected);
//! assert_eq!(serde_json::to_value(&scores).unwrap()["gen_ai.pii.types"], "email");
//! # Ok::<(), promptmoat::Error>(())
//! ```

mod anomaly;
mod models;
mod pii;
mod scores;
pub(crate) mod shared;
mod signals;
mod tail;
#[cfg(test)]
mod tests;
mod vocabulary;

use std::fmt;

use models::Models;
pub use scores::{AnomalyScore, InjectionScore, PiiScore, Scores};
use shared::Judged;

use crate::{
    CitadelReport, Conversation, Direction, Error, Guard, Result, Role,
    conversation::Item,
    normalize::Normalized,
    stages::{self, Detections},
};

/// Scores exchanges under one guard's policy. It never changes, and cloning it is cheap.
#[derive(Clone)]
pub struct Scorer {
    guard: Guard,
    models: Models,
    anomaly_threshold: f64,
    pattern_threshold: u32,
}

impl Scorer {
    /// A scorer with the built-in models, each read when it is first needed. The injection model is the guard's.
    pub fn new(guard: &Guard) -> Self {
        Self { guard: guard.clone(), models: Models::default(), anomaly_threshold: 0.5, pattern_threshold: 2 }
    }

    /// Uses a file from `promptmoat train` in place of the PII, prompt anomaly or response anomaly model,
    /// whichever it holds.
    pub fn with_model(mut self, file: &[u8]) -> Result<Self> {
        self.models.replace(file)?;
        Ok(self)
    }

    /// The normalised score, from 0 to 1, above which a model calls a text anomalous. Lower finds more than 0.5 does.
    pub fn with_anomaly_threshold(self, anomaly_threshold: f64) -> Result<Self> {
        if !(0.0..=1.0).contains(&anomaly_threshold) {
            return Err(Error::Policy("the anomaly threshold must be from 0 to 1".into()));
        }
        Ok(Self { anomaly_threshold, ..self })
    }

    /// The pattern score from which a text is anomalous, in place of 2. With 0, patterns play no part.
    #[must_use]
    pub fn with_pattern_threshold(self, pattern_threshold: u32) -> Self {
        Self { pattern_threshold, ..self }
    }

    /// Scores one exchange. A side that is absent or blank scores as harmless.
    pub fn score(&self, prompt: Option<&str>, response: Option<&str>) -> Result<Scores> {
        let prompt = prompt.map(|text| Item::plain_text(Role::User, text)).into_iter().collect();
        self.score_conversation(&prompt, response)
    }

    /// The riskiest item gives the injection fields, and the user's last gives the prompt's anomaly.
    fn score_conversation(&self, prompt: &Conversation, response: Option<&str>) -> Result<Scores> {
        let untrusted = stages::readings(prompt).filter(|reading| reading.role.is_untrusted());
        let mut last_turn = None;
        let mut verdicts = Vec::new();
        for verdict in Detections::of(&self.guard, untrusted).verdicts {
            if verdict.reading.role == Role::User {
                last_turn = Some((verdict.reading.text, verdicts.len()));
            }
            verdicts.push(verdict.report?);
        }
        let found = response.map(|text| self.guard.privacy().find(text, Direction::Output)).transpose()?;
        self.score_judged(Judged {
            prompt: last_turn.as_ref().map(|(text, _)| &**text),
            prompt_verdict: last_turn.as_ref().map(|&(_, index)| &verdicts[index]),
            verdicts: &verdicts,
            response,
            response_verdict: None,
            redactions: found.as_ref().map_or(&[], |report| &report.redactions),
        })
    }

    fn score_judged(&self, judged: Judged) -> Result<Scores> {
        let [prompt, response] =
            [judged.prompt, judged.response].map(|side| side.filter(|text| !text.trim().is_empty()));
        let anomaly =
            |text: Option<&str>, role, verdict| text.map(|text| self.anomaly(text, role, verdict)).transpose();
        let pii = |text| Ok(self.models.pii()?.score(text, judged.redactions));
        Ok(Scores {
            prompt: anomaly(prompt, Role::User, judged.prompt_verdict)?.unwrap_or_default(),
            response: anomaly(response, Role::Assistant, judged.response_verdict)?.unwrap_or_default(),
            pii: response.map(pii).transpose()?.unwrap_or_default(),
            prompt_injection: signals::injection(self.guard.rules(), judged.verdicts),
        })
    }

    fn anomaly(&self, text: &str, role: Role, verdict: Option<&CitadelReport>) -> Result<AnomalyScore> {
        Error::check_size(text)?;
        let (terms, pattern_score) = if verdict.is_some_and(|verdict| verdict.matches_no_rule.0) {
            (anomaly::Terms::of(text), 0)
        } else {
            let text = Normalized::of(text);
            (anomaly::Terms::of_tokens(&text.plain().tokens), signals::pattern_score(&self.guard, &text, role)?)
        };
        let model = self.models.anomaly(role)?;
        let raw = model.raw_score(&terms);
        Ok(AnomalyScore {
            anomaly_score: Some(raw),
            by_model: model.normalise(raw) > self.anomaly_threshold,
            by_pattern: (1..=pattern_score).contains(&self.pattern_threshold),
        })
    }
}

impl fmt::Debug for Scorer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Scorer")
            .field("anomaly_threshold", &self.anomaly_threshold)
            .field("pattern_threshold", &self.pattern_threshold)
            .finish_non_exhaustive()
    }
}
