//! `POST /v1/feedback`: an application labels a request that it made.

use std::sync::Arc;

use axum::{Router, body::Body, extract::State, response::Response, routing::post};
use hyper::StatusCode;
use serde::Deserialize;
use serde_json::json;

use crate::{
    control::{http::json_response, openapi::OpenApi},
    domain::{error::Error, review::Label},
    store::EventFilter,
    transport::{app::App, caller::HttpCaller, exchange::HttpExchange},
};
use promptmoat_wire::Api;
use promptmoat_wire::ApiError;

const MAX_FEEDBACK_BYTES: usize = 4096;

pub(super) fn routes() -> Router<Arc<App>> {
    Router::new().route("/v1/feedback", post(feedback))
}

pub(super) fn describe(document: &mut OpenApi) {
    let id = json!({"type": "string", "description": "From the answer's header `x-promptmoat-request-id`."});
    let properties = json!({"request_id": id, "label": {"enum": ["attack", "benign"]}});
    document
        .schema("Feedback", json!({"type": "object", "required": ["request_id", "label"], "properties": properties}));
    let operation = json!({
        "summary": "Say what a request of this key really was",
        "tags": ["feedback"],
        "requestBody": {"required": true, "content": OpenApi::json_of("Feedback")},
        "responses": {
            "200": {"description": "The label is stored.", "content": OpenApi::json_of("Feedback")},
            "404": {"description": "This key has no finished request of that id."},
            "409": {"description": "A person has labelled the request otherwise, and that label stands."},
        },
    });
    document.keyed_operation("post", "/v1/feedback", operation);
}

#[derive(Deserialize)]
struct Feedback {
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
    let (store, key_id) = (&exchange.pipeline.store, &exchange.tenant.key.id);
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
    Ok(json_response(StatusCode::OK, json!({"request_id": request_id, "label": label}).to_string()))
}

fn unavailable(error: Error) -> ApiError {
    tracing::error!(%error, "cannot store a label");
    ApiError::new(503, "store_unavailable", "The label could not be stored.")
}
