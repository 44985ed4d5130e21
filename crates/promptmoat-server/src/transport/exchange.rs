//! The HTTP side of an [`Exchange`]: its body, the headers of its answer, and its errors.
//!
//! A route calls [`HttpExchange::begin`], works out its answer, and passes that through [`HttpExchange::finish`], which
//! commits the audit record first.

use std::{
    ops::{Deref, DerefMut},
    sync::Arc,
};

use axum::{body::Body, response::Response};
use hyper::{HeaderMap, StatusCode, header};

use super::{
    app::App,
    caller::HttpCaller,
    compression::{self, Encoding},
    errors::{ErrorShape, error_response, record_error, set_header},
};
use crate::{
    control::http::{BodyError, Buffered, MAX_BODY_BYTES},
    pipeline::{
        audit::Trail,
        exchange::{Exchange, Unauthenticated},
        refusal::Refusal,
    },
};
use promptmoat_wire::ApiError;

/// An [`Exchange`] that came over HTTP. It dereferences to that, so a route can pass it to the pipeline's stages.
pub(crate) struct HttpExchange {
    pub app: Arc<App>,
    /// Headers to add to the answer, whatever it is.
    pub headers: HeaderMap,
    /// The `sequence_number` after which the client resumes a stream.
    pub last_seen_event: Option<u64>,
    /// What stands for the model, on one of Azure's paths.
    pub deployment: Option<String>,
    inner: Exchange,
    errors: ErrorShape,
    encoding: Encoding,
}

impl HttpExchange {
    /// Checks the key and its rate limit, and any ban on the end user that the headers name. The error is the answer.
    pub(crate) async fn begin(
        app: Arc<App>,
        route: &str,
        errors: impl Into<ErrorShape>,
        caller: HttpCaller,
    ) -> Result<Self, Response> {
        let mut exchange = Self::authenticate(app, route, errors, caller).await?;
        match exchange.admit().await {
            Ok(()) => Ok(exchange),
            Err(refusal) => Err(exchange.finish(Err(refusal.into())).await),
        }
    }

    /// Checks the key alone. The error is the answer.
    pub(crate) async fn authenticate(
        app: Arc<App>,
        route: &str,
        errors: impl Into<ErrorShape>,
        caller: HttpCaller,
    ) -> Result<Self, Response> {
        let errors = errors.into();
        let HttpCaller { caller, encoding, deployment } = caller;
        let inner = match Exchange::authenticate(app.pipeline.clone(), route, caller).await {
            Ok(inner) => inner,
            Err(Unauthenticated { refusal, trail: None }) => return Err(error_response(&refusal.into(), errors, "")),
            Err(Unauthenticated { refusal, trail: Some(trail) }) => {
                return Err(answer(&app, trail, errors, Err(refusal.into()), HeaderMap::new()).await);
            }
        };
        Ok(Self { app, headers: HeaderMap::new(), last_seen_event: None, deployment, inner, errors, encoding })
    }

    /// Reads the request's body, and decodes it if it is compressed.
    pub(crate) async fn read_body(&self, body: Body) -> Result<Buffered, ApiError> {
        if self.encoding == Encoding::Unsupported {
            return Err(compression::unsupported());
        }
        let read = self.app.bodies.read(body, MAX_BODY_BYTES, self.app.pipeline.config.timeouts.client).await;
        let body = read.map_err(unread_body)?;
        match self.encoding {
            Encoding::Compressed(codec) => compression::decode(self, &self.app.bodies, codec, body).await,
            _ => Ok(body),
        }
    }

    /// Commits the record and then gives the answer, or a 503 if the record cannot be committed.
    pub(crate) async fn finish(mut self, outcome: Result<Response, ApiError>) -> Response {
        let headers = self.take_headers();
        answer(&self.app, self.inner.trail, self.errors, outcome, headers).await
    }

    /// For a stream, whose headers have already been sent.
    pub(crate) fn into_trail(self) -> Trail {
        self.inner.trail
    }

    /// The headers for the answer, with the verdicts so far.
    pub(crate) fn take_headers(&mut self) -> HeaderMap {
        let mut headers = std::mem::take(&mut self.headers);
        if let Some(wait) = self.retry_after {
            headers.insert(header::RETRY_AFTER, (wait.as_secs_f64().ceil().max(1.0) as u64).into());
        }
        set_header(&mut headers, "x-promptmoat-request-id", &self.trail.event.request_id);
        set_header(&mut headers, "x-promptmoat-vault", &self.stored.vault_notices());
        if self.verdicts().is_some() {
            let event = &self.trail.event;
            let pii_types: std::collections::BTreeSet<_> = event.privacy_guard.counts().map(|(kind, _)| kind).collect();
            set_header(&mut headers, "x-promptmoat-action", event.action.as_str());
            set_header(&mut headers, "x-promptmoat-confidence", &format!("{:.3}", event.citadel.confidence));
            set_header(&mut headers, "x-promptmoat-threat-type", event.citadel.threat_type.as_deref().unwrap_or(""));
            set_header(&mut headers, "x-promptmoat-rules", &event.citadel.rule_ids.join(","));
            set_header(&mut headers, "x-promptmoat-pii", &Vec::from_iter(pii_types).join(","));
            set_header(&mut headers, "x-promptmoat-unscanned", &event.unscannable.join(","));
            if event.replaced_messages > 0 {
                set_header(&mut headers, "x-promptmoat-removed", &event.replaced_messages.to_string());
            }
            set_header(&mut headers, "x-promptmoat-complete", if event.complete { "" } else { "false" });
        }
        if let Some(verdicts) = self.verdicts() {
            set_header(&mut headers, "x-promptmoat-warning", &verdicts.warning_text());
        }
        headers
    }
}

impl Deref for HttpExchange {
    type Target = Exchange;

    fn deref(&self) -> &Exchange {
        &self.inner
    }
}

impl DerefMut for HttpExchange {
    fn deref_mut(&mut self) -> &mut Exchange {
        &mut self.inner
    }
}

pub(super) fn unread_body(error: BodyError) -> ApiError {
    match error {
        BodyError::TooLarge => ApiError::new(413, "too_large", "The request body is larger than the limit of 64 MiB."),
        BodyError::TooSlow => ApiError::new(408, "request_timeout", "The request body arrived too slowly."),
        BodyError::Broken => ApiError::new(400, "incomplete_body", "The request body ended early."),
        BodyError::OverBudget => ApiError::new(503, "overloaded", "The gateway has too many large requests under way."),
    }
}

async fn answer(
    app: &App,
    mut trail: Trail,
    errors: ErrorShape,
    outcome: Result<Response, ApiError>,
    mut headers: HeaderMap,
) -> Response {
    let event = &mut trail.event;
    let request_id = event.request_id.clone();
    let mut response = outcome.unwrap_or_else(|error| {
        record_error(event, &error);
        error_response(&error, errors, &request_id)
    });
    event.status = response.status().as_u16();
    if response.status() == StatusCode::SERVICE_UNAVAILABLE && !app.pipeline.audit.is_healthy() {
        trail.finish_later();
    } else if let Err(unrecorded) = trail.finish().await {
        return error_response(&Refusal::from(unrecorded).into(), errors, &request_id);
    }
    // An upstream that stalled after its headers does not overrule the gateway's advice on its own error.
    if response.headers().contains_key("x-should-retry") {
        headers.remove("x-should-retry");
    }
    response.headers_mut().extend(headers);
    response
}
