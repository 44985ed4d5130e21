//! `POST /v1/feedback`: an application labels a request that it made.

use std::sync::Arc;

use axum::{body::Body, extract::State, response::Response};
use hyper::StatusCode;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{
    control::{
        http::json_response,
        openapi::{ErrorBody, Operation, Routes},
    },
    domain::{error::Error, review::Label},
    store::EventFilter,
    transport::{app::App, caller::HttpCaller, exchange::HttpExchange},
};
use promptmoat_wire::Api;
use promptmoat_wire::ApiError;

const MAX_FEEDBACK_BYTES: usize = 4096;

pub(super) fn routes() -> Routes<Arc<App>> {
    let operation = Operation::post("/v1/feedback", "Say what a request of this key really was")
        .tag("feedback")
        .takes::<Feedback>()
        .gives::<Feedback>(200, "The label is stored.")
        .gives::<ErrorBody>(404, "This key has no finished request of that id.")
        .gives::<ErrorBody>(409, "A person has labelled the request otherwise, and that label stands.");
    Routes::new().route(operation, feedback)
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Feedback {
    /// From the answer's header `x-promptmoat-request-id`.
    request_id: String,
    label: Label,
}

async fn feedback(State(app): State<Arc<App>>, caller: HttpCaller, body: Body) -> Response {
    let exchange = match HttpExchange::begin(app, "feedback", Api::Chat, caller).await {
        Ok(exchange) => exchange,
        Err(refusal) => return refusal,
    };
    let outcome = answer(&exchange, body).await;
    exchange.finish(outcome).await
}

async fn answer(exchange: &HttpExchange, body: Body) -> Result<Response, ApiError> {
    let body = exchange.read_body(body).await?;
    // serde's own messages quote the values that they reject.
    let parsed = (body.bytes.len() <= MAX_FEEDBACK_BYTES).then(|| serde_json::from_slice(&body.bytes).ok()).flatten();
    let Feedback { request_id, label } = parsed.ok_or_else(|| {
        ApiError::new(400, "malformed_request", "Give `request_id`, and `label` as \"attack\" or \"benign\".")
    })?;
    let store = &exchange.pipeline.store;
    let key_id = &exchange.tenant.key.id;
    let unknown = || ApiError::new(404, "unknown_request", "This key has no finished request of that id.");
    let own = EventFilter { request_id: Some(request_id.clone()), key_id: Some(key_id.clone()), ..Default::default() };
    store.find_events(&own, 1).await.map_err(unavailable)?.pop().ok_or_else(unknown)?;
    // The space keeps it apart from every account's name.
    let reviewer = format!("API {key_id}");
    match store.offer_review(&request_id, label, &reviewer).await.map_err(unavailable)? {
        Some(standing) if standing == label => {}
        Some(_) => return Err(ApiError::new(409, "already_reviewed", "A person has labelled this request otherwise.")),
        None => return Err(unknown()),
    }
    Ok(json_response(StatusCode::OK, json!(Feedback { request_id, label }).to_string()))
}

fn unavailable(error: Error) -> ApiError {
    tracing::error!(%error, "cannot store a label");
    ApiError::new(503, "store_unavailable", "The label could not be stored.")
}
