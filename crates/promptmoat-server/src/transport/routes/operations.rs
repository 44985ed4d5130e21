//! Health and metrics. They need no key, and show nothing of any request.

use std::sync::Arc;

use axum::{Router, extract::State, response::IntoResponse, routing::get};
use hyper::{StatusCode, header};
use serde_json::json;

use crate::{
    control::{http::json_response, openapi::OpenApi},
    transport::app::{App, Phase},
};

pub(super) fn routes() -> Router<Arc<App>> {
    Router::new()
        .route("/healthz", get(async || json_response(StatusCode::OK, r#"{"status":"ok"}"#)))
        .route("/readyz", get(readiness))
        .route("/metrics", get(metrics))
}

pub(super) fn describe(document: &mut OpenApi) {
    for (path, summary, responses) in [
        ("/healthz", "Whether the process is alive", json!({"200": {"description": "It is."}})),
        (
            "/readyz",
            "Whether requests can be answered",
            json!({"200": {"description": "They can. With Redis, `limits` is `shared`, or `local` while that is down."}, "503": {"description": "The store is down, or the server is stopping."}}),
        ),
        (
            "/metrics",
            "Prometheus metrics",
            json!({"200": {"description": "The text format.", "content": {"text/plain": {}}}}),
        ),
        ("/openapi.json", "This document", json!({"200": {"description": "OpenAPI 3.1."}})),
    ] {
        document.operation(
            "get",
            path,
            json!({"summary": summary, "tags": ["operations"], "security": [], "responses": responses}),
        );
    }
}

async fn readiness(State(app): State<Arc<App>>) -> impl IntoResponse {
    let is_draining = *app.phase.borrow() != Phase::Serving;
    let (status, name) = if is_draining {
        (StatusCode::SERVICE_UNAVAILABLE, "draining")
    } else if !app.pipeline.audit.is_healthy() || app.pipeline.refresh().await.is_err() {
        (StatusCode::SERVICE_UNAVAILABLE, "store_unavailable")
    } else {
        (StatusCode::OK, "ok")
    };
    let mut body = json!({"status": name});
    // Every replica loses Redis at once, so that must not take them out of service.
    if let Some(is_up) = app.pipeline.ledger.is_redis_up() {
        body["limits"] = if is_up { "shared" } else { "local" }.into();
    }
    json_response(status, body.to_string())
}

async fn metrics(State(app): State<Arc<App>>) -> impl IntoResponse {
    (
        [(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")],
        app.pipeline.metrics.render(app.pipeline.ledger.is_redis_up()),
    )
}
