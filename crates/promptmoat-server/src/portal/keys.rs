//! API keys. What their policies say is edited in [`policies`].

use std::sync::Arc;

use axum::{
    Router,
    extract::Path,
    routing::{get, post},
};
use serde_json::{Map, Value, json};

use super::{AdminSession, Answer, Fault, Input, Operation, Session, json_answer, policies, range::Range};
use crate::{Key, KeySettings, app::App, openapi::OpenApi, policy_document};

pub(super) fn routes() -> Router<Arc<App>> {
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
            .takes(settings("string?"))
            .gives(json!("#Key")),
        Operation::new("DELETE /admin/api/keys/{id}", "Revoke a key for good").admin_only(),
        Operation::new("POST /admin/api/keys/{id}/rotate", "Replace a key's token").admin_only().gives(with_token),
    ] {
        operation.add(document);
    }
}

/// The key with this id, revoked or not.
pub(super) async fn find(app: &App, id: &str) -> Result<Key, Fault> {
    app.store.keys().await?.into_iter().find(|key| key.id == id).ok_or_else(|| Fault::not_found("No key has that id."))
}

/// Saves settings that the server is sure to be able to apply, and applies them.
pub(super) async fn save(session: &AdminSession, id: &str, settings: &KeySettings) -> Result<(), Fault> {
    check(&session.app, settings).await?;
    session.admin().edit_key(id, settings).await?;
    Ok(session.app.refresh().await?)
}

async fn keys_page(session: Session) -> Answer {
    let (app, week) = (&session.app, Range::default().slice()?);
    let mut keys = app.store.keys().await?;
    keys.sort_by_key(Key::is_revoked);
    let documents = keys.iter().map(|key| (&*key.id, policy_document::parse(key.settings.policy.as_deref()).ok()));
    let mut data = json!({"keys": keys, "documents": Value::from_iter(documents), "presets": policies::presets()});
    for metric in ["requests", "threats", "pii_requests"] {
        data[metric] = Value::from_iter(app.store.totals_by_key(metric, &week).await?);
    }
    session.page("keys.html", data)
}

async fn list_keys(session: Session) -> Answer {
    json_answer(json!({"keys": session.app.store.keys().await?}))
}

async fn show_key(session: Session, Path(id): Path<String>) -> Answer {
    json_answer(find(&session.app, &id).await?)
}

async fn create_key(session: AdminSession, Input(settings): Input<KeySettings>) -> Answer {
    check(&session.app, &settings).await?;
    let (key, token) = session.admin().create_key(settings).await?;
    session.app.refresh().await?;
    json_answer(json!({"id": key.id, "token": token}))
}

async fn edit_key(session: AdminSession, Path(id): Path<String>, Input(changes): Input<Map<String, Value>>) -> Answer {
    let _editing = session.app.portal.editing.lock().await;
    let mut settings = json!(find(&session.app, &id).await?.settings);
    changes.into_iter().for_each(|(name, value)| settings[name] = value);
    let settings =
        serde_json::from_value(settings).map_err(|cause| Fault::invalid(format!("The body is not valid: {cause}")))?;
    save(&session, &id, &settings).await?;
    json_answer(find(&session.app, &id).await?)
}

async fn rotate_key(session: AdminSession, Path(id): Path<String>) -> Answer {
    let token = session.admin().rotate_key(&id).await?;
    session.app.refresh().await?;
    json_answer(json!({"id": id, "token": token}))
}

async fn revoke_key(session: AdminSession, Path(id): Path<String>) -> Answer {
    session.admin().revoke_key(&id).await?;
    session.app.refresh().await?;
    json_answer(json!({}))
}

async fn check(app: &App, settings: &KeySettings) -> crate::Result<()> {
    settings.check()?;
    app.tenants.check_upstreams(settings)?;
    let policy = policy_document::lay(&app.tenants.global_policy().await, settings.policy.as_deref())?;
    app.tenants.trial_guard(policy).await.map(drop)
}
