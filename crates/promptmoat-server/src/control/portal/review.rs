//! The review queue. Its labels go through the audit log's own route for reviews.

use std::sync::Arc;

use axum::{Router, routing::get};
use serde::Deserialize;
use serde_json::json;

use super::{
    Portal,
    error::{Answer, json_answer},
    input::Params,
    operation::Operation,
    session::Session,
};
use crate::{
    control::{openapi::OpenApi, review_queue::review_queue},
    domain::review::ReviewReason,
};

pub(super) fn routes() -> Router<Arc<Portal>> {
    Router::new().route("/portal/review", get(page)).route("/admin/api/review-queue", get(list))
}

pub(super) fn describe(document: &mut OpenApi) {
    let reason = "challenger_disagrees|uncertain|layers_disagree|sample";
    let case = json!({"reason": reason, "role": "user|tool", "text": "string?", "event": "object"});
    Operation::new("GET /admin/api/review-queue", "The next 25 kept texts to label, redacted, and how many wait")
        .query(json!({"reason": format!("{reason}?")}))
        .gives(json!({"cases": [case], "waiting": "object"}))
        .add(document);
}

#[derive(Deserialize)]
struct Choice {
    reason: Option<ReviewReason>,
}

async fn page(session: Session, Params(choice): Params<Choice>) -> Answer {
    session.page("review.html", review_queue(&session.pipeline.store, choice.reason).await?)
}

async fn list(session: Session, Params(choice): Params<Choice>) -> Answer {
    json_answer(review_queue(&session.pipeline.store, choice.reason).await?)
}
