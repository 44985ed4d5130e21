//! `promptmoat train prompt_anomaly_model` and `response_anomaly_model`.

use std::path::PathBuf;

use anyhow::Result;
use promptmoat::{
    Error, MAX_TEXT_BYTES, Role,
    internal::{governance::PROMPT_ANOMALY_MODEL, stages},
};
use promptmoat_train::governance::anomaly::{self, Params, Terms, Validation};
use promptmoat_wire::logs::{Event, TextFields};

use super::{Common, read_rows, write};
use crate::input::{BadRow, Row};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    common: Common,
    /// Texts that should be flagged. They are only measured, and give the AUC
    #[arg(long, value_name = "FILE", num_args = 1..)]
    anomalous: Vec<PathBuf>,
    /// How many features the words and pairs of words are hashed into
    #[arg(long, value_name = "N", default_value_t = Params::PROMPT.features)]
    features: usize,
    /// Principal components [default: 50 for prompts, 20 for responses]
    #[arg(long, value_name = "N")]
    components: Option<usize>,
    /// The share of normal traffic to call anomalous
    #[arg(long, value_name = "SHARE", default_value_t = Params::PROMPT.anomaly_rate)]
    anomaly_rate: f64,
    /// Write the input and output of PCA and the SVM as JSON, to repeat them in another library
    #[arg(long, value_name = "FILE")]
    workings: Option<PathBuf>,
}

pub fn run(args: Args, defaults: Params) -> Result<()> {
    let Args { common, features, anomaly_rate, .. } = &args;
    let components = args.components.unwrap_or(defaults.components);
    let params = Params { features: *features, components, anomaly_rate: *anomaly_rate, seed: common.seed, ..defaults };
    params.check()?;
    let mut progress = common.begin()?;

    let named = TextFields::default();
    let columns = [vec![common.field.as_str()], named.columns()].concat();
    let read = |files| read_rows(files, &columns, |row| terms(row, &common.field, params.kind));
    let validation = Validation { normal: read(&common.validate)?, anomalous: read(&args.anomalous)? };
    let trained = anomaly::train(read(&common.files)?, &validation, params, &mut progress)?;
    if let Some(path) = &args.workings {
        write(path, &serde_json::to_vec(&trained.workings)?)?;
    }
    common.finish(params.kind, &trained.file, &trained.metrics)
}

/// The row's text. A row without a `text` field is read as a logged event, as `score` would read it.
fn terms(row: &Row, field: &str, kind: &str) -> Result<Option<Terms>, BadRow> {
    let text = match row.text(field) {
        Ok(text) => Some(text.into_owned()),
        Err(fault) => match Event::new(row.to_object()?, &TextFields::default()) {
            event if field != "text" || !event.has_text_field => return Err(fault),
            event if kind == PROMPT_ANOMALY_MODEL => {
                let turns = stages::readings(&event.prompt).filter(|reading| reading.role == Role::User);
                turns.last().map(|turn| turn.text.to_string())
            }
            event => event.response,
        },
    };
    match text.filter(|text| !text.trim().is_empty()) {
        Some(text) if text.len() > MAX_TEXT_BYTES => Err(row.bad(Error::TextTooLarge.to_string())),
        text => Ok(text.as_deref().map(Terms::of)),
    }
}
