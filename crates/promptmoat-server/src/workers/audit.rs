//! The one task that commits audit records, and so the one place that every finished event passes.
//!
//! Records that wait together share a commit, so one that the database refuses would fail all the others, on every
//! retry. The writer therefore halves a refused batch until it finds the record, and sets that one aside. It blames a
//! record only if the database takes a blank one at the same time: otherwise the store itself is at fault, and the
//! records wait in memory.

use std::{
    collections::VecDeque,
    panic::AssertUnwindSafe,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use futures_util::FutureExt;
use tokio::sync::{Mutex, mpsc};

use super::supervisor::{Exit, supervise};
use crate::{
    domain::{
        alert::signals,
        error::{Error, Result},
        event::Event,
    },
    pipeline::{
        Pipeline,
        audit::{AuditEntry, AuditReceiver, FinishedEvent},
        destinations::Destinations,
        metrics::Metrics,
        tenants::Tenant,
    },
    store::{AuditEffects, Commit, Store},
};

const MAX_BATCH_ENTRIES: usize = 512;
/// The most records kept in memory while the store is down. Later ones are counted as lost.
const MAX_BACKLOG_EVENTS: usize = 10_000;
const RETRY_INTERVAL: Duration = Duration::from_millis(500);
/// Stands for the database's error code when it was this program that failed on a record.
const PANIC_CODE: &str = "panic";

/// Commits the queued records. The future ends when the pipeline is dropped, so it must not hold the pipeline.
pub(super) fn write_audit_log(pipeline: &Pipeline, receiver: AuditReceiver) -> impl Future<Output = ()> + use<> {
    // Tokio's mutex is not poisoned by a panic, so the next run gets the queue and the batch as they were left.
    let writer = Mutex::new(Writer {
        store: pipeline.store.clone(),
        destinations: pipeline.destinations.clone(),
        metrics: pipeline.metrics.clone(),
        healthy: receiver.healthy,
        queue: receiver.entries,
        pending: VecDeque::new(),
    });
    async move { supervise("audit writer", || async { writer.lock().await.run().await }).await }
}

/// Offers each record that was set aside to the audit log again, in case the cause has been fixed.
pub(super) async fn retry_rejected(pipeline: &Pipeline) -> Result<()> {
    let mut after = String::new();
    loop {
        let page = pipeline.store.rejected_events(&after).await?;
        let Some(last) = page.last() else { return Ok(()) };
        after.clone_from(&last.request_id);
        for event in &page {
            let effects = AuditEffects {
                // The policy that the request ran under is gone, so only the alerts that need none are raised.
                signals: signals([(event, None)].into_iter()),
                exports: pipeline.destinations.exports(&[event]),
                objects: Vec::new(),
            };
            if let Commit::Accepted = pipeline.store.restore_rejected(event, &effects).await? {
                tracing::info!(request_id = event.request_id, "a record that was set aside is now in the audit log");
            }
        }
    }
}

struct Writer {
    store: Store,
    destinations: Arc<Destinations>,
    metrics: Arc<Metrics>,
    healthy: Arc<AtomicBool>,
    queue: mpsc::Receiver<AuditEntry>,
    /// Taken from the queue and not settled yet, the oldest first.
    pending: VecDeque<AuditEntry>,
}

/// Marks the audit log as unhealthy when the writer stops, however it does.
struct UnhealthyOnDrop(Arc<AtomicBool>);

impl Writer {
    async fn run(&mut self) -> Exit {
        let _running = UnhealthyOnDrop(self.healthy.clone());
        let mut received = Vec::new();
        loop {
            let was_healthy = self.healthy.load(Ordering::Relaxed);
            tokio::select! {
                count = self.queue.recv_many(&mut received, MAX_BATCH_ENTRIES) => if count == 0 {
                    return Exit::Finished;
                },
                () = tokio::time::sleep(RETRY_INTERVAL), if !was_healthy => {}
            }
            self.pending.extend(received.drain(..));
            let outcome = if was_healthy { self.commit_pending().await } else { self.recover().await };
            if let Err(error) = outcome {
                self.fail_pending(&error);
            }
        }
    }

    async fn recover(&mut self) -> Result<()> {
        self.settle_already_recorded().await?;
        self.commit_pending().await?;
        tracing::info!("the audit log can be written again");
        self.healthy.store(true, Ordering::Relaxed);
        Ok(())
    }

    /// Settles every pending entry, unless the store is down.
    async fn commit_pending(&mut self) -> Result<()> {
        // The sizes of the groups that are still to commit. The last is at the front of `pending`.
        let mut groups = vec![self.pending.len()];
        while let Some(size) = groups.pop() {
            if let Commit::Accepted = self.commit_first(size).await? {
                continue;
            }
            self.store.check_audit_is_writable().await?;
            if size > 1 {
                groups.extend([size - size / 2, size / 2]);
                continue;
            }
            // Once more, since a fault of the whole store may have ended just before the check.
            if let Commit::Rejected { code } = self.commit_first(size).await? {
                self.set_first_aside(&code).await?;
            }
        }
        Ok(())
    }

    /// Commits the first `count` entries together, and settles them if they are accepted.
    async fn commit_first(&mut self, count: usize) -> Result<Commit> {
        // A record that causes a panic would cause it again after every restart, so it counts as rejected.
        let attempt = AssertUnwindSafe(self.write_first(count)).catch_unwind().await;
        let commit = attempt.unwrap_or_else(|_| Ok(Commit::Rejected { code: PANIC_CODE.into() }))?;
        if let Commit::Accepted = commit {
            (0..count).for_each(|_| self.settle(0, true));
        }
        Ok(commit)
    }

    async fn write_first(&self, count: usize) -> Result<Commit> {
        let entries = self.pending.range(..count);
        let opened: Vec<&Event> = entries.clone().filter_map(AuditEntry::opened).collect();
        let objects = entries.clone().filter_map(AuditEntry::objects).cloned().collect();
        let finished = entries.filter_map(AuditEntry::finished);
        let events: Vec<&Event> = finished.clone().map(|finished| &finished.event).collect();
        let with_policies = finished.map(|finished| (&finished.event, finished.tenant.as_deref().map(Tenant::policy)));
        let effects =
            AuditEffects { signals: signals(with_policies), exports: self.destinations.exports(&events), objects };
        self.store.try_commit_audit(&opened, &events, &effects).await
    }

    /// Keeps the first entry outside the audit log, and fails its request.
    async fn set_first_aside(&mut self, code: &str) -> Result<()> {
        // The opening of a stream need not be kept: the stream is refused, and then has a finished record.
        if let Some(AuditEntry::Finish(FinishedEvent { event, .. }, done)) = self.pending.front_mut() {
            if done.is_some() && !event.streamed {
                event.mark_unanswered();
            }
            self.store.set_aside(event, code).await?;
            tracing::error!(request_id = event.request_id, code, "the store rejects an audit record: it is set aside");
        }
        self.metrics.count_audit_failure(0);
        self.settle(0, false);
        Ok(())
    }

    /// Fails every request that is waiting, and keeps the finished events for the next attempt.
    fn fail_pending(&mut self, error: &Error) {
        if self.healthy.swap(false, Ordering::Relaxed) {
            tracing::error!(%error, "the audit log cannot be written: refusing requests until it can");
        }
        // Dropping a sender tells its request that the commit failed.
        self.pending.retain_mut(|entry| {
            let AuditEntry::Finish(FinishedEvent { event, .. }, done) = entry else { return false };
            if done.take().is_some() && !event.streamed {
                event.mark_unanswered();
            }
            true
        });
        self.metrics.count_audit_failure(self.pending.len().saturating_sub(MAX_BACKLOG_EVENTS));
        self.pending.truncate(MAX_BACKLOG_EVENTS);
    }

    /// A commit may have succeeded although its answer was lost, or the writer panicked just after it. Its events must
    /// not be totalled or exported again.
    async fn settle_already_recorded(&mut self) -> Result<()> {
        let finished = self.pending.iter().filter_map(AuditEntry::finished);
        let ids: Vec<&str> = finished.map(|finished| &*finished.event.request_id).collect();
        let recorded = self.store.recorded_among(&ids).await?;
        let mut index = 0;
        while let Some(entry) = self.pending.get(index) {
            if entry.event().is_some_and(|event| recorded.contains(&event.request_id)) {
                self.settle(index, true);
            } else {
                index += 1;
            }
        }
        Ok(())
    }

    /// Removes an entry and tells its request. It holds up every other request, so it must not wait.
    fn settle(&mut self, index: usize, is_committed: bool) {
        // Removed first, so that a panic below cannot recur after the restart.
        let (finished, done) = match self.pending.remove(index) {
            Some(AuditEntry::Finish(finished, done)) => (Some(finished), done),
            Some(AuditEntry::Open(_, done) | AuditEntry::Objects(_, done) | AuditEntry::Flush(done)) => {
                (None, Some(done))
            }
            None => return,
        };
        if let Some(finished) = &finished {
            self.metrics.count_event(&finished.event);
        }
        if let Some(done) = done {
            let _ = done.send(is_committed);
        }
        if let Some(finished) = &finished {
            log_event(finished);
        }
    }
}

impl Drop for UnhealthyOnDrop {
    fn drop(&mut self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

fn log_event(FinishedEvent { event, tenant, .. }: &FinishedEvent) {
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
