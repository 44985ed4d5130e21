//! Layer 4: the work that goes on beside requests. [`Workers`] starts all of it, each worker under
//! [`supervise`].

pub(crate) mod alerts;
mod audit;
pub(crate) mod background;
pub(crate) mod delivery;
mod failure_log;
pub(crate) mod http_client;
mod intake;
pub(crate) mod jobs;
pub(crate) mod learning;
pub(crate) mod lease;
mod retention;
mod supervisor;

use std::{sync::Arc, time::Duration};

use tokio::time::sleep;

use self::{
    delivery::Dispatcher, failure_log::FailureLog, http_client::HttpClient, jobs::run_on_schedule, lease::Leases,
    supervisor::supervise,
};
use crate::{
    domain::{clock::now_ms, error::Result, event::MAX_STREAM_DURATION},
    pipeline::{Pipeline, Queues},
};

/// How often a server looks for changes that another process made.
pub(crate) const REFRESH_INTERVAL: Duration = Duration::from_millis(100);
/// Under steady writes, a request has to finish the checkpoint before the log can begin again. Frequent ones leave
/// it little to do.
const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(100);
const ABANDONED_STREAMS_INTERVAL: Duration = Duration::from_secs(600);
/// Added to the longest life of a stream, for its last commit and for clocks that differ.
const ABANDONED_STREAMS_MARGIN: Duration = Duration::from_secs(60);
const REJECTED_RECORDS_INTERVAL: Duration = Duration::from_secs(600);

/// One server's background work.
pub(crate) struct Workers {
    pipeline: Arc<Pipeline>,
    client: HttpClient,
    pub leases: Leases,
}

impl Workers {
    /// Spawns the writers that empty the pipeline's queues. They end when the pipeline is dropped.
    pub(crate) fn start(pipeline: Arc<Pipeline>, queues: Queues, client: HttpClient) -> Result<Self> {
        let leases = Leases::new(pipeline.store.clone())?;
        tokio::spawn(audit::write_audit_log(&pipeline, queues.audit));
        tokio::spawn(intake::process_intake(pipeline.store.clone(), queues.intake));
        Ok(Self { pipeline, client, leases })
    }

    /// Runs the periodic workers. It ends only by being dropped.
    pub(crate) async fn run(&self) {
        let Self { pipeline, client, leases } = self;
        let Pipeline { config, store, metrics, ledger, .. } = &**pipeline;
        let dispatcher = Dispatcher { config, store, metrics, client };
        let refresh = || repeat("read changes from the store", REFRESH_INTERVAL, || pipeline.refresh());
        let checkpoint = || repeat("write the store to disk", CHECKPOINT_INTERVAL, || store.checkpoint());
        let raise_alerts = || repeat("raise alerts", config.intervals.delivery, || alerts::raise_due(pipeline, leases));
        let close_streams = || {
            repeat("close the records of interrupted streams", ABANDONED_STREAMS_INTERVAL, || {
                self.close_abandoned_streams()
            })
        };
        tokio::join!(
            // It supervises each job by itself.
            run_on_schedule(config, store, leases),
            supervise("refresh", refresh),
            supervise("checkpoint", checkpoint),
            supervise("alerts", raise_alerts),
            supervise("delivery", || dispatcher.run(leases)),
            supervise("retention", || retention::run(config, store, leases)),
            supervise("abandoned streams", close_streams),
            supervise("rejected records", || self.retry_rejected_records()),
            supervise("ledger connection", || ledger.stay_connected()),
        );
    }

    /// Commits what is queued and gives up this server's leases. Call it once no request is under way.
    pub(crate) async fn shut_down(&self) {
        self.pipeline.audit.flush().await;
        // If this fails, they lapse.
        let _ = self.leases.release_all().await;
        self.pipeline.intake.flush().await;
        if let Err(error) = self.pipeline.store.checkpoint().await {
            tracing::error!(%error, "cannot write the store to disk");
        }
    }

    /// Closes the records of streams that are too old for any server to be answering, unless another is doing so.
    pub(crate) async fn close_abandoned_streams(&self) -> Result<()> {
        let cutoff_ms = now_ms() - (MAX_STREAM_DURATION + ABANDONED_STREAMS_MARGIN).as_millis() as i64;
        let close = self.pipeline.audit.close_interrupted(&self.pipeline.store, cutoff_ms);
        self.leases.run("abandoned streams", close).await.map(drop)
    }

    /// Runs at the start too, since a new release may be the fix. It needs no lease: a record is moved in one commit.
    async fn retry_rejected_records(&self) {
        let mut failures = FailureLog::default();
        loop {
            failures.note("retry the records that were set aside", audit::retry_rejected(&self.pipeline).await);
            sleep(REJECTED_RECORDS_INTERVAL).await;
        }
    }
}

/// Runs `job` for ever.
async fn repeat<F: Future<Output = Result<()>>>(doing: &str, pause: Duration, job: impl Fn() -> F) {
    let mut failures = FailureLog::default();
    loop {
        sleep(pause).await;
        failures.note(doing, job().await);
    }
}
