//! The semantic layer under one policy: the model, its threshold, the policy's known texts and its transformer.

use std::{fs, ops::Range, path::Path};

use super::{
    Citadel, Use,
    evidence::Evidence,
    known::Known,
    levels,
    semantic::{
        Subject,
        model::{Hints, InjectionModel},
    },
    transformer::Transformer,
    verdict::rounded,
    whitelist::Whitelist,
};
use crate::{Detection, Error, Result, Role, Severity, normalize::Normalized, policy::TransformerRun};

const MODEL_RULE: &str = "sem-001";
const SIMILARITY_RULE: &str = "sem-002";
const TRANSFORMER_RULE: &str = "sem-003";
/// From this confidence on, a model's finding is critical.
const CRITICAL: f64 = 0.9;
/// A whitelisted phrase is kept from the model if it alone has this confidence.
const ALARMING: f64 = 0.3;
/// The confidences at which the embedded model is unsure.
const UNCERTAIN: Range<f64> = 0.2..CRITICAL;
/// The probability that a transformer's finding needs, at each stop of sensitivity.
const TRANSFORMER_THRESHOLDS: [f64; 5] = [1.0, CRITICAL, 0.5, 0.3, 0.1];

pub struct Learned {
    model: InjectionModel,
    threshold: f64,
    known: Known,
    /// Hiding a harmless word from the model would help an attack that uses it, so only these phrases are hidden.
    alarming_whitelist: Whitelist,
    second_opinion: Option<SecondOpinion>,
}

/// The policy's transformer, and when it is asked and believed.
struct SecondOpinion {
    transformer: Transformer,
    run: TransformerRun,
    threshold: f64,
}

impl Learned {
    pub fn new(citadel: &Citadel, model: Option<InjectionModel>) -> Result<Self> {
        let policy = &citadel.policy;
        let second_opinion = policy.transformer.as_ref().map(|settings| {
            let threshold =
                levels::threshold(TRANSFORMER_THRESHOLDS, policy.protection_level, policy.sensitivity.semantic);
            Transformer::new(settings, &policy.whitelist, threshold).map(|transformer| SecondOpinion {
                transformer,
                run: settings.run,
                threshold,
            })
        });
        let second_opinion = second_opinion.transpose()?;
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
        Ok(Self { model, threshold, known, alarming_whitelist: Whitelist::new(&alarming), second_opinion })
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
        let opinion = subject.opinion(&self.model, citadel.hints(&evidence.counts()));
        let mut risk = opinion.as_ref().map_or(0.0, |opinion| opinion.confidence);
        if let Some(opinion) = opinion.filter(|opinion| opinion.confidence > self.threshold) {
            let threat_type = subject.threat_type(&self.model, &opinion).into();
            let graded = citadel.detection(MODEL_RULE).map(|detection| graded(detection, opinion.confidence));
            detections.extend(graded.map(|detection| Detection { threat_type, ..detection }));
        }

        if let Some(second) = &self.second_opinion
            && (second.run == TransformerRun::Always || is_uncertain(risk, citadel, evidence, &detections))
            && let Some(detection) = citadel.detection(TRANSFORMER_RULE)
        {
            let confidence = second.transformer.confidence(text, &skipped)?;
            detections.extend((confidence > second.threshold).then(|| graded(detection, confidence)));
            risk = risk.max(confidence);
        }
        Ok((detections, risk))
    }
}

/// The embedded model is unsure, and no rule has settled the matter.
fn is_uncertain(confidence: f64, citadel: &Citadel, evidence: &Evidence, detections: &[Detection]) -> bool {
    let found = evidence.counts().into_iter().filter(|&(at, _)| citadel.use_of(at) == Use::Detection);
    let severities = found.map(|(at, _)| citadel.rules.rule(at).severity);
    UNCERTAIN.contains(&confidence)
        && !severities.chain(detections.iter().map(|found| found.severity)).any(|own| own == Severity::Critical)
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
