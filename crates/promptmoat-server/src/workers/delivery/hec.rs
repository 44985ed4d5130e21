//! A client for Splunk's HTTP Event Collector.

use std::time::Duration;

use hyper::{
    Uri,
    header::{self, HeaderValue},
};
use serde::Deserialize;
use serde_json::Value;

use super::post::{Failure, Progress, Reply, back_off, json_request, post};
use crate::{
    domain::{
        destination::receiver_url,
        error::{Error, Result},
    },
    workers::http_client::{HttpClient, http_client},
};

const EVENT_PATH: &str = "/services/collector/event";
/// Collectors commonly refuse more than a megabyte.
const MAX_BATCH_BYTES: usize = 900_000;
const FIRST_RETRY: Duration = Duration::from_millis(500);
const MAX_RETRY_DELAY: Duration = Duration::from_secs(30);
const NEAR_CAPACITY_PAUSE: Duration = Duration::from_secs(1);

/// Which collector events go to, and how it files them.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct HecSettings {
    /// Such as `https://splunk.example.com:8088`. A URL without a path gets `/services/collector/event`.
    pub url: String,
    pub token: String,
    /// Where one of these three is `None`, the token's own setting applies.
    pub index: Option<String>,
    pub source: Option<String>,
    pub sourcetype: Option<String>,
}

/// Sends JSON events to a collector, in order and at least once.
pub struct Hec {
    client: HttpClient,
    url: Uri,
    authorization: HeaderValue,
    /// The fields that every envelope has, each with its comma.
    metadata: String,
}

/// What a reply says of the batch that it answers.
enum BatchOutcome {
    Taken {
        is_near_capacity: bool,
    },
    /// Those before this one were taken, and those after it were not read.
    BadEvent(usize),
    /// It is too large, or holds a bad event and the reply does not say which.
    Split,
    Failed(Failure),
}

#[derive(Default, Deserialize)]
struct Answer {
    code: Option<u32>,
    #[serde(rename = "invalid-event-number")]
    bad_event: Option<usize>,
}

impl Hec {
    /// Checks the settings. It makes no connection.
    pub fn new(settings: &HecSettings) -> Result<Self> {
        Self::with_client(settings, http_client()?)
    }

    /// Sends `events`, each a JSON object, in batches. While the collector is down or busy it tries again for up to
    /// `timeout`; a wrong token or index is an error at once.
    ///
    /// Gives the indexes of the events that the collector refused as malformed or too large. It has all the others.
    pub async fn send(&self, events: &[&str], timeout: Duration) -> Result<Vec<usize>> {
        let mut sent = 0;
        let mut rejected = Vec::new();
        let mut failures = 0;
        let mut waited = Duration::ZERO;
        loop {
            let progress = self.attempt(&events[sent..]).await;
            rejected.extend(progress.rejected.iter().map(|index| sent + index));
            sent += progress.settled;
            let Some(failure) = progress.failure else { return Ok(rejected) };
            if progress.settled > 0 {
                failures = 0;
                waited = Duration::ZERO;
            }
            if failure.needs_operator || waited >= timeout {
                return Err(Error::io("send to Splunk")(std::io::Error::other(failure.reason)));
            }
            failures += 1;
            let asked = failure.retry_after.unwrap_or_default().min(MAX_RETRY_DELAY);
            let wait = back_off(failures, FIRST_RETRY, MAX_RETRY_DELAY).max(asked).min(timeout - waited);
            tokio::time::sleep(wait).await;
            waited += wait;
        }
    }

    pub(super) fn with_client(settings: &HecSettings, client: HttpClient) -> Result<Self> {
        let mut url = receiver_url(&settings.url)?;
        match url.path().trim_end_matches('/') {
            "" => {
                let given = settings.url.trim();
                let (server, query) = given.split_at(given.find('?').unwrap_or(given.len()));
                url = receiver_url(&format!("{}{EVENT_PATH}{query}", server.trim_end_matches('/')))?;
            }
            // It would answer "Success", and index each envelope as the text of an event.
            path if path.contains("/services/collector/raw") => {
                return Err(Error::Invalid(format!(
                    "Splunk's raw endpoint does not read JSON events: use {EVENT_PATH}"
                )));
            }
            _ => {}
        }
        let token = settings.token.trim();
        let mut authorization = HeaderValue::try_from(format!("Splunk {token}"))
            .ok()
            .filter(|_| !token.is_empty())
            .ok_or_else(|| Error::Invalid("Splunk needs the collector's token, on one line".into()))?;
        authorization.set_sensitive(true);
        let metadata = [("index", &settings.index), ("source", &settings.source), ("sourcetype", &settings.sourcetype)]
            .into_iter()
            .filter_map(|(name, value)| Some(format!("\"{name}\":{},", Value::from(value.as_deref()?))))
            .collect();
        Ok(Self { client, url, authorization, metadata })
    }

    /// Sends events until all are settled or the collector fails.
    pub(super) async fn attempt(&self, events: &[&str]) -> Progress {
        let mut progress = Progress::default();
        let mut max_events = events.len();
        while progress.settled < events.len() {
            let (body, count) = self.batch(&events[progress.settled..], max_events);
            let request = json_request(&self.url).header(header::AUTHORIZATION, &self.authorization);
            let outcome =
                post(&self.client, request, body).await.map_or_else(BatchOutcome::Failed, |reply| classify(&reply));
            match outcome {
                BatchOutcome::Taken { is_near_capacity } => {
                    progress.settled += count;
                    if is_near_capacity {
                        tokio::time::sleep(NEAR_CAPACITY_PAUSE).await;
                    }
                }
                BatchOutcome::BadEvent(index) if index < count => {
                    progress.rejected.push(progress.settled + index);
                    progress.settled += index + 1;
                }
                BatchOutcome::BadEvent(_) | BatchOutcome::Split if count > 1 => max_events = count / 2,
                BatchOutcome::BadEvent(_) | BatchOutcome::Split => {
                    progress.rejected.push(progress.settled);
                    progress.settled += 1;
                    max_events = events.len();
                }
                BatchOutcome::Failed(failure) => return Progress { failure: Some(failure), ..progress },
            }
        }
        progress
    }

    /// The envelopes of the first events, at least one and at most `max_events`, and their number.
    fn batch(&self, events: &[&str], max_events: usize) -> (String, usize) {
        let mut body = String::new();
        let mut count = 0;
        for event in events.iter().take(max_events) {
            let time = epoch_seconds(event).map(|seconds| format!("\"time\":{seconds:.3},")).unwrap_or_default();
            let envelope = format!("{{{time}{}\"event\":{}}}\n", self.metadata, event.trim());
            if count > 0 && body.len() + envelope.len() > MAX_BATCH_BYTES {
                break;
            }
            body += &envelope;
            count += 1;
        }
        (body, count)
    }
}

fn classify(reply: &Reply) -> BatchOutcome {
    let answer: Answer = serde_json::from_slice(&reply.body).unwrap_or_default();
    match (reply.status.as_u16(), answer.code) {
        (200..300, None) if reply.body.trim_ascii_start().starts_with(b"<") => {
            BatchOutcome::Failed(Failure::permanent("a web page answered, not a collector: its port is usually 8088"))
        }
        (200..300, None | Some(0 | 24 | 25)) => BatchOutcome::Taken { is_near_capacity: answer.code > Some(0) },
        (400, Some(6 | 12 | 13 | 15)) => answer.bad_event.map_or(BatchOutcome::Split, BatchOutcome::BadEvent),
        (413, _) => BatchOutcome::Split,
        (_, code) => {
            let mut failure = reply.failure();
            if let Some(code) = code {
                failure.reason += &format!(", code {code}{}", meaning(code));
            }
            BatchOutcome::Failed(failure)
        }
    }
}

fn meaning(code: u32) -> &'static str {
    match code {
        1..=4 | 21 | 22 => ": the token is wrong or disabled",
        // No batch is empty, so this says nothing against its events.
        5 => ": the request's body did not arrive, so check any proxy on the way",
        7 => ": the token may not write to that index",
        10 | 11 => ": switch indexer acknowledgement off for this token",
        14 | 17 => ": the URL is not that of the event endpoint",
        16 => ": take the token out of the URL",
        9 | 18..=20 | 23 | 26 | 27 => ": the collector is busy",
        _ => "",
    }
}

/// When an event happened, if it says so in RFC 3339 or in seconds since 1970. Without that, Splunk files it under
/// the time that it arrives.
fn epoch_seconds(event: &str) -> Option<f64> {
    #[derive(Deserialize)]
    struct Times {
        time: Option<Value>,
        _time: Option<Value>,
        timestamp: Option<Value>,
    }
    let seconds = |time: Value| {
        let written = |text: &str| {
            let timestamp = text.parse().map(|time: jiff::Timestamp| time.as_millisecond() as f64 / 1000.0);
            timestamp.or_else(|_| text.parse()).ok()
        };
        // From 2001 to 2286: anything else is a count of milliseconds, or no date at all.
        time.as_f64().or_else(|| written(time.as_str()?)).filter(|seconds| (1e9..1e10).contains(seconds))
    };
    let Times { time, _time, timestamp } = serde_json::from_str(event).ok()?;
    [time, _time, timestamp].into_iter().flatten().find_map(seconds)
}
