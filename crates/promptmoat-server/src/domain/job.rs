//! The jobs that the server runs on a schedule, and the record of a run.

use std::str::FromStr;

use promptmoat::internal::spelling;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    clock::{as_rfc3339, optional_time, rfc3339},
    error::{Error, Result},
    schema,
};

/// A piece of work that the server does on a schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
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
#[derive(Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct JobState {
    pub job: Job,
    /// In cron syntax. `None` if it runs only on request.
    pub schedule: Option<String>,
    #[serde(rename = "next_run", serialize_with = "optional_time")]
    #[schemars(with = "Option<schema::Time>")]
    pub(crate) next_ms: Option<i64>,
    pub last_run: Option<JobRun>,
}

/// One run of a job.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct JobRun {
    pub job: Job,
    pub status: JobStatus,
    /// What it did, or why it did not.
    pub message: String,
    #[serde(rename = "started", with = "as_rfc3339")]
    #[schemars(with = "schema::Time")]
    pub(crate) started_ms: i64,
    pub seconds: f64,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum JobStatus {
    Done,
    /// There was nothing, or too little, to work on.
    Skipped,
    Failed,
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
