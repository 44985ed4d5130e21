//! Second opinions: a slower model looks again at a text that the first pass could not settle.
//!
//! An opinion revises the first pass's verdict, and never repeats its work. A model in this process reads only the
//! [`Question`] that the first pass prepared from the text that it had already folded and decoded. A remote model is
//! asked by the server, which hands its [`Opinion`] back.

use std::ops::Range;

use super::{
    Citadel,
    finding::LayerRule,
    learned::{CRITICAL, graded},
    levels,
    transformer::Transformer,
    verdict::conclude,
};
use crate::{
    CitadelReport, Detection, Result, Role, Severity,
    normalize::Normalized,
    policy::{CitadelPolicy, TransformerRun},
};

/// The confidences at which the linear model is unsure.
const UNCERTAIN: Range<f64> = 0.2..CRITICAL;
/// The probability that a transformer's finding needs, at each stop of sensitivity.
const TRANSFORMER_THRESHOLDS: [f64; 5] = [1.0, CRITICAL, 0.5, 0.3, 0.1];
/// From this confidence on, the LLM judge's finding is critical.
const CRITICAL_FOR_LLM_JUDGE: f64 = 0.8;

/// Citadel's verdict before any second opinion.
pub struct FirstPass {
    /// The verdict of the rules, the structure and the linear model.
    pub report: CitadelReport,
    /// `None` if the guard has no second model, or the verdict needs none.
    pub question: Option<Question>,
}

/// What a model in this process is to read of a text. It holds user text, so it has no `Debug`.
pub struct Question {
    role: Role,
    readings: Vec<String>,
}

/// What the LLM judge says of a text, with its confidence from 0.5 to 1.
#[derive(Clone, Copy, Debug)]
pub enum Opinion {
    /// It adds a finding to those of the first pass.
    Attack(f64),
    /// It clears the findings of the first pass.
    Harmless(f64),
}

/// The policy's transformer, and when it is asked and believed.
pub struct LocalModel {
    transformer: Transformer,
    run: TransformerRun,
    threshold: f64,
}

impl From<CitadelReport> for FirstPass {
    /// A verdict that needs no second opinion.
    fn from(report: CitadelReport) -> Self {
        Self { report, question: None }
    }
}

impl Citadel {
    /// The verdict after the local model's opinion, which can only make it graver.
    pub fn ask_local_model(&self, report: CitadelReport, question: &Question) -> Result<CitadelReport> {
        let Some(model) = &self.local_model else { return Ok(report) };
        let confidence = model.transformer.confidence(&question.readings)?;
        let detection = self.detection(LayerRule::Transformer).filter(|_| confidence > model.threshold);
        let detection = detection.map(|detection| graded(detection, confidence));
        Ok(self.add_opinion(report, question.role, detection, confidence))
    }

    /// The verdict after the LLM judge's opinion.
    pub fn reconsider(&self, report: CitadelReport, role: Role, opinion: Opinion) -> CitadelReport {
        match opinion {
            Opinion::Harmless(confidence) => {
                conclude(&self.policy, role, Vec::new(), report.confidence.min(1.0 - confidence))
            }
            Opinion::Attack(confidence) => {
                let severity = if confidence >= CRITICAL_FOR_LLM_JUDGE { Severity::Critical } else { Severity::High };
                let detection = self.detection(LayerRule::LlmJudge);
                let detection = detection.map(|detection| Detection { severity, confidence, ..detection });
                self.add_opinion(report, role, detection, confidence)
            }
        }
    }

    fn add_opinion(
        &self,
        report: CitadelReport,
        role: Role,
        detection: Option<Detection>,
        confidence: f64,
    ) -> CitadelReport {
        let mut detections = report.detections;
        detections.extend(detection);
        let revised = conclude(&self.policy, role, detections, report.confidence.max(confidence));
        CitadelReport { matches_no_rule: report.matches_no_rule, ..revised }
    }
}

impl LocalModel {
    /// `None` if the policy names no transformer.
    pub fn new(policy: &CitadelPolicy) -> Result<Option<Self>> {
        let Some(settings) = &policy.transformer else { return Ok(None) };
        let threshold = levels::threshold(TRANSFORMER_THRESHOLDS, policy.protection_level, policy.sensitivity.semantic);
        let transformer = Transformer::new(settings, &policy.whitelist, threshold)?;
        Ok(Some(Self { transformer, run: settings.run, threshold }))
    }

    /// Whether to ask about a text in which the linear model saw `model_risk` and all layers found `detections`.
    pub fn is_wanted(&self, citadel: &Citadel, model_risk: f64, detections: &[Detection]) -> bool {
        let is_settled = detections.iter().any(|detection| detection.severity == Severity::Critical);
        let is_uncertain = UNCERTAIN.contains(&model_risk) && !is_settled;
        (self.run == TransformerRun::Always || is_uncertain) && citadel.detection(LayerRule::Transformer).is_some()
    }

    /// `excused` holds, for each view, the ranges of its folded text that are not to be read.
    pub fn question(&self, text: &Normalized, role: Role, excused: &[Vec<Range<usize>>]) -> Result<Question> {
        Ok(Question { role, readings: self.transformer.readings(text, excused)? })
    }
}
