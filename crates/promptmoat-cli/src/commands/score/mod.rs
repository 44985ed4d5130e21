//! `promptmoat score`: adds the `gen_ai.*` fields to each event of a log.

mod follow;
mod output;
#[cfg(feature = "server")]
mod splunk;

use std::{fs, num::NonZeroUsize, path::PathBuf};

use anyhow::{Context, Result, ensure};
use promptmoat::{
    Guard, Policy, Scorer,
    internal::governance::{self, ERROR_FIELD},
};
use promptmoat_wire::logs::{Event, TextFields};
use serde_json::{Map, Value};

use self::output::{Batch, Output};
use super::setup::{RuleFolders, build_guard};
use crate::{Outcome, input::Rows};

#[derive(clap::Args)]
pub struct Args {
    /// Logged events: JSON Lines, a JSON array or CSV, perhaps in gzip; `-` is stdin
    #[arg(default_value = "-")]
    file: PathBuf,
    /// The field that holds the prompt, if it has none of the usual names; `a.b` reaches into an object
    #[arg(long, value_name = "NAME")]
    prompt_field: Option<String>,
    /// The field that holds the response
    #[arg(long, value_name = "NAME")]
    response_field: Option<String>,
    /// Keep the texts, redacted, as `prompt` and `response`
    #[arg(long)]
    redacted_text: bool,
    /// A preset (default, chatbot, agent, production, gdpr, hipaa, pci) or a policy file
    #[arg(long, value_name = "NAME|FILE", default_value = "default")]
    policy: PathBuf,
    #[command(flatten)]
    rules: RuleFolders,
    /// Use a model from `promptmoat train` in place of the built-in one of its kind. It may be repeated
    #[arg(long = "model", value_name = "FILE")]
    models: Vec<PathBuf>,
    /// The normalised score above which a model calls a text anomalous; lower finds more
    #[arg(long, value_name = "0..1", default_value_t = 0.5)]
    anomaly_threshold: f64,
    /// The pattern score from which a text is anomalous; 0 leaves patterns out
    #[arg(long, value_name = "N", default_value_t = 2)]
    pattern_threshold: u32,
    /// Keep scoring the lines that are added to a JSON Lines file, through rotations
    #[arg(long, short)]
    follow: bool,
    /// Score only the lines after this checkpoint, and move it on [default with --follow: FILE.checkpoint]
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Threads, unless there is a checkpoint [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    #[cfg(feature = "server")]
    #[command(flatten)]
    splunk: splunk::Args,
}

pub fn run(args: Args) -> Result<Outcome> {
    let job = Job::new(&args)?;
    let mut output = Output::default();
    #[cfg(feature = "server")]
    if let Some(splunk) = splunk::Splunk::new(&args.splunk, args.follow)? {
        output = Output::to(move |lines| splunk.send(lines));
    }
    let checkpoint =
        args.checkpoint.clone().or_else(|| args.follow.then(|| args.file.with_added_extension("checkpoint")));
    match checkpoint {
        Some(checkpoint) => follow::run(&args.file, &checkpoint, args.follow, &job, &mut output),
        None => Rows::open(&args.file, &job.named.columns())?.process(
            args.threads,
            |row, batch| match row.and_then(|row| Ok((row.to_object()?, row))) {
                Ok((fields, row)) => {
                    job.score(Event::new(fields, &job.named), |cause| row.bad(cause).to_string(), batch)
                }
                Err(bad) => batch.add_unread(bad.to_string()),
            },
            |batch| output.deliver(batch),
        ),
    }?;
    Ok(output.conclude())
}

struct Job {
    scorer: Scorer,
    named: TextFields,
    keeps_text: bool,
}

impl Job {
    fn new(args: &Args) -> Result<Self> {
        let mut policy = Policy::load(&args.policy)?;
        ensure!(
            policy.privacy_guard.enabled || !args.redacted_text,
            "--redacted-text needs Privacy Guard, which the policy switches off"
        );
        let mut own_models = Vec::new();
        for path in &args.models {
            let file = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
            let contents =
                promptmoat::internal::model_file::inspect(&file).with_context(|| path.display().to_string())?;
            match governance::builtin_model(contents.kind) {
                Some(_) => own_models.push((path, file)),
                None => policy.citadel.model = Some(path.clone()),
            }
        }
        let guard = build_guard(Guard::builder(&policy).rules(args.rules.load()?), &args.policy)?;
        let mut scorer = Scorer::new(&guard).with_anomaly_threshold(args.anomaly_threshold)?;
        for (path, file) in own_models {
            scorer = scorer.with_model(&file).with_context(|| path.display().to_string())?;
        }
        Ok(Self {
            scorer: scorer.with_pattern_threshold(args.pattern_threshold),
            named: TextFields { prompt: args.prompt_field.clone(), response: args.response_field.clone() },
            keeps_text: args.redacted_text,
        })
    }

    /// `place` puts the event's line before the cause of a failure.
    fn score(&self, event: Event, place: impl Fn(&str) -> String, batch: &mut Batch) {
        let has_text_field = event.has_text_field;
        let fields: Map<String, Value> = event.enrich(&self.scorer, self.keeps_text);
        batch.add(&fields, fields.get(ERROR_FIELD).and_then(Value::as_str).map(place), has_text_field);
    }
}
