//! The server's jobs. Each runs on a schedule or on request, with one owner at a time among all processes on a store.

mod anomalies;
mod logs;
mod schedule;

use std::{str::FromStr, time::Instant};

pub(crate) use logs::LogSource;
use promptmoat::internal::spelling;
pub(crate) use schedule::{Schedules, run_on_schedule};
use serde::{Deserialize, Serialize};

use crate::{
    Admin, Config, Error, Result,
    admin::optional_time,
    clock::{as_rfc3339, now_ms, rfc3339},
    lease::Leases,
};

/// A piece of work that the server does on a schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Job {
    ScoreLogs,
    CombineAnomalies,
    GatherFeedback,
    TrainChallenger,
    CompareModels,
}

/// A job, with when it runs and how it last went.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct JobState {
    pub job: Job,
    /// In cron syntax. `None` if it runs only on request.
    pub schedule: Option<String>,
    #[serde(rename = "next_run", serialize_with = "optional_time")]
    next_ms: Option<i64>,
    pub last_run: Option<JobRun>,
}

/// One run of a job.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JobRun {
    pub job: Job,
    pub status: JobStatus,
    /// What it did, or why it did not.
    pub message: String,
    #[serde(rename = "started", with = "as_rfc3339")]
    started_ms: i64,
    pub seconds: f64,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum JobStatus {
    Done,
    /// There was nothing, or too little, to work on.
    Skipped,
    Failed,
}

/// What a job says of its own run.
pub(crate) struct Verdict(JobStatus, String);

impl Admin {
    pub async fn jobs(&self, config: &Config) -> Result<Vec<JobState>> {
        let runs = self.store.job_runs().await?;
        let state = |job| {
            let cron = schedule::of(config, job);
            JobState {
                job,
                schedule: cron.as_ref().map(ToString::to_string),
                next_ms: cron.and_then(|cron| schedule::next_after(&cron, now_ms())),
                last_run: runs.iter().find(|run| run.job == job).cloned(),
            }
        };
        Ok(Job::ALL.map(state).into())
    }

    /// Runs a job in this process, unless it is running already. A failure of the job itself is in the run's status.
    pub async fn run_job(&self, config: &Config, job: Job) -> Result<JobRun> {
        let run = Leases::new(self.store.clone())?.run(job.as_str(), self.perform(config, job)).await?;
        let run = run.ok_or_else(|| Error::Invalid(format!("{} is running already", job.as_str())))?;
        self.record("job.run", job.as_str(), run.status.as_str()).await?;
        Ok(run)
    }

    async fn perform(&self, config: &Config, job: Job) -> Result<JobRun> {
        let (started_ms, started) = (now_ms(), Instant::now());
        let outcome = match job {
            Job::ScoreLogs => logs::score(config, &self.store).await,
            Job::CombineAnomalies => anomalies::combine(&self.store).await,
            Job::GatherFeedback => self.gather_feedback().await,
            Job::TrainChallenger => self.train_challenger().await,
            Job::CompareModels => self.compare_challengers(config).await,
        };
        let Verdict(status, message) = outcome.unwrap_or_else(|error| Verdict(JobStatus::Failed, error.to_string()));
        let run = JobRun { job, status, message, started_ms, seconds: started.elapsed().as_millis() as f64 / 1000.0 };
        self.store.set_job_run(&run).await?;
        Ok(run)
    }
}

impl Job {
    pub(crate) const ALL: [Self; 5] =
        [Self::ScoreLogs, Self::CombineAnomalies, Self::GatherFeedback, Self::TrainChallenger, Self::CompareModels];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::ScoreLogs => "score_logs",
            Self::CombineAnomalies => "combine_anomalies",
            Self::GatherFeedback => "gather_feedback",
            Self::TrainChallenger => "train_challenger",
            Self::CompareModels => "compare_models",
        }
    }
}

impl FromStr for Job {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let unknown = || Error::Invalid(spelling::unknown("job", name, Self::ALL.map(Self::as_str)));
        Self::ALL.into_iter().find(|job| job.as_str() == name.replace('-', "_")).ok_or_else(unknown)
    }
}

impl JobState {
    /// In RFC 3339.
    pub fn next_run(&self) -> Option<String> {
        self.next_ms.map(rfc3339)
    }
}

impl JobRun {
    /// In RFC 3339.
    pub fn started(&self) -> String {
        rfc3339(self.started_ms)
    }
}

impl JobStatus {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Done => "done",
            Self::Skipped => "skipped",
            Self::Failed => "failed",
        }
    }
}

impl Verdict {
    pub(crate) fn done(message: impl Into<String>) -> Self {
        Self(JobStatus::Done, message.into())
    }

    pub(crate) fn skipped(message: impl Into<String>) -> Self {
        Self(JobStatus::Skipped, message.into())
    }
}
