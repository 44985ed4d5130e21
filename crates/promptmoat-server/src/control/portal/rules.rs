//! The catalogue of the rules that this server has.

use std::sync::Arc;

use axum::{Json, extract::Path};
use promptmoat::{Layer, Role, RuleSet, Severity, rules::Examples};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Value, json};

use super::{
    Portal,
    error::{Answer, JsonAnswer, PortalError},
    range::Range,
    session::Session,
};
use crate::{
    control::openapi::{Operation, Routes},
    domain::schema,
    pipeline::Pipeline,
};

pub(super) fn routes() -> Routes<Arc<Portal>> {
    Routes::new()
        .page("/portal/rules", catalogue_page)
        .page("/portal/rules/{id}", rule_page)
        .route(Operation::get("/admin/api/rules", "List the rules"), list_rules)
        .route(Operation::get("/admin/api/rules/{id}", "One rule, with its examples"), show_rule)
}

/// A rule and its explanation, without its patterns.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Rule")]
pub(super) struct RuleSummary {
    rule_id: String,
    name: String,
    description: String,
    pack: Option<String>,
    #[schemars(with = "schema::Layer")]
    layer: Layer,
    threat_type: String,
    #[schemars(with = "schema::Severity")]
    severity: Severity,
    confidence: f64,
    /// Whose texts it applies to.
    #[schemars(with = "Vec<schema::Role>")]
    roles: Vec<Role>,
    risk_explanation: String,
    remediation_advice: String,
    safe_alternative: Option<String>,
    docs_url: String,
    mitre_attack: Vec<String>,
    mitre_atlas: Vec<String>,
    owasp_llm: Vec<String>,
}

impl RuleSummary {
    /// `None` if there is no rule with this id.
    pub(super) fn find(rules: &RuleSet, id: &str) -> Option<Self> {
        let rule = rules.get(id)?;
        let explanation = rules.explain(id, "en")?;
        Some(Self {
            rule_id: rule.rule_id.clone(),
            name: rule.name.clone(),
            description: rule.description.clone(),
            pack: rule.pack.clone(),
            layer: rule.layer,
            threat_type: rule.threat_type.clone(),
            severity: rule.severity,
            confidence: rule.confidence,
            roles: rule.roles.clone(),
            risk_explanation: explanation.risk_explanation.to_owned(),
            remediation_advice: explanation.remediation_advice.to_owned(),
            safe_alternative: explanation.safe_alternative.map(str::to_owned),
            docs_url: explanation.docs_url.to_owned(),
            mitre_attack: rule.mitre_attack.clone(),
            mitre_atlas: rule.mitre_atlas.clone(),
            owasp_llm: rule.owasp_llm.clone(),
        })
    }
}

#[derive(Serialize, JsonSchema)]
struct RuleList {
    rules: Vec<RuleSummary>,
}

/// A rule, with the texts that it must and must not match.
#[derive(Serialize, JsonSchema)]
struct RuleWithExamples {
    #[serde(flatten)]
    rule: RuleSummary,
    #[schemars(with = "schema::Examples")]
    examples: Examples,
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

async fn list_rules(session: Session) -> JsonAnswer<RuleList> {
    Ok(Json(RuleList { rules: summaries(&session.pipeline.tenants.rules().await) }))
}

async fn rule_page(session: Session, Path(id): Path<String>) -> Answer {
    session.page("rule.html", json!({"rule": with_examples(&session.pipeline, &id).await?}))
}

async fn show_rule(session: Session, Path(id): Path<String>) -> JsonAnswer<RuleWithExamples> {
    Ok(Json(with_examples(&session.pipeline, &id).await?))
}

fn summaries(rules: &RuleSet) -> Vec<RuleSummary> {
    let mut all: Vec<_> = rules.iter().collect();
    all.sort_by_key(|rule| &rule.rule_id);
    all.into_iter().filter_map(|rule| RuleSummary::find(rules, &rule.rule_id)).collect()
}

async fn with_examples(pipeline: &Pipeline, id: &str) -> Result<RuleWithExamples, PortalError> {
    let rules = pipeline.tenants.rules().await;
    let (Some(summary), Some(rule)) = (RuleSummary::find(&rules, id), rules.get(id)) else {
        return Err(PortalError::not_found("This server has no rule with that id."));
    };
    Ok(RuleWithExamples { rule: summary, examples: rule.examples.clone() })
}
