//! The one task that commits audit records, and so the one place that every finished event passes.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use tokio::sync::mpsc;

use crate::{
    domain::{alert::signals, error::Result, event::Event},
    pipeline::{
        Pipeline,
        audit::{AuditEntry, AuditReceiver, FinishedEvent},
        destinations::Destinations,
        metrics::Metrics,
        tenants::Tenant,
    },
    store::{AuditEffects, Store},
};

const MAX_BATCH_ENTRIES: usize = 512;
/// The most records kept in memory while the store is down. Later ones are counted as lost.
const MAX_BACKLOG_EVENTS: usize = 10_000;
const RETRY_INTERVAL: Duration = Duration::from_millis(500);

/// Commits the queued records. The future ends when the pipeline is dropped, so it must not hold the pipeline.
pub(super) fn write_audit_log(pipeline: &Pipeline, receiver: AuditReceiver) -> impl Future<Output = ()> + use<> {
    let writer = Writer {
        store: pipeline.store.clone(),
        destinations: pipeline.destinations.clone(),
        metrics: pipeline.metrics.clone(),
        healthy: receiver.healthy,
        backlog: Vec::new(),
    };
    writer.run(receiver.entries)
}

struct Writer {
    store: Store,
    destinations: Arc<Destinations>,
    metrics: Arc<Metrics>,
    healthy: Arc<AtomicBool>,
    /// Events that are not committed yet.
    backlog: Vec<FinishedEvent>,
}

impl Writer {
    async fn run(mut self, mut entries: mpsc::Receiver<AuditEntry>) {
        let mut batch = Vec::new();
        loop {
            tokio::select! {
                received = entries.recv_many(&mut batch, MAX_BATCH_ENTRIES) => if received == 0 { return },
                () = tokio::time::sleep(RETRY_INTERVAL), if !self.backlog.is_empty() => {}
            }
            self.commit(std::mem::take(&mut batch)).await;
        }
    }

    async fn commit(&mut self, batch: Vec<AuditEntry>) {
        let is_retry = !self.healthy.load(Ordering::Relaxed);
        let is_ready = if is_retry { self.forget_committed().await } else { Ok(()) };
        let (mut opened, mut waiting, mut awaited) = (Vec::new(), Vec::new(), Vec::new());
        for entry in batch {
            match entry {
                AuditEntry::Open(event, done) => {
                    opened.push(event);
                    waiting.push(done);
                }
                AuditEntry::Finish(finished, done) => {
                    awaited.extend((done.is_some() && !finished.event.streamed).then_some(self.backlog.len()));
                    self.backlog.push(finished);
                    waiting.extend(done);
                }
                AuditEntry::Flush(done) => waiting.push(done),
            }
        }
        let finished: Vec<&Event> = self.backlog.iter().map(|finished| &finished.event).collect();
        let with_policies =
            self.backlog.iter().map(|FinishedEvent { event, tenant }| (event, tenant.as_deref().map(Tenant::policy)));
        let effects = AuditEffects { signals: signals(with_policies), exports: self.destinations.exports(&finished) };
        let outcome = match is_ready {
            Ok(()) => self.store.commit_audit(&opened.iter().collect::<Vec<_>>(), &finished, &effects).await,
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
                awaited.into_iter().for_each(|index| self.backlog[index].event.mark_unanswered());
                self.metrics.count_audit_failure(self.backlog.len().saturating_sub(MAX_BACKLOG_EVENTS));
                self.backlog.truncate(MAX_BACKLOG_EVENTS);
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
        let is_recorded = |finished: &mut FinishedEvent| recorded.contains(&finished.event.request_id);
        let committed: Vec<FinishedEvent> = self.backlog.extract_if(.., is_recorded).collect();
        committed.iter().for_each(|finished| self.committed(finished));
        Ok(())
    }

    /// Called once for each event, after its commit. It holds up every request, so it must not wait.
    fn committed(&self, FinishedEvent { event, tenant }: &FinishedEvent) {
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
