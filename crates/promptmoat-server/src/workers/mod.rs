//! Layer 4: the work that goes on beside requests. [`Workers`] starts all of it.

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

use std::{sync::Arc, time::Duration};

use tokio::time::sleep;

use self::{
    delivery::Dispatcher, failure_log::FailureLog, http_client::HttpClient, jobs::run_on_schedule, lease::Leases,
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
        tokio::join!(
            run_on_schedule(config, store, leases),
            repeat("read changes from the store", REFRESH_INTERVAL, || pipeline.refresh()),
            repeat("write the store to disk", CHECKPOINT_INTERVAL, || store.checkpoint()),
            repeat("raise alerts", config.intervals.delivery, || alerts::raise_due(pipeline, leases)),
            dispatcher.run(leases),
            retention::run(config, store, leases),
            repeat("close the records of interrupted streams", ABANDONED_STREAMS_INTERVAL, || {
                self.close_abandoned_streams()
            }),
            ledger.stay_connected(),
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

    /// Closes the records of streams that are too old for any server to be answering, unless another is at it.
    pub(crate) async fn close_abandoned_streams(&self) -> Result<()> {
        let long_ago = now_ms() - (MAX_STREAM_DURATION + Duration::from_secs(60)).as_millis() as i64;
        self.leases
            .run("abandoned streams", self.pipeline.audit.close_interrupted(&self.pipeline.store, long_ago))
            .await
            .map(drop)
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
