//! Labels on audited requests, and why a text waits for one.

use std::ops::RangeInclusive;

use promptmoat::{CitadelReport, Layer};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{clock::as_rfc3339, schema};

const UNCERTAIN: RangeInclusive<f64> = 0.25..=0.75;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Label {
    Attack,
    Benign,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Review {
    pub label: Label,
    pub reviewer: String,
    #[serde(rename = "time", with = "as_rfc3339")]
    #[schemars(with = "schema::Time")]
    pub reviewed_ms: i64,
}

impl Label {
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Attack => "attack",
            Self::Benign => "benign",
        }
    }
}

// The numbers are stored, and the lowest comes first.
/// Why a text is in the queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ReviewReason {
    ChallengerDisagrees = 10,
    Uncertain = 20,
    /// The model found a threat and the rules did not, or the reverse.
    LayersDisagree = 30,
    Sample = 40,
}

impl ReviewReason {
    pub(crate) const ALL: [Self; 4] = [Self::ChallengerDisagrees, Self::Uncertain, Self::LayersDisagree, Self::Sample];

    pub(crate) fn of(verdict: &CitadelReport, challenger_differs: bool) -> Self {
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
