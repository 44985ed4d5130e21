//! What the gateway, the scheduler and the command line need of a [`Scorer`] beyond its public calls.

use serde_json::Value;

use super::{Scorer, Scores};
pub use super::{
    anomaly::{AnomalyModel, Embedding, Scaling, Svm, TRAITS, Terms, kernel},
    models::{PII_MODEL, PROMPT_ANOMALY_MODEL, RESPONSE_ANOMALY_MODEL, builtin_model},
    pii::{PII_FEATURES, PiiModel, pii_features},
    tail::{Checkpoint, Line, Tail},
    vocabulary::Vocabulary,
};
use crate::{
    CitadelReport, Conversation, Direction, Guard, Redaction, Result,
    conversation::{Author, Item, Part},
    stages::Age,
};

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

/// The `gen_ai.*` fields of a logged exchange, after its texts, redacted, if `keep_text` is set.
pub fn score_fields(
    scorer: &Scorer,
    prompt: &Conversation,
    response: Option<&str>,
    keep_text: bool,
) -> Result<Vec<(String, Value)>> {
    let scores = scorer.score_conversation(prompt, response)?;
    let mut fields = Vec::new();
    if keep_text {
        let is_message = |item: &&Item| item.age() != Age::Standing && item.author() != Author::Setting;
        let messages = prompt.items().iter().filter(is_message);
        let prompt: Vec<&str> = messages.flat_map(Item::parts).map(Part::text).collect();
        for (name, texts) in [("prompt", &prompt[..]), ("response", response.as_slice())] {
            let texts = texts.iter().map(|text| redacted(&scorer.guard, text)).collect::<Result<Vec<_>>>()?;
            fields.extend((!texts.is_empty()).then(|| (name.into(), texts.join("\n").into())));
        }
    }
    fields.extend(scores.fields().map(|(name, value)| (name.into(), value)));
    Ok(fields)
}

/// Replaces every finding, even under a policy that would only flag it.
fn redacted(guard: &Guard, text: &str) -> Result<String> {
    let mut cleaned = String::with_capacity(text.len());
    let mut copied = 0;
    for redaction in guard.privacy().find(text, Direction::Log)?.redactions {
        cleaned.extend([&text[copied..redaction.range.start], &redaction.redacted]);
        copied = redaction.range.end;
    }
    Ok(cleaned + &text[copied..])
}
