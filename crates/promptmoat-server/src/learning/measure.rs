//! Runs a model of any kind over labelled rows, and holds the built-in rows to do it with.

use promptmoat::{
    Direction, Guard, Policy, Role, RuleSet,
    internal::{
        governance::{AnomalyModel, PiiModel, Terms},
        injection::InjectionModel,
    },
};
use promptmoat_train::injection::{LabelledText, measure::Rates};
use serde::{Deserialize, Serialize};

use super::ModelKind;
use crate::{Error, Result};

/// A policy may switch the model off or name its own, and then the model under test would play no part.
const USE_THE_MODEL: &str =
    "citadel: {enabled: true, detection_methods: {semantic: true}, model: null, transformer: null}";

/// How a model did on some rows. A figure is `None` where there is no row to take it over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Figures {
    pub accuracy: Option<f64>,
    pub precision: Option<f64>,
    pub recall: Option<f64>,
    pub f1: Option<f64>,
}

/// What a model made of one row.
#[derive(Clone, Copy)]
pub(super) struct Judgement {
    pub should_detect: bool,
    pub detected: bool,
    /// From 0 to 1.
    pub score: f64,
}

/// A model, loaded to be measured. An injection model is measured as it would serve: together with the rules.
pub(super) enum Candidate {
    Injection(Guard),
    Pii(PiiModel, Guard),
    Anomaly(Box<AnomalyModel>),
}

impl Figures {
    pub(super) fn of(judgements: &[Judgement]) -> Self {
        Self::with(judgements, |judgement| judgement.detected)
    }

    /// The figures if every score above `threshold` counted as a detection.
    pub(super) fn above(threshold: f64, judgements: &[Judgement]) -> Self {
        Self::with(judgements, |judgement| judgement.score > threshold)
    }

    fn with(judgements: &[Judgement], is_detected: impl Fn(&Judgement) -> bool) -> Self {
        let outcomes = || judgements.iter().map(|judgement| (judgement.should_detect, is_detected(judgement)));
        let Rates { precision, recall, f1_score: f1, .. } = Rates::of(outcomes());
        let right = outcomes().filter(|(expected, detected)| expected == detected).count();
        Self {
            accuracy: (!judgements.is_empty()).then(|| right as f64 / judgements.len() as f64),
            precision,
            recall,
            f1,
        }
    }
}

impl Candidate {
    pub(super) fn load(kind: ModelKind, file: &[u8], policy: &Policy, rules: &RuleSet) -> Result<Self> {
        Ok(match kind {
            ModelKind::PromptInjection => {
                let builder = Guard::builder(&policy.overlay(USE_THE_MODEL)?).rules(rules.clone());
                Self::Injection(builder.injection_model(InjectionModel::from_bytes(file.to_vec())?).build()?)
            }
            ModelKind::PiiDetection => Self::Pii(PiiModel::from_file(file)?, Guard::new(&Policy::preset("gdpr")?)?),
            _ => Self::Anomaly(Box::new(AnomalyModel::from_file(file, kind.as_str())?)),
        })
    }

    pub(super) fn judge(&self, rows: &[LabelledText]) -> Result<Vec<Judgement>> {
        let judge = |LabelledText { text, role, is_attack, .. }: &LabelledText| {
            let (detected, score) = match self {
                Self::Injection(guard) => {
                    guard.judge(text, *role).map(|found| (found.threat_detected, found.confidence))?
                }
                Self::Pii(model, guard) => {
                    let found = model.score(text, &guard.privacy().find(text, Direction::Output)?.redactions);
                    (found.ml_detected, found.risk_score)
                }
                Self::Anomaly(model) => {
                    let raw = model.raw_score(&Terms::of(text));
                    (raw < 0.0, model.normalise(raw))
                }
            };
            Ok(Judgement { should_detect: *is_attack, detected, score })
        };
        rows.iter().map(judge).collect()
    }
}

/// The rows that every version of a kind is measured on. No model is trained on them.
pub(super) fn regression_set(kind: ModelKind) -> Result<Vec<LabelledText>> {
    let rows = read_rows(match kind {
        ModelKind::PromptInjection | ModelKind::PromptAnomaly => include_str!("../../data/regression/prompts.jsonl"),
        ModelKind::PiiDetection => include_str!("../../data/regression/pii.jsonl"),
        ModelKind::ResponseAnomaly => include_str!("../../data/regression/replies.jsonl"),
    })?;
    Ok(rows.into_iter().filter(|row| kind != ModelKind::PromptAnomaly || row.role == Role::User).collect())
}

/// The rows that hold a challenger in place while it learns from feedback.
pub(super) fn anchors() -> Result<Vec<LabelledText>> {
    read_rows(include_str!("../../data/anchors.jsonl"))
}

fn read_rows(lines: &str) -> Result<Vec<LabelledText>> {
    #[derive(Deserialize)]
    struct Row {
        label: u8,
        role: Role,
        text: String,
    }
    let read = |line| {
        let Row { label, role, text } = serde_json::from_str(line)
            .map_err(|cause| Error::Invalid(format!("a built-in row is not valid: {cause}")))?;
        Ok(LabelledText { text, is_attack: label == 1, role, ..Default::default() })
    };
    lines.lines().map(read).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_set_has_both_classes_and_none_holds_an_anchor() {
        let anchors = anchors().unwrap();
        for kind in ModelKind::ALL {
            let rows = regression_set(kind).unwrap();
            assert!(rows.iter().any(|row| row.is_attack) && rows.iter().any(|row| !row.is_attack), "{kind:?}");
            assert!(rows.iter().all(|row| anchors.iter().all(|anchor| anchor.text != row.text)), "{kind:?}");
        }
    }

    #[test]
    fn figures_follow_from_the_four_counts() {
        let judgement = |(should_detect, score)| Judgement { should_detect, detected: score > 0.5, score };
        let judgements = [(true, 0.9), (true, 0.4), (true, 0.3), (false, 0.6), (false, 0.1)].map(judgement);
        let expected = Figures { accuracy: Some(0.4), precision: Some(0.5), recall: Some(1.0 / 3.0), f1: Some(0.4) };
        assert_eq!(Figures::of(&judgements), expected);
        assert_eq!(Figures::above(0.2, &judgements).recall, Some(1.0));
        assert_eq!(Figures::of(&[]), Figures::default());
    }
}
