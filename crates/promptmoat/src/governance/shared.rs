//! What the gateway, the scheduler and the command line need of a [`Scorer`] beyond its public calls.

use serde_json::{Map, Value};

use super::{Scorer, Scores};
pub use super::{
    anomaly::{AnomalyModel, Embedding, Scaling, Svm, TRAITS, Terms, kernel},
    event::{Event, TextFields},
    models::{PII_MODEL, PROMPT_ANOMALY_MODEL, RESPONSE_ANOMALY_MODEL, builtin_model},
    pii::{PII_FEATURES, PiiModel, pii_features},
    tail::{Checkpoint, Line, Tail},
    vocabulary::Vocabulary,
};
use crate::{CitadelReport, Direction, Guard, Redaction, Result};

/// In place of the scores of an event that could not be scored: the cause.
pub const ERROR_FIELD: &str = "gen_ai.scoring.error";

/// An exchange that has been scanned already.
#[derive(Clone, Copy, Default)]
pub struct Judged<'a> {
    /// The user's last message.
    pub prompt: Option<&'a str>,
    /// Citadel's verdict on that message, which may spare running the rules again.
    pub prompt_verdict: Option<&'a CitadelReport>,
    /// Citadel's verdicts on the request: one merged, or one a message.
    pub verdicts: &'a [CitadelReport],
    /// The reply before redaction.
    pub response: Option<&'a str>,
    /// Citadel's verdict on just that text, if there is one.
    pub response_verdict: Option<&'a CitadelReport>,
    /// What Privacy Guard found in the reply. Their positions play no part.
    pub redactions: &'a [Redaction],
}

/// The fields of [`Scorer::score`], without running Citadel's model or Privacy Guard again.
pub fn score_judged(scorer: &Scorer, judged: Judged) -> Result<Scores> {
    scorer.score_judged(judged)
}

/// The same models and thresholds under another guard's policy.
pub fn with_guard(scorer: &Scorer, guard: &Guard) -> Scorer {
    Scorer { guard: guard.clone(), ..scorer.clone() }
}

/// An event's other fields with its scores, and its texts redacted if `keep_text` is set.
///
/// If the event cannot be scored, its fields come with [`ERROR_FIELD`] and without scores.
pub fn enrich(scorer: &Scorer, event: Event, keep_text: bool) -> Map<String, Value> {
    let added = match event.fault {
        Some(fault) => Err(fault.into()),
        None => added_fields(scorer, &event, keep_text).map_err(|cause| cause.to_string()),
    };
    let mut fields = event.fields;
    match added {
        Ok(added) => {
            fields.shift_remove(ERROR_FIELD);
            fields.extend(added);
        }
        Err(cause) => drop(fields.insert(ERROR_FIELD.into(), cause.into())),
    }
    fields
}

fn added_fields(scorer: &Scorer, event: &Event, keep_text: bool) -> Result<Vec<(String, Value)>> {
    let turns: Vec<_> = event.prompt.iter().map(|(role, text)| (*role, text.as_str())).collect();
    let scores = scorer.score_turns(&turns, event.response.as_deref())?;
    let mut added = Vec::new();
    if keep_text {
        let prompt: Vec<&str> = turns.iter().map(|&(_, text)| text).collect();
        for (name, texts) in [("prompt", &prompt[..]), ("response", event.response.as_deref().as_slice())] {
            let texts = texts.iter().map(|text| redacted(&scorer.guard, text)).collect::<Result<Vec<_>>>()?;
            added.extend((!texts.is_empty()).then(|| (name.into(), texts.join("\n").into())));
        }
    }
    added.extend(scores.fields().map(|(name, value)| (name.into(), value)));
    Ok(added)
}

/// Replaces every finding, even under a policy that would only flag it.
fn redacted(guard: &Guard, text: &str) -> Result<String> {
    let (mut cleaned, mut copied) = (String::with_capacity(text.len()), 0);
    for redaction in guard.privacy().find(text, Direction::Log)?.redactions {
        cleaned.extend([&text[copied..redaction.range.start], &redaction.redacted]);
        copied = redaction.range.end;
    }
    Ok(cleaned + &text[copied..])
}
