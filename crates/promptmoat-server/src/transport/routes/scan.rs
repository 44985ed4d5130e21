//! `POST /v1/scan`: a text or a conversation in, a report out. Nothing goes to a model.

use std::sync::Arc;

use axum::{Router, body::Body, extract::State, response::Response, routing::post};
use hyper::StatusCode;
use promptmoat_wire::{
    Api, ApiError, Malformed,
    scan::{ScanError, ScanRequest},
};
use serde_json::json;

use super::json::{check_values, malformed, text_too_large};
use crate::{
    control::{http::json_response, openapi::OpenApi},
    pipeline::screen::report_on,
    transport::{app::App, caller::HttpCaller, exchange::HttpExchange},
};

pub(super) fn routes() -> Router<Arc<App>> {
    Router::new().route("/v1/scan", post(scan))
}

pub(super) fn describe(document: &mut OpenApi) {
    let (text, flag, object) = (json!({"type": "string"}), json!({"type": "boolean"}), json!({"type": "object"}));
    let request = json!({
        "type": "object",
        "description": "Either `text`, or a request in any provider's shape, all of whose fields are read.",
        "properties": {
            "text": text,
            "role": {"enum": ["user", "tool", "assistant", "system"], "default": "user"},
            "messages": {"type": "array", "items": object, "description": "In OpenAI's or Anthropic's chat shape."},
            "tools": {"type": "array", "items": object},
            "system": {"type": ["string", "array"]},
            "include_originals": flag,
            "user": {"type": "string", "description": "The end user, for suspicion, bans and the audit log."},
        },
    });
    let report = json!({
        "type": "object",
        "required": ["action", "complete", "citadel", "privacy_guard"],
        "properties": {
            "id": text,
            "action": {"enum": ["allow", "flag", "warn", "redact", "block"]},
            "complete": flag,
            "sha256": text,
            "citadel": object,
            "privacy_guard": object,
            "reports": {
                "description": "For `messages`: one for each text, whose `id` is its JSON Pointer in the request.",
                "type": "array",
                "items": {"$ref": "#/components/schemas/Report"},
            },
            "unscannable": {"type": "array", "items": text},
        },
    });
    document.schema("ScanRequest", request);
    document.schema("Report", report);
    let operation = json!({
        "summary": "Judge and redact a text or a conversation",
        "tags": ["scan"],
        "requestBody": {"required": true, "content": OpenApi::json_of("ScanRequest")},
        "responses": {"200": {"description": "The report, also when its action is `block`.", "content": OpenApi::json_of("Report")}},
    });
    document.keyed_operation("post", "/v1/scan", operation);
}

async fn scan(State(app): State<Arc<App>>, caller: HttpCaller, body: Body) -> Response {
    let mut exchange = match HttpExchange::begin(app, "scan", Api::Chat, caller).await {
        Ok(exchange) => exchange,
        Err(refusal) => return refusal,
    };
    let outcome = answer(&mut exchange, body).await;
    exchange.finish(outcome).await
}

async fn answer(exchange: &mut HttpExchange, body: Body) -> Result<Response, ApiError> {
    let pipeline = exchange.pipeline.clone();
    let tenant = exchange.tenant.clone();
    let body = exchange.read_body(body).await?;
    let bytes = body.bytes.clone();
    let size = bytes.len();
    let request = Arc::new(pipeline.screener.run(&tenant, size, move || read(&bytes)).await??);

    let mut report = report_on(exchange, request.clone()).await?;

    let write = move || {
        if request.include_originals {
            request.add_originals(&mut report);
        }
        serde_json::to_vec(&request.answer(&report))
    };
    let json = pipeline.screener.run(&tenant, size, write).await?;
    let json = json.map_err(|_| ApiError::new(500, "scan_failed", "The report could not be written."))?;
    Ok(json_response(StatusCode::OK, json))
}

fn read(body: &[u8]) -> Result<ScanRequest, ApiError> {
    check_values(body)?;
    ScanRequest::read_api_body(body).map_err(|error| match error {
        ScanError::Malformed(Malformed::TextTooLarge) => text_too_large(),
        ScanError::Malformed(cause) => cause.into(),
        ScanError::TooManyTexts => ApiError::new(413, "too_large", error.to_string()),
        _ => malformed(error.to_string()),
    })
}
