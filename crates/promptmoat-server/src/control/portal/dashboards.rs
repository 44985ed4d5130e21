//! The overview, Privacy Guard's analytics and the threat monitor with its bans.

use std::{cmp::Reverse, sync::Arc};

use axum::Json;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{
    Portal,
    analytics::{self, Overview, PrivacyAnalytics, ThreatAnalytics},
    error::{Answer, Done, JsonAnswer, PortalError},
    events,
    input::{Input, Params},
    range::Range,
    session::{AdminSession, Session},
};
use crate::{
    control::openapi::{Operation, Routes},
    domain::{clock::rfc3339, error::Result, schema},
    pipeline::Pipeline,
    store::{EventFilter, Finding, TimeWindow},
};

const RECENT_THREATS: usize = 6;
const BANS_ON_THE_PAGE: usize = 100;

pub(super) fn routes() -> Routes<Arc<Portal>> {
    Routes::new()
        .page("/portal/", overview_page)
        .page("/portal/privacy", privacy_page)
        .page("/portal/threats", threats_page)
        .route(Operation::get("/admin/api/analytics/overview", "Requests by action, over a range"), show_overview)
        .route(Operation::get("/admin/api/analytics/privacy", "Privacy Guard's findings, over a range"), show_privacy)
        .route(Operation::get("/admin/api/analytics/threats", "Citadel's findings, over a range"), show_threats)
        .route(Operation::get("/admin/api/bans", "List the bans in force"), list_bans)
        .route(Operation::post("/admin/api/bans/lift", "Lift a ban"), lift_ban)
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Banned {
    key_id: String,
    end_user: String,
}

#[derive(Serialize, JsonSchema)]
struct BanList {
    bans: Vec<Ban>,
}

#[derive(Serialize, JsonSchema)]
struct Ban {
    key_id: String,
    end_user: String,
    #[schemars(with = "schema::Time")]
    since: String,
    #[schemars(with = "schema::Time")]
    until: String,
}

async fn overview_page(session: Session, Params(range): Params<Range>) -> Answer {
    let pipeline = &session.pipeline;
    let window = range.window()?;
    let mut data = page_data(pipeline, &window, analytics::overview(pipeline, &window).await?).await?;
    let threats = EventFilter {
        finding: Some(Finding::Threat),
        key_id: window.key_id,
        from_ms: Some(window.from_ms),
        to_ms: Some(window.to_ms),
        ..EventFilter::default()
    };
    data["events"] = json!(events::search(pipeline, &threats, RECENT_THREATS).await?.events);
    data["is_new"] = pipeline.store.find_events(&EventFilter::default(), 1).await?.is_empty().into();
    session.page("overview.html", data)
}

async fn privacy_page(session: Session, Params(range): Params<Range>) -> Answer {
    let pipeline = &session.pipeline;
    let window = range.window()?;
    let data = page_data(pipeline, &window, analytics::privacy(pipeline, &window).await?).await?;
    session.page("privacy.html", data)
}

async fn threats_page(session: Session, Params(range): Params<Range>) -> Answer {
    let pipeline = &session.pipeline;
    let window = range.window()?;
    let mut data = page_data(pipeline, &window, analytics::threats(pipeline, &window).await?).await?;
    let mut bans = bans(pipeline).await?;
    bans.retain(|ban| window.key_id.as_ref().is_none_or(|id| ban.key_id == *id));
    data["ban_count"] = bans.len().into();
    bans.truncate(BANS_ON_THE_PAGE);
    data["bans"] = json!(bans);
    data["has_geoip"] = pipeline.countries.has_file().into();
    session.page("threats.html", data)
}

/// A dashboard's figures, with what its filters need.
async fn page_data(pipeline: &Pipeline, window: &TimeWindow, figures: impl Serialize) -> Result<Value> {
    let mut data = json!(figures);
    data["keys"] = json!(pipeline.store.keys().await?);
    data["last_day"] = rfc3339(window.to_ms - 1).into();
    Ok(data)
}

async fn show_overview(session: Session, Params(range): Params<Range>) -> JsonAnswer<Overview> {
    Ok(Json(analytics::overview(&session.pipeline, &range.window()?).await?))
}

async fn show_privacy(session: Session, Params(range): Params<Range>) -> JsonAnswer<PrivacyAnalytics> {
    Ok(Json(analytics::privacy(&session.pipeline, &range.window()?).await?))
}

async fn show_threats(session: Session, Params(range): Params<Range>) -> JsonAnswer<ThreatAnalytics> {
    Ok(Json(analytics::threats(&session.pipeline, &range.window()?).await?))
}

async fn list_bans(session: Session) -> JsonAnswer<BanList> {
    Ok(Json(BanList { bans: bans(&session.pipeline).await? }))
}

async fn lift_ban(session: AdminSession, Input(banned): Input<Banned>) -> JsonAnswer<Done> {
    let pipeline = &session.pipeline;
    let pseudonym = pipeline.secret.pseudonym(&banned.end_user);
    // Not even the pseudonym is logged, since erasure leaves the change log as it is.
    let change = session.change("ban.lift", &banned.key_id);
    if !pipeline.store.lift_ban(&banned.key_id, [&banned.end_user, &pseudonym], change).await? {
        return Err(PortalError::not_found("That end user is not banned from that key."));
    }
    pipeline.refresh().await?;
    Ok(Json(Done {}))
}

/// The newest first.
async fn bans(pipeline: &Pipeline) -> Result<Vec<Ban>> {
    let mut bans = pipeline.store.bans().await?;
    bans.sort_by_key(|ban| Reverse(ban.since_ms));
    let shown = bans.into_iter().map(|ban| Ban {
        key_id: ban.key_id,
        end_user: ban.end_user,
        since: rfc3339(ban.since_ms),
        until: rfc3339(ban.until_ms),
    });
    Ok(shown.collect())
}
