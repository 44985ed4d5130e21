//! Extractors of a request's JSON body and query, which refuse with a [`PortalError`].

use std::{convert::Infallible, net::IpAddr, sync::Arc};

use axum::extract::{FromRequest, FromRequestParts, Request};
use hyper::{StatusCode, http::request::Parts};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;

use super::{Portal, error::PortalError};
use crate::control::{
    http::{BodyError, client_address},
    openapi::{Describe, Operation},
};

const MAX_INPUT_BYTES: usize = 1 << 20;

/// The client's address.
pub(crate) struct ClientAddress(pub IpAddr);

/// The JSON body. An empty one counts as `{}`.
pub(crate) struct Input<T>(pub T);

/// The query. A parameter with no value, as a form sends for an empty field, counts as absent.
pub(crate) struct Params<T>(pub T);

impl<T: DeserializeOwned> FromRequest<Arc<Portal>> for Input<T> {
    type Rejection = PortalError;

    async fn from_request(request: Request, portal: &Arc<Portal>) -> Result<Self, PortalError> {
        let read =
            portal.bodies.read(request.into_body(), MAX_INPUT_BYTES, portal.pipeline.config.timeouts.client).await;
        let body = read.map_err(|error| match error {
            BodyError::TooLarge => PortalError::new(
                StatusCode::PAYLOAD_TOO_LARGE,
                "too_large",
                "The body is larger than the limit of 1 MiB.",
            ),
            _ => PortalError::invalid("The body could not be read."),
        })?;
        let json = body.bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&body.bytes);
        let parsed = serde_json::from_slice(if json.is_empty() { b"{}" } else { json });
        parsed.map(Self).map_err(|cause| PortalError::invalid(format!("The body is not valid: {cause}")))
    }
}

impl<T: DeserializeOwned> FromRequestParts<Arc<Portal>> for Params<T> {
    type Rejection = PortalError;

    async fn from_request_parts(parts: &mut Parts, _: &Arc<Portal>) -> Result<Self, PortalError> {
        let has_value = |pair: &&str| pair.split_once('=').is_some_and(|(_, value)| !value.is_empty());
        let pairs: Vec<_> = parts.uri.query().unwrap_or_default().split('&').filter(has_value).collect();
        let parsed = serde_urlencoded::from_str(&pairs.join("&"));
        parsed.map(Self).map_err(|cause| PortalError::invalid(format!("The query is not valid: {cause}")))
    }
}

impl FromRequestParts<Arc<Portal>> for ClientAddress {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, portal: &Arc<Portal>) -> Result<Self, Infallible> {
        Ok(Self(client_address(parts, &portal.pipeline.config.trusted_proxies)))
    }
}

impl<T: JsonSchema> Describe for Input<T> {
    fn describe(operation: Operation) -> Operation {
        operation.takes::<T>()
    }
}

impl<T: JsonSchema> Describe for Params<T> {
    fn describe(operation: Operation) -> Operation {
        operation.query::<T>()
    }
}

impl Describe for ClientAddress {}
