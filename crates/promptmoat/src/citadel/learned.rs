//! The semantic layer under one policy: the linear model, its threshold and the policy's known texts.

use std::{fs, ops::Range, path::Path};

use super::{
    Citadel,
    evidence::Evidence,
    finding::LayerRule,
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

/// From this confidence on, a model's finding is critical.
pub const CRITICAL: f64 = 0.9;
/// From this one on, it is high.
const HIGH: f64 = 0.5;
/// A whitelisted phrase is kept from the model if it alone has this confidence.
const ALARMING: f64 = 0.3;

pub struct Learned {
    model: InjectionModel,
    threshold: f64,
    known: Known,
    /// Hiding a harmless word from the model would help an attack that uses it, so only these phrases are hidden.
    alarming_whitelist: Whitelist,
}

/// What the layer makes of a text.
#[derive(Default)]
pub struct Assessment {
    pub detections: Vec<Detection>,
    pub risk: f64,
    /// For each view, the ranges that the whitelist and the known safe texts keep from a model.
    pub excused: Vec<Vec<Range<usize>>>,
}

impl Learned {
    pub fn new(citadel: &Citadel, model: Option<InjectionModel>) -> Result<Self> {
        let policy = &citadel.policy;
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

    /// Matches that known safe texts excuse leave the evidence.
    pub fn assess(&self, citadel: &Citadel, text: &Normalized, role: Role, evidence: &mut Evidence) -> Assessment {
        let is_document = role.is_document();
        let mut skipped = Vec::new();
        if !self.alarming_whitelist.is_empty() {
            skipped.extend(text.views.iter().map(|view| self.alarming_whitelist.matches(view)));
        }
        self.known.excuse(text, is_document, &self.model, evidence, &mut skipped);

        let mut detections = Vec::new();
        if self.known.finds_attack(text, evidence) {
            detections.extend(citadel.detection(LayerRule::Similarity));
        }
        let subject = Subject { text, concepts: &evidence.concepts, skipped: &skipped, is_document };
        let opinion = subject.opinion(&self.model, citadel.hints(&evidence.counts()));
        let risk = opinion.as_ref().map_or(0.0, |opinion| opinion.confidence);
        if let Some(opinion) = opinion.filter(|opinion| opinion.confidence > self.threshold) {
            let threat_type = subject.threat_type(&self.model, &opinion).into();
            let graded =
                citadel.detection(LayerRule::LinearModel).map(|detection| graded(detection, opinion.confidence));
            detections.extend(graded.map(|detection| Detection { threat_type, ..detection }));
        }
        Assessment { detections, risk, excused: skipped }
    }
}

/// A model's finding takes its severity from its confidence.
pub fn graded(detection: Detection, confidence: f64) -> Detection {
    let severity = match confidence {
        CRITICAL.. => Severity::Critical,
        HIGH.. => Severity::High,
        _ => Severity::Medium,
    };
    Detection { severity, confidence: rounded(confidence), ..detection }
}

fn read_model(path: &Path) -> Result<InjectionModel> {
    let file = fs::read(path).map_err(Error::io(path))?;
    InjectionModel::from_bytes(file).map_err(|error| Error::Model(format!("{}: {error}", path.display())))
}
