//! What a scorer answers, and its spelling as flat fields.

use std::sync::Arc;

use serde::{Serialize, Serializer};
use serde_json::Value;

use crate::Severity;

/// The scores of one exchange. It serialises as the flat `gen_ai.*` fields, and holds nothing of the texts.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scores {
    /// The risk of personal data in the response.
    pub pii: PiiScore,
    /// The risk that the prompt is an attack.
    pub prompt_injection: InjectionScore,
    /// How unusual the prompt is.
    pub prompt: AnomalyScore,
    /// How unusual the response is.
    pub response: AnomalyScore,
}

/// The risk that a text holds personal data.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PiiScore {
    /// From 0 to 1.
    pub risk_score: f64,
    /// Whether the risk is above 0.5.
    pub ml_detected: bool,
    /// What Privacy Guard found, in alphabetical order.
    pub types: Vec<Arc<str>>,
    /// That of the most sensitive type.
    pub severity: Option<Severity>,
}

/// Citadel's verdict on a prompt.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct InjectionScore {
    /// From 0 to 1.
    pub risk_score: f64,
    /// Whether any of Citadel's layers found a threat. The name is that of the `gen_ai.*` field.
    pub ml_detected: bool,
    /// Such as `ignore_instructions`, if an attack was detected.
    pub technique: Option<&'static str>,
}

/// How unlike normal traffic a text is.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct AnomalyScore {
    /// The model's raw score: negative is anomalous. `None` without a text.
    pub anomaly_score: Option<f64>,
    /// Whether the anomaly model found the text unusual.
    pub by_model: bool,
    /// Whether the rules that matched the text weigh enough to make it an anomaly.
    pub by_pattern: bool,
}

impl Scores {
    /// Every field, always in this order. Flags are the strings "true" and "false", as Splunk searches expect.
    pub(super) fn fields(&self) -> [(&'static str, Value); 17] {
        let Self { pii, prompt_injection: injection, prompt, response } = self;
        let flag = |is_set: bool| Value::from(is_set.to_string());
        let (combined, level) = match (prompt.is_anomaly(), response.is_anomaly()) {
            (true, true) => ("both", "HIGH"),
            (true, false) => ("prompt_only", "MEDIUM"),
            (false, true) => ("response_only", "LOW"),
            (false, false) => ("normal", "NONE"),
        };
        [
            ("gen_ai.pii.risk_score", pii.risk_score.into()),
            ("gen_ai.pii.ml_detected", flag(pii.ml_detected)),
            ("gen_ai.pii.confidence", confidence(pii.risk_score).into()),
            ("gen_ai.pii.types", pii.types.join(",").into()),
            ("gen_ai.pii.severity", pii.severity.map_or("none", Severity::as_str).into()),
            ("gen_ai.prompt_injection.risk_score", injection.risk_score.into()),
            ("gen_ai.prompt_injection.ml_detected", flag(injection.ml_detected)),
            ("gen_ai.prompt_injection.confidence", confidence(injection.risk_score).into()),
            ("gen_ai.prompt_injection.technique", injection.technique.unwrap_or("none").into()),
            ("gen_ai.prompt.anomaly_score", prompt.anomaly_score.into()),
            ("gen_ai.prompt.is_anomaly", flag(prompt.is_anomaly())),
            ("gen_ai.prompt.anomaly_source", prompt.source().into()),
            ("gen_ai.response.anomaly_score", response.anomaly_score.into()),
            ("gen_ai.response.is_anomaly", flag(response.is_anomaly())),
            ("gen_ai.response.anomaly_source", response.source().into()),
            ("gen_ai.tfidf.combined_anomaly", combined.into()),
            ("gen_ai.tfidf.risk_level", level.into()),
        ]
    }
}

impl Serialize for Scores {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.fields())
    }
}

impl AnomalyScore {
    /// Whether the model or the rules, or both, found the text anomalous.
    pub fn is_anomaly(&self) -> bool {
        self.by_model || self.by_pattern
    }

    fn source(&self) -> &'static str {
        match (self.by_model, self.by_pattern) {
            (true, true) => "ml_and_pattern",
            (true, false) => "ml_only",
            (false, true) => "pattern_only",
            (false, false) => "none",
        }
    }
}

fn confidence(risk: f64) -> &'static str {
    let bands = [(0.9, "very_high"), (0.7, "high"), (0.5, "medium"), (0.3, "low")];
    bands.iter().find(|(floor, _)| risk > *floor).map_or("very_low", |(_, name)| name)
}
