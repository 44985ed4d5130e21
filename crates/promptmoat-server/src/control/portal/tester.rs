//! The pattern tester. A sample is scanned and answered, and reaches no store, cache, log or total.

use std::sync::Arc;

use axum::{
    Router,
    routing::{get, post},
};
use promptmoat::Role;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::{
    Portal,
    error::{Answer, PortalError, json_answer},
    input::Input,
    operation::Operation,
    session::Session,
};
use crate::{
    control::{openapi::OpenApi, policies::GLOBAL},
    domain::policy_document::List,
};

const MAX_SAMPLE_BYTES: usize = 100_000;

pub(super) fn routes() -> Router<Arc<Portal>> {
    Router::new().route("/portal/tester", get(page)).route("/admin/api/test", post(test))
}

pub(super) fn describe(document: &mut OpenApi) {
    Operation::new(
        "POST /admin/api/test",
        "Scan a sample under a scope's policy and a draft `pattern`, and keep nothing",
    )
    .takes(json!({"text": "string", "role": "user|tool|assistant|system?", "scope": "string?", "pattern": "object?"}))
    .gives(json!("#Report"))
    .add(document);
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Trial {
    text: String,
    role: Option<Role>,
    scope: Option<String>,
    pattern: Option<Map<String, Value>>,
}

async fn page(session: Session) -> Answer {
    session.page("tester.html", json!({"keys": session.pipeline.store.keys().await?}))
}

async fn test(session: Session, Input(trial): Input<Trial>) -> Answer {
    if trial.text.len() > MAX_SAMPLE_BYTES {
        return Err(PortalError::invalid("A sample may be at most 100,000 bytes long."));
    }
    let mut policy = session.policies().read(trial.scope.as_deref().unwrap_or(GLOBAL)).await?.resolve()?;
    if let Some(pattern) = trial.pattern {
        policy = policy.overlay(&List::PATTERNS.add(None, pattern)?.unwrap_or_default())?;
    }
    let guard = session.pipeline.tenants.trial_guard(policy).await?;
    let scan = tokio::task::spawn_blocking(move || guard.redact(&trial.text, trial.role.unwrap_or_default()));
    // A panic's message may quote the sample.
    json_answer(scan.await.map_err(|_| PortalError::internal("the scan of a sample did not finish"))?)
}
