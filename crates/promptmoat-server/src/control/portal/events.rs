//! The audit log: its search, one event with its explanations, and the review that marks it right or wrong.

use std::{collections::BTreeSet, sync::Arc};

use axum::{
    Router,
    extract::Path,
    routing::{get, put},
};
use promptmoat::{Action, PiiType};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    Portal,
    error::{Answer, PortalError, json_answer},
    input::{Input, Params},
    operation::Operation,
    range::Range,
    rules,
    session::Session,
};
use crate::{
    control::openapi::OpenApi,
    domain::{error::Result, review::Label},
    pipeline::Pipeline,
    store::{EventFilter, Finding, FoundEvent, Reviewed},
};

const DEFAULT_PAGE_SIZE: usize = 50;
const MAX_PAGE_SIZE: usize = 1000;
const REQUEST_ID_PREFIX: &str = "pmr_";

pub(super) fn routes() -> Router<Arc<Portal>> {
    Router::new()
        .route("/portal/events", get(log_page))
        .route("/portal/events/{id}", get(event_page))
        .route("/admin/api/events", get(list_events))
        .route("/admin/api/events/{id}", get(show_event))
        .route("/admin/api/events/{id}/review", put(set_review).delete(delete_review))
}

pub(super) fn describe(document: &mut OpenApi) {
    Operation::name_shape(
        document,
        "Review",
        json!({"label": "attack|benign", "reviewer": "string", "time": "string"}),
    );
    let mut event = json!({
        "request_id": "string", "time": "string", "route": "string", "key_id": "string?", "key_name": "string?",
        "end_user": "string?", "address": "string?", "country": "string?", "model": "string?", "status": "integer",
        "action": "allow|flag|warn|redact|block", "citadel": "object", "privacy_guard": "object", "review": "#Review?",
    });
    Operation::new(
        "GET /admin/api/events",
        "Search the audit log, the newest first. `q` is a request's or an end user's id",
    )
    .query(json!({
        "q": "string?", "key": "string?", "action": "allow|flag|warn|redact|block?", "finding": "threat|pii?",
        "threat_type": "string?", "rule": "string?", "pii_type": "string?", "review": "pending|right|wrong?",
        "range": "string?", "from": "string?", "to": "string?", "limit": "integer?", "cursor": "string?",
    }))
    .gives(json!({"events": [event], "next_cursor": "string?"}))
    .add(document);
    event["explanations"] = json!(["#Rule"]);
    Operation::new("GET /admin/api/events/{id}", "One event, with the rules that it set off")
        .gives(event)
        .add(document);
    Operation::new("PUT /admin/api/events/{id}/review", "Say what a request really was")
        .takes(json!({"label": "attack|benign"}))
        .add(document);
    Operation::new("DELETE /admin/api/events/{id}/review", "Take a review back").add(document);
}

/// One page of events, and the cursor of the next.
pub(super) async fn search(pipeline: &Pipeline, filter: &EventFilter, limit: usize) -> Result<Value> {
    let mut found = pipeline.store.find_events(filter, limit as i64 + 1).await?;
    let has_more = found.len() > limit;
    found.truncate(limit);
    let next_cursor = found.last().filter(|_| has_more).map(|last| format!("{}.{}", last.position.0, last.position.1));
    Ok(json!({"events": found.iter().map(with_review).collect::<Vec<_>>(), "next_cursor": next_cursor}))
}

#[derive(Deserialize)]
struct Search {
    q: Option<String>,
    action: Option<Action>,
    finding: Option<Finding>,
    threat_type: Option<String>,
    rule: Option<String>,
    pii_type: Option<String>,
    review: Option<Reviewed>,
    limit: Option<usize>,
    cursor: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NewReview {
    label: Label,
}

impl Search {
    async fn run(self, pipeline: &Pipeline, range: Range) -> Result<Value, PortalError> {
        let limit = self.limit.unwrap_or(DEFAULT_PAGE_SIZE);
        if !(1..=MAX_PAGE_SIZE).contains(&limit) {
            return Err(PortalError::invalid(format!("`limit` must be from 1 to {MAX_PAGE_SIZE}.")));
        }
        let place =
            |cursor: &str| cursor.split_once('.').and_then(|(time, id)| Some((time.parse().ok()?, id.parse().ok()?)));
        let before =
            self.cursor.map(|cursor| place(&cursor).ok_or_else(|| PortalError::invalid("The cursor is not valid.")));
        let wanted = self.q.as_deref().map(str::trim).filter(|id| !id.is_empty());
        let request_id = wanted.filter(|id| id.starts_with(REQUEST_ID_PREFIX));
        let (from_ms, to_ms) = range.bounds()?;
        let filter = EventFilter {
            request_id: request_id.map(str::to_owned),
            end_user: wanted.filter(|_| request_id.is_none()).map(|id| [id.to_owned(), pipeline.secret.pseudonym(id)]),
            key_id: range.key,
            action: self.action,
            finding: self.finding,
            threat_type: self.threat_type,
            rule_id: self.rule,
            pii_type: self.pii_type,
            review: self.review,
            from_ms,
            to_ms,
            before: before.transpose()?,
        };
        Ok(search(pipeline, &filter, limit).await?)
    }
}

async fn log_page(session: Session, Params(search): Params<Search>, Params(range): Params<Range>) -> Answer {
    let pipeline = &session.pipeline;
    let mut data = search.run(pipeline, range).await?;
    let rules = pipeline.tenants.rules().await;
    data["keys"] = json!(pipeline.store.keys().await?);
    data["threat_types"] = json!(rules.iter().map(|rule| &rule.threat_type).collect::<BTreeSet<_>>());
    data["pii_types"] = json!(PiiType::ALL);
    session.page("events.html", data)
}

async fn list_events(session: Session, Params(search): Params<Search>, Params(range): Params<Range>) -> Answer {
    json_answer(search.run(&session.pipeline, range).await?)
}

async fn event_page(session: Session, Path(id): Path<String>) -> Answer {
    session.page("event.html", json!({"event": explained(&session.pipeline, id).await?}))
}

async fn show_event(session: Session, Path(id): Path<String>) -> Answer {
    json_answer(explained(&session.pipeline, id).await?)
}

async fn set_review(session: Session, Path(id): Path<String>, Input(review): Input<NewReview>) -> Answer {
    let change = session.change("review.set", &id).with_detail(review.label.as_str());
    if !session.pipeline.store.set_review(&id, review.label, change).await? {
        return Err(no_such_event());
    }
    json_answer(json!({}))
}

async fn delete_review(session: Session, Path(id): Path<String>) -> Answer {
    if !session.pipeline.store.delete_review(&id, session.change("review.delete", &id)).await? {
        return Err(PortalError::not_found("That request has no review."));
    }
    json_answer(json!({}))
}

async fn explained(pipeline: &Pipeline, request_id: String) -> Result<Value, PortalError> {
    let filter = EventFilter { request_id: Some(request_id), ..EventFilter::default() };
    let found = pipeline.store.find_events(&filter, 1).await?.pop().ok_or_else(no_such_event)?;
    let rules = pipeline.tenants.rules().await;
    let known = found.event.citadel.rule_ids.iter().filter_map(|id| rules.get(id));
    let mut event = with_review(&found);
    event["explanations"] = known.map(|rule| rules::summary(&rules, rule)).collect();
    Ok(event)
}

fn with_review(found: &FoundEvent) -> Value {
    let mut event = json!(found.event);
    event["review"] = json!(found.review);
    event
}

fn no_such_event() -> PortalError {
    PortalError::not_found("No finished request has that id. It may have been erased, or passed its retention.")
}
