//! Empties the outbox. Each destination has its own lease and back-off, so one that is down holds up no other.

use std::{collections::HashSet, time::Duration};

use futures_util::{StreamExt, stream::FuturesUnordered};
use tokio::time::sleep;

use super::{
    file,
    post::{Failure, Progress, back_off},
    settings::collector,
    slack, webhook,
};
use crate::{
    domain::{
        alert::{Alert, AlertKind, Signal},
        clock::now_ms,
        config::Config,
        destination::{Destination, DestinationKind, DestinationSettings, Message},
        error::{Error, Result},
    },
    pipeline::metrics::Metrics,
    store::{Attempt, Store},
    workers::{failure_log::FailureLog, http_client::HttpClient, lease::Leases},
};

const MAX_BATCH_MESSAGES: usize = 500;
/// A receiver that is merely down or busy raises an alert after this many failures: one to two minutes, by default.
const FAILURES_BEFORE_ALERT: u32 = 8;
const MAX_RETRY_AFTER: Duration = Duration::from_secs(3600);

/// Sends what waits in the outbox.
pub(crate) struct Dispatcher<'a> {
    pub config: &'a Config,
    pub store: &'a Store,
    pub metrics: &'a Metrics,
    pub client: &'a HttpClient,
}

impl Dispatcher<'_> {
    /// Ends only by being dropped.
    pub(crate) async fn run(&self, leases: &Leases) {
        let mut running = FuturesUnordered::new();
        let mut busy = HashSet::new();
        let mut failures = FailureLog::default();
        let poll_outbox = || {
            Box::pin(async {
                sleep(self.config.intervals.delivery).await;
                self.store.due_destinations().await
            })
        };
        let mut due = poll_outbox();
        loop {
            tokio::select! {
                ids = &mut due => {
                    due = poll_outbox();
                    for id in ids.map_err(|error| failures.note("read the outbox", Err(error))).unwrap_or_default() {
                        if busy.insert(id.clone()) {
                            running.push(async move {
                                let outcome = leases.run(&format!("deliver {id}"), self.empty_outbox(&id)).await;
                                (id, outcome.map(drop))
                            });
                        }
                    }
                }
                Some((id, outcome)) = running.next() => {
                    busy.remove(&id);
                    failures.note("work through the outbox", outcome);
                }
            }
        }
    }

    async fn empty_outbox(&self, id: &str) -> Result<()> {
        // Read for each batch, so that an edit applies at once, as does a back-off that another server has just begun.
        while let Some(destination) = self.store.destination(id).await?.filter(|found| found.retry_ms <= now_ms()) {
            let is_slack = destination.settings.kind == DestinationKind::Slack;
            let limit = match destination.settings.kind {
                DestinationKind::Webhook => 1,
                DestinationKind::Slack => slack::ALERTS_IN_A_MESSAGE,
                DestinationKind::Splunk | DestinationKind::File => MAX_BATCH_MESSAGES,
            };
            let waiting = self.store.waiting(id, limit).await?;
            let has_more = waiting.len() == limit;
            self.attempt(&destination, waiting).await?;
            if !has_more || is_slack {
                break;
            }
        }
        Ok(())
    }

    async fn attempt(&self, destination: &Destination, waiting: Vec<(i64, Option<Message>)>) -> Result<()> {
        if waiting.is_empty() {
            return Ok(());
        }
        let Destination { id, settings, .. } = destination;
        let mut settled: Vec<i64> =
            waiting.iter().filter(|(_, message)| message.is_none()).map(|(row, _)| *row).collect();
        let (rows, messages): (Vec<i64>, Vec<Message>) =
            waiting.into_iter().filter_map(|(row, message)| Some((row, message?))).unzip();
        let progress = if messages.is_empty() {
            Progress::default()
        } else {
            send(self.config, self.client, settings, &messages).await
        };
        settled.extend(&rows[..progress.settled]);
        for &index in &progress.rejected {
            tracing::error!(destination_id = id, id = messages[index].id(), "the collector refused a message for good");
        }
        let rejected = progress.rejected.len();
        let delivered = progress.settled - rejected;
        self.metrics.delivered.inc_by(delivered as u64);
        let mut attempt = Attempt { settled: &settled, delivered, rejected, failure: None, signal: None };
        if let Some(failure) = &progress.failure {
            let failures = destination.failures.saturating_add(1);
            let intervals = self.config.intervals;
            let asked = failure.retry_after.unwrap_or_default().min(MAX_RETRY_AFTER);
            let wait = back_off(failures, intervals.delivery, intervals.max_retry_delay).max(asked);
            attempt.failure = Some((&failure.reason, now_ms() + wait.as_millis() as i64));
            let is_worth_an_alert = failure.needs_operator || failures >= FAILURES_BEFORE_ALERT;
            attempt.signal = is_worth_an_alert.then(|| Signal::new(AlertKind::DeliveryFailing, id));
            self.metrics.delivery_failures.inc();
            if destination.failure.as_ref() != Some(&failure.reason) {
                tracing::warn!(destination_id = id, reason = failure.reason, "cannot deliver: keeping the messages");
            }
        } else if destination.failure.is_some() && delivered > 0 {
            tracing::info!(destination_id = id, "delivering again");
        }
        self.store.record_attempt(id, attempt).await
    }
}

/// Sends an alert of the type `test` at once, past the outbox. Gives the reason if it was not taken.
pub(crate) async fn send_test(config: &Config, client: &HttpClient, settings: &DestinationSettings) -> Option<String> {
    let message = Message::Alert(Box::new(Alert::new(AlertKind::Test, "This is a test".into())));
    let progress = send(config, client, settings, &[message]).await;
    let refusal = (!progress.rejected.is_empty()).then(|| "the collector refused the event".to_owned());
    progress.failure.map(|failure| failure.reason).or(refusal)
}

async fn send(config: &Config, client: &HttpClient, settings: &DestinationSettings, messages: &[Message]) -> Progress {
    let all_or_none = |outcome: Result<(), Failure>| Progress {
        settled: if outcome.is_ok() { messages.len() } else { 0 },
        rejected: Vec::new(),
        failure: outcome.err(),
    };
    let progress = async {
        Ok(match settings.kind {
            DestinationKind::Webhook => {
                let url = settings.parsed_url()?;
                let signer = webhook::signer(settings.secret.as_deref().unwrap_or_default())?;
                let each = async {
                    for message in messages {
                        webhook::send(client, &url, &signer, message).await?;
                    }
                    Ok(())
                };
                all_or_none(each.await)
            }
            DestinationKind::Slack => all_or_none(slack::send(client, &settings.parsed_url()?, messages).await),
            DestinationKind::Splunk => {
                let lines: Vec<String> = messages.iter().map(Message::json).collect();
                let lines: Vec<&str> = lines.iter().map(String::as_str).collect();
                collector(settings, client)?.attempt(&lines).await
            }
            DestinationKind::File => {
                let name = settings.file.clone().unwrap_or_default();
                all_or_none(file::send(config.export_folder(), name, messages).await)
            }
        })
    };
    progress.await.unwrap_or_else(|error: Error| all_or_none(Err(Failure::permanent(error.to_string()))))
}
