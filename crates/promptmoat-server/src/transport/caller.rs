//! What a request's connection and headers say about who sent it.

use std::{convert::Infallible, sync::Arc};

use axum::extract::FromRequestParts;
use hyper::{header, http::request::Parts};

use super::{app::App, azure::AzurePath, compression::Encoding, errors::with_refusals};
use crate::{
    control::{
        http::client_address,
        openapi::{Describe, ErrorBody, Operation, Security},
    },
    pipeline::exchange::Caller,
};

/// The id of the key under which a keyless listener serves every request.
#[derive(Clone)]
pub(crate) struct ListenerKey(pub Arc<str>);

/// An extractor of the client's address and claims. None of it is checked yet.
pub(crate) struct HttpCaller {
    pub caller: Caller,
    pub encoding: Encoding,
    /// From one of Azure's paths.
    pub deployment: Option<String>,
}

impl FromRequestParts<Arc<App>> for HttpCaller {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Infallible> {
        let text = |name: &str| {
            let value = String::from_utf8_lossy(parts.headers.get(name)?.as_bytes());
            Some(value.trim().to_owned()).filter(|value| !value.is_empty())
        };
        let bearer = text(header::AUTHORIZATION.as_str()).and_then(|value| {
            let (scheme, token) = value.split_once(' ')?;
            scheme.eq_ignore_ascii_case("bearer").then(|| token.trim().to_owned())
        });
        // An SDK may add a provider's own credential from its environment, in the header that it was not told to use.
        let token =
            [bearer, text("x-api-key"), text("api-key")].into_iter().flatten().find(|token| token.starts_with("pm_"));
        let caller = Caller {
            address: client_address(parts, &app.pipeline.config.trusted_proxies),
            token,
            bound_key_id: parts.extensions.get::<ListenerKey>().map(|key| key.0.clone()),
            end_user: text("x-promptmoat-user"),
            conversation: text("x-promptmoat-conversation"),
        };
        let deployment = parts.extensions.get::<AzurePath>().and_then(|path| path.deployment.clone());
        Ok(Self { caller, encoding: Encoding::of(&parts.headers), deployment })
    }
}

impl Describe for HttpCaller {
    fn describe(operation: Operation) -> Operation {
        with_refusals::<ErrorBody>(operation.security(Security::ApiKey))
    }
}
