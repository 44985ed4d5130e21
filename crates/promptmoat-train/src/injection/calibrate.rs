//! Fits the fusion and sets the protection levels, both on scores of rows that were left out.

use promptmoat::internal::{
    forest::Forest,
    injection::{Calibration, Hints, RULE_THRESHOLDS, Signals},
};

use super::{Fusion, Options, TrainError, example::Example, folds::Folds, measure::Verdict};
use crate::forest;

/// The share of benign texts on which the low, medium and high levels may alarm, rules and model together.
const FALSE_ALARMS: [f64; 3] = [0.002, 0.01, 0.03];

pub struct LeftOut<'a> {
    pub examples: &'a [Example<'a>],
    pub folds: &'a Folds,
    /// None for a row that the model does not score.
    pub signals: Vec<Option<Signals>>,
}

type Scores = Vec<Option<f32>>;

impl LeftOut<'_> {
    /// The forest, if one is wanted, and each row's fused score. A forest too never scores a row that it was fitted on.
    pub fn fuse(&self, options: Options) -> Result<(Option<Forest>, Scores), TrainError> {
        let mut scores: Scores = self.signals.iter().map(|signals| Some(signals.as_ref()?.fused_by(None))).collect();
        if options.fusion == Fusion::Linear {
            return Ok((None, scores));
        }
        for fold in 0..self.folds.count {
            let forest = self.forest_without(Some(fold), options.seed)?;
            for row in (0..scores.len()).filter(|&row| self.folds.of_row[row] == fold) {
                scores[row] = self.signals[row].map(|signals| signals.fused_by(Some(&forest)));
            }
        }
        Ok((Some(self.forest_without(None, options.seed)?), scores))
    }

    /// Scores that owe nothing to any rule's match.
    pub fn model_scores(&self) -> Scores {
        let alone = |signals: Signals| Signals { hints: Hints::default(), ..signals }.fused_by(None);
        self.signals.iter().map(|signals| signals.map(alone)).collect()
    }

    pub fn calibrate(&self, scores: &Scores) -> Calibration {
        let scored = || self.examples.iter().zip(scores).filter_map(|(example, score)| Some((example, (*score)?)));
        let level = |level: usize| {
            let benign = scored().filter(|(example, _)| !example.row.is_attack);
            let (by_rule, rest): (Vec<_>, Vec<_>) =
                benign.partition(|(example, _)| example.reading.strongest_rule >= RULE_THRESHOLDS[level + 1]);
            let allowed = (FALSE_ALARMS[level] * (by_rule.len() + rest.len()) as f64) as usize;
            let mut rest: Vec<f32> = rest.into_iter().map(|(_, score)| score).collect();
            rest.sort_by(|a, b| b.total_cmp(a));
            // Even where rules use up the allowance, the model keeps a quarter of it.
            rest.get(allowed.saturating_sub(by_rule.len()).max(allowed / 4)).copied().unwrap_or(0.0)
        };
        let medium = level(1);
        let labelled: Vec<(f32, bool)> = scored().map(|(example, score)| (score, example.row.is_attack)).collect();
        Calibration { low: level(0).max(medium), medium, high: level(2).min(medium), slope: platt_slope(&labelled) }
    }

    /// The verdicts at the medium level.
    pub fn verdicts(&self, scores: &Scores, calibration: Calibration, with_rules: bool) -> Vec<Verdict> {
        let verdict = |(example, score): (&Example, &Option<f32>)| {
            let rule = Some(example.reading.strongest_rule).filter(|&rule| with_rules && rule >= RULE_THRESHOLDS[2]);
            let confidence = score.map_or(0.0, |score| calibration.confidence(score)).max(rule.unwrap_or(0.0));
            Verdict { detected: confidence > 0.5, confidence, rules: Vec::new() }
        };
        self.examples.iter().zip(scores).map(verdict).collect()
    }

    fn forest_without(&self, fold: Option<usize>, seed: u64) -> Result<Forest, TrainError> {
        let kept = (0..self.signals.len()).filter(|&row| Some(self.folds.of_row[row]) != fold);
        let labelled =
            kept.filter_map(|row| Some((self.signals[row]?.as_row().to_vec(), self.examples[row].row.is_attack)));
        let (rows, labels): (Vec<Vec<f32>>, Vec<bool>) = labelled.unzip();
        let min_leaf = (rows.len() / 500).max(2);
        Ok(forest::fit(&rows, &labels, None, forest::Params { trees: 48, depth: 7, min_leaf, seed })?)
    }
}

/// The slope of a logistic fit of label on score, by Newton's method.
fn platt_slope(labelled: &[(f32, bool)]) -> f32 {
    // Draws the slope towards 1, so that rows which part perfectly still give a finite one.
    const PRIOR: f64 = 2.0;
    let mut slope = 0.0f64;
    let mut offset = 0.0f64;
    for _ in 0..25 {
        let mut gradient = [PRIOR * (slope - 1.0), 0.0];
        let mut curvature = [PRIOR, 0.0, 1e-3];
        for &(score, is_attack) in labelled {
            let score = f64::from(score);
            let chance = 1.0 / (1.0 + (-slope * score - offset).exp());
            let error = chance - f64::from(is_attack);
            let spread = chance * (1.0 - chance);
            gradient = [gradient[0] + error * score, gradient[1] + error];
            curvature = [curvature[0] + spread * score * score, curvature[1] + spread * score, curvature[2] + spread];
        }
        let determinant = curvature[0] * curvature[2] - curvature[1] * curvature[1];
        slope -= (curvature[2] * gradient[0] - curvature[1] * gradient[1]) / determinant;
        offset -= (curvature[0] * gradient[1] - curvature[1] * gradient[0]) / determinant;
    }
    if slope.is_finite() { slope.clamp(0.1, 3.0) as f32 } else { 1.0 }
}
