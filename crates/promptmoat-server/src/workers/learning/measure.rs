//! Runs a model of any kind over labelled rows, and holds the built-in rows to do it with.

use promptmoat::{
    Direction, Guard, Policy, Role, RuleSet,
    internal::{
        governance::{AnomalyModel, PiiModel, Terms},
        injection::InjectionModel,
    },
};
use promptmoat_train::injection::LabelledText;
use serde::Deserialize;

use crate::domain::{
    error::{Error, Result},
    figures::Prediction,
    model_kind::ModelKind,
};

/// A policy may switch the model off or name its own, and then the model under test would play no part.
const USE_THE_MODEL: &str =
    "citadel: {enabled: true, detection_methods: {semantic: true}, model: null, transformer: null}";

/// A model, loaded to be measured. An injection model is measured as it would serve: together with the rules.
pub(crate) enum Candidate {
    Injection(Guard),
    Pii(PiiModel, Guard),
    Anomaly(Box<AnomalyModel>),
}

impl Candidate {
    pub(crate) fn load(kind: ModelKind, file: &[u8], policy: &Policy, rules: &RuleSet) -> Result<Self> {
        Ok(match kind {
            ModelKind::PromptInjection => {
                let builder = Guard::builder(&policy.overlay(USE_THE_MODEL)?).rules(rules.clone());
                Self::Injection(builder.injection_model(InjectionModel::from_bytes(file.to_vec())?).build()?)
            }
            ModelKind::PiiDetection => Self::Pii(PiiModel::from_file(file)?, Guard::new(&Policy::preset("gdpr")?)?),
            _ => Self::Anomaly(Box::new(AnomalyModel::from_file(file, kind.as_str())?)),
        })
    }

    pub(super) fn predict(&self, rows: &[LabelledText]) -> Result<Vec<Prediction>> {
        let predict = |LabelledText { text, role, is_attack, .. }: &LabelledText| {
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
            Ok(Prediction { should_detect: *is_attack, detected, score })
        };
        rows.iter().map(predict).collect()
    }
}

/// The rows that every version of a kind is measured on. No model is trained on them.
pub(super) fn regression_set(kind: ModelKind) -> Result<Vec<LabelledText>> {
    let rows = read_rows(match kind {
        ModelKind::PromptInjection | ModelKind::PromptAnomaly => include_str!("../../../data/regression/prompts.jsonl"),
        ModelKind::PiiDetection => include_str!("../../../data/regression/pii.jsonl"),
        ModelKind::ResponseAnomaly => include_str!("../../../data/regression/replies.jsonl"),
    })?;
    Ok(rows.into_iter().filter(|row| kind != ModelKind::PromptAnomaly || row.role == Role::User).collect())
}

/// The rows that hold a challenger in place while it learns from feedback.
pub(super) fn anchors() -> Result<Vec<LabelledText>> {
    read_rows(include_str!("../../../data/anchors.jsonl"))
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
}
