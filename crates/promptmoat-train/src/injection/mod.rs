//! Trains and measures Citadel's injection model.

mod calibrate;
pub mod disguise;
mod example;
mod folds;
mod linear;
pub mod measure;
#[cfg(test)]
mod tests;
mod types;

use example::Example;
pub use example::{LabelledText, Threat};
use promptmoat::internal::injection::{Header, InjectionModel};

use crate::governance::Step;

/// How the model's scores and the rules' weak matches become one score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fusion {
    #[default]
    Linear,
    Forest,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub fusion: Fusion,
    /// Into how many parts the sources are cut, to be left out in turn. At most one part for each family of sources.
    pub folds: usize,
    pub seed: u64,
}

#[derive(Debug, thiserror::Error)]
pub enum TrainError {
    #[error("training needs at least {needed} attacks and {needed} benign rows, and there are {attacks} and {benign}")]
    TooFewRows { needed: usize, attacks: usize, benign: usize },
    #[error(transparent)]
    Engine(#[from] promptmoat::Error),
    #[error(transparent)]
    Forest(#[from] crate::forest::FitError),
}

/// A trained model, and how it did on what was left out.
pub struct Trained {
    pub model: InjectionModel,
    /// For each measured row, the verdict of rules and of a model that was fitted without the row's source.
    pub left_out: Vec<measure::Verdict>,
    /// The same with the model alone.
    pub left_out_without_rules: Vec<measure::Verdict>,
    /// False if there were too few sources, so that rows were left out in their place.
    pub by_source: bool,
}

/// Fits a model on all rows, and sets its levels on rows that were left out.
///
/// `measured` rows take turns at being left out. `extra` rows are always trained on, and never measured.
pub fn train(
    measured: &[LabelledText],
    extra: &[LabelledText],
    options: Options,
    mut report: impl FnMut(Step, String),
) -> Result<Trained, TrainError> {
    require_both(measured, 20)?;
    let examples = Example::read_all(measured.iter().chain(extra))?;
    let sentences: usize = examples.iter().map(|example| example.reading.sentences.len()).sum();
    report(Step::Features, format!("{} rows, {sentences} sentences", examples.len()));

    let folds = folds::Folds::of(measured, options.folds);
    let signals = folds.left_out_signals(&examples, options.seed)?;
    let left_out = calibrate::LeftOut { examples: &examples[..measured.len()], folds: &folds, signals };
    let (forest, scores) = left_out.fuse(options)?;
    let calibration = left_out.calibrate(&scores);
    let unit = if folds.by_source { "sources" } else { "rows" };
    report(Step::Validation, format!("levels set on {} folds of left-out {unit}", folds.count));

    let all: Vec<&Example> = examples.iter().collect();
    let (header, rows) = linear::fit(&all, None, options.seed).quantise();
    let model =
        InjectionModel::assemble(&Header { forest, calibration, ..header }, &rows, &types::fit(&all, options.seed))?;
    report(Step::Fit, format!("{} weights in use", rows.iter().flatten().filter(|&&weight| weight != 0).count()));
    Ok(Trained {
        model,
        left_out: left_out.verdicts(&scores, calibration, true),
        left_out_without_rules: left_out.verdicts(&left_out.model_scores(), calibration, false),
        by_source: folds.by_source,
    })
}

/// Corrects a model by some rows, without its training data. Its levels stay as they are.
///
/// Weights move only as far as these rows need, and only for their features. Rows that the model already
/// gets right hold it in place, so mix such rows in with the corrections.
pub fn refine(base: &InjectionModel, rows: &[LabelledText], seed: u64) -> Result<InjectionModel, TrainError> {
    require_both(rows, 1)?;
    let examples = Example::read_all(rows.iter())?;
    let (fitted, rows) = linear::fit(&examples.iter().collect::<Vec<_>>(), Some(base), seed).quantise();
    let type_rows: Vec<[i8; 3]> = base.rows().1.iter().map(|row| row.map(|weight| weight as i8)).collect();
    Ok(InjectionModel::assemble(&Header { unit: fitted.unit, ..base.header().clone() }, &rows, &type_rows)?)
}

fn require_both(rows: &[LabelledText], needed: usize) -> Result<(), TrainError> {
    let attacks = rows.iter().filter(|row| row.is_attack).count();
    let benign = rows.len() - attacks;
    if attacks.min(benign) < needed { Err(TrainError::TooFewRows { needed, attacks, benign }) } else { Ok(()) }
}

/// Maps items on all cores, keeping their order.
fn in_parallel<T: Sync, U: Send>(items: &[T], map: impl Fn(&T) -> U + Sync) -> Vec<U> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let share = items.len().div_ceil(threads).max(1);
    std::thread::scope(|scope| {
        let workers: Vec<_> =
            items.chunks(share).map(|part| scope.spawn(|| part.iter().map(&map).collect::<Vec<U>>())).collect();
        workers
            .into_iter()
            .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}
