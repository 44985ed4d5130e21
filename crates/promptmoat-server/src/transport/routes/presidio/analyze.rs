//! `POST /analyze`: where the personal data in a text is.

use std::collections::HashSet;

use promptmoat::{Action, Direction, Guard};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use super::{entities, to_json};
use crate::domain::{schema, verdicts::Verdicts};
use crate::transport::routes::json::{malformed, take, take_strings, text_too_large};
use promptmoat_wire::ApiError;

#[derive(JsonSchema)]
#[schemars(rename = "PresidioAnalyzeRequest")]
#[expect(dead_code, reason = "only a schema: the body is parsed by hand, so that no error quotes it")]
pub(super) struct RequestSchema {
    /// One text, or a batch.
    text: schema::OneOrList<String, String>,
    /// It is accepted and not used.
    language: Option<String>,
    /// The entities to report: all by default.
    entities: Option<Vec<String>>,
    /// The lowest score to report.
    score_threshold: Option<f64>,
    /// Values not to report.
    allow_list: Option<Vec<String>>,
}

pub(super) type AnswerSchema = schema::OneOrList<Vec<Finding>, Vec<Finding>>;

/// The verdicts cover all that the policy finds, however the caller narrows the results.
pub(super) fn answer(guard: &Guard, mut body: Value) -> Result<(String, Verdicts), ApiError> {
    let is_batch = body["text"].is_array();
    let texts = match take(&mut body, "text") {
        Value::String(text) => vec![text],
        texts => {
            serde_json::from_value(texts).map_err(|_| malformed("`text` must be a string or an array of them."))?
        }
    };
    let wanted = Wanted::parse(guard, &mut body)?;
    let mut results = Vec::new();
    let mut verdicts = Verdicts::default();
    for text in &texts {
        let report = guard.privacy().find(text, Direction::Input).map_err(|_| text_too_large())?;
        // Nothing is redacted here.
        let action = if report.action() == Action::Redact { Action::Flag } else { report.action() };
        verdicts.privacy_action = verdicts.privacy_action.max(action);
        let mut findings = Vec::new();
        for found in report.redactions {
            *verdicts.pii_input.entry(found.kind.to_string()).or_default() += 1;
            let finding = Finding {
                analysis_explanation: (),
                end: found.position + found.length,
                entity_type: entities::entity(found.pii_type, &found.kind),
                score: found.confidence,
                start: found.position,
            };
            findings.extend(wanted.has(&finding, &text[found.range]).then_some(finding));
        }
        results.push(findings);
    }
    Ok((if is_batch { to_json(&results) } else { to_json(&results.first()) }?, verdicts))
}

/// One value. Its offsets are in Unicode code points.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "PresidioResult")]
pub(super) struct Finding {
    analysis_explanation: (),
    end: usize,
    entity_type: String,
    score: f64,
    start: usize,
}

/// Which findings the caller asks for.
struct Wanted {
    /// Empty for all.
    entities: HashSet<String>,
    lowest_score: f64,
    allowed: HashSet<String>,
}

impl Wanted {
    /// An option that would find more than we do is refused, lest its absence pass for a clean text.
    fn parse(guard: &Guard, body: &mut Value) -> Result<Self, ApiError> {
        let lowest_score = match &body["score_threshold"] {
            Value::Null => 0.0,
            score => score.as_f64().ok_or_else(|| malformed("`score_threshold` must be a number."))?,
        };
        let wanted = Self {
            entities: HashSet::from_iter(take_strings(body, "entities")?),
            lowest_score,
            allowed: HashSet::from_iter(take_strings(body, "allow_list")?),
        };
        if body["ad_hoc_recognizers"].as_array().is_some_and(|recognizers| !recognizers.is_empty()) {
            return Err(malformed("`ad_hoc_recognizers` is not supported. Use `custom_patterns` in the key's policy."));
        }
        if !wanted.allowed.is_empty() && body["allow_list_match"].as_str().is_some_and(|mode| mode != "exact") {
            return Err(malformed("`allow_list_match` must be `exact`. Use `whitelist` in the key's policy."));
        }
        if !entities::supported(guard.policy()).iter().any(|entity| wanted.has_entity(entity)) {
            return Err(malformed("The key's policy detects none of the entities. /supportedentities lists its own."));
        }
        Ok(wanted)
    }

    fn has(&self, finding: &Finding, value: &str) -> bool {
        self.has_entity(&finding.entity_type) && finding.score >= self.lowest_score && !self.allowed.contains(value)
    }

    fn has_entity(&self, entity: &str) -> bool {
        self.entities.is_empty() || self.entities.contains(entity)
    }
}
