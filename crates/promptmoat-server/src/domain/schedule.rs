//! When each job runs. Times are in UTC, which has no hour that is skipped or comes twice.

use std::collections::BTreeMap;

use croner::Cron;
use jiff::{Timestamp, tz::TimeZone};
use serde::Deserialize;

use super::{clock::now_ms, config::Config, job::Job};

/// The configuration's `schedules`.
pub(crate) type Schedules = BTreeMap<Job, Schedule>;

/// `None` is `off`.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Schedule(Option<Cron>);

pub(crate) fn schedule_of(config: &Config, job: Job) -> Option<Cron> {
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
pub(crate) fn next_after(cron: &Cron, time_ms: i64) -> Option<i64> {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::clock::rfc3339;

    #[test]
    fn the_default_times_are_those_of_the_manual() {
        let config: Config = serde_norway::from_str("log_sources: [{name: app, path: app.jsonl}]").unwrap();
        let wednesday: Timestamp = "2026-01-07T02:00:00.400Z".parse().unwrap();
        let next = |job| rfc3339(next_after(&schedule_of(&config, job).unwrap(), wednesday.as_millisecond()).unwrap());
        let expected = ["07T02:01", "07T03:00", "08T02:00", "11T04:00", "11T05:00"];
        assert_eq!(Job::ALL.map(next), expected.map(|time| format!("2026-01-{time}:00.000Z")));
    }

    #[test]
    fn a_schedule_can_be_off_but_not_impossible() {
        let read = |cron: &str| serde_norway::from_str::<Config>(&format!("schedules:\n  train_challenger: {cron}"));
        assert!(schedule_of(&read("off").unwrap(), Job::TrainChallenger).is_none());
        assert!(read("sundays").unwrap_err().to_string().contains("0 4 * * SUN"));
        assert!(read("0 0 30 2 *").unwrap_err().to_string().contains("never comes"));
    }
}
