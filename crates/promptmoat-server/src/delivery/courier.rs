//! Empties the outbox. Each destination has its own lease and back-off, so one that is down holds up no other.

use std::{collections::HashSet, sync::atomic::Ordering, time::Duration};

use futures_util::{StreamExt, stream::FuturesUnordered};
use tokio::time::sleep;

use super::{
    Destination, DestinationKind, DestinationSettings, Message, file,
    post::{Failure, Progress, back_off},
    slack, webhook,
};
use crate::{
    Result,
    alerts::{Alert, Kind, Signal},
    app::{App, Trouble},
    clock::now_ms,
    store::Attempt,
};

const BATCH: usize = 500;
/// A receiver that is merely down or busy raises an alert after this many failures: one to two minutes, by default.
const FAILURES_BEFORE_ALERT: u32 = 8;
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(3600);

/// Ends only by being dropped.
pub(crate) async fn deliver_for_ever(app: &App) {
    let (mut running, mut busy) = (FuturesUnordered::new(), HashSet::new());
    let mut trouble = Trouble::default();
    let look = || {
        Box::pin(async {
            sleep(app.config.intervals.delivery).await;
            app.store.due_destinations().await
        })
    };
    let mut due = look();
    loop {
        tokio::select! {
            ids = &mut due => {
                due = look();
                for id in ids.map_err(|error| trouble.note("read the outbox", Err(error))).unwrap_or_default() {
                    if busy.insert(id.clone()) {
                        running.push(async move {
                            let outcome = app.leases.run(&format!("deliver {id}"), empty_outbox(app, &id)).await;
                            (id, outcome.map(drop))
                        });
                    }
                }
            }
            Some((id, outcome)) = running.next() => {
                busy.remove(&id);
                trouble.note("work through the outbox", outcome);
            }
        }
    }
}

/// Sends an alert of the type `test` at once, past the outbox. Gives the reason if it was not taken.
pub(crate) async fn send_test(app: &App, settings: &DestinationSettings) -> Option<String> {
    let message = Message::Alert(Box::new(Alert::new(Kind::Test, "This is a test".into())));
    let progress = send(app, settings, &[message]).await;
    let refusal = (!progress.rejected.is_empty()).then(|| "the collector refused the event".to_owned());
    progress.failure.map(|failure| failure.reason).or(refusal)
}

async fn empty_outbox(app: &App, id: &str) -> Result<()> {
    // Read for each batch, so that an edit applies at once, as does a back-off that another server has just begun.
    while let Some(destination) = app.store.destination(id).await?.filter(|found| found.retry_ms <= now_ms()) {
        let is_slack = destination.settings.kind == DestinationKind::Slack;
        let limit = match destination.settings.kind {
            DestinationKind::Webhook => 1,
            DestinationKind::Slack => slack::ALERTS_IN_A_MESSAGE,
            DestinationKind::Splunk | DestinationKind::File => BATCH,
        };
        let waiting = app.store.waiting(id, limit).await?;
        let has_more = waiting.len() == limit;
        attempt(app, &destination, waiting).await?;
        if !has_more || is_slack {
            break;
        }
    }
    Ok(())
}

async fn attempt(app: &App, destination: &Destination, waiting: Vec<(i64, Option<Message>)>) -> Result<()> {
    if waiting.is_empty() {
        return Ok(());
    }
    let Destination { id, settings, .. } = destination;
    let mut settled: Vec<i64> = waiting.iter().filter(|(_, message)| message.is_none()).map(|(row, _)| *row).collect();
    let (rows, messages): (Vec<i64>, Vec<Message>) =
        waiting.into_iter().filter_map(|(row, message)| Some((row, message?))).unzip();
    let progress = if messages.is_empty() { Progress::default() } else { send(app, settings, &messages).await };
    settled.extend(&rows[..progress.settled]);
    for &index in &progress.rejected {
        tracing::error!(destination_id = id, id = messages[index].id(), "the collector refused a message for good");
    }
    let (delivered, rejected) = (progress.settled - progress.rejected.len(), progress.rejected.len());
    app.metrics.delivered.fetch_add(delivered as u64, Ordering::Relaxed);
    let mut attempt = Attempt { settled: &settled, delivered, rejected, failure: None, signal: None };
    if let Some(failure) = &progress.failure {
        let (failures, intervals) = (destination.failures.saturating_add(1), app.config.intervals);
        let asked = failure.retry_after.unwrap_or_default().min(LONGEST_RETRY_AFTER);
        let wait = back_off(failures, intervals.delivery, intervals.longest_retry).max(asked);
        attempt.failure = Some((&failure.reason, now_ms() + wait.as_millis() as i64));
        let is_worth_an_alert = failure.needs_operator || failures >= FAILURES_BEFORE_ALERT;
        attempt.signal = is_worth_an_alert.then(|| Signal::new(Kind::DeliveryFailing, id));
        app.metrics.delivery_failures.fetch_add(1, Ordering::Relaxed);
        if destination.failure.as_ref() != Some(&failure.reason) {
            tracing::warn!(destination_id = id, reason = failure.reason, "cannot deliver: keeping the messages");
        }
    } else if destination.failure.is_some() && delivered > 0 {
        tracing::info!(destination_id = id, "delivering again");
    }
    app.store.record_attempt(id, attempt).await
}

async fn send(app: &App, settings: &DestinationSettings, messages: &[Message]) -> Progress {
    let all_or_none = |outcome: Result<(), Failure>| Progress {
        settled: if outcome.is_ok() { messages.len() } else { 0 },
        rejected: Vec::new(),
        failure: outcome.err(),
    };
    let progress = async {
        Ok(match settings.kind {
            DestinationKind::Webhook => {
                let (url, signer) =
                    (settings.parsed_url()?, webhook::signer(settings.secret.as_deref().unwrap_or_default())?);
                let each = async {
                    for message in messages {
                        webhook::send(&app.client, &url, &signer, message).await?;
                    }
                    Ok(())
                };
                all_or_none(each.await)
            }
            DestinationKind::Slack => all_or_none(slack::send(&app.client, &settings.parsed_url()?, messages).await),
            DestinationKind::Splunk => {
                let lines: Vec<String> = messages.iter().map(Message::json).collect();
                let lines: Vec<&str> = lines.iter().map(String::as_str).collect();
                settings.collector(&app.client)?.attempt(&lines).await
            }
            DestinationKind::File => {
                let name = settings.file.clone().unwrap_or_default();
                all_or_none(file::send(app.config.export_folder(), name, messages).await)
            }
        })
    };
    progress.await.unwrap_or_else(|error: crate::Error| all_or_none(Err(Failure::lasting(error.to_string()))))
}
