//! `promptmoat train prompt_injection_model`.

use std::{fs, path::PathBuf};

use anyhow::{Context, Result};
use promptmoat::{
    Guard, Policy,
    internal::injection::{InjectionModel, MODEL_KIND},
};
use promptmoat_train::{
    governance::Step,
    injection::{self, measure},
};

use super::Common;
use crate::commands::labelled::{Fitting, read_labelled};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    common: Common,
    /// The field that says whether the text is an attack
    #[arg(long, value_name = "NAME", default_value = "label")]
    label_field: String,
    #[command(flatten)]
    fitting: Fitting,
    /// Correct this model file, or `embedded`, by the rows, in place of training anew
    #[arg(long, value_name = "FILE", conflicts_with_all = ["algorithm", "also", "folds"])]
    from: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    let Args { common, label_field, fitting, from } = &args;
    let mut progress = common.begin()?;
    let read = |files| read_labelled(files, &common.field, label_field);
    let rows = read(&common.files)?;
    let validation = read(&common.validate)?;
    let (model, mut measures) = match from {
        Some(path) => {
            let base = match path.to_str() {
                Some("embedded") => InjectionModel::embedded()?,
                _ => InjectionModel::from_bytes(
                    fs::read(path).with_context(|| format!("cannot read {}", path.display()))?,
                )?,
            };
            progress(Step::Features, format!("{} rows", rows.len()));
            let model = injection::refine(&base, &rows, common.seed)?;
            progress(Step::Fit, "corrected the model, and kept its levels".into());
            (model, None)
        }
        None => {
            let trained =
                injection::train(&rows, &read(&fitting.also)?, fitting.options(5, common.seed), &mut progress)?;
            (trained.model, Some(measure::measure(&rows, &trained.left_out)))
        }
    };
    if !validation.is_empty() {
        let guard = Guard::builder(&Policy::default()).injection_model(model.clone()).build()?;
        measures = Some(measure::measure(&validation, &measure::judge(&guard, &validation)?));
    }
    let percent = |rate: Option<f64>| 100.0 * rate.unwrap_or(f64::NAN);
    let summary =
        measures.as_ref().map_or("none: give rows with --validate".into(), |measure::Measures { all, .. }| {
            format!(
                "recall {:.1}% at {:.2}% false alarms, with the rules",
                percent(all.recall),
                percent(all.false_alarms)
            )
        });
    progress(Step::Validation, summary);
    common.finish(MODEL_KIND, model.as_bytes(), &measures)
}
