//! Scores the lines that have been added to the configured logs, as `promptmoat score --checkpoint` would.

use std::{fs::OpenOptions, io::Write, path::PathBuf, time::Duration};

use promptmoat::{
    Scorer,
    internal::governance::{Checkpoint, ERROR_FIELD, Line, Tail},
};
use promptmoat_wire::logs::{Event, TextFields};
use serde_json::{Map, Value};

use super::JobOutcome;
use crate::{
    domain::{
        clock::now_ms,
        config::{Config, SPLUNK_CREDENTIAL},
        error::{Error, Result},
        job::JobStatus,
        log_source::{LogSource, Splunk},
    },
    pipeline::{
        models::ModelsInUse,
        tenants::{Engine, global_policy},
    },
    store::{AnomalyBatch, Store},
    workers::{
        background::at_low_priority,
        delivery::{Hec, HecSettings},
    },
};

/// Less than the time to the next run, which begins where this one stopped.
const SPLUNK_TIMEOUT: Duration = Duration::from_secs(30);

#[derive(Default)]
struct Batch {
    events: Vec<String>,
    totals: AnomalyBatch,
}

/// One source's failure does not hold up the others.
pub(super) async fn score(config: &Config, store: &Store) -> Result<JobOutcome> {
    if config.log_sources.is_empty() {
        return Ok(JobOutcome::skipped("The configuration file names no `log_sources`."));
    }
    let models = ModelsInUse::load(store).await?;
    let policy = global_policy(config, store).await?;
    let own = config.clone();
    let scorer = at_low_priority(move || {
        let engine = Engine { models, ..Engine::new(&own)? };
        engine.models.scorer(&engine.guard(&policy, b"scores hold no placeholder")?, &own)
    });
    let scorer = scorer.await?;
    let mut status = JobStatus::Done;
    let mut lines = Vec::new();
    for source in &config.log_sources {
        let outcome = score_source(source, &scorer, config, store).await.unwrap_or_else(|error| {
            status = JobStatus::Failed;
            error.to_string()
        });
        lines.push(format!("{}: {outcome}.", source.name));
    }
    Ok(JobOutcome(status, lines.join("\n")))
}

/// The checkpoint moves only after delivery, so a crash may repeat a batch but never loses one.
async fn score_source(source: &LogSource, scorer: &Scorer, config: &Config, store: &Store) -> Result<String> {
    let setting = format!("log_checkpoint:{}", source.name);
    let hec = collector(source, config)?;
    let saved = store.setting(&setting).await?.map(|saved| serde_json::from_str::<Checkpoint>(&saved));
    let mut tail = Tail::new(&source.path, saved.transpose().map_err(Error::store)?.unwrap_or_default());
    let mut read = 0;
    let mut scored = 0;
    let mut anomalous = 0;
    let mut refused = 0;
    loop {
        let owned_source = source.clone();
        let scorer = scorer.clone();
        let (Batch { events, totals }, moved_on) =
            at_low_priority(move || Ok((score_lines(&owned_source, tail.read()?, &scorer), tail))).await?;
        tail = moved_on;
        if events.is_empty() {
            break;
        }
        if let Some(hec) = &hec {
            refused += hec.send(&events.iter().map(String::as_str).collect::<Vec<_>>(), SPLUNK_TIMEOUT).await?.len();
        }
        let sizes = totals.sizes();
        (read, scored, anomalous) = (read + events.len() as i64, scored + sizes.0, anomalous + sizes.1);
        if let Some(output) = source.output.clone() {
            at_low_priority(move || append(output, &events)).await?;
        }
        store
            .commit_anomalies(totals, &setting, serde_json::to_string(tail.checkpoint()).map_err(Error::store)?)
            .await?;
    }
    if read == 0 && !source.path.exists() {
        return Ok(format!("waiting for {} to appear", source.path.display()));
    }
    let refusals = if refused > 0 { format!(", {refused} refused by Splunk") } else { String::new() };
    Ok(format!("{scored} scored, {anomalous} anomalous, {} not readable{refusals}", read - scored))
}

fn score_lines(source: &LogSource, lines: Vec<Line>, scorer: &Scorer) -> Batch {
    let named = TextFields { prompt: source.prompt_field.clone(), response: source.response_field.clone() };
    let mut batch = Batch::default();
    for Line { number, bytes } in lines {
        let read = |bytes: Vec<u8>| {
            Event::from_line(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}'), &named)
                .map_err(|error| error.to_string())
        };
        let fields = match bytes.map_err(String::from).and_then(read) {
            Ok(event) => event.enrich(scorer, false),
            Err(cause) => Map::from_iter([(ERROR_FIELD.into(), format!("line {number}: {cause}").into())]),
        };
        if !fields.contains_key(ERROR_FIELD) {
            batch.totals.add_logged(now_ms(), &source.name, &fields);
        }
        batch.events.push(Value::Object(fields).to_string());
    }
    batch
}

fn collector(source: &LogSource, config: &Config) -> Result<Option<Hec>> {
    let Some(Splunk { url, index, sourcetype }) = source.splunk.clone() else { return Ok(None) };
    let unset = || Error::Invalid(format!("{SPLUNK_CREDENTIAL} is not set in the environment"));
    let token = config.credentials.get(SPLUNK_CREDENTIAL).ok_or_else(unset)?.into();
    Hec::new(&HecSettings { url, token, index, source: Some(source.name.clone()), sourcetype }).map(Some)
}

fn append(output: PathBuf, events: &[String]) -> Result<()> {
    let write = || {
        let mut file = OpenOptions::new().append(true).create(true).open(&output)?;
        file.write_all((events.join("\n") + "\n").as_bytes())?;
        file.sync_data()
    };
    write().map_err(Error::io(format!("write {}", output.display())))
}
