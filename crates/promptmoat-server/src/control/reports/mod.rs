//! Reports on personal data and on threats. They are read from the hourly totals, and name no end user.

mod render;

use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize, de::IntoDeserializer};

use crate::{
    domain::{
        clock::{HOUR_MS, now_ms, rfc3339},
        error::{Error, Result},
    },
    store::{Store, TimeWindow},
};

pub(crate) const DEFAULT_DAYS: u32 = 30;
const MAX_DAYS: u32 = 36_500;
const TOP: usize = 10;

/// What a report is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ReportKind {
    Pii,
    Threats,
}

/// How a report is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ReportFormat {
    Text,
    #[default]
    Json,
    Csv,
}

// This is also the JSON, so fields may be added but not renamed.
/// The findings of some days. A share is from 0 to 1, and 0 of nothing.
#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "PeriodReport")]
pub(crate) struct Report {
    #[serde(rename = "report")]
    kind: ReportKind,
    days: u32,
    from: String,
    to: String,
    requests: i64,
    requests_with_findings: i64,
    share_with_findings: f64,
    /// Values of personal data, or threats, of which a request has at most one.
    findings: i64,
    /// The requests that these findings blocked.
    blocked: i64,
    by_type: Vec<Part>,
    top_keys: Vec<KeyPart>,
    #[serde(skip_serializing_if = "Option::is_none")]
    top_rules: Option<Vec<Part>>,
}

/// A type or a rule, and its share of the findings.
#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "ReportPart")]
struct Part {
    name: String,
    count: i64,
    share: f64,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "ReportKey")]
struct KeyPart {
    key_id: String,
    name: String,
    requests: i64,
    requests_with_findings: i64,
    share_with_findings: f64,
}

/// Reports on personal data and threats.
pub struct Reports<'a> {
    pub(super) store: &'a Store,
}

impl Reports<'_> {
    /// A report on the last `days` days (30 if `None`), counted from the start of an hour.
    pub async fn render(&self, kind: ReportKind, days: Option<u32>, format: ReportFormat) -> Result<String> {
        self.gather(kind, days).await?.render(format)
    }

    pub(crate) async fn gather(&self, kind: ReportKind, days: Option<u32>) -> Result<Report> {
        let days = days.unwrap_or(DEFAULT_DAYS);
        if !(1..=MAX_DAYS).contains(&days) {
            return Err(Error::Invalid(format!("a report covers from 1 to {MAX_DAYS} days")));
        }
        let to_ms = now_ms();
        let from_ms = to_ms - to_ms % HOUR_MS - i64::from(days) * 24 * HOUR_MS;
        let window = TimeWindow { from_ms, to_ms: to_ms + HOUR_MS, step_ms: HOUR_MS, key_id: None };
        let by_name = |metric| self.store.totals_by_name(metric, &window);
        let by_key = |metric| self.store.totals_by_key(metric, &window);
        let (with_findings, types, blocked, rules) = match kind {
            ReportKind::Pii => {
                let blocked = total_of(&by_name("pii_requests").await?, "block");
                (by_key("pii_requests").await?, by_name("pii").await?, blocked, None)
            }
            ReportKind::Threats => {
                let blocked = total(&by_name("blocked_threats").await?);
                (by_key("threats").await?, by_name("threats").await?, blocked, Some(by_name("rules").await?))
            }
        };
        // Read last, so that traffic meanwhile cannot make a key's share exceed 1.
        let requests = by_key("requests").await?;
        let keys = self.store.keys().await?;
        let findings = total(&types);
        let part = |(name, count): (String, i64)| Part { name, count, share: share(count, findings) };
        let key_part = |(key_id, requests_with_findings): &(String, i64)| KeyPart {
            key_id: key_id.clone(),
            name: keys.iter().find(|key| key.id == *key_id).map_or(key_id, |key| &key.settings.name).clone(),
            requests: total_of(&requests, key_id),
            requests_with_findings: *requests_with_findings,
            share_with_findings: share(*requests_with_findings, total_of(&requests, key_id)),
        };
        Ok(Report {
            kind,
            days,
            from: rfc3339(from_ms),
            to: rfc3339(to_ms),
            requests: total(&requests),
            requests_with_findings: total(&with_findings),
            share_with_findings: share(total(&with_findings), total(&requests)),
            findings,
            blocked,
            by_type: types.into_iter().map(part).collect(),
            top_keys: with_findings.iter().take(TOP).map(key_part).collect(),
            top_rules: rules.map(|rules| rules.into_iter().take(TOP).map(part).collect()),
        })
    }
}

impl FromStr for ReportKind {
    type Err = serde::de::value::Error;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Self::deserialize(name.into_deserializer())
    }
}

impl FromStr for ReportFormat {
    type Err = serde::de::value::Error;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Self::deserialize(name.into_deserializer())
    }
}

fn total(counts: &[(String, i64)]) -> i64 {
    counts.iter().map(|(_, count)| count).sum()
}

fn total_of(counts: &[(String, i64)], wanted: &str) -> i64 {
    counts.iter().find(|(name, _)| name == wanted).map_or(0, |(_, count)| *count)
}

fn share(part: i64, whole: i64) -> f64 {
    part as f64 / whole.max(1) as f64
}
