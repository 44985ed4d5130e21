//! API keys. What their policies say is edited in [`policies`].

use std::sync::Arc;

use axum::{Json, extract::Path};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Value, json};

use super::{
    Portal,
    confirmation::{Confirmation, EDIT_CONFLICT},
    error::{Answer, Done, JsonAnswer, PortalError},
    input::{Input, Params},
    patch::Patch,
    policies,
    range::Range,
    session::{AdminSession, Session},
};
use crate::{
    control::openapi::{ErrorBody, Operation, Routes},
    domain::{
        api_key::{ApiKey, KeySettings},
        credential::CredentialMove,
        policy_document,
    },
    pipeline::Pipeline,
};

pub(super) fn routes() -> Routes<Arc<Portal>> {
    Routes::new()
        .page("/portal/keys", keys_page)
        .route(Operation::get("/admin/api/keys", "List the keys, revoked ones too"), list_keys)
        .route(
            Operation::post("/admin/api/keys", "Make a key. Its `policy` is YAML, such as `extends: gdpr`"),
            create_key,
        )
        .route(Operation::get("/admin/api/keys/{id}", "One key"), show_key)
        .route(
            Operation::patch("/admin/api/keys/{id}", "Change the settings that are given; null clears one")
                .gives::<ErrorBody>(409, EDIT_CONFLICT),
            edit_key,
        )
        .route(Operation::delete("/admin/api/keys/{id}", "Revoke a key for good"), revoke_key)
        .route(Operation::post("/admin/api/keys/{id}/rotate", "Replace a key's token"), rotate_key)
}

#[derive(Serialize, JsonSchema)]
struct KeyList {
    keys: Vec<ApiKey>,
}

#[derive(Serialize, JsonSchema)]
struct KeyToken {
    id: String,
    /// It is shown only this once.
    token: String,
}

async fn keys_page(session: Session) -> Answer {
    let pipeline = &session.pipeline;
    let week = Range::default().window()?;
    let mut keys = pipeline.store.keys().await?;
    keys.sort_by_key(ApiKey::is_revoked);
    let documents = keys.iter().map(|key| (&*key.id, policy_document::parse(key.settings.policy.as_deref()).ok()));
    let mut data = json!({"keys": keys, "documents": Value::from_iter(documents), "presets": policies::presets()});
    for metric in ["requests", "threats", "pii_requests"] {
        data[metric] = Value::from_iter(pipeline.store.totals_by_key(metric, &week).await?);
    }
    session.page("keys.html", data)
}

async fn list_keys(session: Session) -> JsonAnswer<KeyList> {
    Ok(Json(KeyList { keys: session.pipeline.store.keys().await? }))
}

async fn show_key(session: Session, Path(id): Path<String>) -> JsonAnswer<ApiKey> {
    Ok(Json(session.admin().keys().by_id(&id).await?))
}

async fn create_key(session: AdminSession, Input(settings): Input<KeySettings>) -> JsonAnswer<KeyToken> {
    let (key, token) = session.admin().keys().create(settings).await?;
    Ok(Json(KeyToken { id: key.id, token }))
}

async fn edit_key(
    session: AdminSession,
    Path(id): Path<String>,
    Params(confirmation): Params<Confirmation>,
    Input(patch): Input<Patch<KeySettings>>,
) -> JsonAnswer<ApiKey> {
    let edit = |before: &KeySettings| {
        let after = patch.apply(before)?;
        confirm_moves(&session.pipeline, &confirmation, before, &after).map(|()| after)
    };
    session.admin().keys().edit(&id, edit).await?;
    Ok(Json(session.admin().keys().by_id(&id).await?))
}

async fn rotate_key(session: AdminSession, Path(id): Path<String>) -> JsonAnswer<KeyToken> {
    let token = session.admin().keys().rotate(&id).await?;
    Ok(Json(KeyToken { id, token }))
}

async fn revoke_key(session: AdminSession, Path(id): Path<String>) -> JsonAnswer<Done> {
    session.admin().keys().revoke(&id).await?;
    Ok(Json(Done {}))
}

fn confirm_moves(
    pipeline: &Pipeline,
    confirmation: &Confirmation,
    before: &KeySettings,
    after: &KeySettings,
) -> Result<(), PortalError> {
    let moves = pipeline.config.credential_moves(before, after);
    if moves.is_empty() {
        return Ok(());
    }
    // Nobody should be asked to confirm an edit that is then refused.
    after.check()?;
    pipeline.tenants.check_upstreams(after)?;
    let warnings: Vec<_> = moves.iter().map(move_warning).collect();
    confirmation.require(warnings.join(" "))
}

fn move_warning(moved: &CredentialMove) -> String {
    let note = if moved.is_default_upstream { ", the server's default upstream" } else { "" };
    format!("The credential in {} will be sent to {}{note}.", moved.variable, moved.origin)
}
