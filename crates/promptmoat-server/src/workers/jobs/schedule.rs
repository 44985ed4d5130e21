//! Runs each job at its scheduled times.

use std::time::Duration;

use super::run_job;
use crate::{
    domain::{
        actor::Actor,
        clock::now_ms,
        config::Config,
        job::{Job, JobRun, JobStatus},
        schedule::{next_after, schedule_of},
    },
    store::Store,
    workers::{
        lease::Leases,
        supervisor::{Exit, supervise},
    },
};

/// A timer does not follow the wall clock through a suspension or a correction, so the clock is read this often.
const MAX_SLEEP_MS: i64 = 30_000;

/// Runs each job at its times, until none has any left. A time that passes while no server runs is not made up for.
pub(crate) async fn run_on_schedule(config: &Config, store: &Store, leases: &Leases) {
    let supervised = |job: Job| supervise(job.as_str(), move || keep_running(config, store, leases, job));
    futures_util::future::join_all(Job::ALL.map(supervised)).await;
}

async fn keep_running(config: &Config, store: &Store, leases: &Leases, job: Job) -> Exit {
    let Some(cron) = schedule_of(config, job) else { return Exit::Finished };
    let actor = Actor { name: "the schedule".into(), address: None };
    let name = job.as_str();
    while let Some(due_ms) = next_after(&cron, now_ms()) {
        while let left @ 1.. = due_ms - now_ms() {
            tokio::time::sleep(Duration::from_millis(left.min(MAX_SLEEP_MS) as u64)).await;
        }
        match leases.once(name, due_ms, run_job(config, store, &actor, job)).await {
            Ok(None) => {}
            Ok(Some(JobRun { status: JobStatus::Failed, message, .. })) => {
                tracing::error!(job = name, error = message, "a job failed")
            }
            Ok(Some(run)) if job == Job::ScoreLogs => tracing::debug!(job = name, outcome = run.message, "ran a job"),
            Ok(Some(run)) => tracing::info!(job = name, outcome = run.message, "ran a job"),
            Err(error) => tracing::error!(job = name, %error, "a job failed"),
        }
    }
    Exit::Finished
}
