//! Extractors of a request's JSON body and query, which refuse with a [`Fault`].

use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, Request};
use hyper::{StatusCode, http::request::Parts};
use serde::de::DeserializeOwned;

use super::Fault;
use crate::{app::App, http::BodyFault};

const LARGEST_BODY: usize = 1 << 20;

/// The JSON body. An empty one counts as `{}`.
pub(crate) struct Input<T>(pub T);

/// The query. A parameter with no value, as a form sends for an empty field, counts as absent.
pub(crate) struct Params<T>(pub T);

impl<T: DeserializeOwned> FromRequest<Arc<App>> for Input<T> {
    type Rejection = Fault;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, Fault> {
        let read = app.bodies.read(request.into_body(), LARGEST_BODY, app.config.timeouts.client).await;
        let body = read.map_err(|fault| match fault {
            BodyFault::TooLarge => {
                Fault::new(StatusCode::PAYLOAD_TOO_LARGE, "too_large", "The body is larger than the limit of 1 MiB.")
            }
            _ => Fault::invalid("The body could not be read."),
        })?;
        let json = body.bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&body.bytes);
        let parsed = serde_json::from_slice(if json.is_empty() { b"{}" } else { json });
        parsed.map(Self).map_err(|cause| Fault::invalid(format!("The body is not valid: {cause}")))
    }
}

impl<T: DeserializeOwned> FromRequestParts<Arc<App>> for Params<T> {
    type Rejection = Fault;

    async fn from_request_parts(parts: &mut Parts, _: &Arc<App>) -> Result<Self, Fault> {
        let has_value = |pair: &&str| pair.split_once('=').is_some_and(|(_, value)| !value.is_empty());
        let pairs: Vec<_> = parts.uri.query().unwrap_or_default().split('&').filter(has_value).collect();
        let parsed = serde_urlencoded::from_str(&pairs.join("&"));
        parsed.map(Self).map_err(|cause| Fault::invalid(format!("The query is not valid: {cause}")))
    }
}
