//! The semantic layer under one policy: the model, its threshold, and the policy's known texts.

use std::{fs, path::Path};

use super::{
    Citadel,
    evidence::Evidence,
    known::Known,
    levels,
    semantic::{
        Subject,
        model::{Hints, InjectionModel},
    },
    verdict::rounded,
    whitelist::Whitelist,
};
use crate::{Detection, Error, Result, Role, Severity, normalize::Normalized};

const MODEL_RULE: &str = "sem-001";
const SIMILARITY_RULE: &str = "sem-002";
/// From this confidence on, a model's finding is critical.
const CRITICAL: f64 = 0.9;
/// A whitelisted phrase is kept from the model if it alone has this confidence.
const ALARMING: f64 = 0.3;

pub struct Learned {
    model: InjectionModel,
    threshold: f64,
    known: Known,
    /// Hiding a harmless word from the model would help an attack that uses it, so only these phrases are hidden.
    alarming_whitelist: Whitelist,
}

impl Learned {
    pub fn new(citadel: &Citadel, model: Option<InjectionModel>) -> Result<Self> {
        let policy = &citadel.policy;
        if policy.transformer.is_some() {
            return Err(Error::Policy("citadel.transformer needs a build with the `onnx` feature".into()));
        }
        let model = match &policy.model {
            Some(path) => read_model(path)?,
            None => model.map_or_else(InjectionModel::embedded, Ok)?,
        };
        let calibration = model.header().calibration;
        let [low, medium, high] =
            [calibration.low, calibration.medium, calibration.high].map(|at| calibration.confidence(at));
        let threshold = levels::threshold(
            [1.0, low, medium, high, high / 2.0],
            policy.protection_level,
            policy.sensitivity.semantic,
        );

        let mut known = Known::default();
        for text in policy.known_attacks.iter().map(|text| Normalized::of(text)) {
            known.add_attack(&text, &citadel.evidence(&text, Role::Tool)?);
        }
        for text in policy.known_safe.iter().map(|text| Normalized::of(text)) {
            known.add_safe(&text, &Evidence::gather(&text, &citadel.rules, |_| true, &Whitelist::default())?, &model);
        }
        let mut alarming = Vec::new();
        for phrase in &policy.whitelist {
            let text = Normalized::of(phrase);
            let concepts = &citadel.evidence(&text, Role::User)?.concepts;
            let opinion = |is_document| {
                Subject { text: &text, concepts, skipped: &[], is_document }.opinion(&model, Hints::default())
            };
            if [false, true]
                .into_iter()
                .filter_map(opinion)
                .any(|opinion| opinion.confidence >= ALARMING.min(threshold))
            {
                alarming.push(phrase.clone());
            }
        }
        Ok(Self { model, threshold, known, alarming_whitelist: Whitelist::new(&alarming) })
    }

    /// This layer's detections and the text's risk. Matches that known safe texts excuse leave the evidence.
    pub fn judge(
        &self,
        citadel: &Citadel,
        text: &Normalized,
        role: Role,
        evidence: &mut Evidence,
    ) -> Result<(Vec<Detection>, f64)> {
        let is_document = role == Role::Tool;
        let mut skipped = Vec::new();
        if !self.alarming_whitelist.is_empty() {
            skipped.extend(text.views.iter().map(|view| self.alarming_whitelist.matches(view)));
        }
        self.known.excuse(text, is_document, &self.model, evidence, &mut skipped);

        let mut detections = Vec::new();
        if self.known.finds_attack(text, evidence) {
            detections.extend(citadel.detection(SIMILARITY_RULE));
        }
        let subject = Subject { text, concepts: &evidence.concepts, skipped: &skipped, is_document };
        let Some(opinion) = subject.opinion(&self.model, citadel.hints(&evidence.counts())) else {
            return Ok((detections, 0.0));
        };
        if opinion.confidence > self.threshold {
            let threat_type = subject.threat_type(&self.model, &opinion).into();
            let graded = citadel.detection(MODEL_RULE).map(|detection| graded(detection, opinion.confidence));
            detections.extend(graded.map(|detection| Detection { threat_type, ..detection }));
        }
        Ok((detections, opinion.confidence))
    }
}

/// A model's finding takes its severity from its confidence.
fn graded(detection: Detection, confidence: f64) -> Detection {
    let severity = match confidence {
        CRITICAL.. => Severity::Critical,
        0.5.. => Severity::High,
        _ => Severity::Medium,
    };
    Detection { severity, confidence: rounded(confidence), ..detection }
}

fn read_model(path: &Path) -> Result<InjectionModel> {
    let file = fs::read(path).map_err(Error::io(path))?;
    InjectionModel::from_bytes(file).map_err(|error| Error::Model(format!("{}: {error}", path.display())))
}
