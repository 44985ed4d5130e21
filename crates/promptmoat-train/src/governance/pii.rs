//! Fits the PII model on labelled texts.

use promptmoat::{
    Direction, Guard,
    internal::governance::{PII_FEATURES, PiiModel, pii_features},
};
use serde::Serialize;

use super::{Error, Progress, Step, require};
use crate::forest::{self, Params};

/// The built-in model's size.
pub const PARAMS: Params = Params { trees: 60, depth: 10, min_leaf: 20, seed: 0 };

const MIN_ROWS_A_CLASS: usize = 10;
/// Without validation rows, one in this many of each class is held back.
const HOLD_BACK: usize = 5;

/// A labelled text as the forest sees it. It holds nothing of the text, so many fit in memory.
#[derive(Clone)]
pub struct Example {
    features: Vec<f32>,
    has_pii: bool,
}

pub struct Trained {
    pub file: Vec<u8>,
    pub metrics: Metrics,
}

/// How a model does on rows that it was not fitted on.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Metrics {
    pub rows: usize,
    pub accuracy: f64,
    pub precision: f64,
    pub recall: f64,
    pub f1: f64,
}

impl Example {
    /// Runs the guard's recognizers over the text.
    pub fn new(guard: &Guard, text: &str, has_pii: bool) -> promptmoat::Result<Self> {
        let found = guard.privacy().find(text, Direction::Output)?;
        Ok(Self { features: pii_features(text, &found.redactions).into(), has_pii })
    }
}

/// If `validation` is empty, a fifth of the examples is held back for it.
pub fn train(
    mut examples: Vec<Example>,
    mut validation: Vec<Example>,
    params: Params,
    progress: Progress,
) -> Result<Trained, Error> {
    let positive = examples.iter().filter(|example| example.has_pii).count();
    let negative = examples.len() - positive;
    require(positive, MIN_ROWS_A_CLASS, "rows with personal data")?;
    require(negative, MIN_ROWS_A_CLASS, "rows without personal data")?;
    progress(
        Step::Features,
        format!("{} of each row; {positive} rows with personal data, {negative} without", PII_FEATURES.len()),
    );
    if validation.is_empty() {
        fastrand::Rng::with_seed(params.seed).shuffle(&mut examples);
        let mut seen = [0, 0];
        (validation, examples) = examples.into_iter().partition(|example| {
            seen[usize::from(example.has_pii)] += 1;
            seen[usize::from(example.has_pii)] % HOLD_BACK == 0
        });
    }

    let (rows, labels): (Vec<_>, Vec<_>) =
        examples.into_iter().map(|example| (example.features, example.has_pii)).unzip();
    // With few rows, leaves of the full size would leave no room for a split.
    let min_leaf = params.min_leaf.min(positive.min(negative) / 10).max(1);
    let (forest, importances) = forest::fit_with_importances(&rows, &labels, None, Params { min_leaf, ..params })?;
    let nodes: usize = forest.trees().iter().map(Vec::len).sum();
    progress(Step::Fit, format!("{} trees of {nodes} nodes in all, on {} rows", params.trees, rows.len()));
    let mut ranked: Vec<_> = PII_FEATURES.iter().zip(importances).collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    let leading: Vec<_> = ranked.iter().take(4).map(|(name, share)| format!("{name} {:.0}%", 100.0 * share)).collect();
    progress(Step::Fit, format!("most used: {}", leading.join(", ")));

    let model = PiiModel::new(forest)?;
    let metrics @ Metrics { rows, accuracy, precision, recall, f1 } = measure(&model, &validation);
    let figures = format!("accuracy {accuracy:.3}, precision {precision:.3}, recall {recall:.3}, F1 {f1:.3}");
    progress(Step::Validation, format!("{rows} rows: {figures}"));
    Ok(Trained { file: model.to_file()?, metrics })
}

pub fn measure(model: &PiiModel, examples: &[Example]) -> Metrics {
    let mut counts = [[0_usize; 2]; 2];
    for example in examples {
        counts[usize::from(example.has_pii)][usize::from(model.forest().predict(&example.features) > 0.5)] += 1;
    }
    let [[passed, false_alarms], [missed, caught]] = counts;
    let share = |part: usize, whole: usize| part as f64 / whole.max(1) as f64;
    Metrics {
        rows: examples.len(),
        accuracy: share(passed + caught, examples.len()),
        precision: share(caught, caught + false_alarms),
        recall: share(caught, caught + missed),
        f1: share(2 * caught, 2 * caught + false_alarms + missed),
    }
}
