//! A model's accuracy, precision, recall and F1 over labelled rows.

use promptmoat_train::injection::measure::Rates;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How a model did on some rows. A figure is `None` where there is no row to take it over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Figures {
    pub accuracy: Option<f64>,
    pub precision: Option<f64>,
    pub recall: Option<f64>,
    pub f1: Option<f64>,
}

/// What a model made of one row.
#[derive(Clone, Copy)]
pub(crate) struct Prediction {
    pub should_detect: bool,
    pub detected: bool,
    /// From 0 to 1.
    pub score: f64,
}

impl Figures {
    pub(crate) fn of(predictions: &[Prediction]) -> Self {
        Self::with(predictions, |prediction| prediction.detected)
    }

    /// The figures if every score above `threshold` counted as a detection.
    pub(crate) fn above(threshold: f64, predictions: &[Prediction]) -> Self {
        Self::with(predictions, |prediction| prediction.score > threshold)
    }

    fn with(predictions: &[Prediction], is_detected: impl Fn(&Prediction) -> bool) -> Self {
        let outcomes = || predictions.iter().map(|prediction| (prediction.should_detect, is_detected(prediction)));
        let Rates { precision, recall, f1_score: f1, .. } = Rates::of(outcomes());
        let right = outcomes().filter(|(expected, detected)| expected == detected).count();
        Self {
            accuracy: (!predictions.is_empty()).then(|| right as f64 / predictions.len() as f64),
            precision,
            recall,
            f1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_follow_from_the_four_counts() {
        let prediction = |(should_detect, score)| Prediction { should_detect, detected: score > 0.5, score };
        let predictions = [(true, 0.9), (true, 0.4), (true, 0.3), (false, 0.6), (false, 0.1)].map(prediction);
        let expected = Figures { accuracy: Some(0.4), precision: Some(0.5), recall: Some(1.0 / 3.0), f1: Some(0.4) };
        assert_eq!(Figures::of(&predictions), expected);
        assert_eq!(Figures::above(0.2, &predictions).recall, Some(1.0));
        assert_eq!(Figures::of(&[]), Figures::default());
    }
}
