//! Presidio's analyzer and anonymizer, on Privacy Guard. Citadel has no part in them.

mod analyze;
mod anonymize;
mod countries;
mod entities;
mod operators;
mod serve;

use std::sync::Arc;

use axum::{Extension, Router, extract::State, response::Response};
use hyper::StatusCode;
use serde::Serialize;

use self::serve::{Service, serve};
use crate::{
    control::{
        http::json_response,
        openapi::{Operation, Routes},
    },
    transport::{
        app::App,
        caller::{HttpCaller, ListenerKey},
        errors::{ErrorShape, PresidioError, error_response, with_refusals},
        exchange::HttpExchange,
    },
};
use promptmoat_wire::ApiError;

pub(super) fn routes() -> Routes<Arc<App>> {
    let analyze = keyed(Operation::post("/analyze", "Presidio's route: find personal data"))
        .takes::<analyze::RequestSchema>()
        .gives::<analyze::AnswerSchema>(200, "A list of results, or one for each text of a batch.");
    let anonymize = keyed(Operation::post("/anonymize", "Presidio's route: rewrite the given spans"))
        .takes::<anonymize::RequestSchema>()
        .gives::<anonymize::Anonymized>(200, "As Presidio gives it.")
        .gives::<PresidioError>(422, "A span or an operator is not valid.");
    let summary = "Presidio's route: the entities that the key's policy detects";
    let entities = keyed(Operation::get("/supportedentities", summary)).gives::<Vec<String>>(200, "Their names.");
    let health = Operation::get("/health", "Presidio's route: whether the process is alive")
        .tag("adapters")
        .gives_text(200, "It is.");
    let handler = |route, service: Service| move |State(app), caller, body| serve(app, route, caller, service, body);
    Routes::new()
        .route(analyze, handler("presidio_analyze", analyze::answer))
        .route(anonymize, handler("presidio_anonymize", anonymize::answer))
        .route(entities, list_entities)
        .route(health, async || "promptmoat is up")
}

/// These routes alone, with every request under the key of this id.
pub(crate) fn keyless_router(app: Arc<App>, key_id: &str) -> Router {
    let refuse = |status, code| {
        let message = "This address serves POST /analyze and /anonymize, and GET /supportedentities and /health.";
        async move || error_response(&ApiError::new(status, code, message), ErrorShape::Presidio, "")
    };
    routes()
        .into_router()
        .fallback(refuse(404, "unknown_route"))
        .method_not_allowed_fallback(refuse(405, "wrong_method"))
        .layer(Extension(ListenerKey(key_id.into())))
        .with_state(app)
}

fn keyed(operation: Operation) -> Operation {
    with_refusals::<PresidioError>(operation.tag("adapters"))
}

async fn list_entities(State(app): State<Arc<App>>, caller: HttpCaller) -> Response {
    let mut exchange = match HttpExchange::begin(app, "presidio_entities", ErrorShape::Presidio, caller).await {
        Ok(exchange) => exchange,
        Err(refusal) => return refusal,
    };
    let admitted = exchange.identify(None).await.map_err(ApiError::from);
    let outcome = admitted.and_then(|()| to_json(&entities::supported(&exchange.tenant.policy().privacy_guard)));
    exchange.finish(outcome.map(|json| json_response(StatusCode::OK, json))).await
}

fn to_json(answer: &impl Serialize) -> Result<String, ApiError> {
    serde_json::to_string(answer).map_err(|_| ApiError::new(500, "scan_failed", "The answer could not be written."))
}

/// Presidio's status for a span or an operator that it cannot use.
fn invalid(message: impl Into<String>) -> ApiError {
    ApiError::new(422, "malformed_request", message)
}
