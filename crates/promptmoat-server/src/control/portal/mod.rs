//! The portal at `/portal/` and the admin API at `/admin/api/`.
//!
//! Pages only read. Each of their forms and buttons calls the API, so the API can do all that the portal can.
//! A module gives its `routes()`, and `describe()`s those of the API. Templates and assets are in `web/`.

mod access;
mod alerts;
mod anomalies;
mod confirmation;
mod dashboards;
mod destinations;
mod error;
mod events;
mod input;
mod keys;
mod models;
mod operation;
mod patch;
mod policies;
mod range;
mod reports;
mod review;
mod rights;
mod rules;
mod session;
mod tester;
mod throttle;
mod view;

use std::sync::Arc;

use axum::{
    Router,
    extract::Request,
    middleware::{self, Next},
    response::{IntoResponse, Redirect, Response},
    routing::get,
};
use hyper::header::HeaderValue;

use self::{error::PortalError, session::Session};
use super::{http::BodyBudget, openapi::OpenApi};
use crate::{pipeline::Pipeline, workers::http_client::HttpClient};

const SECURITY_HEADERS: [(&str, &str); 7] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
         form-action 'self'; base-uri 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
    ),
    ("cache-control", "no-store"),
    ("cross-origin-opener-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
];

/// The state of the portal and the admin API.
pub(crate) struct Portal {
    pipeline: Arc<Pipeline>,
    /// For test deliveries.
    client: HttpClient,
    bodies: BodyBudget,
    throttle: throttle::Throttle,
}

impl Portal {
    pub(crate) fn new(pipeline: Arc<Pipeline>, client: HttpClient, bodies: BodyBudget) -> Self {
        Self { pipeline, client, bodies, throttle: throttle::Throttle::default() }
    }
}

pub(crate) fn routes() -> Router<Arc<Portal>> {
    Router::new()
        .merge(access::routes())
        .merge(dashboards::routes())
        .merge(events::routes())
        .merge(keys::routes())
        .merge(policies::routes())
        .merge(rules::routes())
        .merge(tester::routes())
        .merge(alerts::routes())
        .merge(destinations::routes())
        .merge(reports::routes())
        .merge(rights::routes())
        .merge(review::routes())
        .merge(models::routes())
        .merge(anomalies::routes())
        .route("/", get(async || Redirect::to("/portal/")))
        .route("/portal", get(async || Redirect::to("/portal/")))
        .route("/portal/assets/{name}", get(view::asset))
        .route("/portal/{*unknown}", get(async |_: Session| PortalError::not_found("There is no such page.")))
        .route_layer(middleware::from_fn(finish_response))
}

pub(crate) fn describe(document: &mut OpenApi) {
    operation::describe_shared(document);
    access::describe(document);
    dashboards::describe(document);
    events::describe(document);
    keys::describe(document);
    policies::describe(document);
    rules::describe(document);
    tester::describe(document);
    alerts::describe(document);
    destinations::describe(document);
    reports::describe(document);
    rights::describe(document);
    review::describe(document);
    models::describe(document);
    anomalies::describe(document);
}

/// Renders a page's error as HTML, and adds the security headers to every response.
async fn finish_response(request: Request, next: Next) -> Response {
    let page = request.uri().path_and_query().map(ToString::to_string).filter(|path| path.starts_with("/portal/"));
    let mut response = next.run(request).await;
    if let (Some(page), Some(error)) = (page, response.extensions_mut().remove::<PortalError>()) {
        response = view::error_page(&error, &page).into_response();
    }
    for (name, value) in SECURITY_HEADERS {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}
