//! API keys. What their policies say is edited in [`policies`].

use std::sync::Arc;

use axum::{
    Router,
    extract::Path,
    routing::{get, post},
};
use serde_json::{Map, Value, json};

use super::{
    Portal,
    confirmation::Confirmation,
    error::{Answer, PortalError, json_answer},
    input::{Input, Params},
    operation::Operation,
    patch::with_fields,
    policies,
    range::Range,
    session::{AdminSession, Session},
};
use crate::{
    control::openapi::OpenApi,
    domain::{
        api_key::{ApiKey, KeySettings},
        credential::CredentialMove,
        policy_document,
    },
    pipeline::Pipeline,
};

pub(super) fn routes() -> Router<Arc<Portal>> {
    Router::new()
        .route("/portal/keys", get(keys_page))
        .route("/admin/api/keys", get(list_keys).post(create_key))
        .route("/admin/api/keys/{id}", get(show_key).patch(edit_key).delete(revoke_key))
        .route("/admin/api/keys/{id}/rotate", post(rotate_key))
}

pub(super) fn describe(document: &mut OpenApi) {
    let settings = |name: &str| {
        json!({
            "name": name, "policy": "string?", "openai_upstream": "string?", "openai_key_env": "string?",
            "anthropic_upstream": "string?", "anthropic_key_env": "string?",
        })
    };
    let mut key = settings("string");
    for (field, shape) in [("id", "string"), ("token_hint", "string"), ("created", "string"), ("revoked", "string?")] {
        key[field] = shape.into();
    }
    Operation::name_shape(document, "Key", key);
    let with_token = json!({"id": "string", "token": "string"});
    for operation in [
        Operation::new("GET /admin/api/keys", "List the keys, revoked ones too").gives(json!({"keys": ["#Key"]})),
        Operation::new("POST /admin/api/keys", "Make a key. Its `policy` is YAML, such as `extends: gdpr`")
            .admin_only()
            .takes(settings("string"))
            .gives(with_token.clone()),
        Operation::new("GET /admin/api/keys/{id}", "One key").gives(json!("#Key")),
        Operation::new("PATCH /admin/api/keys/{id}", "Change the settings that are given; null clears one")
            .admin_only()
            .query(json!({"confirm": "string?"}))
            .takes(settings("string?"))
            .gives(json!("#Key")),
        Operation::new("DELETE /admin/api/keys/{id}", "Revoke a key for good").admin_only(),
        Operation::new("POST /admin/api/keys/{id}/rotate", "Replace a key's token").admin_only().gives(with_token),
    ] {
        operation.add(document);
    }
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

async fn list_keys(session: Session) -> Answer {
    json_answer(json!({"keys": session.pipeline.store.keys().await?}))
}

async fn show_key(session: Session, Path(id): Path<String>) -> Answer {
    json_answer(session.admin().keys().by_id(&id).await?)
}

async fn create_key(session: AdminSession, Input(settings): Input<KeySettings>) -> Answer {
    let (key, token) = session.admin().keys().create(settings).await?;
    json_answer(json!({"id": key.id, "token": token}))
}

async fn edit_key(
    session: AdminSession,
    Path(id): Path<String>,
    Params(confirmation): Params<Confirmation>,
    Input(changes): Input<Map<String, Value>>,
) -> Answer {
    let edit = |before: &KeySettings| {
        let after = with_fields(before, &changes)?;
        confirm_moves(&session.pipeline, &confirmation, before, &after).map(|()| after)
    };
    session.admin().keys().edit(&id, edit).await?;
    json_answer(session.admin().keys().by_id(&id).await?)
}

async fn rotate_key(session: AdminSession, Path(id): Path<String>) -> Answer {
    let token = session.admin().keys().rotate(&id).await?;
    json_answer(json!({"id": id, "token": token}))
}

async fn revoke_key(session: AdminSession, Path(id): Path<String>) -> Answer {
    session.admin().keys().revoke(&id).await?;
    json_answer(json!({}))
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
