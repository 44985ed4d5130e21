//! Gives a request its `gen_ai.*` fields, from the verdicts that the guards have already reached.

use std::sync::Arc;

use promptmoat::{
    Scores,
    internal::governance::{self, ERROR_FIELD, Judged},
};
use serde_json::{Map, Value};

use super::{Pipeline, exchange::Exchange, intake::PendingIntake, tenants::Tenant};
use crate::pipeline::rewrite::Excerpts;

/// What has been learnt of a request under way.
#[derive(Default)]
pub(crate) struct Observed {
    /// The error is why a model could not be run.
    scores: Option<Result<Scores, String>>,
    pending_intake: Option<PendingIntake>,
}

/// Scores the prompt, and any reply that came with it. Sets the riskiest text aside if it is wanted afterwards.
pub(crate) fn observe_request(exchange: &mut Exchange, excerpts: Excerpts) {
    exchange.trail.observed =
        Observed::new(&exchange.pipeline, &exchange.tenant, &exchange.trail.event.request_id, excerpts);
}

pub(crate) fn observe_reply(exchange: &mut Exchange, excerpts: Excerpts) {
    match (score(&exchange.tenant, &excerpts), &mut exchange.trail.observed.scores) {
        (Some(Ok(reply)), Some(Ok(scores))) => (scores.pii, scores.response) = (reply.pii, reply.response),
        (Some(Err(cause)), scores) => *scores = Some(Err(cause)),
        _ => {}
    }
}

impl Observed {
    pub(crate) fn new(pipeline: &Pipeline, tenant: &Arc<Tenant>, request_id: &str, excerpts: Excerpts) -> Self {
        let scores = score(tenant, &excerpts);
        Self {
            scores,
            pending_intake: excerpts.suspect.and_then(|suspect| pipeline.intake.prepare(request_id, tenant, suspect)),
        }
    }

    /// Whether the prompt is unlike normal traffic. Patterns are left out: what they find, Citadel has weighed already.
    pub(crate) fn is_odd_prompt(&self) -> bool {
        matches!(&self.scores, Some(Ok(scores)) if scores.prompt.by_model)
    }

    /// The flat fields for the request's record.
    pub(crate) fn fields(&self) -> Map<String, Value> {
        match &self.scores {
            Some(Ok(scores)) => match serde_json::to_value(scores) {
                Ok(Value::Object(fields)) => fields,
                _ => Map::new(),
            },
            Some(Err(cause)) => Map::from_iter([(ERROR_FIELD.into(), cause.as_str().into())]),
            None => Map::new(),
        }
    }

    /// Call it once the record is committed, since a kept text is tied to that.
    pub(crate) fn submit_intake(&mut self) {
        if let Some(pending_intake) = self.pending_intake.take() {
            pending_intake.send();
        }
    }
}

fn score(tenant: &Tenant, excerpts: &Excerpts) -> Option<Result<Scores, String>> {
    let judged = Judged {
        prompt: Some(&excerpts.prompt),
        prompt_verdict: excerpts.prompt_verdict.as_ref(),
        verdicts: excerpts.suspect.as_ref().map_or(&[], |suspect| std::slice::from_ref(&suspect.verdict)),
        response: Some(&excerpts.reply),
        response_verdict: excerpts.reply_verdict.as_ref(),
        redactions: &excerpts.reply_redactions,
    };
    let scorer = tenant.observer.scorer.as_ref()?;
    Some(governance::score_judged(scorer, judged).map_err(|cause| cause.to_string()))
}
