//! The one task that commits audit records, and so the one place that every finished event passes.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use tokio::sync::{mpsc, oneshot};

use super::{Event, Outcome, Unrecorded};
use crate::{
    Result, alerts,
    delivery::Destinations,
    metrics::Metrics,
    store::{Notices, Store},
    tenants::Tenant,
    wire::ApiError,
};

const LARGEST_BATCH: usize = 512;
/// The most records kept in memory while the store is down. Later ones are counted as lost.
const LARGEST_BACKLOG: usize = 10_000;
const RETRY_INTERVAL: Duration = Duration::from_millis(500);

/// Work for the writer. A sender is told whether its commit succeeded.
pub(super) enum Entry {
    Open(Event, oneshot::Sender<bool>),
    Finish(Finished, Option<oneshot::Sender<bool>>),
    Flush(oneshot::Sender<bool>),
}

/// A finished event, with the key and policy that it was judged under.
pub(super) struct Finished {
    pub event: Event,
    pub tenant: Option<Arc<Tenant>>,
}

pub(super) struct Writer {
    store: Store,
    destinations: Arc<Destinations>,
    metrics: Arc<Metrics>,
    healthy: Arc<AtomicBool>,
    /// Events that are not committed yet.
    backlog: Vec<Finished>,
}

impl Writer {
    pub(super) fn new(
        store: Store,
        destinations: Arc<Destinations>,
        metrics: Arc<Metrics>,
        healthy: Arc<AtomicBool>,
    ) -> Self {
        Self { store, destinations, metrics, healthy, backlog: Vec::new() }
    }

    pub(super) async fn run(mut self, mut entries: mpsc::Receiver<Entry>) {
        let mut batch = Vec::new();
        loop {
            tokio::select! {
                received = entries.recv_many(&mut batch, LARGEST_BATCH) => if received == 0 { return },
                () = tokio::time::sleep(RETRY_INTERVAL), if !self.backlog.is_empty() => {}
            }
            self.commit(std::mem::take(&mut batch)).await;
        }
    }

    async fn commit(&mut self, batch: Vec<Entry>) {
        let is_retry = !self.healthy.load(Ordering::Relaxed);
        let is_ready = if is_retry { self.forget_committed().await } else { Ok(()) };
        let (mut opened, mut waiting, mut awaited) = (Vec::new(), Vec::new(), Vec::new());
        for entry in batch {
            match entry {
                Entry::Open(event, done) => {
                    opened.push(event);
                    waiting.push(done);
                }
                Entry::Finish(finished, done) => {
                    awaited.extend((done.is_some() && !finished.event.streamed).then_some(self.backlog.len()));
                    self.backlog.push(finished);
                    waiting.extend(done);
                }
                Entry::Flush(done) => waiting.push(done),
            }
        }
        let finished: Vec<&Event> = self.backlog.iter().map(|finished| &finished.event).collect();
        let judged =
            self.backlog.iter().map(|Finished { event, tenant }| (event, tenant.as_deref().map(Tenant::policy)));
        let notices = Notices { signals: alerts::signals(judged), exports: self.destinations.exports(&finished) };
        let outcome = match is_ready {
            Ok(()) => self.store.commit_audit(&opened.iter().collect::<Vec<_>>(), &finished, &notices).await,
            Err(error) => Err(error),
        };
        let was_healthy = self.healthy.swap(outcome.is_ok(), Ordering::Relaxed);
        match &outcome {
            Ok(()) => {
                if !was_healthy {
                    tracing::info!("the audit log can be written again");
                }
                std::mem::take(&mut self.backlog).iter().for_each(|finished| self.committed(finished));
            }
            Err(error) => {
                if was_healthy {
                    tracing::error!(%error, "the audit log cannot be written: refusing requests until it can");
                }
                awaited.into_iter().for_each(|index| mark_unanswered(&mut self.backlog[index].event));
                self.metrics.count_audit_failure(self.backlog.len().saturating_sub(LARGEST_BACKLOG));
                self.backlog.truncate(LARGEST_BACKLOG);
            }
        }
        for done in waiting {
            let _ = done.send(outcome.is_ok());
        }
    }

    /// A commit whose answer was lost may have succeeded. Its events must not be totalled or exported again.
    async fn forget_committed(&mut self) -> Result<()> {
        let ids: Vec<&str> = self.backlog.iter().map(|finished| &*finished.event.request_id).collect();
        let recorded = self.store.recorded_among(&ids).await?;
        let is_recorded = |finished: &mut Finished| recorded.contains(&finished.event.request_id);
        let committed: Vec<Finished> = self.backlog.extract_if(.., is_recorded).collect();
        committed.iter().for_each(|finished| self.committed(finished));
        Ok(())
    }

    /// Called once for each event, after its commit. It holds up every request, so it must not wait.
    fn committed(&self, Finished { event, tenant }: &Finished) {
        self.metrics.count_event(event);
        let is_logged_finding = tenant.as_ref().map(|tenant| tenant.policy()).is_some_and(|policy| {
            (event.citadel.threat_detected && policy.citadel.actions.log_attempts)
                || (event.privacy_guard.pii_detected && policy.privacy_guard.logging.log_detections)
        });
        macro_rules! log {
            ($level:ident, $message:literal) => {
                tracing::$level!(
                    request_id = event.request_id,
                    route = event.route,
                    key_id = event.key_id,
                    status = event.status,
                    error = event.error,
                    action = event.action.as_str(),
                    threat_type = event.citadel.threat_type.as_deref(),
                    rule_ids = event.citadel.rule_ids.join(","),
                    pii_count = event.privacy_guard.count(),
                    latency_ms = event.latency_ms,
                    $message
                )
            };
        }
        if is_logged_finding { log!(info, "finding") } else { log!(debug, "request") }
    }
}

/// The client gets a 503 in place of the answer, so that is what the record says if it is written later.
fn mark_unanswered(event: &mut Event) {
    let refusal = ApiError::from(Unrecorded);
    (event.status, event.outcome, event.error) = (refusal.status(), Outcome::Refused, Some(refusal.code().to_owned()));
}
