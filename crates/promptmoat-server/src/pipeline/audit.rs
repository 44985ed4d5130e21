//! The audit trail. A request is answered only once its record is committed; records that wait together share a commit.

use std::{
    net::IpAddr,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

use tokio::sync::{mpsc, oneshot};

use super::{observe::Observed, tenants::Tenant};
use crate::{
    domain::{
        clock::{now_ms, timed_id},
        error::Result,
        event::{Event, Outcome},
        stored_object::ObjectChanges,
    },
    store::Store,
};

/// The most records that are being made or wait for a commit. A request past this is refused.
const QUEUE_CAPACITY: usize = 100_000;
const COMMIT_TIMEOUT: Duration = Duration::from_secs(10);

/// The way in to the audit trail.
pub(crate) struct AuditLog {
    queue: mpsc::Sender<AuditEntry>,
    healthy: Arc<AtomicBool>,
}

/// The writer's end of the queue.
pub(crate) struct AuditReceiver {
    pub entries: mpsc::Receiver<AuditEntry>,
    /// The writer clears it when a commit fails or it stops, and sets it when it has recovered.
    pub healthy: Arc<AtomicBool>,
}

/// Work for the writer. A sender is told whether its commit succeeded.
pub(crate) enum AuditEntry {
    Open(Event, oneshot::Sender<bool>),
    Finish(FinishedEvent, Option<oneshot::Sender<bool>>),
    /// Changes to stored objects that cannot wait for the end of their request.
    Objects(Arc<ObjectChanges>, oneshot::Sender<bool>),
    Flush(oneshot::Sender<bool>),
}

/// A finished event, with the key and policy that it was judged under.
pub(crate) struct FinishedEvent {
    pub event: Event,
    pub tenant: Option<Arc<Tenant>>,
    pub objects: Option<Arc<ObjectChanges>>,
}

/// The record of a request under way. If it is dropped unfinished, as when the client leaves, it is still written.
pub(crate) struct Trail {
    pub event: Event,
    pub tenant: Option<Arc<Tenant>>,
    pub observed: Observed,
    /// They share the record's commit, unless [`Trail::commit_objects`] takes them first.
    pub objects: ObjectChanges,
    started: Instant,
    /// A place in the queue, taken at the start because `drop` cannot wait for one.
    permit: Option<mpsc::OwnedPermit<AuditEntry>>,
    queue: mpsc::Sender<AuditEntry>,
}

/// The record could not be committed, so the request must not be answered.
#[derive(Debug)]
pub(crate) struct Unrecorded;

impl AuditLog {
    pub(crate) fn new() -> (Self, AuditReceiver) {
        let (queue, entries) = mpsc::channel(QUEUE_CAPACITY);
        let healthy = Arc::new(AtomicBool::new(true));
        (Self { queue, healthy: healthy.clone() }, AuditReceiver { entries, healthy })
    }

    /// False from a failed commit, or a stop of the writer, until a commit succeeds.
    pub(crate) fn is_healthy(&self) -> bool {
        self.healthy.load(Ordering::Relaxed)
    }

    pub(crate) fn begin(&self, route: &str, address: IpAddr) -> Result<Trail, Unrecorded> {
        let permit = self.queue.clone().try_reserve_owned().map_err(|_| Unrecorded)?;
        let time_ms = now_ms();
        let event = Event {
            request_id: timed_id("pmr", time_ms, fastrand::u64(..)),
            time_ms,
            route: route.to_owned(),
            address: Some(address),
            complete: true,
            ..Event::default()
        };
        Ok(Trail {
            event,
            tenant: None,
            observed: Observed::default(),
            objects: ObjectChanges::default(),
            started: Instant::now(),
            permit: Some(permit),
            queue: self.queue.clone(),
        })
    }

    /// Closes the records of streams that began before `time_ms`, which the caller knows no server is still answering.
    pub(crate) async fn close_interrupted(&self, store: &Store, time_ms: i64) -> Result<()> {
        for event in store.open_events(time_ms).await? {
            let event = Event { outcome: Outcome::Interrupted, ..event };
            let finished = FinishedEvent { event, tenant: None, objects: None };
            let _ = self.queue.send(AuditEntry::Finish(finished, None)).await;
        }
        self.flush().await;
        Ok(())
    }

    /// Waits until everything queued so far has had its commit.
    pub(crate) async fn flush(&self) {
        let (done, committed) = oneshot::channel();
        let _ = self.queue.send(AuditEntry::Flush(done)).await;
        let _ = wait_for(committed).await;
    }
}

impl AuditEntry {
    pub(crate) fn opened(&self) -> Option<&Event> {
        match self {
            Self::Open(event, _) => Some(event),
            Self::Finish(..) | Self::Objects(..) | Self::Flush(_) => None,
        }
    }

    pub(crate) fn finished(&self) -> Option<&FinishedEvent> {
        match self {
            Self::Finish(finished, _) => Some(finished),
            Self::Open(..) | Self::Objects(..) | Self::Flush(_) => None,
        }
    }

    pub(crate) fn objects(&self) -> Option<&Arc<ObjectChanges>> {
        match self {
            Self::Finish(finished, _) => finished.objects.as_ref(),
            Self::Objects(changes, _) => Some(changes),
            Self::Open(..) | Self::Flush(_) => None,
        }
    }

    pub(crate) fn event(&self) -> Option<&Event> {
        self.opened().or_else(|| self.finished().map(|finished| &finished.event))
    }
}

impl Trail {
    /// Commits what is known so far, before the first byte of a stream is answered.
    pub(crate) async fn open_stream(&mut self) -> Result<(), Unrecorded> {
        self.event.streamed = true;
        let (done, committed) = oneshot::channel();
        self.queue.try_send(AuditEntry::Open(self.event.clone(), done)).map_err(|_| Unrecorded)?;
        wait_for(committed).await
    }

    /// Commits the changes to stored objects so far, if there are any.
    pub(crate) async fn commit_objects(&mut self) -> Result<(), Unrecorded> {
        let Some(changes) = self.take_objects() else { return Ok(()) };
        let (done, committed) = oneshot::channel();
        self.queue.try_send(AuditEntry::Objects(changes, done)).map_err(|_| Unrecorded)?;
        wait_for(committed).await
    }

    /// Commits the record.
    pub(crate) async fn finish(mut self) -> Result<(), Unrecorded> {
        let (done, committed) = oneshot::channel();
        self.submit(Some(done));
        wait_for(committed).await?;
        self.observed.submit_intake();
        Ok(())
    }

    /// Queues the record without waiting for its commit, for a request that is not answered.
    pub(crate) fn finish_later(mut self) {
        self.submit(None);
    }

    /// Leaves no record.
    pub(crate) fn discard(mut self) {
        self.permit = None;
    }

    fn submit(&mut self, done: Option<oneshot::Sender<bool>>) {
        if let Some(permit) = self.permit.take() {
            self.event.latency_ms = self.started.elapsed().as_micros() as f64 / 1000.0;
            self.event.scores = self.observed.fields();
            let objects = self.take_objects();
            let finished =
                FinishedEvent { event: std::mem::take(&mut self.event), tenant: self.tenant.take(), objects };
            permit.send(AuditEntry::Finish(finished, done));
        }
    }

    fn take_objects(&mut self) -> Option<Arc<ObjectChanges>> {
        if self.objects.is_empty() {
            return None;
        }
        let key_id = self.event.key_id.clone()?;
        Some(Arc::new(ObjectChanges { key_id, ..std::mem::take(&mut self.objects) }))
    }
}

impl Drop for Trail {
    fn drop(&mut self) {
        let outcome = if std::thread::panicking() { Outcome::Interrupted } else { Outcome::ClientClosed };
        self.event.mark_abandoned(outcome);
        self.submit(None);
    }
}

async fn wait_for(committed: oneshot::Receiver<bool>) -> Result<(), Unrecorded> {
    match tokio::time::timeout(COMMIT_TIMEOUT, committed).await {
        Ok(Ok(true)) => Ok(()),
        _ => Err(Unrecorded),
    }
}
