//! Where alerts and audit events are sent. A URL's path and a secret are never shown once they are saved.

use std::sync::Arc;

use axum::{
    Router,
    extract::Path,
    routing::{get, patch, post},
};
use hyper::StatusCode;
use serde_json::{Map, Value, json};

use super::{
    Portal,
    confirmation::Confirmation,
    error::{Answer, PortalError, json_answer},
    input::{Input, Params},
    operation::Operation,
    patch::with_fields,
    session::{AdminSession, Session},
};
use crate::{
    control::{destinations::no_such_destination, openapi::OpenApi},
    domain::{
        clock::{now_ms, rfc3339},
        destination::{DestinationKind, DestinationSettings},
    },
    workers::delivery::send_test,
};

pub(super) fn routes() -> Router<Arc<Portal>> {
    Router::new()
        .route("/portal/alerts/destinations", get(page))
        .route("/admin/api/destinations", get(list).post(create))
        .route("/admin/api/destinations/{id}", patch(edit).delete(delete))
        .route("/admin/api/destinations/{id}/rotate", post(rotate))
        .route("/admin/api/destinations/{id}/test", post(test))
}

pub(super) fn describe(document: &mut OpenApi) {
    let mut settings = json!({
        "name": "string?", "sends": "alerts|findings|events?", "url": "string?", "secret": "string?",
        "index": "string?", "sourcetype": "string?", "file": "string?",
    });
    let changes = settings.clone();
    settings["name"] = "string".into();
    settings["kind"] = "webhook|slack|splunk|file".into();
    let destination = json!({
        "id": "string", "name": "string", "kind": "webhook|slack|splunk|file", "sends": "alerts|findings|events",
        "place": "string", "index": "string?", "sourcetype": "string?", "waiting": "integer", "delivered": "integer",
        "rejected": "integer", "last_delivery": "string?", "failure": "string?", "next_attempt": "string?",
    });
    Operation::new("GET /admin/api/destinations", "List the destinations, and how delivery to each is going")
        .gives(json!({"destinations": [destination]}))
        .add(document);
    for operation in [
        Operation::new("POST /admin/api/destinations", "Add a destination. A webhook without a secret is given one")
            .takes(settings)
            .gives(json!({"id": "string", "secret": "string?"})),
        Operation::new("PATCH /admin/api/destinations/{id}", "Change the fields given, and keep what is waiting")
            .query(json!({"confirm": "string?"}))
            .takes(changes),
        Operation::new("DELETE /admin/api/destinations/{id}", "Remove a destination, and what is waiting for it"),
        Operation::new("POST /admin/api/destinations/{id}/rotate", "Give a webhook a new secret")
            .gives(json!({"secret": "string"})),
        Operation::new(
            "POST /admin/api/destinations/{id}/test",
            "Send a test alert now; 502 says why it was not taken",
        ),
    ] {
        operation.admin_only().add(document);
    }
}

async fn page(session: Session) -> Answer {
    let mut data = listing(&session).await?;
    data["open"] = session.pipeline.store.open_alert_count().await?.into();
    data["export_dir"] = session.pipeline.config.export_folder().display().to_string().into();
    session.page("destinations.html", data)
}

async fn list(session: Session) -> Answer {
    json_answer(listing(&session).await?)
}

async fn listing(session: &Session) -> Result<Value, PortalError> {
    let mut shown = Vec::new();
    for (destination, waiting) in session.pipeline.store.destinations_with_waiting().await? {
        let settings = &destination.settings;
        shown.push(json!({
            "id": destination.id,
            "name": settings.name,
            "kind": settings.kind,
            "sends": settings.sends(),
            "place": settings.place(),
            "index": settings.index,
            "sourcetype": settings.sourcetype,
            "waiting": waiting,
            "delivered": destination.delivered,
            "rejected": destination.rejected,
            "last_delivery": destination.delivered_ms.map(rfc3339),
            "failure": destination.failure,
            "next_attempt": (destination.retry_ms > now_ms()).then(|| rfc3339(destination.retry_ms)),
        }));
    }
    Ok(json!({"destinations": shown}))
}

async fn create(session: AdminSession, Input(settings): Input<DestinationSettings>) -> Answer {
    let (id, new_secret) = session.destinations().create(settings).await?;
    json_answer(json!({"id": id, "secret": new_secret}))
}

async fn edit(
    session: AdminSession,
    Path(id): Path<String>,
    Params(confirmation): Params<Confirmation>,
    Input(changes): Input<Map<String, Value>>,
) -> Answer {
    let fields: Vec<&str> = changes.keys().map(String::as_str).collect();
    session.destinations().edit(&id, &fields, |before| patched(before, &changes, &confirmation)).await?;
    json_answer(json!({}))
}

async fn rotate(session: AdminSession, Path(id): Path<String>) -> Answer {
    json_answer(json!({"secret": session.destinations().rotate(&id).await?}))
}

async fn delete(session: AdminSession, Path(id): Path<String>) -> Answer {
    session.destinations().delete(&id).await?;
    json_answer(json!({}))
}

async fn test(session: AdminSession, Path(id): Path<String>) -> Answer {
    let pipeline = &session.pipeline;
    let destination = pipeline.store.destination(&id).await?.ok_or_else(no_such_destination)?;
    if let Some(reason) = send_test(&pipeline.config, &session.portal.client, &destination.settings).await {
        return Err(PortalError::new(StatusCode::BAD_GATEWAY, "not_delivered", format!("Not delivered: {reason}")));
    }
    pipeline.store.note_receiver_is_up(&id).await?;
    json_answer(json!({}))
}

fn patched(
    before: &DestinationSettings,
    changes: &Map<String, Value>,
    confirmation: &Confirmation,
) -> Result<DestinationSettings, PortalError> {
    let after = with_fields(before, changes)?;
    if after.kind != before.kind {
        return Err(PortalError::invalid("A destination's kind cannot change. Add another."));
    }
    // Otherwise the token could be read by pointing the URL at one's own server.
    if after.kind == DestinationKind::Splunk && after.place() != before.place() && !changes.contains_key("secret") {
        return Err(PortalError::invalid("Give the token again, since it will go to another server."));
    }
    if let Some(origin) = after.signing_secret_moves_from(before) {
        confirmation.require(format!("Alerts signed with this webhook's current secret will be sent to {origin}."))?;
    }
    Ok(after)
}
