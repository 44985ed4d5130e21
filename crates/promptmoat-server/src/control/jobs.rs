//! Lists the jobs, and runs one on request.

use crate::{
    domain::{
        actor::Actor,
        clock::now_ms,
        config::Config,
        error::{Error, Result},
        job::{Job, JobRun, JobState},
        schedule::{next_after, schedule_of},
    },
    store::{Change, Store},
    workers::{jobs::run_job, lease::Leases},
};

/// The server's scheduled jobs.
pub struct Jobs<'a> {
    pub(super) store: &'a Store,
    pub(super) actor: &'a Actor,
}

impl Jobs<'_> {
    /// Every job, with its schedule and its latest run.
    pub async fn list(&self, config: &Config) -> Result<Vec<JobState>> {
        let runs = self.store.job_runs().await?;
        let state = |job| {
            let cron = schedule_of(config, job);
            JobState {
                job,
                schedule: cron.as_ref().map(ToString::to_string),
                next_ms: cron.and_then(|cron| next_after(&cron, now_ms())),
                last_run: runs.iter().find(|run| run.job == job).cloned(),
            }
        };
        Ok(Job::ALL.map(state).into())
    }

    /// Runs a job in this process, unless it is running already. A failure of the job itself is in the run's status.
    pub async fn run(&self, config: &Config, job: Job) -> Result<JobRun> {
        let logged_run = async {
            let change = self.store.begin_change(Change::new(self.actor, "job.run", job.as_str())).await?;
            let run = run_job(config, self.store, self.actor, job).await?;
            self.store.finish_change(change, run.status.as_str()).await?;
            Ok(run)
        };
        let run = Leases::new(self.store.clone())?.run(job.as_str(), logged_run).await?;
        run.ok_or_else(|| Error::Invalid(format!("{} is running already", job.as_str())))
    }
}
