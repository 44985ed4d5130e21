//! The review queue. Its labels go through the audit log's own route for reviews.

use std::sync::Arc;

use axum::Json;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{
    Portal,
    error::{Answer, JsonAnswer},
    input::Params,
    session::Session,
};
use crate::{
    control::{
        openapi::{Operation, Routes},
        review_queue::{ReviewQueue, review_queue},
    },
    domain::review::ReviewReason,
};

pub(super) fn routes() -> Routes<Arc<Portal>> {
    Routes::new().page("/portal/review", page).route(
        Operation::get("/admin/api/review-queue", "The next 25 kept texts to label, redacted, and how many wait"),
        list,
    )
}

#[derive(Deserialize, JsonSchema)]
struct Choice {
    reason: Option<ReviewReason>,
}

async fn page(session: Session, Params(choice): Params<Choice>) -> Answer {
    session.page("review.html", review_queue(&session.pipeline.store, choice.reason).await?)
}

async fn list(session: Session, Params(choice): Params<Choice>) -> JsonAnswer<ReviewQueue> {
    Ok(Json(review_queue(&session.pipeline.store, choice.reason).await?))
}
