//! The server's jobs. Each runs on a schedule or on request, with one owner at a time among all processes on a store.

mod anomalies;
mod logs;
mod schedule;

use std::time::Instant;

pub(crate) use self::schedule::run_on_schedule;
use super::learning::{Registry, compare_challengers, gather_feedback, train_challenger};
use crate::{
    domain::{
        actor::Actor,
        clock::now_ms,
        config::Config,
        error::Result,
        job::{Job, JobRun, JobStatus},
    },
    store::Store,
};

/// What a job says of its own run.
pub(crate) struct JobOutcome(JobStatus, String);

/// Runs a job and records the run. The caller must hold the job's lease.
pub(crate) async fn run_job(config: &Config, store: &Store, actor: &Actor, job: Job) -> Result<JobRun> {
    let started_ms = now_ms();
    let started = Instant::now();
    let registry = Registry { store, actor };
    let outcome = match job {
        Job::ScoreLogs => logs::score(config, store).await,
        Job::CombineAnomalies => anomalies::combine(store).await,
        Job::GatherFeedback => gather_feedback(store).await,
        Job::TrainChallenger => train_challenger(&registry).await,
        Job::CompareModels => compare_challengers(&registry, config).await,
    };
    let JobOutcome(status, message) = outcome.unwrap_or_else(|error| JobOutcome(JobStatus::Failed, error.to_string()));
    let run = JobRun { job, status, message, started_ms, seconds: started.elapsed().as_millis() as f64 / 1000.0 };
    store.set_job_run(&run).await?;
    Ok(run)
}

impl JobOutcome {
    pub(crate) fn done(message: impl Into<String>) -> Self {
        Self(JobStatus::Done, message.into())
    }

    pub(crate) fn skipped(message: impl Into<String>) -> Self {
        Self(JobStatus::Skipped, message.into())
    }
}
