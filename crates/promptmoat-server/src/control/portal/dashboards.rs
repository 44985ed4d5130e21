//! The overview, Privacy Guard's analytics and the threat monitor with its bans.

use std::{cmp::Reverse, collections::HashMap, sync::Arc};

use axum::{
    Router,
    routing::{get, post},
};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    Portal,
    error::{Answer, PortalError, json_answer},
    events,
    input::{Input, Params},
    operation::Operation,
    range::Range,
    session::{AdminSession, Session},
};
use crate::{
    control::openapi::OpenApi,
    domain::{
        clock::{HOUR_MS, rfc3339},
        error::Result,
    },
    pipeline::Pipeline,
    store::{EventFilter, Finding, TimeWindow, Total},
};

const TOP: usize = 10;
const RECENT_THREATS: usize = 6;
const BANS_ON_THE_PAGE: usize = 100;

pub(super) fn routes() -> Router<Arc<Portal>> {
    let answer = |board: Dashboard| {
        get(move |session: Session, Params(range): Params<Range>| async move {
            json_answer(board.figures(&session.pipeline, &range.window()?).await?)
        })
    };
    Router::new()
        .route("/portal/", get(|session, range| page(Dashboard::Overview, session, range)))
        .route("/portal/privacy", get(|session, range| page(Dashboard::Privacy, session, range)))
        .route("/portal/threats", get(|session, range| page(Dashboard::Threats, session, range)))
        .route("/admin/api/analytics/overview", answer(Dashboard::Overview))
        .route("/admin/api/analytics/privacy", answer(Dashboard::Privacy))
        .route("/admin/api/analytics/threats", answer(Dashboard::Threats))
        .route("/admin/api/bans", get(list_bans))
        .route("/admin/api/bans/lift", post(lift_ban))
}

pub(super) fn describe(document: &mut OpenApi) {
    Operation::name_shape(document, "Count", json!({"name": "string", "count": "integer"}));
    let key = json!({"id": "string", "name": "string", "count": "integer", "requests": "integer"});
    let mut board = |route, summary, mut shape: Value| {
        extend(&mut shape, json!({"from": "string", "to": "string", "step_hours": "integer", "requests": "integer"}));
        extend(&mut shape, json!({"series": [{"time": "string"}]}));
        let query = json!({"range": "string?", "from": "string?", "to": "string?", "key": "string?"});
        Operation::new(route, summary).query(query).gives(shape).add(document);
    };
    board(
        "GET /admin/api/analytics/overview",
        "Requests by action, over a `range` such as 24h or 30d, or `from` one day `to` another",
        json!({
            "threats": "integer", "blocked_threats": "integer", "detections": "integer",
            "actions": ["#Count"], "threat_types": ["#Count"], "pii_types": ["#Count"],
        }),
    );
    board(
        "GET /admin/api/analytics/privacy",
        "Privacy Guard's findings, over a range",
        json!({
            "requests_with_pii": "integer", "detections": "integer", "redaction_rate": "number?",
            "actions": ["#Count"], "types": ["#Count"], "top_keys": [key],
        }),
    );
    board(
        "GET /admin/api/analytics/threats",
        "Citadel's findings, over a range",
        json!({
            "threats": "integer", "blocked_threats": "integer", "false_positive_rate": "number?",
            "reviews": {"confirmed": "integer", "false_alarms": "integer", "missed": "integer"},
            "types": ["#Count"], "top_rules": [{"id": "string", "name": "string?", "count": "integer"}],
            "top_keys": [key], "countries": [{"country": "string?", "count": "integer"}],
        }),
    );
    let ban = json!({"key_id": "string", "end_user": "string", "since": "string", "until": "string"});
    Operation::new("GET /admin/api/bans", "List the bans in force").gives(json!({"bans": [ban]})).add(document);
    let banned = json!({"key_id": "string", "end_user": "string"});
    Operation::new("POST /admin/api/bans/lift", "Lift a ban").admin_only().takes(banned).add(document);
}

#[derive(Clone, Copy)]
enum Dashboard {
    Overview,
    Privacy,
    Threats,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Banned {
    key_id: String,
    end_user: String,
}

impl Dashboard {
    async fn figures(self, pipeline: &Pipeline, window: &TimeWindow) -> Result<Value> {
        let mut figures = json!({"from": rfc3339(window.from_ms), "to": rfc3339(window.to_ms), "step_hours": window.step_ms / HOUR_MS});
        let own = match self {
            Self::Overview => overview(pipeline, window).await?,
            Self::Privacy => privacy(pipeline, window).await?,
            Self::Threats => threats(pipeline, window).await?,
        };
        extend(&mut figures, own);
        Ok(figures)
    }
}

async fn page(board: Dashboard, session: Session, Params(range): Params<Range>) -> Answer {
    let (pipeline, window) = (&session.pipeline, range.window()?);
    let mut data = board.figures(pipeline, &window).await?;
    extend(&mut data, json!({"keys": pipeline.store.keys().await?, "last_day": rfc3339(window.to_ms - 1)}));
    let template = match board {
        Dashboard::Overview => {
            let (key_id, from_ms, to_ms) = (window.key_id, Some(window.from_ms), Some(window.to_ms));
            let filter =
                EventFilter { finding: Some(Finding::Threat), key_id, from_ms, to_ms, ..EventFilter::default() };
            extend(&mut data, events::search(pipeline, &filter, RECENT_THREATS).await?);
            data["is_new"] = pipeline.store.find_events(&EventFilter::default(), 1).await?.is_empty().into();
            "overview.html"
        }
        Dashboard::Privacy => "privacy.html",
        Dashboard::Threats => {
            let mut bans = bans(pipeline).await?;
            bans.retain(|ban| window.key_id.as_ref().is_none_or(|id| ban["key_id"] == *id));
            let shown = &bans[..bans.len().min(BANS_ON_THE_PAGE)];
            extend(
                &mut data,
                json!({"ban_count": bans.len(), "bans": shown, "has_geoip": pipeline.countries.has_file()}),
            );
            "threats.html"
        }
    };
    session.page(template, data)
}

async fn overview(pipeline: &Pipeline, window: &TimeWindow) -> Result<Value> {
    let by_name = |metric| pipeline.store.totals_by_name(metric, window);
    let (requests, threats, blocked, pii) = tokio::try_join!(
        pipeline.store.totals_over_time("requests", window),
        by_name("threats"),
        by_name("blocked_threats"),
        by_name("pii"),
    )?;
    let actions = summed(&requests);
    let mut series = series(window, &["allow", "flag", "warn", "redact", "block"]);
    requests.iter().for_each(|total| add(&mut series, total.point, &total.name, total.count));
    Ok(json!({
        "requests": sum(&actions),
        "threats": sum(&threats),
        "blocked_threats": sum(&blocked),
        "detections": sum(&pii),
        "actions": counts(&actions),
        "threat_types": counts(&threats),
        "pii_types": counts(&pii),
        "series": series,
    }))
}

async fn privacy(pipeline: &Pipeline, window: &TimeWindow) -> Result<Value> {
    let (with_pii, types, (requests, top_keys)) = tokio::try_join!(
        pipeline.store.totals_over_time("pii_requests", window),
        pipeline.store.totals_by_name("pii", window),
        requests_and_top_keys(pipeline, "pii_requests", window),
    )?;
    let actions = summed(&with_pii);
    let redacted = actions.iter().find(|(action, _)| action == "redact").map_or(0, |&(_, count)| count);
    let mut series = series(window, &["redact", "flag", "block"]);
    with_pii.iter().for_each(|total| add(&mut series, total.point, &total.name, total.count));
    Ok(json!({
        "requests": requests,
        "requests_with_pii": sum(&actions),
        "detections": sum(&types),
        "redaction_rate": share(redacted, requests),
        "actions": counts(&actions),
        "types": counts(&types),
        "top_keys": top_keys,
        "series": series,
    }))
}

async fn threats(pipeline: &Pipeline, window: &TimeWindow) -> Result<Value> {
    let (found, blocked, fired, countries, reviews, (requests, top_keys)) = tokio::try_join!(
        pipeline.store.totals_over_time("threats", window),
        pipeline.store.totals_over_time("blocked_threats", window),
        pipeline.store.totals_by_name("rules", window),
        pipeline.store.totals_by_name("threat_countries", window),
        pipeline.store.review_counts(window),
        requests_and_top_keys(pipeline, "threats", window),
    )?;
    let mut series = series(window, &["blocked", "flagged"]);
    found.iter().for_each(|total| add(&mut series, total.point, "flagged", total.count));
    for total in &blocked {
        add(&mut series, total.point, "blocked", total.count);
        add(&mut series, total.point, "flagged", -total.count);
    }
    let (types, rules) = (summed(&found), pipeline.tenants.rules().await);
    let rule =
        |(id, count): &(String, i64)| json!({"id": id, "name": rules.get(id).map(|rule| &rule.name), "count": count});
    let unknown = Some((None, sum(&types) - sum(&countries))).filter(|&(_, count)| count > 0);
    let countries = countries.iter().map(|(code, count)| (Some(code), *count)).chain(unknown);
    Ok(json!({
        "requests": requests,
        "threats": sum(&types),
        "blocked_threats": sum(&summed(&blocked)),
        "false_positive_rate": share(reviews.false_alarms, reviews.false_alarms + reviews.confirmed),
        "reviews": {"confirmed": reviews.confirmed, "false_alarms": reviews.false_alarms, "missed": reviews.missed},
        "types": counts(&types),
        "top_rules": fired.iter().take(TOP).map(rule).collect::<Vec<_>>(),
        "top_keys": top_keys,
        "countries": countries.map(|(code, count)| json!({"country": code, "count": count})).collect::<Vec<_>>(),
        "series": series,
    }))
}

async fn list_bans(session: Session) -> Answer {
    json_answer(json!({"bans": bans(&session.pipeline).await?}))
}

async fn lift_ban(session: AdminSession, Input(banned): Input<Banned>) -> Answer {
    let pipeline = &session.pipeline;
    let pseudonym = pipeline.secret.pseudonym(&banned.end_user);
    // Not even the pseudonym is logged, since erasure leaves the change log as it is.
    let change = session.change("ban.lift", &banned.key_id);
    if !pipeline.store.lift_ban(&banned.key_id, [&banned.end_user, &pseudonym], change).await? {
        return Err(PortalError::not_found("That end user is not banned from that key."));
    }
    pipeline.refresh().await?;
    json_answer(json!({}))
}

/// The newest first.
async fn bans(pipeline: &Pipeline) -> Result<Vec<Value>> {
    let mut bans = pipeline.store.bans().await?;
    bans.sort_by_key(|ban| Reverse(ban.since_ms));
    let shown = bans.iter().map(|ban| {
        json!({"key_id": ban.key_id, "end_user": ban.end_user, "since": rfc3339(ban.since_ms), "until": rfc3339(ban.until_ms)})
    });
    Ok(shown.collect())
}

/// The number of all requests, and the keys with the most of `metric`.
async fn requests_and_top_keys(pipeline: &Pipeline, metric: &str, window: &TimeWindow) -> Result<(i64, Vec<Value>)> {
    let store = pipeline.store.heavy();
    let (requests, ranked, keys) = tokio::try_join!(
        store.totals_by_key("requests", window),
        store.totals_by_key(metric, window),
        pipeline.store.keys()
    )?;
    let top = ranked.iter().take(TOP).map(|(id, count)| {
        let name = keys.iter().find(|key| key.id == *id).map_or(id, |key| &key.settings.name);
        let requests = requests.iter().find(|(other, _)| other == id).map_or(0, |&(_, count)| count);
        json!({"id": id, "name": name, "count": count, "requests": requests})
    });
    Ok((sum(&requests), top.collect()))
}

/// A point for each step, with every field at 0.
fn series(window: &TimeWindow, fields: &[&str]) -> Vec<Value> {
    let point = |time_ms| {
        let mut point = json!({"time": rfc3339(time_ms)});
        fields.iter().for_each(|&field| point[field] = 0.into());
        point
    };
    (window.from_ms..window.to_ms).step_by(window.step_ms as usize).map(point).collect()
}

/// Never below 0, which two totals that were read a moment apart could give.
fn add(series: &mut [Value], point: usize, field: &str, count: i64) {
    if let Some(total) = series.get_mut(point).and_then(|point| point.get_mut(field)) {
        *total = (total.as_i64().unwrap_or_default() + count).max(0).into();
    }
}

/// By name, the largest first.
fn summed(totals: &[Total]) -> Vec<(String, i64)> {
    let mut sums = HashMap::<_, i64>::new();
    totals.iter().for_each(|total| *sums.entry(total.name.clone()).or_default() += total.count);
    let mut sums = Vec::from_iter(sums);
    sums.sort_by(|a, b| (b.1, &a.0).cmp(&(a.1, &b.0)));
    sums
}

fn sum(totals: &[(String, i64)]) -> i64 {
    totals.iter().map(|(_, count)| count).sum()
}

fn counts(totals: &[(String, i64)]) -> Vec<Value> {
    totals.iter().map(|(name, count)| json!({"name": name, "count": count})).collect()
}

fn share(part: i64, whole: i64) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}

fn extend(object: &mut Value, more: Value) {
    if let (Value::Object(object), Value::Object(more)) = (object, more) {
        object.extend(more);
    }
}
