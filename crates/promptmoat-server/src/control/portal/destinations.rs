//! Where alerts and audit events are sent. A URL's path and a secret are never shown once they are saved.

use std::sync::Arc;

use axum::{Json, extract::Path};
use hyper::StatusCode;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use super::{
    Portal,
    confirmation::{Confirmation, EDIT_CONFLICT},
    error::{Answer, Done, JsonAnswer, PortalError},
    input::{Input, Params},
    patch::Patch,
    session::{AdminSession, Session},
};
use crate::{
    control::{
        destinations::no_such_destination,
        openapi::{ErrorBody, Operation, Routes},
    },
    domain::{
        clock::{now_ms, rfc3339},
        destination::{DestinationKind, DestinationSettings, Sends},
        schema,
    },
    workers::delivery::send_test,
};

pub(super) fn routes() -> Routes<Arc<Portal>> {
    Routes::new()
        .page("/portal/alerts/destinations", page)
        .route(
            Operation::get("/admin/api/destinations", "List the destinations, and how delivery to each is going"),
            list,
        )
        .route(
            Operation::post("/admin/api/destinations", "Add a destination. A webhook without a secret is given one"),
            create,
        )
        .route(
            Operation::patch("/admin/api/destinations/{id}", "Change the fields given, and keep what is waiting")
                .gives::<ErrorBody>(409, EDIT_CONFLICT),
            edit,
        )
        .route(
            Operation::delete("/admin/api/destinations/{id}", "Remove a destination, and what is waiting for it"),
            delete,
        )
        .route(Operation::post("/admin/api/destinations/{id}/rotate", "Give a webhook a new secret"), rotate)
        .route(
            Operation::post("/admin/api/destinations/{id}/test", "Send a test alert now")
                .gives::<ErrorBody>(502, "The alert was not taken. The message says why."),
            test,
        )
}

#[derive(Serialize, JsonSchema)]
struct DestinationList {
    destinations: Vec<DestinationStatus>,
}

/// A destination without its secrets, and how delivery to it is going.
#[derive(Serialize, JsonSchema)]
struct DestinationStatus {
    id: String,
    name: String,
    kind: DestinationKind,
    sends: Sends,
    /// The file's name, or the URL without its path.
    place: String,
    index: Option<String>,
    sourcetype: Option<String>,
    waiting: i64,
    delivered: i64,
    rejected: i64,
    #[schemars(with = "Option<schema::Time>")]
    last_delivery: Option<String>,
    /// Why the latest attempt failed.
    failure: Option<String>,
    #[schemars(with = "Option<schema::Time>")]
    next_attempt: Option<String>,
}

#[derive(Serialize, JsonSchema)]
struct NewDestination {
    id: String,
    /// A webhook's signing secret, if the server made it. It is shown only this once.
    secret: Option<String>,
}

#[derive(Serialize, JsonSchema)]
struct NewSecret {
    /// It is shown only this once.
    secret: String,
}

async fn page(session: Session) -> Answer {
    let mut data = json!(listing(&session).await?);
    data["open"] = session.pipeline.store.open_alert_count().await?.into();
    data["export_dir"] = session.pipeline.config.export_folder().display().to_string().into();
    session.page("destinations.html", data)
}

async fn list(session: Session) -> JsonAnswer<DestinationList> {
    Ok(Json(listing(&session).await?))
}

async fn listing(session: &Session) -> Result<DestinationList, PortalError> {
    let mut destinations = Vec::new();
    for (destination, waiting) in session.pipeline.store.destinations_with_waiting().await? {
        let settings = destination.settings;
        destinations.push(DestinationStatus {
            id: destination.id,
            kind: settings.kind,
            sends: settings.sends(),
            place: settings.place(),
            name: settings.name,
            index: settings.index,
            sourcetype: settings.sourcetype,
            waiting,
            delivered: destination.delivered,
            rejected: destination.rejected,
            last_delivery: destination.delivered_ms.map(rfc3339),
            failure: destination.failure,
            next_attempt: (destination.retry_ms > now_ms()).then(|| rfc3339(destination.retry_ms)),
        });
    }
    Ok(DestinationList { destinations })
}

async fn create(session: AdminSession, Input(settings): Input<DestinationSettings>) -> JsonAnswer<NewDestination> {
    let (id, new_secret) = session.destinations().create(settings).await?;
    Ok(Json(NewDestination { id, secret: new_secret }))
}

async fn edit(
    session: AdminSession,
    Path(id): Path<String>,
    Params(confirmation): Params<Confirmation>,
    Input(patch): Input<Patch<DestinationSettings>>,
) -> JsonAnswer<Done> {
    let fields: Vec<&str> = patch.fields.keys().map(String::as_str).collect();
    session.destinations().edit(&id, &fields, |before| patched(before, &patch, &confirmation)).await?;
    Ok(Json(Done {}))
}

async fn rotate(session: AdminSession, Path(id): Path<String>) -> JsonAnswer<NewSecret> {
    Ok(Json(NewSecret { secret: session.destinations().rotate(&id).await? }))
}

async fn delete(session: AdminSession, Path(id): Path<String>) -> JsonAnswer<Done> {
    session.destinations().delete(&id).await?;
    Ok(Json(Done {}))
}

async fn test(session: AdminSession, Path(id): Path<String>) -> JsonAnswer<Done> {
    let pipeline = &session.pipeline;
    let destination = pipeline.store.destination(&id).await?.ok_or_else(no_such_destination)?;
    if let Some(reason) = send_test(&pipeline.config, &session.portal.client, &destination.settings).await {
        return Err(PortalError::new(StatusCode::BAD_GATEWAY, "not_delivered", format!("Not delivered: {reason}")));
    }
    pipeline.store.note_receiver_is_up(&id).await?;
    Ok(Json(Done {}))
}

fn patched(
    before: &DestinationSettings,
    patch: &Patch<DestinationSettings>,
    confirmation: &Confirmation,
) -> Result<DestinationSettings, PortalError> {
    let after = patch.apply(before)?;
    if after.kind != before.kind {
        return Err(PortalError::invalid("A destination's kind cannot change. Add another."));
    }
    // Otherwise the token could be read by pointing the URL at one's own server.
    if after.kind == DestinationKind::Splunk && after.place() != before.place() && !patch.fields.contains_key("secret")
    {
        return Err(PortalError::invalid("Give the token again, since it will go to another server."));
    }
    if let Some(origin) = after.signing_secret_moves_from(before) {
        confirmation.require(format!("Alerts signed with this webhook's current secret will be sent to {origin}."))?;
    }
    Ok(after)
}
