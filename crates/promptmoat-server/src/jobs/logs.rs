//! Scores the lines that have been added to the configured logs, as `promptmoat score --checkpoint` would.

use std::{fs::OpenOptions, io::Write, path::PathBuf, time::Duration};

use promptmoat::{
    Scorer,
    internal::governance::{self, Checkpoint, ERROR_FIELD, Event, Line, Tail, TextFields},
};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::{JobStatus, Verdict};
use crate::{
    Config, Error, Hec, HecSettings, Result,
    background::at_low_priority,
    clock::now_ms,
    config::SPLUNK_CREDENTIAL,
    learning::ModelsInUse,
    store::{AnomalyBatch, Store},
    tenants::{Engine, global_policy},
};

/// Less than the time to the next run, which begins where this one stopped.
const SPLUNK_PATIENCE: Duration = Duration::from_secs(30);

/// A log in JSON Lines, and where its scored events go.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LogSource {
    /// The checkpoint and the totals are kept under it.
    pub name: String,
    pub path: PathBuf,
    /// A file to append them to.
    pub output: Option<PathBuf>,
    splunk: Option<Splunk>,
    prompt_field: Option<String>,
    response_field: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Splunk {
    url: String,
    index: Option<String>,
    sourcetype: Option<String>,
}

#[derive(Default)]
struct Batch {
    events: Vec<String>,
    totals: AnomalyBatch,
}

/// One source's failure does not hold up the others.
pub(super) async fn score(config: &Config, store: &Store) -> Result<Verdict> {
    if config.log_sources.is_empty() {
        return Ok(Verdict::skipped("The configuration file names no `log_sources`."));
    }
    let (models, policy, own) = (ModelsInUse::load(store).await?, global_policy(config, store).await?, config.clone());
    let scorer = at_low_priority(move || {
        let engine = Engine { models, ..Engine::new(&own)? };
        engine.models.scorer(&engine.guard(&policy, b"scores hold no placeholder")?, &own)
    });
    let scorer = scorer.await?;
    let (mut status, mut lines) = (JobStatus::Done, Vec::new());
    for source in &config.log_sources {
        let outcome = source.score(&scorer, config, store).await.unwrap_or_else(|error| {
            status = JobStatus::Failed;
            error.to_string()
        });
        lines.push(format!("{}: {outcome}.", source.name));
    }
    Ok(Verdict(status, lines.join("\n")))
}

impl LogSource {
    /// The checkpoint moves only after delivery, so a crash may repeat a batch but never loses one.
    async fn score(&self, scorer: &Scorer, config: &Config, store: &Store) -> Result<String> {
        let (setting, hec) = (format!("log_checkpoint:{}", self.name), self.hec(config)?);
        let saved = store.setting(&setting).await?.map(|saved| serde_json::from_str::<Checkpoint>(&saved));
        let mut tail = Tail::new(&self.path, saved.transpose().map_err(Error::store)?.unwrap_or_default());
        let (mut read, mut scored, mut anomalous, mut refused) = (0, 0, 0, 0);
        loop {
            let (source, scorer) = (self.clone(), scorer.clone());
            let (Batch { events, totals }, moved_on) =
                at_low_priority(move || Ok((source.score_lines(tail.read()?, &scorer), tail))).await?;
            tail = moved_on;
            if events.is_empty() {
                break;
            }
            if let Some(hec) = &hec {
                refused +=
                    hec.send(&events.iter().map(String::as_str).collect::<Vec<_>>(), SPLUNK_PATIENCE).await?.len();
            }
            let sizes = totals.sizes();
            (read, scored, anomalous) = (read + events.len() as i64, scored + sizes.0, anomalous + sizes.1);
            if let Some(output) = self.output.clone() {
                at_low_priority(move || append(output, &events)).await?;
            }
            store
                .commit_anomalies(totals, &setting, serde_json::to_string(tail.checkpoint()).map_err(Error::store)?)
                .await?;
        }
        if read == 0 && !self.path.exists() {
            return Ok(format!("waiting for {} to appear", self.path.display()));
        }
        let refusals = if refused > 0 { format!(", {refused} refused by Splunk") } else { String::new() };
        Ok(format!("{scored} scored, {anomalous} anomalous, {} not readable{refusals}", read - scored))
    }

    fn score_lines(&self, lines: Vec<Line>, scorer: &Scorer) -> Batch {
        let named = TextFields { prompt: self.prompt_field.clone(), response: self.response_field.clone() };
        let mut batch = Batch::default();
        for Line { number, bytes } in lines {
            let read = |bytes: Vec<u8>| {
                Event::from_line(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}'), &named)
            };
            let fields = match bytes.and_then(read) {
                Ok(event) => governance::enrich(scorer, event, false),
                Err(cause) => Map::from_iter([(ERROR_FIELD.into(), format!("line {number}: {cause}").into())]),
            };
            if !fields.contains_key(ERROR_FIELD) {
                batch.totals.add_logged(now_ms(), &self.name, &fields);
            }
            batch.events.push(Value::Object(fields).to_string());
        }
        batch
    }

    fn hec(&self, config: &Config) -> Result<Option<Hec>> {
        let Some(Splunk { url, index, sourcetype }) = self.splunk.clone() else { return Ok(None) };
        let unset = || Error::Invalid(format!("{SPLUNK_CREDENTIAL} is not set in the environment"));
        let token = config.credentials.get(SPLUNK_CREDENTIAL).ok_or_else(unset)?.into();
        Hec::new(&HecSettings { url, token, index, source: Some(self.name.clone()), sourcetype }).map(Some)
    }

    /// What is wrong with a configuration's sources, whose paths are resolved.
    pub(crate) fn fault_among(sources: &[Self]) -> Option<&'static str> {
        let is_read = |path: &PathBuf| sources.iter().any(|source| source.path == *path);
        let is_named_once = |name: &str| sources.iter().filter(|source| source.name == name).count() == 1;
        if !sources.iter().all(|source| !source.name.is_empty() && is_named_once(&source.name)) {
            Some("each of `log_sources` needs a name of its own")
        } else if sources.iter().flat_map(|source| &source.output).any(is_read) {
            Some("an `output` in `log_sources` is also a `path`, so it would be scored without end")
        } else {
            None
        }
    }
}

fn append(output: PathBuf, events: &[String]) -> Result<()> {
    let write = || {
        let mut file = OpenOptions::new().append(true).create(true).open(&output)?;
        file.write_all((events.join("\n") + "\n").as_bytes())?;
        file.sync_data()
    };
    write().map_err(Error::io(format!("write {}", output.display())))
}
