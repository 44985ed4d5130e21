//! The server's routes. Each module gives its `routes()`, from which `/openapi.json` is generated too.

mod feedback;
mod gateway;
mod json;
mod litellm;
mod operations;
mod passthrough;
mod presidio;
mod scan;
mod stored;

use std::sync::Arc;

use axum::{Router, response::Response, routing::any};
use hyper::HeaderMap;

pub(crate) use self::presidio::keyless_router;
use super::{app::App, cors, errors::error_response};
use crate::control::{
    openapi::Routes,
    portal::{self, Portal},
};
use promptmoat_wire::Api;
use promptmoat_wire::ApiError;

pub(crate) fn router(app: Arc<App>, portal: Arc<Portal>) -> Router {
    // Only the routes before it take an API key. No other origin may read the portal or the metrics.
    let finish_api = |api: Router<_>| {
        let api = api.method_not_allowed_fallback(wrong_method).route(passthrough::PATH, any(passthrough::serve));
        cors::allow(api, &app.pipeline.config.cors_origins)
    };
    Routes::new()
        .merge(gateway::routes())
        .merge(stored::routes())
        .merge(scan::routes())
        .merge(litellm::routes())
        .merge(presidio::routes())
        .merge(feedback::routes())
        .map_router(finish_api)
        .merge(operations::routes())
        .merge(portal::routes().map_router(|router| router.with_state(portal)))
        .into_documented_router()
        .fallback(not_found)
        .method_not_allowed_fallback(wrong_method)
        .with_state(app)
}

/// Whose conventions a client follows, on a route that both providers have.
fn api_of(headers: &HeaderMap) -> Api {
    if headers.contains_key("anthropic-version") { Api::Messages } else { Api::Chat }
}

/// A route that the gateway cannot scan is refused, unless the operator has asked for it to be passed through.
async fn not_found(headers: HeaderMap) -> Response {
    let message = "promptmoat does not serve this route. /openapi.json lists those that it does. \
                   The base URL ends in /v1 for OpenAI's SDK, and does not for Anthropic's. \
                   The setting `passthrough_routes` passes routes such as files and audio on, unscanned.";
    error_response(&ApiError::new(404, "unknown_route", message), api_of(&headers), "")
}

async fn wrong_method(headers: HeaderMap) -> Response {
    error_response(&ApiError::new(405, "wrong_method", "This route does not take that method."), api_of(&headers), "")
}
