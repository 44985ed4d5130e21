//! The list of alerts.

use std::sync::Arc;

use axum::Json;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    Portal,
    error::{Answer, JsonAnswer, PortalError},
    input::{Input, Params},
    session::{AdminSession, Session},
};
use crate::{
    control::openapi::{Operation, Routes},
    domain::alert::Alert,
};

const PAGE_SIZE: usize = 50;

#[derive(Deserialize, JsonSchema)]
struct Query {
    /// The `next_cursor` of the page before.
    cursor: Option<String>,
    /// Whether to list only those that nobody has acknowledged.
    #[serde(default)]
    open: bool,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Acknowledgement {
    id: Option<String>,
    /// The newest alert that the caller has seen, so that one that came since stays open.
    through: Option<String>,
}

#[derive(Serialize, JsonSchema)]
struct AlertPage {
    alerts: Vec<Alert>,
    /// How many alerts nobody has acknowledged, on all pages.
    open: i64,
    /// `None` on the last page.
    next_cursor: Option<String>,
}

#[derive(Serialize, JsonSchema)]
struct Acknowledged {
    /// How many alerts this request closed.
    acknowledged: i64,
}

pub(super) fn routes() -> Routes<Arc<Portal>> {
    Routes::new()
        .page("/portal/alerts", page)
        .route(Operation::get("/admin/api/alerts", "List the alerts, the newest first"), list)
        .route(
            Operation::post(
                "/admin/api/alerts/acknowledge",
                "Acknowledge the alert `id`, or `through` and all before it",
            ),
            acknowledge,
        )
}

async fn page(session: Session, Params(query): Params<Query>) -> Answer {
    session.page("alerts.html", listing(&session, query).await?)
}

async fn list(session: Session, Params(query): Params<Query>) -> JsonAnswer<AlertPage> {
    Ok(Json(listing(&session, query).await?))
}

async fn listing(session: &Session, query: Query) -> Result<AlertPage, PortalError> {
    let store = &session.pipeline.store;
    let mut alerts = store.alerts(query.cursor.as_deref(), query.open, PAGE_SIZE as i64 + 1).await?;
    let has_more = alerts.len() > PAGE_SIZE;
    alerts.truncate(PAGE_SIZE);
    let next_cursor = alerts.last().filter(|_| has_more).map(|alert| alert.id.clone());
    Ok(AlertPage { alerts, open: store.open_alert_count().await?, next_cursor })
}

async fn acknowledge(session: AdminSession, Input(body): Input<Acknowledgement>) -> JsonAnswer<Acknowledged> {
    let (first, last) = match (&body.id, &body.through) {
        (Some(id), None) => (id.as_str(), id),
        (None, Some(through)) => ("", through),
        _ => return Err(PortalError::invalid("Give either `id` or `through`.")),
    };
    let acknowledged = session.pipeline.store.acknowledge_alerts(first, last, &session.actor).await?;
    Ok(Json(Acknowledged { acknowledged }))
}
