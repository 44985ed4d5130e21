//! The span of time that a dashboard or a search covers. Days are in UTC.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::error::PortalError;
use crate::{
    domain::{
        clock::{HOUR_MS, now_ms, rfc3339},
        schema,
    },
    store::TimeWindow,
};

const DAY_MS: i64 = 24 * HOUR_MS;
const MAX_DAYS: i64 = 366;

/// A dashboard's query: the latest `range`, or the days `from` one `to` another, both included.
#[derive(Default, Deserialize, JsonSchema)]
pub(super) struct Range {
    /// The latest hours or days, such as `24h` or `30d`.
    pub range: Option<String>,
    /// The first day, such as `2026-01-31`, in UTC.
    pub from: Option<String>,
    /// The last day, which is included.
    pub to: Option<String>,
    /// The id of the one key to look at.
    pub key: Option<String>,
}

/// The time that an answer's figures cover.
#[derive(Serialize, JsonSchema)]
pub(super) struct Period {
    #[schemars(with = "schema::Time")]
    from: String,
    /// The first instant that is not covered.
    #[schemars(with = "schema::Time")]
    to: String,
    /// The time between two points of `series`.
    step_hours: i64,
}

impl Period {
    pub(super) fn of(window: &TimeWindow) -> Self {
        Self { from: rfc3339(window.from_ms), to: rfc3339(window.to_ms), step_hours: window.step_ms / HOUR_MS }
    }
}

impl Range {
    /// The first instant, and the one after the last, as far as they are given.
    pub(super) fn bounds(&self) -> Result<(Option<i64>, Option<i64>), PortalError> {
        let from_ms = match (&self.from, &self.range) {
            (Some(day), _) => Some(start_of(day)?),
            (None, Some(range)) if self.to.is_none() => Some(start_of_latest(range)?),
            _ => None,
        };
        Ok((from_ms, self.to.as_deref().map(start_of).transpose()?.map(|start| start + DAY_MS)))
    }

    /// Seven days, unless more is said.
    pub(super) fn window(&self) -> Result<TimeWindow, PortalError> {
        let (from_ms, to_ms) = self.bounds()?;
        let to_ms = to_ms.unwrap_or_else(|| floor(now_ms(), HOUR_MS) + HOUR_MS);
        let from_ms = from_ms.unwrap_or(floor(to_ms - 1, DAY_MS) - 6 * DAY_MS);
        let step_ms = match to_ms - from_ms {
            ..=0 => return Err(PortalError::invalid("The range ends before it begins.")),
            span if span <= 2 * DAY_MS => HOUR_MS,
            span if span <= 14 * DAY_MS => 6 * HOUR_MS,
            span if span <= MAX_DAYS * DAY_MS => DAY_MS,
            _ => return Err(PortalError::invalid(format!("A range may be at most {MAX_DAYS} days long."))),
        };
        Ok(TimeWindow { from_ms, to_ms, step_ms, key_id: self.key.clone() })
    }
}

/// The present hour or day counts as one of them.
fn start_of_latest(range: &str) -> Result<i64, PortalError> {
    let start = |suffix, unit_ms| {
        let count: u16 = range.strip_suffix(suffix)?.parse().ok()?;
        Some(floor(now_ms(), unit_ms) - i64::from(count.checked_sub(1)?) * unit_ms)
    };
    (start('h', HOUR_MS).or_else(|| start('d', DAY_MS)))
        .ok_or_else(|| PortalError::invalid("`range` must be a number of hours or days, such as 24h or 30d."))
}

fn start_of(day: &str) -> Result<i64, PortalError> {
    let start = format!("{day}T00:00:00Z").parse::<jiff::Timestamp>();
    start.map(|start| start.as_millisecond()).map_err(|_| PortalError::invalid("A day must be written as 2026-01-31."))
}

fn floor(time_ms: i64, unit_ms: i64) -> i64 {
    time_ms - time_ms.rem_euclid(unit_ms)
}
