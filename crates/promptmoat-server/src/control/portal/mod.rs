//! The portal at `/portal/` and the admin API at `/admin/api/`.
//!
//! Pages only read. Each of their forms and buttons calls the API, so the API can do all that the portal can.
//! Each module gives its `routes()`. Templates and assets are in `web/`.

mod access;
mod alerts;
mod analytics;
mod anomalies;
mod confirmation;
mod dashboards;
mod destinations;
mod error;
mod events;
mod input;
mod keys;
mod models;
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
    extract::Request,
    middleware::{self, Next},
    response::{IntoResponse, Redirect, Response},
};
use hyper::header::HeaderValue;

pub(super) use self::session::{COOKIE, CSRF_HEADER};
use self::{error::PortalError, session::Session};
use super::{http::BodyBudget, openapi::Routes};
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

pub(crate) fn routes() -> Routes<Arc<Portal>> {
    Routes::new()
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
        .page("/", async || Redirect::to("/portal/"))
        .page("/portal", async || Redirect::to("/portal/"))
        .page("/portal/assets/{name}", view::asset)
        .page("/portal/{*unknown}", async |_: Session| PortalError::not_found("There is no such page."))
        .map_router(|router| router.route_layer(middleware::from_fn(finish_response)))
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
