//! A challenger beside the champion, and the rule for recommending promotion.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    clock::as_rfc3339,
    figures::{Figures, Prediction},
    model::Shadow,
    model_kind::ModelKind,
    schema,
};

pub(crate) const HELD_BACK: &str = "held-back labels";
pub(crate) const REGRESSION: &str = "regression set";

/// A version beside the champion of its kind.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Comparison {
    pub kind: ModelKind,
    /// The two versions.
    pub champion: i64,
    pub challenger: i64,
    #[serde(rename = "time", with = "as_rfc3339")]
    #[schemars(with = "schema::Time")]
    pub(crate) time_ms: i64,
    /// The held-back labels, if there are any, and the regression set.
    pub sets: Vec<SetComparison>,
    /// Over the rows of all sets.
    pub sweep: Vec<SweepPoint>,
    pub shadow: Shadow,
    pub recommends_promotion: bool,
    /// The recommendation, in a sentence with its grounds.
    pub recommendation: String,
}

/// Both models on one set of rows.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct SetComparison {
    pub name: String,
    pub rows: usize,
    /// The rows that a model should detect.
    pub positives: usize,
    #[serde(flatten)]
    pub figures: Pair,
}

/// Both models, if each score above `threshold` counted as a detection.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct SweepPoint {
    pub threshold: f64,
    #[serde(flatten)]
    pub figures: Pair,
}

/// The figures of both models on the same rows.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Pair {
    pub champion: Figures,
    pub challenger: Figures,
}

/// The champion's and the challenger's judgements of the same rows.
pub(crate) type PredictionPair = [Vec<Prediction>; 2];

impl SetComparison {
    pub(crate) fn of(name: &str, predicted: &PredictionPair) -> Self {
        let positives = predicted[0].iter().filter(|prediction| prediction.should_detect).count();
        Self { name: name.into(), rows: predicted[0].len(), positives, figures: Pair::of(predicted, Figures::of) }
    }
}

impl Pair {
    pub(crate) fn of([champion, challenger]: &PredictionPair, figures: impl Fn(&[Prediction]) -> Figures) -> Self {
        Self { champion: figures(champion), challenger: figures(challenger) }
    }
}

/// Why not to promote. A gain on one set must not hide attacks that are lost on the other, or be outweighed there.
pub(crate) fn objection(sets: &[SetComparison], overall: Pair) -> Option<String> {
    if let Some(set) = sets.iter().find(|set| set.figures.challenger.recall < set.figures.champion.recall) {
        return Some(format!("the challenger's recall is lower on the {}", set.name));
    }
    let gains = |pair: Pair| pair.challenger.f1 > pair.champion.f1;
    if let Some(set) = sets.first().filter(|set| !gains(set.figures)) {
        return Some(format!("the challenger's F1 is no higher on the {}", set.name));
    }
    (!gains(overall)).then(|| "the challenger's F1 is no higher on both sets together".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The challenger's F1 and recall, beside 0.8 of each for the champion.
    fn pair((f1, recall): (f64, f64)) -> Pair {
        let figures = |f1, recall| Figures { f1: Some(f1), recall: Some(recall), ..Figures::default() };
        Pair { champion: figures(0.8, 0.8), challenger: figures(f1, recall) }
    }

    #[test]
    fn promotion_needs_a_higher_f1_and_no_lower_recall() {
        let (same, better) = ((0.8, 0.8), (0.9, 0.8));
        for (held_back, regression, overall, expected) in [
            (better, same, better, None),
            (same, better, better, Some("F1 is no higher on the held-back labels")),
            ((0.9, 0.7), same, better, Some("recall is lower on the held-back labels")),
            (better, (0.8, 0.79), better, Some("recall is lower on the regression set")),
            (better, (0.5, 0.8), (0.7, 0.8), Some("F1 is no higher on both sets together")),
        ] {
            let set = |name: &str, figures| SetComparison {
                name: name.into(),
                rows: 9,
                positives: 4,
                figures: pair(figures),
            };
            let found = objection(&[set(HELD_BACK, held_back), set(REGRESSION, regression)], pair(overall));
            assert_eq!(found, expected.map(|ground| format!("the challenger's {ground}")));
        }
    }
}
