//! `promptmoat train`: one subcommand a model.

mod anomaly;
mod injection;
mod pii;
mod pii_tagger;

use std::{
    fs,
    path::{Path, PathBuf},
    time::Instant,
};

use anyhow::{Context, Result, ensure};
use promptmoat_train::governance::{Step, anomaly::Params};
use serde::Serialize;

use super::{Format, print, print_json, warn};
use crate::{
    Outcome,
    input::{BadRow, Row, Rows},
};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    model: Model,
}

#[derive(clap::Subcommand)]
enum Model {
    /// Citadel's model, from rows labelled attack or benign, or folders of them
    #[command(name = "prompt_injection_model", visible_alias = "injection")]
    Injection(injection::Args),
    /// The risk that a text holds personal data, from labelled rows
    #[command(name = "pii_detection_model", visible_alias = "pii")]
    Pii(pii::Args),
    /// Privacy Guard's tagger of names and street addresses, from labelled sources and word lists
    PiiTagger(pii_tagger::Args),
    /// How unusual a prompt is, from normal prompts
    #[command(name = "prompt_anomaly_model", visible_alias = "prompt-anomaly")]
    PromptAnomaly(anomaly::Args),
    /// How unusual a response is, from normal responses
    #[command(name = "response_anomaly_model", visible_alias = "response-anomaly")]
    ResponseAnomaly(anomaly::Args),
}

pub fn run(args: Args) -> Result<Outcome> {
    match args.model {
        Model::Injection(args) => injection::run(args),
        Model::Pii(args) => pii::run(args),
        Model::PiiTagger(args) => pii_tagger::run(args),
        Model::PromptAnomaly(args) => anomaly::run(args, Params::PROMPT),
        Model::ResponseAnomaly(args) => anomaly::run(args, Params::RESPONSE),
    }?;
    Ok(Outcome::Clean)
}

/// The options of every model that is trained on rows.
#[derive(clap::Args)]
struct Common {
    /// Training rows: JSON Lines, a JSON array or CSV; `-` is stdin
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Where to write the model
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    /// The field or column that holds the text
    #[arg(long, value_name = "NAME", default_value = "text")]
    field: String,
    /// Measure on these rows, in place of a share of the training rows
    #[arg(long, value_name = "FILE", num_args = 1..)]
    validate: Vec<PathBuf>,
    /// The same rows and seed give the same model
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// `json` prints the figures as one object
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Common {
    /// Finds a mistake in `--out` before the work, and gives what prints each step on stderr.
    fn begin(&self) -> Result<impl FnMut(Step, String) + use<>> {
        let folder = self.out.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
        ensure!(folder.is_dir(), "cannot write {}: its folder does not exist", self.out.display());
        let out = self.out.canonicalize().ok();
        let is_out = |input: &PathBuf| out.is_some() && input.canonicalize().ok() == out;
        ensure!(!self.files.iter().chain(&self.validate).any(is_out), "--out names a file of rows; choose another");
        let start = Instant::now();
        Ok(move |step, result| warn(&format!("{:6.1}s  {step:10}  {result}", start.elapsed().as_secs_f64())))
    }

    fn finish(&self, model: &str, file: &[u8], metrics: &impl Serialize) -> Result<()> {
        write(&self.out, file)?;
        match self.format {
            Format::Json => {
                print_json(&serde_json::json!({"model": model, "bytes": file.len(), "validation": metrics}))
            }
            Format::Text => {
                Ok(print(&format!("Wrote the {model} to {} ({} bytes).\n", self.out.display(), file.len()))?)
            }
        }
    }
}

/// What `convert` makes of each row, in order. The first bad row is an error: a model must not quietly lack data.
pub fn read_rows<T: Send>(
    files: &[PathBuf],
    columns: &[&str],
    convert: impl Fn(&Row) -> Result<Option<T>, BadRow> + Sync,
) -> Result<Vec<T>> {
    let mut all = Vec::new();
    for file in files {
        Rows::open(file, columns)?.process(
            None,
            |row, batch: &mut Vec<_>| batch.extend(row.and_then(|row| convert(&row)).transpose()),
            |batch| {
                all.extend(
                    batch.into_iter().collect::<Result<Vec<T>, _>>().with_context(|| file.display().to_string())?,
                );
                Ok(())
            },
        )?;
    }
    Ok(all)
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    fs::write(path, bytes).with_context(|| format!("cannot write {}", path.display()))
}
