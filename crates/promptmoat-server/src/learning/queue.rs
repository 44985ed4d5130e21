//! The review queue: the kept texts whose labels would teach the most, and some drawn at random.

use std::{collections::BTreeMap, ops::RangeInclusive};

use promptmoat::{CitadelReport, Layer, Role};
use serde::{Deserialize, Serialize};

use crate::{Result, audit::Event, store::Store};

const UNCERTAIN: RangeInclusive<f64> = 0.25..=0.75;
const ON_A_PAGE: usize = 25;
/// A miss raises no doubt in any layer, so only a sample can find it. It has these places however long the queue is.
const SAMPLE_PLACES: usize = 5;

/// Why a text is in the queue. The numbers are stored, and the lowest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Reason {
    ChallengerDisagrees = 10,
    Uncertain = 20,
    /// The model found a threat and the rules did not, or the reverse.
    LayersDisagree = 30,
    Sample = 40,
}

#[derive(Serialize)]
pub(crate) struct Queue {
    cases: Vec<Case>,
    waiting: BTreeMap<Reason, i64>,
}

#[derive(Serialize)]
struct Case {
    reason: Reason,
    role: Role,
    /// Redacted. `None` if it was encrypted with another key.
    text: Option<String>,
    event: Event,
}

impl Reason {
    const ALL: [Self; 4] = [Self::ChallengerDisagrees, Self::Uncertain, Self::LayersDisagree, Self::Sample];

    pub(super) fn of(verdict: &CitadelReport, challenger_differs: bool) -> Self {
        let is_model = || verdict.detections.iter().map(|found| found.layer == Layer::Semantic);
        if challenger_differs {
            Self::ChallengerDisagrees
        } else if UNCERTAIN.contains(&verdict.confidence) {
            Self::Uncertain
        } else if is_model().any(|is_model| is_model) != is_model().any(|is_model| !is_model) {
            Self::LayersDisagree
        } else {
            Self::Sample
        }
    }
}

/// The head of the queue, for one reason or for all.
pub(crate) async fn review_queue(store: &Store, only: Option<Reason>) -> Result<Queue> {
    let (mut waiting, mut found) = (BTreeMap::new(), Vec::new());
    for reason in Reason::ALL {
        waiting.insert(reason, store.count_queued(reason).await?);
        let reserved = if only.is_none() && reason != Reason::Sample { SAMPLE_PLACES } else { 0 };
        if only.is_none_or(|only| only == reason) {
            let queued = store.queued(reason, ON_A_PAGE - reserved - found.len()).await?;
            found.extend(queued.into_iter().map(|(text, event)| (reason, text, event)));
        }
    }
    let key = (!found.is_empty()).then(|| store.text_key()).transpose()?;
    let cases = found.into_iter().map(|(reason, text, event)| Case {
        reason,
        role: text.role,
        text: key.as_ref().and_then(|key| key.open(&text)),
        event,
    });
    Ok(Queue { cases: cases.collect(), waiting })
}
