//! Presidio's analyzer and anonymizer, on Privacy Guard. Citadel has no part in them.

mod analyze;
mod anonymize;
mod entities;
mod operators;

use std::sync::Arc;

use axum::{Extension, Router, body::Body, extract::State, response::Response};
use hyper::StatusCode;
use promptmoat::{Action, Guard};
use serde::Serialize;
use serde_json::Value;

use super::json::parse;
use crate::domain::verdicts::Verdicts;
use crate::{
    control::{
        http::json_response,
        openapi::{Operation, Routes},
    },
    pipeline::refusal::Refusal,
    transport::{
        app::App,
        caller::{HttpCaller, ListenerKey},
        errors::{ErrorShape, PresidioError, error_response, with_refusals},
        exchange::HttpExchange,
    },
};
use promptmoat_wire::ApiError;

/// Works out the JSON that answers a body.
type Service = fn(&Guard, Value) -> Result<(String, Verdicts), ApiError>;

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
    let handler =
        |route, service: Service| move |State(app), caller, body| serve(app, route, caller, Some((service, body)));
    Routes::new()
        .route(analyze, handler("presidio_analyze", analyze::answer))
        .route(anonymize, handler("presidio_anonymize", anonymize::answer))
        .route(entities, |State(app), caller| serve(app, "presidio_entities", caller, None))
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

/// Answers a request with a body, or else lists the entities.
async fn serve(app: Arc<App>, route: &'static str, caller: HttpCaller, request: Option<(Service, Body)>) -> Response {
    let mut exchange = match HttpExchange::begin(app, route, ErrorShape::Presidio, caller).await {
        Ok(exchange) => exchange,
        Err(refusal) => return refusal,
    };
    let outcome = answer(&mut exchange, request).await;
    exchange.finish(outcome.map(|json| json_response(StatusCode::OK, json))).await
}

async fn answer(exchange: &mut HttpExchange, request: Option<(Service, Body)>) -> Result<String, ApiError> {
    exchange.identify(None).await?;
    let Some((service, body)) = request else { return to_json(&entities::supported(exchange.tenant.policy())) };
    let body = exchange.read_body(body).await?;
    let guard = exchange.tenant.guard.clone();
    let bytes = body.bytes.clone();
    let work = exchange.pipeline.screener.run(&exchange.tenant, bytes.len(), move || service(&guard, parse(&bytes)?));
    let (json, verdicts) = work.await??;
    let verdicts = exchange.record_verdicts(verdicts);
    if verdicts.action() == Action::Block { Err(Refusal::blocked(verdicts).into()) } else { Ok(json) }
}

fn to_json(answer: &impl Serialize) -> Result<String, ApiError> {
    serde_json::to_string(answer).map_err(|_| ApiError::new(500, "scan_failed", "The answer could not be written."))
}

/// Presidio's status for a span or an operator that it cannot use.
fn invalid(message: impl Into<String>) -> ApiError {
    ApiError::new(422, "malformed_request", message)
}
