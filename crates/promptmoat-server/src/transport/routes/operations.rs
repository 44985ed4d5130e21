//! Health and metrics. They need no key, and show nothing of any request.

use std::sync::Arc;

use axum::{
    Json,
    extract::State,
    response::{IntoResponse, Response},
};
use hyper::{StatusCode, header};
use prometheus_client::encoding::prometheus_text;
use schemars::JsonSchema;
use serde::Serialize;

use crate::{
    control::openapi::{Operation, Routes},
    transport::app::{App, Phase},
};

pub(super) fn routes() -> Routes<Arc<App>> {
    let health = Operation::get("/healthz", "Whether the process is alive").gives::<Health>(200, "It is.");
    let ready = Operation::get("/readyz", "Whether requests can be answered")
        .gives::<Health>(200, "They can.")
        .gives::<Health>(503, "The store is down, or the server is stopping.");
    let scrape = Operation::get("/metrics", "Prometheus metrics").gives_text(200, "The text format.");
    Routes::new()
        .route(health.tag("operations"), async || Json(Health { status: "ok", limits: None }))
        .route(ready.tag("operations"), readiness)
        .route(scrape.tag("operations"), metrics)
}

#[derive(Serialize, JsonSchema)]
struct Health {
    /// `ok`, or why not, such as `draining` or `store_unavailable`.
    status: &'static str,
    /// From `/readyz` with Redis: `shared`, or `local` while that is down.
    #[serde(skip_serializing_if = "Option::is_none")]
    limits: Option<&'static str>,
}

async fn readiness(State(app): State<Arc<App>>) -> Response {
    let is_draining = *app.phase.borrow() != Phase::Serving;
    let (status, name) = if is_draining {
        (StatusCode::SERVICE_UNAVAILABLE, "draining")
    } else if !app.pipeline.audit.is_healthy() || app.pipeline.refresh().await.is_err() {
        (StatusCode::SERVICE_UNAVAILABLE, "store_unavailable")
    } else {
        (StatusCode::OK, "ok")
    };
    // Every replica loses Redis at once, so that must not take them out of service.
    let limits = app.pipeline.ledger.is_redis_up().map(|is_up| if is_up { "shared" } else { "local" });
    (status, Json(Health { status: name, limits })).into_response()
}

async fn metrics(State(app): State<Arc<App>>) -> Response {
    let text = app.pipeline.metrics.render(app.pipeline.ledger.is_redis_up());
    ([(header::CONTENT_TYPE, prometheus_text::CONTENT_TYPE)], text).into_response()
}
