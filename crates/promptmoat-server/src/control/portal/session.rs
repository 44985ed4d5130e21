//! Extractors of who is signed in. A handler that takes one is closed to everyone else.

use std::{net::IpAddr, ops::Deref, sync::Arc};

use axum::extract::FromRequestParts;
use hyper::{HeaderMap, StatusCode, Uri, header, http::request::Parts};
use serde::Serialize;
use serde_json::json;

use super::{
    Portal,
    error::{Answer, PortalError},
    view,
};
use crate::{
    control::{
        admin::Admin,
        destinations::Destinations,
        http::client_address,
        openapi::{Describe, Operation, Security},
        policies::Policies,
    },
    domain::{
        account::{Account, AccountRole},
        actor::Actor,
        api_key::token_sha256,
    },
    pipeline::Pipeline,
    store::Change,
};

pub(crate) const COOKIE: &str = "promptmoat_session";
pub(crate) const CSRF_HEADER: &str = "x-csrf-token";
pub(super) const TOKEN_PREFIX: &str = "pms_";

/// An admin or a reviewer. If a cookie brought a request that may change something, its CSRF token is checked.
pub(crate) struct Session {
    pub pipeline: Arc<Pipeline>,
    pub portal: Arc<Portal>,
    pub account: Account,
    pub(super) actor: Actor,
    pub(super) address: IpAddr,
    pub(super) token_sha256: String,
    uri: Uri,
}

/// A [`Session`] of an admin.
pub(crate) struct AdminSession(Session);

impl Session {
    /// Administers the store in this account's name.
    pub(crate) fn admin(&self) -> Admin {
        Admin::in_server(self.pipeline.clone(), self.actor.clone())
    }

    pub(super) fn policies(&self) -> Policies<'_> {
        Policies { pipeline: &self.pipeline, actor: &self.actor }
    }

    pub(super) fn destinations(&self) -> Destinations<'_> {
        Destinations { pipeline: &self.pipeline, client: &self.portal.client, actor: &self.actor }
    }

    /// A change in this account's name, for a store method to log.
    pub(super) fn change(&self, action: &'static str, target: &str) -> Change<'_> {
        Change::new(&self.actor, action, target)
    }

    /// Renders a template of `web/templates`. Beside the fields of `data` it has `me`, `is_admin`, `path` and `query`.
    pub(crate) fn page(&self, template: &str, data: impl Serialize) -> Answer {
        let query: Vec<(String, String)> =
            serde_urlencoded::from_str(self.uri.query().unwrap_or_default()).unwrap_or_default();
        let query: serde_json::Map<_, _> = query
            .into_iter()
            .filter(|(_, value)| !value.is_empty())
            .map(|(name, value)| (name, value.into()))
            .collect();
        let frame = json!({
            "me": self.account,
            "is_admin": self.account.role == AccountRole::Admin,
            "path": self.uri.path(),
            "query": query,
            "csrf_token": csrf_token(&self.pipeline, &self.token_sha256),
            "is_demo": self.pipeline.config.is_demo,
        });
        view::render(template, frame, data)
    }
}

impl FromRequestParts<Arc<Portal>> for Session {
    type Rejection = PortalError;

    async fn from_request_parts(parts: &mut Parts, portal: &Arc<Portal>) -> Result<Self, PortalError> {
        let signed_out = || {
            let message = "Sign in with POST /admin/api/session, and send its token as `Authorization: Bearer`.";
            PortalError::new(StatusCode::UNAUTHORIZED, "not_signed_in", message)
        };
        let pipeline = &portal.pipeline;
        let address = client_address(parts, &pipeline.config.trusted_proxies);
        let bearer = bearer(&parts.headers);
        let token_sha256 = token_sha256(bearer.or_else(|| cookie(&parts.headers)).ok_or_else(signed_out)?);
        let account = pipeline.store.account_of_session(&token_sha256).await?.ok_or_else(signed_out)?;
        // Another site can make a browser send its cookie, but no header.
        if bearer.is_none() && !parts.method.is_safe() {
            let given = parts.headers.get(CSRF_HEADER).map_or(&[][..], |value| value.as_bytes());
            // Comparing keyed hashes keeps the timing from revealing the token.
            let hash = |token: &[u8]| pipeline.secret.hash("comparison", [token]);
            if hash(given) != hash(csrf_token(pipeline, &token_sha256).as_bytes()) {
                return Err(PortalError::new(
                    StatusCode::FORBIDDEN,
                    "csrf",
                    "The CSRF token is missing or wrong. Reload the page.",
                ));
            }
        }
        Ok(Self {
            pipeline: pipeline.clone(),
            portal: portal.clone(),
            actor: Actor { name: account.name.clone(), address: Some(address) },
            account,
            address,
            token_sha256,
            uri: parts.uri.clone(),
        })
    }
}

impl FromRequestParts<Arc<Portal>> for AdminSession {
    type Rejection = PortalError;

    async fn from_request_parts(parts: &mut Parts, portal: &Arc<Portal>) -> Result<Self, PortalError> {
        let session = Session::from_request_parts(parts, portal).await?;
        if session.account.role != AccountRole::Admin {
            return Err(PortalError::new(StatusCode::FORBIDDEN, "admin_only", "Only an admin may do this."));
        }
        Ok(Self(session))
    }
}

impl Describe for Session {
    fn describe(operation: Operation) -> Operation {
        operation.security(Security::Session)
    }
}

impl Describe for AdminSession {
    fn describe(operation: Operation) -> Operation {
        Session::describe(operation).description("Needs the role `admin`.")
    }
}

impl Deref for AdminSession {
    type Target = Session;

    fn deref(&self) -> &Session {
        &self.0
    }
}

pub(super) fn csrf_token(pipeline: &Pipeline, token_sha256: &str) -> String {
    hex::encode(pipeline.secret.hash("csrf", [token_sha256.as_bytes()]))
}

fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    Some(token.trim()).filter(|token| scheme.eq_ignore_ascii_case("bearer") && token.starts_with(TOKEN_PREFIX))
}

/// Read as bytes, since other applications on the same host may set cookies that are not ASCII.
fn cookie(headers: &HeaderMap) -> Option<&str> {
    let mut pairs =
        headers.get_all(header::COOKIE).into_iter().flat_map(|line| line.as_bytes().split(|&byte| byte == b';'));
    pairs.find_map(|pair| str::from_utf8(pair).ok()?.trim().strip_prefix(COOKIE)?.strip_prefix('='))
}
