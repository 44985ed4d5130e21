//! `POST /analyze`: where the personal data in a text is.

use std::collections::HashSet;

use promptmoat::{Action, Direction, Guard, PrivacyGuard, Redaction};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use super::{
    entities::{self, Selection},
    to_json,
};
use crate::domain::{schema, verdicts::Verdicts};
use crate::pipeline::refusal::Refusal;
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
    /// The entities to report: all that the policy detects by default.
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
    let wanted = Wanted::parse(&mut body)?;
    let privacy = wanted.privacy_guard(guard)?;
    let mut verdicts = Verdicts::default();
    if has_ad_hoc_recognizers(&body)? {
        verdicts.error = Some("ad hoc recognizers are not run".to_owned());
    }
    let mut results = Vec::new();
    for text in &texts {
        let report = privacy.find(text, Direction::Input).map_err(|_| text_too_large())?;
        // Nothing is redacted or blocked here: that is left to the caller.
        verdicts.privacy_action = verdicts.privacy_action.max(report.action().min(Action::Flag));
        verdicts.count_values(Direction::Input, &report.redactions);
        results.push(Vec::from_iter(report.redactions.iter().filter_map(|found| wanted.finding(found, text))));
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
    entities: Selection,
    lowest_score: f64,
    /// Compared exactly, whatever `allow_list_match` says, which can only report more.
    allowed: HashSet<String>,
}

impl Wanted {
    fn parse(body: &mut Value) -> Result<Self, ApiError> {
        let lowest_score = match &body["score_threshold"] {
            Value::Null => 0.0,
            score => score.as_f64().ok_or_else(|| malformed("`score_threshold` must be a number."))?,
        };
        Ok(Self {
            entities: Selection::new(take_strings(body, "entities")?),
            lowest_score,
            allowed: HashSet::from_iter(take_strings(body, "allow_list")?),
        })
    }

    /// The key's guard, widened to the types that the caller names.
    fn privacy_guard(&self, guard: &Guard) -> Result<PrivacyGuard, ApiError> {
        let mut policy = guard.policy().privacy_guard.clone();
        let missing = self.entities.types_missing_from(&policy);
        policy.detect.extend(&missing);
        // There can be no finding to withhold, and an empty list would say that the text is clean.
        if !entities::supported(&policy).iter().any(|entity| self.entities.includes(entity)) {
            return Err(malformed("This key can find none of the entities. /supportedentities lists its own."));
        }
        if missing.is_empty() {
            return Ok(guard.privacy().clone());
        }
        PrivacyGuard::new(&policy, None).map_err(|_| Refusal::ScanFailed.into())
    }

    fn finding(&self, found: &Redaction, text: &str) -> Option<Finding> {
        let value = &text[found.range.clone()];
        if found.confidence < self.lowest_score || self.allowed.contains(value) {
            return None;
        }
        Some(Finding {
            analysis_explanation: (),
            end: found.position + found.length,
            entity_type: self.entities.name_of(found, value)?,
            score: found.confidence,
            start: found.position,
        })
    }
}

/// They are not run, since a caller's own patterns could make any scan slow.
fn has_ad_hoc_recognizers(body: &Value) -> Result<bool, ApiError> {
    let recognizers = body["ad_hoc_recognizers"].as_array().map(Vec::as_slice).unwrap_or_default();
    if recognizers.iter().any(|recognizer| !recognizer["supported_entity"].is_string()) {
        return Err(malformed("Each of `ad_hoc_recognizers` must have a `supported_entity`."));
    }
    Ok(!recognizers.is_empty())
}
