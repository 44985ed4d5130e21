//! The list of alerts.

use std::sync::Arc;

use axum::{
    Router,
    routing::{get, post},
};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    Portal,
    error::{Answer, PortalError, json_answer},
    input::{Input, Params},
    operation::Operation,
    session::{AdminSession, Session},
};
use crate::{control::openapi::OpenApi, domain::alert::AlertKind};

const PAGE_SIZE: usize = 50;

#[derive(Deserialize)]
struct Query {
    cursor: Option<String>,
    #[serde(default)]
    open: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Acknowledgement {
    id: Option<String>,
    /// The newest alert that the caller has seen, so that one that came since stays open.
    through: Option<String>,
}

pub(super) fn routes() -> Router<Arc<Portal>> {
    Router::new()
        .route("/portal/alerts", get(page))
        .route("/admin/api/alerts", get(list))
        .route("/admin/api/alerts/acknowledge", post(acknowledge))
}

pub(super) fn describe(document: &mut OpenApi) {
    let alert = json!({
        "id": "string", "type": AlertKind::ALL.map(AlertKind::as_str).join("|"), "time": "string", "summary": "string",
        "count": "integer", "key_id": "string?", "key_name": "string?", "request_id": "string?",
        "request_time": "string?", "end_user": "string?", "address": "string?", "location": "string?",
        "action": "string?", "threat_type": "string?", "severity": "string?", "confidence": "number?",
        "rule_ids": ["string"], "pii_types": ["string"], "acknowledged_by": "string?",
    });
    Operation::name_shape(document, "Alert", alert);
    Operation::new("GET /admin/api/alerts", "List the alerts, the newest first")
        .query(json!({"open": "boolean?", "cursor": "string?"}))
        .gives(json!({"alerts": ["#Alert"], "open": "integer", "next_cursor": "string?"}))
        .add(document);
    Operation::new("POST /admin/api/alerts/acknowledge", "Acknowledge the alert `id`, or `through` and all before it")
        .admin_only()
        .takes(json!({"id": "string?", "through": "string?"}))
        .gives(json!({"acknowledged": "integer"}))
        .add(document);
}

async fn page(session: Session, Params(query): Params<Query>) -> Answer {
    session.page("alerts.html", listing(&session, query).await?)
}

async fn list(session: Session, Params(query): Params<Query>) -> Answer {
    json_answer(listing(&session, query).await?)
}

async fn listing(session: &Session, query: Query) -> Result<Value, PortalError> {
    let store = &session.pipeline.store;
    let mut alerts = store.alerts(query.cursor.as_deref(), query.open, PAGE_SIZE as i64 + 1).await?;
    let has_more = alerts.len() > PAGE_SIZE;
    alerts.truncate(PAGE_SIZE);
    let next_cursor = alerts.last().filter(|_| has_more).map(|alert| &alert.id);
    Ok(json!({"alerts": alerts, "open": store.open_alert_count().await?, "next_cursor": next_cursor}))
}

async fn acknowledge(session: AdminSession, Input(body): Input<Acknowledgement>) -> Answer {
    let (first, last) = match (&body.id, &body.through) {
        (Some(id), None) => (id.as_str(), id),
        (None, Some(through)) => ("", through),
        _ => return Err(PortalError::invalid("Give either `id` or `through`.")),
    };
    let acknowledged = session.pipeline.store.acknowledge_alerts(first, last, &session.actor).await?;
    json_answer(json!({"acknowledged": acknowledged}))
}
