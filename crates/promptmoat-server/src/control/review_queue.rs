//! The review queue: the kept texts whose labels would teach the most, and some drawn at random.

use std::collections::BTreeMap;

use promptmoat::Role;
use schemars::JsonSchema;
use serde::Serialize;

use crate::{
    domain::{error::Result, event::Event, review::ReviewReason, schema},
    store::Store,
};

const PAGE_SIZE: usize = 25;
/// A miss raises no doubt in any layer, so only a sample can find it. It has these places however long the queue is.
const SAMPLE_PLACES: usize = 5;

#[derive(Serialize, JsonSchema)]
pub(crate) struct ReviewQueue {
    cases: Vec<ReviewCase>,
    /// How many texts are queued for each reason.
    waiting: BTreeMap<ReviewReason, i64>,
}

#[derive(Serialize, JsonSchema)]
struct ReviewCase {
    reason: ReviewReason,
    #[schemars(with = "schema::Role")]
    role: Role,
    /// Redacted. `None` if it was encrypted with another key.
    text: Option<String>,
    event: Event,
}

/// The head of the queue, for one reason or for all.
pub(crate) async fn review_queue(store: &Store, only: Option<ReviewReason>) -> Result<ReviewQueue> {
    let mut waiting = BTreeMap::new();
    let mut found = Vec::new();
    for reason in ReviewReason::ALL {
        waiting.insert(reason, store.count_queued(reason).await?);
        let reserved = if only.is_none() && reason != ReviewReason::Sample { SAMPLE_PLACES } else { 0 };
        if only.is_none_or(|only| only == reason) {
            let queued = store.queued(reason, PAGE_SIZE - reserved - found.len()).await?;
            found.extend(queued.into_iter().map(|(text, event)| (reason, text, event)));
        }
    }
    let key = (!found.is_empty()).then(|| store.text_key()).transpose()?;
    let cases = found.into_iter().map(|(reason, text, event)| ReviewCase {
        reason,
        role: text.role,
        text: key.as_ref().and_then(|key| key.open(&text)),
        event,
    });
    Ok(ReviewQueue { cases: cases.collect(), waiting })
}
