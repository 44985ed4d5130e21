//! The global policy and each key's own, with their custom patterns and whitelists. A scope is `global` or a key's id.

use std::{collections::BTreeSet, sync::Arc};

use axum::{Json, extract::Path};
use promptmoat::{PiiType, Policy};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::{
    Portal,
    error::{Answer, JsonAnswer},
    input::{Input, Params},
    session::{AdminSession, Session},
};
use crate::{
    control::{
        openapi::{Operation, Routes},
        policies::{GLOBAL, ScopedPolicy, version_of},
    },
    domain::{
        error::Error,
        policy_document::{self, List},
        schema,
    },
};

pub(super) fn routes() -> Routes<Arc<Portal>> {
    let of_key = async |session, Path(id): Path<String>| page(session, &id).await;
    let add = "Add to `patterns` {name, regex, ...}, `whitelist` {pattern, reason} or Citadel's `phrases` {phrase}";
    Routes::new()
        .page("/portal/settings", async |session| page(session, GLOBAL).await)
        .page("/portal/keys/{id}", of_key)
        .route(
            Operation::get(
                "/admin/api/policies/{scope}",
                "The policy of `global` or of a key's id, as written and resolved",
            ),
            show_policy,
        )
        .route(Operation::put("/admin/api/policies/{scope}", "Replace a policy"), replace_policy)
        .route(
            Operation::patch("/admin/api/policies/{scope}", "Set the keys of a policy that the body has"),
            merge_policy,
        )
        .route(Operation::post("/admin/api/policies/{scope}/{list}", add), add_entry)
        .route(Operation::delete("/admin/api/policies/{scope}/{list}", "Remove an entry from a list"), remove_entry)
}

pub(super) fn presets() -> Vec<&'static str> {
    Policy::preset_names().collect()
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "PolicyReplacement")]
struct Replacement {
    yaml: String,
    /// The version that the caller edited. Without it, whatever is saved is replaced.
    version: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct EntryQuery {
    /// The entry's name, pattern or phrase.
    entry: String,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "ScopedPolicy")]
struct PolicyAnswer {
    /// The scope's own keys, as they were written.
    yaml: String,
    /// To send back with a replacement, so that it fails if someone else has edited the policy since.
    version: String,
    /// The whole policy that applies.
    #[schemars(with = "schema::Object")]
    resolved: Policy,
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

async fn show_policy(session: Session, Path(scope): Path<String>) -> JsonAnswer<PolicyAnswer> {
    policy_answer(session.policies().read(&scope).await?)
}

async fn replace_policy(
    session: AdminSession,
    Path(scope): Path<String>,
    Input(new): Input<Replacement>,
) -> JsonAnswer<PolicyAnswer> {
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
) -> JsonAnswer<PolicyAnswer> {
    policy_answer(session.policies().edit(&scope, |text| policy_document::merge(text, keys.clone())).await?)
}

async fn add_entry(
    session: AdminSession,
    Path((scope, list)): Path<(String, String)>,
    Input(entry): Input<Map<String, Value>>,
) -> JsonAnswer<PolicyAnswer> {
    let list = List::named(&list)?;
    policy_answer(session.policies().edit(&scope, |text| list.add(text, entry.clone())).await?)
}

async fn remove_entry(
    session: AdminSession,
    Path((scope, list)): Path<(String, String)>,
    Params(query): Params<EntryQuery>,
) -> JsonAnswer<PolicyAnswer> {
    let list = List::named(&list)?;
    policy_answer(session.policies().edit(&scope, |text| list.remove(text, &query.entry)).await?)
}

fn policy_answer(policy: ScopedPolicy) -> JsonAnswer<PolicyAnswer> {
    let text = policy.text.as_deref();
    Ok(Json(PolicyAnswer {
        yaml: text.unwrap_or_default().to_owned(),
        version: version_of(text),
        resolved: policy.resolve()?,
    }))
}
