//! The audit log: its search, one event with its explanations, and the review that marks it right or wrong.

use std::{collections::BTreeSet, sync::Arc};

use axum::{Json, extract::Path};
use promptmoat::{Action, PiiType};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{
    Portal,
    error::{Answer, Done, JsonAnswer, PortalError},
    input::{Input, Params},
    range::Range,
    rules::RuleSummary,
    session::Session,
};
use crate::{
    control::openapi::{Operation, Routes},
    domain::{
        error::Result,
        event::Event,
        review::{Label, Review},
        schema,
        verdicts::Warning,
    },
    pipeline::Pipeline,
    store::{EventFilter, Finding, FoundEvent, Reviewed},
};

const DEFAULT_PAGE_SIZE: usize = 50;
const MAX_PAGE_SIZE: usize = 1000;
const REQUEST_ID_PREFIX: &str = "pmr_";

pub(super) fn routes() -> Routes<Arc<Portal>> {
    Routes::new()
        .page("/portal/events", log_page)
        .page("/portal/events/{id}", event_page)
        .route(Operation::get("/admin/api/events", "Search the audit log, the newest first"), list_events)
        .route(Operation::get("/admin/api/events/{id}", "One event, with the rules that it set off"), show_event)
        .route(Operation::put("/admin/api/events/{id}/review", "Say what a request really was"), set_review)
        .route(Operation::delete("/admin/api/events/{id}/review", "Take a review back"), delete_review)
}

#[derive(Serialize, JsonSchema)]
pub(super) struct EventPage {
    pub events: Vec<ReviewedEvent>,
    /// `None` on the last page.
    next_cursor: Option<String>,
}

/// One page of events, and the cursor of the next.
pub(super) async fn search(pipeline: &Pipeline, filter: &EventFilter, limit: usize) -> Result<EventPage> {
    let mut found = pipeline.store.find_events(filter, limit as i64 + 1).await?;
    let has_more = found.len() > limit;
    found.truncate(limit);
    let next_cursor = found.last().filter(|_| has_more).map(|last| format!("{}.{}", last.position.0, last.position.1));
    Ok(EventPage { events: found.into_iter().map(Into::into).collect(), next_cursor })
}

#[derive(Deserialize, JsonSchema)]
struct Search {
    /// A request's or an end user's id.
    q: Option<String>,
    #[schemars(with = "Option<schema::Action>")]
    action: Option<Action>,
    finding: Option<Finding>,
    threat_type: Option<String>,
    /// A rule's id.
    rule: Option<String>,
    pii_type: Option<String>,
    review: Option<Reviewed>,
    /// The size of a page: 50 by default.
    #[schemars(range(min = 1, max = MAX_PAGE_SIZE))]
    limit: Option<usize>,
    /// The `next_cursor` of the page before.
    cursor: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct NewReview {
    label: Label,
}

/// An audit event, and its review if it has one.
#[derive(Serialize, JsonSchema)]
pub(super) struct ReviewedEvent {
    #[serde(flatten)]
    event: Event,
    review: Option<Review>,
}

/// An audit event and its review, with the rules that it set off.
#[derive(Serialize, JsonSchema)]
struct ExplainedEvent {
    #[serde(flatten)]
    event: ReviewedEvent,
    explanations: Vec<RuleSummary>,
}

impl From<FoundEvent> for ReviewedEvent {
    fn from(found: FoundEvent) -> Self {
        Self { event: found.event, review: found.review }
    }
}

impl Search {
    async fn run(self, pipeline: &Pipeline, range: Range) -> Result<EventPage, PortalError> {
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
    let mut data = json!(search.run(pipeline, range).await?);
    let rules = pipeline.tenants.rules().await;
    data["keys"] = json!(pipeline.store.keys().await?);
    data["threat_types"] = json!(rules.iter().map(|rule| &rule.threat_type).collect::<BTreeSet<_>>());
    data["pii_types"] = json!(PiiType::ALL);
    session.page("events.html", data)
}

async fn list_events(
    session: Session,
    Params(search): Params<Search>,
    Params(range): Params<Range>,
) -> JsonAnswer<EventPage> {
    Ok(Json(search.run(&session.pipeline, range).await?))
}

async fn event_page(session: Session, Path(id): Path<String>) -> Answer {
    let event = json!(explained(&session.pipeline, id).await?);
    let codes = event["warnings"].as_array().into_iter().flatten().filter_map(|code| code.as_str());
    let warnings: Vec<_> = codes.map(|code| Warning::from_code(code).map_or(code, |kind| kind.message())).collect();
    session.page("event.html", json!({"event": event, "warnings": warnings}))
}

async fn show_event(session: Session, Path(id): Path<String>) -> JsonAnswer<ExplainedEvent> {
    Ok(Json(explained(&session.pipeline, id).await?))
}

async fn set_review(session: Session, Path(id): Path<String>, Input(review): Input<NewReview>) -> JsonAnswer<Done> {
    let change = session.change("review.set", &id).with_detail(review.label.as_str());
    if !session.pipeline.store.set_review(&id, review.label, change).await? {
        return Err(no_such_event());
    }
    Ok(Json(Done {}))
}

async fn delete_review(session: Session, Path(id): Path<String>) -> JsonAnswer<Done> {
    if !session.pipeline.store.delete_review(&id, session.change("review.delete", &id)).await? {
        return Err(PortalError::not_found("That request has no review."));
    }
    Ok(Json(Done {}))
}

async fn explained(pipeline: &Pipeline, request_id: String) -> Result<ExplainedEvent, PortalError> {
    let filter = EventFilter { request_id: Some(request_id), ..EventFilter::default() };
    let found = pipeline.store.find_events(&filter, 1).await?.pop().ok_or_else(no_such_event)?;
    let rules = pipeline.tenants.rules().await;
    let explanations = found.event.citadel.rule_ids.iter().filter_map(|id| RuleSummary::find(&rules, id)).collect();
    Ok(ExplainedEvent { event: found.into(), explanations })
}

fn no_such_event() -> PortalError {
    PortalError::not_found("No finished request has that id. It may have been erased, or passed its retention.")
}
