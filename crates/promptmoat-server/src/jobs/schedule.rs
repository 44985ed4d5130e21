//! When each job runs. Times are in UTC, which has no hour that is skipped or comes twice.

use std::{collections::BTreeMap, time::Duration};

use croner::Cron;
use jiff::{Timestamp, tz::TimeZone};
use serde::Deserialize;

use super::{Job, JobRun, JobStatus};
use crate::{Admin, Config, admin::Actor, app::App, clock::now_ms};

/// A timer does not follow the wall clock through a suspension or a correction, so the clock is read this often.
const LONGEST_SLEEP_MS: i64 = 30_000;

/// The configuration's `schedules`.
pub(crate) type Schedules = BTreeMap<Job, Schedule>;

/// `None` is `off`.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Schedule(Option<Cron>);

/// Runs each job at its times, for ever. A time that passes while no server runs is not made up for.
pub(crate) async fn run_on_schedule(app: &App) {
    futures_util::future::join_all(Job::ALL.map(|job| keep_running(app, job))).await;
    std::future::pending().await
}

pub(super) fn of(config: &Config, job: Job) -> Option<Cron> {
    let default = match job {
        Job::ScoreLogs if config.log_sources.is_empty() => return None,
        Job::ScoreLogs => "* * * * *",
        Job::CombineAnomalies => "0 * * * *",
        Job::GatherFeedback => "0 2 * * *",
        Job::TrainChallenger => "0 4 * * SUN",
        Job::CompareModels => "0 5 * * SUN",
    };
    config.schedules.get(&job).map_or_else(|| default.parse().ok(), |schedule| schedule.0.clone())
}

/// In whole seconds, so that all servers name a run by the same time.
pub(super) fn next_after(cron: &Cron, time_ms: i64) -> Option<i64> {
    let now = TimeZone::UTC.to_datetime(Timestamp::from_second(time_ms.div_euclid(1000)).ok()?);
    Some(TimeZone::UTC.to_timestamp(cron.find_next_occurrence(&now, false).ok()?).ok()?.as_millisecond())
}

impl TryFrom<String> for Schedule {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if text == "off" {
            return Ok(Self(None));
        }
        let cron = text
            .parse()
            .map_err(|cause| format!("`{text}` is not `off` or a schedule such as `0 4 * * SUN`: {cause}"))?;
        next_after(&cron, now_ms())
            .ok_or_else(|| format!("the schedule `{text}` never comes; write `off` to mean that"))?;
        Ok(Self(Some(cron)))
    }
}

async fn keep_running(app: &App, job: Job) {
    let Some(cron) = of(&app.config, job) else { return };
    let admin = Admin { store: app.store.clone(), actor: Actor { name: "the schedule".into(), address: None } };
    let name = job.as_str();
    while let Some(due_ms) = next_after(&cron, now_ms()) {
        while let left @ 1.. = due_ms - now_ms() {
            tokio::time::sleep(Duration::from_millis(left.min(LONGEST_SLEEP_MS) as u64)).await;
        }
        match app.leases.once(name, due_ms, admin.perform(&app.config, job)).await {
            Ok(None) => {}
            Ok(Some(JobRun { status: JobStatus::Failed, message, .. })) => {
                tracing::error!(job = name, error = message, "a job failed")
            }
            Ok(Some(run)) if job == Job::ScoreLogs => tracing::debug!(job = name, outcome = run.message, "ran a job"),
            Ok(Some(run)) => tracing::info!(job = name, outcome = run.message, "ran a job"),
            Err(error) => tracing::error!(job = name, %error, "a job failed"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::clock::rfc3339;

    #[test]
    fn the_default_times_are_those_of_the_manual() {
        let config: Config = serde_norway::from_str("log_sources: [{name: app, path: app.jsonl}]").unwrap();
        let wednesday: Timestamp = "2026-01-07T02:00:00.400Z".parse().unwrap();
        let next = |job| rfc3339(next_after(&of(&config, job).unwrap(), wednesday.as_millisecond()).unwrap());
        let expected = ["07T02:01", "07T03:00", "08T02:00", "11T04:00", "11T05:00"];
        assert_eq!(Job::ALL.map(next), expected.map(|time| format!("2026-01-{time}:00.000Z")));
    }

    #[test]
    fn a_schedule_can_be_off_but_not_impossible() {
        let read = |cron: &str| serde_norway::from_str::<Config>(&format!("schedules:\n  train_challenger: {cron}"));
        assert!(of(&read("off").unwrap(), Job::TrainChallenger).is_none());
        assert!(read("sundays").unwrap_err().to_string().contains("0 4 * * SUN"));
        assert!(read("0 0 30 2 *").unwrap_err().to_string().contains("never comes"));
    }
}
