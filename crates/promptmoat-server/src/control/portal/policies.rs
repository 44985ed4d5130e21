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
    error::{Answer, json_answer},
    input::{Input, Params},
    operation::Operation,
    session::{AdminSession, Session},
};
use crate::{
    control::{
        openapi::OpenApi,
        policies::{GLOBAL, ScopedPolicy, version_of},
    },
    domain::{
        error::Error,
        policy_document::{self, List},
    },
};

pub(super) fn routes() -> Router<Arc<Portal>> {
    let of_key = async |session, Path(id): Path<String>| page(session, &id).await;
    Router::new()
        .route("/portal/settings", get(async |session| page(session, GLOBAL).await))
        .route("/portal/keys/{id}", get(of_key))
        .route("/admin/api/policies/{scope}", get(show_policy).put(replace_policy).patch(merge_policy))
        .route("/admin/api/policies/{scope}/{list}", post(add_entry).delete(remove_entry))
}

pub(super) fn describe(document: &mut OpenApi) {
    Operation::name_shape(
        document,
        "ScopedPolicy",
        json!({"yaml": "string", "version": "string", "resolved": "object"}),
    );
    for operation in [
        Operation::new(
            "GET /admin/api/policies/{scope}",
            "The policy of `global` or of a key's id, as written and resolved",
        ),
        Operation::new("PUT /admin/api/policies/{scope}", "Replace a policy")
            .admin_only()
            .takes(json!({"yaml": "string", "version": "string?"})),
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

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Replacement {
    yaml: String,
    /// The version that the caller edited. Without it, whatever is saved is replaced.
    version: Option<String>,
}

#[derive(Deserialize)]
struct EntryQuery {
    entry: String,
}

async fn page(session: Session, scope: &str) -> Answer {
    let pipeline = &session.pipeline;
    let scoped = session.policies().read(scope).await?;
    let rules = pipeline.tenants.rules().await;
    // The command line may have saved a policy that this server cannot apply. The page must still open, to fix it.
    let trial = async { pipeline.tenants.trial_guard(scoped.resolve()?).await }.await;
    let resolved = scoped.resolve().unwrap_or_else(|_| scoped.base.clone());
    let data = json!({
        "scope": scope,
        "key": scoped.key,
        "yaml": scoped.text,
        "version": version_of(scoped.text.as_deref()),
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
    policy_answer(session.policies().read(&scope).await?)
}

async fn replace_policy(session: AdminSession, Path(scope): Path<String>, Input(new): Input<Replacement>) -> Answer {
    let replace = |text: Option<&str>| {
        if new.version.as_ref().is_some_and(|version| *version != version_of(text)) {
            let message = "Someone else has changed this policy since you loaded it. Load it again and redo your edit.";
            return Err(Error::Conflict(message.into()));
        }
        Ok(Some(new.yaml.clone()).filter(|yaml| !yaml.trim().is_empty()))
    };
    policy_answer(session.policies().edit(&scope, replace).await?)
}

async fn merge_policy(
    session: AdminSession,
    Path(scope): Path<String>,
    Input(keys): Input<Map<String, Value>>,
) -> Answer {
    policy_answer(session.policies().edit(&scope, |text| policy_document::merge(text, keys.clone())).await?)
}

async fn add_entry(
    session: AdminSession,
    Path((scope, list)): Path<(String, String)>,
    Input(entry): Input<Map<String, Value>>,
) -> Answer {
    let list = List::named(&list)?;
    policy_answer(session.policies().edit(&scope, |text| list.add(text, entry.clone())).await?)
}

async fn remove_entry(
    session: AdminSession,
    Path((scope, list)): Path<(String, String)>,
    Params(query): Params<EntryQuery>,
) -> Answer {
    let list = List::named(&list)?;
    policy_answer(session.policies().edit(&scope, |text| list.remove(text, &query.entry)).await?)
}

fn policy_answer(policy: ScopedPolicy) -> Answer {
    let text = policy.text.as_deref();
    json_answer(json!({"yaml": text.unwrap_or_default(), "version": version_of(text), "resolved": policy.resolve()?}))
}
