//! Presidio's analyzer and anonymizer, on Privacy Guard. Citadel has no part in them.

mod analyze;
mod anonymize;
mod entities;
mod operators;

use std::sync::Arc;

use axum::{
    Extension, Router,
    body::Body,
    extract::State,
    response::Response,
    routing::{get, post},
};
use hyper::StatusCode;
use promptmoat::{Action, Guard};
use serde::Serialize;
use serde_json::{Value, json};

use super::json::parse;
use crate::domain::verdicts::Verdicts;
use crate::{
    control::{http::json_response, openapi::OpenApi},
    pipeline::refusal::Refusal,
    transport::{
        app::App,
        caller::{HttpCaller, ListenerKey},
        errors::{ErrorShape, error_response},
        exchange::HttpExchange,
    },
};
use promptmoat_wire::ApiError;

/// Works out the JSON that answers a body.
type Service = fn(&Guard, Value) -> Result<(String, Verdicts), ApiError>;

pub(super) fn routes() -> Router<Arc<App>> {
    let service = |route, service: Service| {
        post(move |State(app), caller, body| serve(app, route, caller, Some((service, body))))
    };
    Router::new()
        .route("/analyze", service("presidio_analyze", analyze::answer))
        .route("/anonymize", service("presidio_anonymize", anonymize::answer))
        .route("/supportedentities", get(|State(app), caller| serve(app, "presidio_entities", caller, None)))
        .route("/health", get(async || "promptmoat is up"))
}

/// These routes alone, with every request under the key of this id.
pub(crate) fn keyless_router(app: Arc<App>, key_id: &str) -> Router {
    let refuse = |status, code| {
        let message = "This address serves POST /analyze and /anonymize, and GET /supportedentities and /health.";
        async move || error_response(&ApiError::new(status, code, message), ErrorShape::Presidio, "")
    };
    routes()
        .fallback(refuse(404, "unknown_route"))
        .method_not_allowed_fallback(refuse(405, "wrong_method"))
        .layer(Extension(ListenerKey(key_id.into())))
        .with_state(app)
}

pub(super) fn describe(document: &mut OpenApi) {
    let (text, number) = (json!({"type": "string"}), json!({"type": "number"}));
    let list = |items: &Value| json!({"type": "array", "items": items});
    let object =
        |required: &[&str], properties| json!({"type": "object", "required": required, "properties": properties});
    let offset = json!({"type": "integer", "description": "In Unicode code points."});
    let span = json!({"entity_type": text, "start": offset, "end": offset, "score": number});
    let results = list(&object(&["entity_type", "start", "end", "score"], span.clone()));
    let mut item = span;
    (item["text"], item["operator"]) = (text.clone(), text.clone());
    let operator =
        object(&["type"], json!({"type": {"enum": ["replace", "redact", "mask", "hash", "encrypt", "keep"]}}));
    let analysis = json!({
        "text": {"anyOf": [text, list(&text)]},
        "language": text,
        "entities": list(&text),
        "score_threshold": number,
        "allow_list": list(&text),
    });
    let anonymization = json!({
        "text": text,
        "analyzer_results": results,
        "anonymizers": {"type": "object", "description": "By entity, or `DEFAULT`.", "additionalProperties": operator},
    });
    document.schema("PresidioError", object(&["error"], json!({"error": text})));

    let content = |schema: Value| json!({"application/json": {"schema": schema}});
    for (path, summary, request, answer) in [
        (
            "/analyze",
            "find personal data",
            Some(object(&["text"], analysis)),
            json!({"anyOf": [results, list(&results)]}),
        ),
        (
            "/anonymize",
            "rewrite the given spans",
            Some(object(&["text", "analyzer_results"], anonymization)),
            object(&["text", "items"], json!({"text": text, "items": list(&object(&[], item))})),
        ),
        ("/supportedentities", "the entities that the key's policy detects", None, list(&text)),
    ] {
        let mut operation = json!({
            "summary": format!("Presidio's route: {summary}"),
            "tags": ["adapters"],
            "responses": {"200": {"description": "As Presidio gives it.", "content": content(answer)}},
        });
        let method = if request.is_some() { "post" } else { "get" };
        if let Some(request) = request {
            operation["requestBody"] = json!({"required": true, "content": content(request)});
        }
        if path == "/anonymize" {
            let description = "A span or an operator is not valid.";
            operation["responses"]["422"] =
                json!({"description": description, "content": OpenApi::json_of("PresidioError")});
        }
        document.keyed_operation_with_errors(method, path, operation, "PresidioError");
    }
    let health = json!({
        "summary": "Presidio's route: whether the process is alive",
        "tags": ["adapters"],
        "security": [],
        "responses": {"200": {"description": "It is.", "content": {"text/plain": {}}}},
    });
    document.operation("get", "/health", health);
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
    let (guard, bytes) = (exchange.tenant.guard.clone(), body.bytes.clone());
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
