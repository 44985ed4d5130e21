//! The pattern tester. A sample is scanned and answered, and reaches no store, cache, log or total.

use std::sync::Arc;

use axum::Json;
use promptmoat::{Report, Role};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::{
    Portal,
    error::{Answer, JsonAnswer, PortalError},
    input::Input,
    session::Session,
};
use crate::{
    control::{
        openapi::{Operation, Routes},
        policies::GLOBAL,
    },
    domain::{policy_document::List, schema},
};

const MAX_SAMPLE_BYTES: usize = 100_000;

pub(super) fn routes() -> Routes<Arc<Portal>> {
    let summary = "Scan a sample under a scope's policy and a draft `pattern`, and keep nothing";
    Routes::new().page("/portal/tester", page).route(Operation::post("/admin/api/test", summary), test)
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Trial {
    text: String,
    #[schemars(with = "Option<schema::Role>")]
    role: Option<Role>,
    /// `global`, the default, or a key's id.
    scope: Option<String>,
    /// A custom pattern to try beside the policy's own.
    pattern: Option<Map<String, Value>>,
}

#[derive(Serialize, JsonSchema)]
#[serde(transparent)]
#[schemars(inline)]
struct TrialReport(#[schemars(with = "schema::Report")] Report);

async fn page(session: Session) -> Answer {
    session.page("tester.html", json!({"keys": session.pipeline.store.keys().await?}))
}

async fn test(session: Session, Input(trial): Input<Trial>) -> JsonAnswer<TrialReport> {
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
    let report = scan.await.map_err(|_| PortalError::internal("the scan of a sample did not finish"))?;
    Ok(Json(TrialReport(report)))
}
