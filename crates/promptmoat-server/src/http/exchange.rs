//! One request under an API key: admitted at its start, and audited before it is answered.
//!
//! ```text
//! let mut exchange = match Exchange::begin(app, "scan", Api::Chat, caller).await { Ok(it) => it, Err(refusal) => return refusal };
//! let outcome = handle(&mut exchange, body).await;   // read_body, then screen::guard_texts
//! exchange.finish(outcome).await
//! ```

use std::{
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use axum::{body::Body, response::Response};
use hyper::{
    HeaderMap, StatusCode,
    header::{self, HeaderValue},
};
use promptmoat::{Action, Direction, policy::Unscannable};

use super::{Buffered, Caller, ListenerKey, MAX_BODY_BYTES, body::BodyFault};
use crate::{
    app::App,
    audit::{Trail, Unrecorded},
    ledger::Subject,
    tenants::Tenant,
    wire::{Api, ApiError, Verdicts},
};

/// How many requests without a valid key are audited each minute. Past it, anyone could fill the disk.
const AUDITED_STRANGERS: u32 = 600;
const LONGEST_LABEL: usize = 128;

pub(crate) struct Exchange {
    pub app: Arc<App>,
    pub tenant: Arc<Tenant>,
    pub caller: Caller,
    pub trail: Trail,
    /// Headers to add to the answer, whatever it is.
    pub headers: HeaderMap,
    verdicts: Option<Verdicts>,
    errors: ErrorShape,
}

/// Whose errors a client expects.
#[derive(Clone, Copy)]
pub(crate) enum ErrorShape {
    Provider(Api),
    Presidio,
}

impl From<Api> for ErrorShape {
    fn from(api: Api) -> Self {
        Self::Provider(api)
    }
}

impl Exchange {
    /// Checks the key and its rate limit, and any ban on the end user that the headers name. The error is the answer.
    pub(crate) async fn begin(
        app: Arc<App>,
        route: &str,
        errors: impl Into<ErrorShape>,
        caller: Caller,
    ) -> Result<Self, Response> {
        let errors = errors.into();
        let mut trail = match app.audit.begin(route, caller.address) {
            Ok(trail) => trail,
            Err(unrecorded) => return Err(error_response(&unrecorded.into(), errors, "")),
        };
        trail.event.country = app.countries.of(caller.address);
        let tenant = match authenticate(&app, &caller).await {
            Ok(tenant) => tenant,
            Err(refusal) => {
                if app.ledger.take_request("", AUDITED_STRANGERS).await.is_ok() {
                    return Err(answer(&app, trail, errors, Err(refusal), HeaderMap::new()).await);
                }
                app.metrics.unaudited_refusals.fetch_add(1, Ordering::Relaxed);
                trail.discard();
                return Err(error_response(&refusal, errors, ""));
            }
        };
        trail.event.key_id = Some(tenant.key.id.clone());
        trail.event.key_name = Some(tenant.key.settings.name.clone());
        trail.tenant = Some(tenant.clone());
        let mut exchange = Self { app, tenant, caller, trail, headers: HeaderMap::new(), verdicts: None, errors };
        match exchange.admit().await {
            Ok(()) => Ok(exchange),
            Err(refusal) => Err(exchange.finish(Err(refusal)).await),
        }
    }

    pub(crate) async fn read_body(&self, body: Body) -> Result<Buffered, ApiError> {
        if self.caller.is_encoded {
            return Err(ApiError::new(415, "compressed_body", "Send the request body without a Content-Encoding."));
        }
        let read = self.app.bodies.read(body, MAX_BODY_BYTES, self.app.config.timeouts.client).await;
        read.map_err(|fault| match fault {
            BodyFault::TooLarge => {
                ApiError::new(413, "too_large", "The request body is larger than the limit of 64 MiB.")
            }
            BodyFault::TooSlow => ApiError::new(408, "request_timeout", "The request body arrived too slowly."),
            BodyFault::Broken => ApiError::new(400, "incomplete_body", "The request body ended early."),
            BodyFault::OverBudget => {
                ApiError::new(503, "overloaded", "The gateway has too many large requests under way.")
            }
        })
    }

    /// Takes the end user that the body names, unless a header named one, and refuses one who is banned.
    pub(crate) async fn identify(&mut self, named_in_body: Option<String>) -> Result<(), ApiError> {
        if self.caller.end_user.is_none() {
            self.caller.end_user = named_in_body.filter(|name| !name.trim().is_empty());
        }
        let name = match &self.caller.end_user {
            Some(name) if self.is_fit_to_store(name) => name.clone(),
            Some(name) => self.app.secret.pseudonym(name),
            None => self.caller.address.to_string(),
        };
        self.trail.event.end_user = Some(name);
        let Some(remaining) = self.app.ledger.ban_remaining(&self.end_user()).await else { return Ok(()) };
        self.retry_after(remaining);
        Err(ApiError::new(403, "end_user_banned", "This end user is banned for a time, after repeated threats."))
    }

    /// The end user, as [`Exchange::identify`] found them.
    pub(crate) fn end_user(&self) -> Subject {
        Subject::EndUser {
            key_id: self.tenant.key.id.clone(),
            name: self.trail.event.end_user.clone().unwrap_or_default(),
        }
    }

    /// Records the model that the request names, unless the field holds something other than a model's name.
    pub(crate) fn record_model(&mut self, model: Option<String>) {
        let is_name = |model: &str| !model.contains(char::is_whitespace) && self.is_fit_to_store(model);
        self.trail.event.model = model.map(|model| if is_name(&model) { model } else { "[REDACTED]".into() });
    }

    /// Adds to the verdicts that go in the record and the answer's headers, and gives them all.
    pub(crate) fn record_verdicts(&mut self, found: Verdicts) -> &Verdicts {
        let all = match self.verdicts.take() {
            Some(mut earlier) => {
                earlier.merge(found);
                earlier
            }
            None => found,
        };
        self.trail.event.set_verdicts(&all);
        self.verdicts.insert(all)
    }

    /// Whether the request holds content that cannot be scanned and the policy refuses that. If so, it counts as blocked.
    pub(crate) fn blocks_unscannable(&mut self) -> bool {
        let event = &mut self.trail.event;
        let is_blocked = self.tenant.policy().unscannable == Unscannable::Block && !event.unscannable.is_empty();
        if is_blocked {
            event.action = Action::Block;
        }
        is_blocked
    }

    /// As [`Exchange::blocks_unscannable`], with the refusal.
    pub(crate) fn refuse_unscannable(&mut self) -> Result<(), ApiError> {
        if !self.blocks_unscannable() {
            return Ok(());
        }
        let kinds = self.trail.event.unscannable.join(", ");
        Err(ApiError::new(400, "unscannable_blocked", format!("The policy refuses what cannot be scanned: {kinds}.")))
    }

    /// Commits the record and then gives the answer, or a 503 if the record cannot be committed.
    pub(crate) async fn finish(mut self, outcome: Result<Response, ApiError>) -> Response {
        let headers = self.take_headers();
        answer(&self.app, self.trail, self.errors, outcome, headers).await
    }

    /// The headers for the answer, with the verdicts so far.
    pub(crate) fn take_headers(&mut self) -> HeaderMap {
        let mut headers = std::mem::take(&mut self.headers);
        set(&mut headers, "x-promptmoat-request-id", &self.trail.event.request_id);
        if self.verdicts.is_some() {
            let event = &self.trail.event;
            let pii_types: std::collections::BTreeSet<_> = event.privacy_guard.counts().map(|(kind, _)| kind).collect();
            set(&mut headers, "x-promptmoat-action", event.action.as_str());
            set(&mut headers, "x-promptmoat-confidence", &format!("{:.3}", event.citadel.confidence));
            set(&mut headers, "x-promptmoat-threat-type", event.citadel.threat_type.as_deref().unwrap_or(""));
            set(&mut headers, "x-promptmoat-rules", &event.citadel.rule_ids.join(","));
            set(&mut headers, "x-promptmoat-pii", &Vec::from_iter(pii_types).join(","));
            set(&mut headers, "x-promptmoat-unscanned", &event.unscannable.join(","));
            set(&mut headers, "x-promptmoat-complete", if event.complete { "" } else { "false" });
        }
        if let Some(citadel) = self.verdicts.as_ref().map(|verdicts| &verdicts.citadel)
            && citadel.action() == Action::Warn
        {
            set(&mut headers, "x-promptmoat-warning", citadel.message.as_deref().unwrap_or("Threat detected"));
        }
        headers
    }

    async fn admit(&mut self) -> Result<(), ApiError> {
        if !self.app.audit.is_healthy() {
            return Err(Unrecorded.into());
        }
        // First, so that a banned end user does not use up the rate that the others share.
        if self.caller.end_user.is_some() {
            self.identify(None).await?;
        }
        let limit = self.tenant.policy().rate_limiting;
        if limit.enabled
            && let Err(wait) = self.app.ledger.take_request(&self.tenant.key.id, limit.requests_per_minute).await
        {
            self.retry_after(wait);
            let message = format!("This key is over its limit of {} requests a minute.", limit.requests_per_minute);
            return Err(ApiError::new(429, "rate_limited", message));
        }
        Ok(())
    }

    fn retry_after(&mut self, wait: Duration) {
        self.headers.insert(header::RETRY_AFTER, (wait.as_secs_f64().ceil().max(1.0) as u64).into());
    }

    /// Whether a label that the client chose is short, plain and free of personal data.
    fn is_fit_to_store(&self, label: &str) -> bool {
        label.len() <= LONGEST_LABEL
            && !label.contains(char::is_control)
            && self.tenant.guard.privacy().find(label, Direction::Log).is_ok_and(|found| !found.pii_detected)
    }
}

pub(crate) fn json_response(status: StatusCode, body: impl Into<Body>) -> Response {
    let mut response = Response::new(body.into());
    *response.status_mut() = status;
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
    response
}

/// An error in the shape that the client expects, which tells an SDK not to retry what would fail again.
pub(crate) fn error_response(error: &ApiError, shape: impl Into<ErrorShape>, request_id: &str) -> Response {
    let status = StatusCode::from_u16(error.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let (body, is_anthropic) = match shape.into() {
        ErrorShape::Provider(api) => (error.body(api, request_id), api.is_anthropic()),
        ErrorShape::Presidio => (serde_json::json!({"error": error.message()}).to_string().into_bytes(), false),
    };
    let mut response = json_response(status, body);
    let headers = response.headers_mut();
    if status.is_client_error() && !matches!(status, StatusCode::REQUEST_TIMEOUT | StatusCode::TOO_MANY_REQUESTS) {
        set(headers, "x-should-retry", "false");
    }
    if status == StatusCode::UNAUTHORIZED {
        set(headers, "www-authenticate", "Bearer");
    }
    set(headers, "x-promptmoat-request-id", request_id);
    // Where the provider's SDK looks for the id that it shows in its exceptions.
    set(headers, if is_anthropic { "request-id" } else { "x-request-id" }, request_id);
    response
}

async fn authenticate(app: &App, caller: &Caller) -> Result<Arc<Tenant>, ApiError> {
    let misconfigured = |error: crate::Error| {
        tracing::error!(%error, "refused a request");
        ApiError::new(503, "key_misconfigured", "This key's settings cannot be applied. The gateway's log says why.")
    };
    if let Some(ListenerKey(id)) = &caller.listener_key {
        let revoked = || ApiError::new(401, "invalid_api_key", "The key that this address is bound to is revoked.");
        return app.tenants.by_id(id).await.ok_or_else(revoked)?.map_err(misconfigured);
    }
    let unknown = || {
        let message = "Give a valid promptmoat API key in `Authorization: Bearer` or `x-api-key`.";
        ApiError::new(401, "invalid_api_key", message)
    };
    let token = caller.token.as_deref().ok_or_else(unknown)?;
    let found = match app.tenants.by_token(token).await {
        Some(found) => found,
        None => {
            // The key may have been made a moment ago.
            app.refresh()
                .await
                .map_err(|_| ApiError::new(503, "store_unavailable", "The gateway cannot read its keys."))?;
            app.tenants.by_token(token).await.ok_or_else(unknown)?
        }
    };
    found.map_err(misconfigured)
}

async fn answer(
    app: &App,
    mut trail: Trail,
    errors: ErrorShape,
    outcome: Result<Response, ApiError>,
    headers: HeaderMap,
) -> Response {
    let event = &mut trail.event;
    let request_id = event.request_id.clone();
    let mut response = outcome.unwrap_or_else(|error| {
        event.set_refusal(&error);
        error_response(&error, errors, &request_id)
    });
    event.status = response.status().as_u16();
    if response.status() == StatusCode::SERVICE_UNAVAILABLE && !app.audit.is_healthy() {
        trail.finish_later();
    } else if let Err(unrecorded) = trail.finish().await {
        return error_response(&unrecorded.into(), errors, &request_id);
    }
    response.headers_mut().extend(headers);
    response
}

/// Sets a header, unless the value is empty or cannot be one.
fn set(headers: &mut HeaderMap, name: &'static str, value: &str) {
    if let Ok(value) = HeaderValue::from_str(value)
        && !value.is_empty()
    {
        headers.insert(name, value);
    }
}
