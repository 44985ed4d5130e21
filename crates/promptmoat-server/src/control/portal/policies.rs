//! The global policy and each key's own, with their custom patterns and whitelists. A scope is `global` or a key's id.

use std::{collections::BTreeSet, sync::Arc};

use axum::{
    Router,
    extract::Path,
    routing::{get, post},
};
use promptmoat::{PiiType, Policy};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::{
    Portal,
    error::{Answer, PortalError, json_answer},
    input::{Input, Params},
    keys,
    operation::Operation,
    session::{AdminSession, Session},
};
use crate::{
    control::openapi::OpenApi,
    domain::{
        api_key::{ApiKey, KeySettings},
        error::Result,
        policy_document::{self, List},
    },
    pipeline::Pipeline,
    store::GLOBAL_POLICY_SETTING,
};

pub(super) const GLOBAL: &str = "global";

pub(super) fn routes() -> Router<Arc<Portal>> {
    let of_key = async |session, Path(id): Path<String>| page(session, &id).await;
    Router::new()
        .route("/portal/settings", get(async |session| page(session, GLOBAL).await))
        .route("/portal/keys/{id}", get(of_key))
        .route("/admin/api/policies/{scope}", get(show_policy).put(replace_policy).patch(merge_policy))
        .route("/admin/api/policies/{scope}/{list}", post(add_entry).delete(remove_entry))
}

pub(super) fn describe(document: &mut OpenApi) {
    Operation::name_shape(document, "ScopedPolicy", json!({"yaml": "string", "resolved": "object"}));
    for operation in [
        Operation::new(
            "GET /admin/api/policies/{scope}",
            "The policy of `global` or of a key's id, as written and resolved",
        ),
        Operation::new("PUT /admin/api/policies/{scope}", "Replace a policy")
            .admin_only()
            .takes(json!({"yaml": "string"})),
        Operation::new("PATCH /admin/api/policies/{scope}", "Set the keys of a policy that the body has")
            .admin_only()
            .takes(json!("object")),
        Operation::new(
            "POST /admin/api/policies/{scope}/{list}",
            "Add to `patterns` {name, regex, ...}, `whitelist` {pattern, reason} or Citadel's `phrases` {phrase}",
        )
        .admin_only()
        .takes(json!("object")),
        Operation::new("DELETE /admin/api/policies/{scope}/{list}", "Remove an entry by its name, pattern or phrase")
            .admin_only()
            .query(json!({"entry": "string"})),
    ] {
        operation.gives(json!("#ScopedPolicy")).add(document);
    }
}

pub(super) fn presets() -> Vec<&'static str> {
    Policy::preset_names().collect()
}

/// One scope's policy as it is stored.
pub(super) struct Scoped {
    /// `None` for the global policy.
    key: Option<ApiKey>,
    text: Option<String>,
    beneath: Policy,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    yaml: String,
}

#[derive(Deserialize)]
struct Named {
    entry: String,
}

impl Scoped {
    pub(super) async fn read(pipeline: &Pipeline, scope: &str) -> Result<Self, PortalError> {
        if scope == GLOBAL {
            let text = pipeline.store.setting(GLOBAL_POLICY_SETTING).await?;
            return Ok(Self { key: None, text, beneath: pipeline.config.policy.clone() });
        }
        let key = keys::find(pipeline, scope).await?;
        Ok(Self { text: key.settings.policy.clone(), key: Some(key), beneath: pipeline.tenants.global_policy().await })
    }

    pub(super) fn resolve(&self) -> Result<Policy> {
        policy_document::overlay(&self.beneath, self.text.as_deref())
    }

    fn answer(&self) -> Answer {
        json_answer(json!({"yaml": self.text.as_deref().unwrap_or_default(), "resolved": self.resolve()?}))
    }
}

async fn page(session: Session, scope: &str) -> Answer {
    let pipeline = &session.pipeline;
    let (scoped, rules) = (Scoped::read(pipeline, scope).await?, pipeline.tenants.rules().await);
    // A policy that the command line saved may be of no use here. The page must open all the same, to mend it.
    let trial = async { pipeline.tenants.trial_guard(scoped.resolve()?).await }.await;
    let resolved = scoped.resolve().unwrap_or_else(|_| scoped.beneath.clone());
    let data = json!({
        "scope": scope,
        "key": scoped.key,
        "yaml": scoped.text,
        "own": policy_document::parse(scoped.text.as_deref()).ok(),
        "policy": resolved,
        "resolved_yaml": resolved.to_yaml()?,
        "fault": trial.err().map(|error| error.to_string()),
        "presets": presets(),
        "pii_types": PiiType::ALL,
        "threat_types": rules.iter().map(|rule| &rule.threat_type).collect::<BTreeSet<_>>(),
        "packs": rules.packs().filter(|pack| pack.opt_in).map(|pack| &pack.name).collect::<BTreeSet<_>>(),
        "has_judge": pipeline.config.judge.is_some(),
    });
    session.page("policy.html", data)
}

async fn show_policy(session: Session, Path(scope): Path<String>) -> Answer {
    Scoped::read(&session.pipeline, &scope).await?.answer()
}

async fn replace_policy(session: AdminSession, Path(scope): Path<String>, Input(written): Input<Written>) -> Answer {
    edit(&session, &scope, |_| Ok(Some(written.yaml).filter(|yaml| !yaml.trim().is_empty()))).await
}

async fn merge_policy(
    session: AdminSession,
    Path(scope): Path<String>,
    Input(keys): Input<Map<String, Value>>,
) -> Answer {
    edit(&session, &scope, |text| policy_document::merge(text, keys)).await
}

async fn add_entry(
    session: AdminSession,
    Path((scope, list)): Path<(String, String)>,
    Input(entry): Input<Map<String, Value>>,
) -> Answer {
    edit(&session, &scope, |text| List::named(&list)?.add(text, entry)).await
}

async fn remove_entry(
    session: AdminSession,
    Path((scope, list)): Path<(String, String)>,
    Params(named): Params<Named>,
) -> Answer {
    edit(&session, &scope, |text| List::named(&list)?.remove(text, &named.entry)).await
}

/// Saves what `change` makes of a scope's text, if the server can apply it, and applies it.
async fn edit(
    session: &AdminSession,
    scope: &str,
    change: impl FnOnce(Option<&str>) -> Result<Option<String>>,
) -> Answer {
    let pipeline = &session.pipeline;
    let _editing = session.portal.editing.lock().await;
    let mut scoped = Scoped::read(pipeline, scope).await?;
    let before = scoped.text.take();
    scoped.text = change(before.as_deref())?;
    if let Some(key) = &scoped.key {
        keys::save(session, &key.id, &KeySettings { policy: scoped.text.clone(), ..key.settings.clone() }).await?;
    } else {
        check_global(pipeline, scoped.resolve()?).await?;
        pipeline.store.set_global_policy(scoped.text.as_deref()).await?;
        let differences = policy_document::differences(before.as_deref(), scoped.text.as_deref());
        session.record("settings.edit", GLOBAL, &differences.join("\n")).await?;
        pipeline.refresh().await?;
    }
    scoped.answer()
}

/// Refuses a global policy that cannot be applied, or that would break a key that works now.
async fn check_global(pipeline: &Pipeline, global: Policy) -> Result<(), PortalError> {
    pipeline.tenants.trial_guard(global.clone()).await?;
    let (present, mut tried) = (pipeline.tenants.global_policy().await, BTreeSet::new());
    for key in pipeline.store.keys().await?.into_iter().filter(|key| !key.is_revoked()) {
        let Some(text) = key.settings.policy.filter(|text| tried.insert(text.clone())) else { continue };
        if let Ok(policy) = global.overlay(&text)
            && let Err(error) = pipeline.tenants.trial_guard(policy).await
            && pipeline.tenants.trial_guard(present.overlay(&text)?).await.is_ok()
        {
            return Err(PortalError::invalid(format!("This would break the key {}: {error}", key.id)));
        }
    }
    Ok(())
}
