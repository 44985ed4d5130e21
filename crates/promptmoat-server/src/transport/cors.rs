//! Lets the pages of the configured origins call the routes that take an API key.

use std::time::Duration;

use axum::Router;
use hyper::header::{HeaderName, HeaderValue};
use tower_http::cors::{AllowHeaders, AllowMethods, AllowOrigin, CorsLayer};

use crate::domain::exposure::CorsOrigin;

/// The longest that Chromium keeps the answer to a preflight.
const PREFLIGHT_LIFETIME: Duration = Duration::from_secs(2 * 60 * 60);
/// The wildcard covers the provider's headers. Ours are named for the clients that do not know it.
const EXPOSED_HEADERS: [&str; 16] = [
    "*",
    "request-id",
    "retry-after",
    "x-promptmoat-action",
    "x-promptmoat-complete",
    "x-promptmoat-confidence",
    "x-promptmoat-pii",
    "x-promptmoat-removed",
    "x-promptmoat-request-id",
    "x-promptmoat-rules",
    "x-promptmoat-threat-type",
    "x-promptmoat-unscanned",
    "x-promptmoat-vault",
    "x-promptmoat-warning",
    "x-request-id",
    "x-should-retry",
];

/// Cookies are never allowed, and a key goes in a header, so a page can do only what its own key permits.
pub(super) fn allow<S: Clone + Send + Sync + 'static>(router: Router<S>, origins: &[CorsOrigin]) -> Router<S> {
    if origins.is_empty() {
        return router;
    }
    let allowed = if origins.iter().any(|origin| origin.0 == "*") {
        AllowOrigin::any()
    } else {
        AllowOrigin::list(origins.iter().filter_map(|origin| HeaderValue::from_str(&origin.0).ok()))
    };
    let cors = CorsLayer::new()
        .allow_origin(allowed)
        .allow_methods(AllowMethods::mirror_request())
        // Each SDK sends headers of its own, and the gateway passes on only those that it knows.
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers(EXPOSED_HEADERS.map(HeaderName::from_static))
        .max_age(PREFLIGHT_LIFETIME);
    router.layer(cors)
}
