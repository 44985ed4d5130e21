//! The figures of the three dashboards, summed from the hourly totals.

use std::collections::HashMap;

use schemars::JsonSchema;
use serde::Serialize;

use super::range::Period;
use crate::{
    domain::{clock::rfc3339, error::Result, schema},
    pipeline::Pipeline,
    store::{ReviewCounts, TimeWindow, Total},
};

const TOP: usize = 10;

/// The requests of a period, by action and by finding.
#[derive(Serialize, JsonSchema)]
pub(super) struct Overview {
    #[serde(flatten)]
    period: Period,
    requests: i64,
    /// Requests with a threat.
    threats: i64,
    blocked_threats: i64,
    /// Values of personal data.
    detections: i64,
    actions: Vec<Count>,
    threat_types: Vec<Count>,
    pii_types: Vec<Count>,
    series: Vec<OverviewPoint>,
}

/// Privacy Guard's findings in a period.
#[derive(Serialize, JsonSchema)]
pub(super) struct PrivacyAnalytics {
    #[serde(flatten)]
    period: Period,
    requests: i64,
    requests_with_pii: i64,
    /// Values of personal data.
    detections: i64,
    /// The share of all requests that were redacted. `None` if there were no requests.
    redaction_rate: Option<f64>,
    actions: Vec<Count>,
    types: Vec<Count>,
    top_keys: Vec<KeyCount>,
    series: Vec<PrivacyPoint>,
}

/// Citadel's findings in a period.
#[derive(Serialize, JsonSchema)]
pub(super) struct ThreatAnalytics {
    #[serde(flatten)]
    period: Period,
    requests: i64,
    /// Requests with a threat.
    threats: i64,
    blocked_threats: i64,
    /// The share of reviewed threats that were benign. `None` if none was reviewed.
    false_positive_rate: Option<f64>,
    reviews: ReviewCounts,
    types: Vec<Count>,
    top_rules: Vec<RuleCount>,
    top_keys: Vec<KeyCount>,
    countries: Vec<CountryCount>,
    series: Vec<ThreatPoint>,
}

pub(super) async fn overview(pipeline: &Pipeline, window: &TimeWindow) -> Result<Overview> {
    let by_name = |metric| pipeline.store.totals_by_name(metric, window);
    let (requests, threats, blocked, pii) = tokio::try_join!(
        pipeline.store.totals_over_time("requests", window),
        by_name("threats"),
        by_name("blocked_threats"),
        by_name("pii"),
    )?;
    let actions = summed(&requests);
    let series = steps(window, &requests).map(|step| OverviewPoint {
        allow: step.count("allow"),
        flag: step.count("flag"),
        warn: step.count("warn"),
        redact: step.count("redact"),
        block: step.count("block"),
        time: step.time,
    });
    Ok(Overview {
        period: Period::of(window),
        requests: sum(&actions),
        threats: sum(&threats),
        blocked_threats: sum(&blocked),
        detections: sum(&pii),
        actions: counts(actions),
        threat_types: counts(threats),
        pii_types: counts(pii),
        series: series.collect(),
    })
}

pub(super) async fn privacy(pipeline: &Pipeline, window: &TimeWindow) -> Result<PrivacyAnalytics> {
    let (with_pii, types, (requests, top_keys)) = tokio::try_join!(
        pipeline.store.totals_over_time("pii_requests", window),
        pipeline.store.totals_by_name("pii", window),
        requests_and_top_keys(pipeline, "pii_requests", window),
    )?;
    let actions = summed(&with_pii);
    let redacted = actions.iter().find(|(action, _)| action == "redact").map_or(0, |&(_, count)| count);
    let series = steps(window, &with_pii).map(|step| PrivacyPoint {
        redact: step.count("redact"),
        flag: step.count("flag"),
        block: step.count("block"),
        time: step.time,
    });
    Ok(PrivacyAnalytics {
        period: Period::of(window),
        requests,
        requests_with_pii: sum(&actions),
        detections: sum(&types),
        redaction_rate: share(redacted, requests),
        actions: counts(actions),
        types: counts(types),
        top_keys,
        series: series.collect(),
    })
}

pub(super) async fn threats(pipeline: &Pipeline, window: &TimeWindow) -> Result<ThreatAnalytics> {
    let (found, blocked, fired, by_country, reviews, (requests, top_keys)) = tokio::try_join!(
        pipeline.store.totals_over_time("threats", window),
        pipeline.store.totals_over_time("blocked_threats", window),
        pipeline.store.totals_by_name("rules", window),
        pipeline.store.totals_by_name("threat_countries", window),
        pipeline.store.review_counts(window),
        requests_and_top_keys(pipeline, "threats", window),
    )?;
    let series = steps(window, &found).zip(steps(window, &blocked)).map(|(found, blocked)| ThreatPoint {
        blocked: blocked.total(),
        // Two totals that were read a moment apart could give less than 0.
        flagged: (found.total() - blocked.total()).max(0),
        time: found.time,
    });
    let rules = pipeline.tenants.rules().await;
    let top_rules = fired.into_iter().take(TOP).map(|(id, count)| {
        let name = rules.get(&id).map(|rule| rule.name.clone());
        RuleCount { id, name, count }
    });
    let types = summed(&found);
    let unknown = sum(&types) - sum(&by_country);
    let mut countries: Vec<_> =
        by_country.into_iter().map(|(code, count)| CountryCount { country: Some(code), count }).collect();
    if unknown > 0 {
        countries.push(CountryCount { country: None, count: unknown });
    }
    Ok(ThreatAnalytics {
        period: Period::of(window),
        requests,
        threats: sum(&types),
        blocked_threats: sum(&summed(&blocked)),
        false_positive_rate: share(reviews.false_alarms, reviews.false_alarms + reviews.confirmed),
        reviews,
        types: counts(types),
        top_rules: top_rules.collect(),
        top_keys,
        countries,
        series: series.collect(),
    })
}

#[derive(Serialize, JsonSchema)]
struct Count {
    name: String,
    count: i64,
}

#[derive(Serialize, JsonSchema)]
struct KeyCount {
    id: String,
    name: String,
    /// Its requests with a finding.
    count: i64,
    /// All of its requests.
    requests: i64,
}

#[derive(Serialize, JsonSchema)]
struct RuleCount {
    id: String,
    /// `None` if this server no longer has the rule.
    name: Option<String>,
    count: i64,
}

#[derive(Serialize, JsonSchema)]
struct CountryCount {
    /// An ISO 3166 code, or `None` for the threats of no known country.
    country: Option<String>,
    count: i64,
}

/// The requests of one step, by action.
#[derive(Serialize, JsonSchema)]
struct OverviewPoint {
    #[schemars(with = "schema::Time")]
    time: String,
    allow: i64,
    flag: i64,
    warn: i64,
    redact: i64,
    block: i64,
}

/// The requests of one step that had personal data, by Privacy Guard's action.
#[derive(Serialize, JsonSchema)]
struct PrivacyPoint {
    #[schemars(with = "schema::Time")]
    time: String,
    redact: i64,
    flag: i64,
    block: i64,
}

/// The threats of one step.
#[derive(Serialize, JsonSchema)]
struct ThreatPoint {
    #[schemars(with = "schema::Time")]
    time: String,
    blocked: i64,
    /// All that were not blocked.
    flagged: i64,
}

/// The totals of one point of a series.
struct Step<'a> {
    time: String,
    totals: Vec<&'a Total>,
}

impl Step<'_> {
    fn count(&self, name: &str) -> i64 {
        self.totals.iter().filter(|total| total.name == name).map(|total| total.count).sum()
    }

    fn total(&self) -> i64 {
        self.totals.iter().map(|total| total.count).sum()
    }
}

/// Every step of the window, including those in which nothing happened.
fn steps<'a>(window: &TimeWindow, totals: &'a [Total]) -> impl Iterator<Item = Step<'a>> {
    let starts = (window.from_ms..window.to_ms).step_by(window.step_ms as usize);
    let mut steps: Vec<_> = starts.map(|start| Step { time: rfc3339(start), totals: Vec::new() }).collect();
    for total in totals {
        if let Some(step) = steps.get_mut(total.point) {
            step.totals.push(total);
        }
    }
    steps.into_iter()
}

/// The number of all requests, and the keys with the most of `metric`.
async fn requests_and_top_keys(pipeline: &Pipeline, metric: &str, window: &TimeWindow) -> Result<(i64, Vec<KeyCount>)> {
    let store = pipeline.store.heavy();
    let (requests, ranked, keys) = tokio::try_join!(
        store.totals_by_key("requests", window),
        store.totals_by_key(metric, window),
        pipeline.store.keys()
    )?;
    let top = ranked.into_iter().take(TOP).map(|(id, count)| {
        let name = keys.iter().find(|key| key.id == id).map_or(&id, |key| &key.settings.name).clone();
        let requests = requests.iter().find(|(other, _)| *other == id).map_or(0, |&(_, count)| count);
        KeyCount { id, name, count, requests }
    });
    Ok((sum(&requests), top.collect()))
}

/// By name, the largest first.
fn summed(totals: &[Total]) -> Vec<(String, i64)> {
    let mut sums = HashMap::<_, i64>::new();
    for total in totals {
        *sums.entry(total.name.clone()).or_default() += total.count;
    }
    let mut sums = Vec::from_iter(sums);
    sums.sort_by(|a, b| (b.1, &a.0).cmp(&(a.1, &b.0)));
    sums
}

fn sum(totals: &[(String, i64)]) -> i64 {
    totals.iter().map(|(_, count)| count).sum()
}

fn counts(totals: Vec<(String, i64)>) -> Vec<Count> {
    totals.into_iter().map(|(name, count)| Count { name, count }).collect()
}

fn share(part: i64, whole: i64) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}
