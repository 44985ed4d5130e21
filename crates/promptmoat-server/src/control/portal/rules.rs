//! The catalogue of the rules that this server has.

use std::sync::Arc;

use axum::{Router, extract::Path, routing::get};
use promptmoat::{Rule, RuleSet};
use serde_json::{Value, json};

use super::{
    Portal,
    error::{Answer, PortalError, json_answer},
    operation::Operation,
    range::Range,
    session::Session,
};
use crate::{control::openapi::OpenApi, pipeline::Pipeline};

pub(super) fn routes() -> Router<Arc<Portal>> {
    Router::new()
        .route("/portal/rules", get(catalogue_page))
        .route("/portal/rules/{id}", get(rule_page))
        .route("/admin/api/rules", get(list_rules))
        .route("/admin/api/rules/{id}", get(show_rule))
}

pub(super) fn describe(document: &mut OpenApi) {
    let mut rule = json!({
        "rule_id": "string", "name": "string", "description": "string", "pack": "string?", "layer": "string",
        "threat_type": "string", "severity": "info|low|medium|high|critical", "confidence": "number", "roles": ["string"],
        "risk_explanation": "string", "remediation_advice": "string", "safe_alternative": "string?", "docs_url": "string",
        "mitre_attack": ["string"], "mitre_atlas": ["string"], "owasp_llm": ["string"],
    });
    Operation::name_shape(document, "Rule", rule.clone());
    Operation::new("GET /admin/api/rules", "List the rules").gives(json!({"rules": ["#Rule"]})).add(document);
    rule["examples"] = json!({"should_match": ["string"], "should_not_match": ["string"]});
    Operation::new("GET /admin/api/rules/{id}", "One rule, with its examples").gives(rule).add(document);
}

/// A rule and its explanation, without its patterns.
pub(super) fn summary(rules: &RuleSet, rule: &Rule) -> Value {
    let explanation = rules.explain(&rule.rule_id, "en");
    json!({
        "rule_id": rule.rule_id,
        "name": rule.name,
        "description": rule.description,
        "pack": rule.pack,
        "layer": rule.layer,
        "threat_type": rule.threat_type,
        "severity": rule.severity,
        "confidence": rule.confidence,
        "roles": rule.roles,
        "risk_explanation": explanation.map(|found| found.risk_explanation),
        "remediation_advice": explanation.map(|found| found.remediation_advice),
        "safe_alternative": explanation.and_then(|found| found.safe_alternative),
        "docs_url": explanation.map(|found| found.docs_url),
        "mitre_attack": rule.mitre_attack,
        "mitre_atlas": rule.mitre_atlas,
        "owasp_llm": rule.owasp_llm,
    })
}

async fn catalogue_page(session: Session) -> Answer {
    let pipeline = &session.pipeline;
    let month = Range { range: Some("30d".into()), ..Range::default() }.window()?;
    let hits = pipeline.store.totals_by_name("rules", &month).await?;
    let rules = pipeline.tenants.rules().await;
    let policy = pipeline.tenants.global_policy().await;
    let packs_off = rules.packs().filter(|pack| pack.opt_in && !policy.citadel.packs.contains(&pack.name));
    let data = json!({
        "rules": summaries(&rules),
        "hits": Value::from_iter(hits),
        "disabled": policy.citadel.disabled_rules,
        "packs_off": packs_off.map(|pack| &pack.name).collect::<Vec<_>>(),
    });
    session.page("rules.html", data)
}

async fn list_rules(session: Session) -> Answer {
    json_answer(json!({"rules": summaries(&session.pipeline.tenants.rules().await)}))
}

async fn rule_page(session: Session, Path(id): Path<String>) -> Answer {
    session.page("rule.html", json!({"rule": with_examples(&session.pipeline, &id).await?}))
}

async fn show_rule(session: Session, Path(id): Path<String>) -> Answer {
    json_answer(with_examples(&session.pipeline, &id).await?)
}

fn summaries(rules: &RuleSet) -> Vec<Value> {
    let mut all: Vec<_> = rules.iter().collect();
    all.sort_by_key(|rule| &rule.rule_id);
    all.into_iter().map(|rule| summary(rules, rule)).collect()
}

async fn with_examples(pipeline: &Pipeline, id: &str) -> Result<Value, PortalError> {
    let rules = pipeline.tenants.rules().await;
    let rule = rules.get(id).ok_or_else(|| PortalError::not_found("This server has no rule with that id."))?;
    let mut shown = summary(&rules, rule);
    shown["examples"] = json!(rule.examples);
    Ok(shown)
}
