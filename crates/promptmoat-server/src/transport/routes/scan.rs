//! `POST /v1/scan`: a text or a conversation in, a report out. Nothing goes to a model.

use std::sync::Arc;

use axum::{body::Body, extract::State, response::Response};
use hyper::StatusCode;
use promptmoat_wire::{
    Api, ApiError, Malformed,
    scan::{ScanError, ScanRequest},
};
use schemars::JsonSchema;

use super::json::{check_values, malformed, text_too_large};
use crate::{
    control::{
        http::json_response,
        openapi::{Operation, Routes},
    },
    domain::schema,
    pipeline::screen::report_on,
    transport::{app::App, caller::HttpCaller, exchange::HttpExchange},
};

pub(super) fn routes() -> Routes<Arc<App>> {
    let operation = Operation::post("/v1/scan", "Judge and redact a text or a conversation")
        .tag("scan")
        .takes::<RequestSchema>()
        .gives::<schema::Report>(200, "The report, also when its action is `block`.");
    Routes::new().route(operation, scan)
}

/// Either `text`, or a request in any provider's shape, all of whose fields are read.
#[derive(JsonSchema)]
#[schemars(rename = "ScanRequest", extend("additionalProperties" = true))]
#[expect(dead_code, reason = "only a schema: the body is parsed by hand, so that no error quotes it")]
struct RequestSchema {
    text: Option<String>,
    /// Who wrote `text`: `user` by default.
    role: Option<schema::Role>,
    /// In OpenAI's or Anthropic's chat shape.
    messages: Option<Vec<schema::Object>>,
    /// The definitions of the tools that the model may call.
    tools: Option<Vec<schema::Object>>,
    /// Anthropic's system prompt.
    system: Option<schema::OneOrList<String, schema::Object>>,
    /// Whether each redaction has the value that it replaced.
    #[schemars(default)]
    include_originals: bool,
    /// The end user, for suspicion, bans and the audit log.
    user: Option<String>,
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
    let request = Arc::new(pipeline.screener.read(&tenant, bytes, read).await??);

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
