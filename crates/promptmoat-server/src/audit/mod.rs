//! The audit trail. A request is answered only once its record is committed; records that wait together share a commit.

mod event;
mod writer;

use std::{
    net::IpAddr,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

pub(crate) use event::{Event, JudgeUse, Outcome};
use tokio::sync::{mpsc, oneshot};
use writer::{Entry, Finished, Writer};

use crate::{
    Result,
    clock::{now_ms, timed_id},
    delivery::Destinations,
    learning::Observed,
    metrics::Metrics,
    store::Store,
    tenants::Tenant,
    wire::ApiError,
};

/// The most records that are being made or wait for a commit. A request past this is refused.
const QUEUE: usize = 100_000;
const COMMIT_WAIT: Duration = Duration::from_secs(10);
/// nginx's status for a client that left before its answer.
const CLIENT_CLOSED: u16 = 499;

/// The way in to the audit trail.
pub(crate) struct AuditLog {
    queue: mpsc::Sender<Entry>,
    healthy: Arc<AtomicBool>,
}

/// The record of a request under way. If it is dropped unfinished, as when the client leaves, it is still written.
pub(crate) struct Trail {
    pub event: Event,
    pub tenant: Option<Arc<Tenant>>,
    pub observed: Observed,
    started: Instant,
    /// A place in the queue, taken at the start because `drop` cannot wait for one.
    place: Option<mpsc::OwnedPermit<Entry>>,
    queue: mpsc::Sender<Entry>,
}

/// The record could not be committed, so the request must not be answered.
#[derive(Debug)]
pub(crate) struct Unrecorded;

impl AuditLog {
    pub(crate) fn start(store: Store, destinations: Arc<Destinations>, metrics: Arc<Metrics>) -> Self {
        let (queue, entries) = mpsc::channel(QUEUE);
        let healthy = Arc::new(AtomicBool::new(true));
        tokio::spawn(Writer::new(store, destinations, metrics, healthy.clone()).run(entries));
        Self { queue, healthy }
    }

    /// False from a failed commit until one succeeds.
    pub(crate) fn is_healthy(&self) -> bool {
        self.healthy.load(Ordering::Relaxed)
    }

    pub(crate) fn begin(&self, route: &str, address: IpAddr) -> Result<Trail, Unrecorded> {
        let place = self.queue.clone().try_reserve_owned().map_err(|_| Unrecorded)?;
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
            started: Instant::now(),
            place: Some(place),
            queue: self.queue.clone(),
        })
    }

    /// Closes the records of streams that began before `time_ms`, which the caller knows no server is still answering.
    pub(crate) async fn close_interrupted(&self, store: &Store, time_ms: i64) -> Result<()> {
        for event in store.open_events(time_ms).await? {
            let finished = Finished { event: Event { outcome: Outcome::Interrupted, ..event }, tenant: None };
            let _ = self.queue.send(Entry::Finish(finished, None)).await;
        }
        self.flush().await;
        Ok(())
    }

    /// Waits until everything queued so far has had its commit.
    pub(crate) async fn flush(&self) {
        let (done, committed) = oneshot::channel();
        let _ = self.queue.send(Entry::Flush(done)).await;
        let _ = wait_for(committed).await;
    }
}

impl Trail {
    /// Commits what is known so far, before the first byte of a stream is answered.
    pub(crate) async fn open_stream(&mut self) -> Result<(), Unrecorded> {
        self.event.streamed = true;
        let (done, committed) = oneshot::channel();
        self.queue.try_send(Entry::Open(self.event.clone(), done)).map_err(|_| Unrecorded)?;
        wait_for(committed).await
    }

    /// Commits the record.
    pub(crate) async fn finish(mut self) -> Result<(), Unrecorded> {
        let (done, committed) = oneshot::channel();
        self.submit(Some(done));
        wait_for(committed).await?;
        self.observed.hand_over();
        Ok(())
    }

    /// Queues the record without waiting for its commit, for a request that is not answered.
    pub(crate) fn finish_later(mut self) {
        self.submit(None);
    }

    /// Leaves no record.
    pub(crate) fn discard(mut self) {
        self.place = None;
    }

    fn submit(&mut self, done: Option<oneshot::Sender<bool>>) {
        if let Some(place) = self.place.take() {
            self.event.latency_ms = self.started.elapsed().as_micros() as f64 / 1000.0;
            self.event.scores = self.observed.fields();
            let finished = Finished { event: std::mem::take(&mut self.event), tenant: self.tenant.take() };
            place.send(Entry::Finish(finished, done));
        }
    }
}

impl Drop for Trail {
    fn drop(&mut self) {
        self.event.outcome = if std::thread::panicking() { Outcome::Interrupted } else { Outcome::ClientClosed };
        if !self.event.streamed {
            self.event.status = CLIENT_CLOSED;
        }
        self.submit(None);
    }
}

impl From<Unrecorded> for ApiError {
    fn from(_: Unrecorded) -> Self {
        Self::new(503, "audit_unavailable", "The gateway cannot write its audit log, so it answers no requests.")
    }
}

async fn wait_for(committed: oneshot::Receiver<bool>) -> Result<(), Unrecorded> {
    match tokio::time::timeout(COMMIT_WAIT, committed).await {
        Ok(Ok(true)) => Ok(()),
        _ => Err(Unrecorded),
    }
}
