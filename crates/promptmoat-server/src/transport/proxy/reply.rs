//! Replies that are read whole before they are answered.

use axum::{body::Body, response::Response};
use bytes::Bytes;
use hyper::{header, http::response::Parts};
use promptmoat::Action;
use promptmoat_wire::{Api, ApiError, ReplyFilter, Revealed, is_error_body};

use super::{UpstreamReply, credential_of, upstream_broke_off, upstream_timeout, upstream_unreadable};
use crate::{
    control::http::{BodyError, Buffered, MAX_BODY_BYTES, json_response},
    domain::event::Outcome,
    pipeline::{
        observe::observe_reply,
        refusal::Refusal,
        rewrite::{ReplyGuard, without_credential},
        stored,
    },
    transport::exchange::HttpExchange,
};

/// Guards a reply that is not a stream. An error of the upstream's is passed on.
pub(crate) async fn guard_whole(
    exchange: &mut HttpExchange,
    api: Api,
    reply: UpstreamReply,
    reply_guard: ReplyGuard,
) -> Result<Response, ApiError> {
    let body = read_body(exchange, reply.body).await?;
    // A successful reply that has text is read, and an error in it is masked with the rest.
    if !reply.head.status.is_success() || !api.route().reply_has_text && is_error_body(&body.bytes) {
        return pass_on_error(exchange, api, &reply.head, body, reply_guard).await;
    }
    let reply_guard = reply_guard.hiding(credential_of(exchange, api));
    let original = body.bytes.clone();
    let scan = move || (Revealed::in_reply(api, &original), reply_guard.guard_whole(api, &original));
    let (mut revealed, guarded) = exchange.pipeline.screener.run(&exchange.tenant, body.bytes.len(), scan).await?;
    stored::record_reply(exchange, api, revealed.take()).await?;
    let guarded = guarded.map_err(|_| {
        upstream_unreadable("The upstream's reply is not JSON that can be scanned. Check its base URL.")
    })?;
    observe_reply(exchange, guarded.excerpts);
    let verdicts = exchange.record_verdicts(guarded.verdicts);
    if verdicts.action() == Action::Block {
        return Err(Refusal::blocked(verdicts).into());
    }
    let body = promptmoat_wire::append_fields(guarded.body.as_deref().unwrap_or(&body.bytes), &verdicts.fields());
    Ok(json_response(reply.head.status, body))
}

/// Gives the client a reply that no model wrote, such as an error or a list of models.
pub(crate) async fn pass_on(exchange: &mut HttpExchange, api: Api, reply: UpstreamReply) -> Result<Response, ApiError> {
    let UpstreamReply { head, body, .. } = reply;
    let body = read_body(exchange, body).await?;
    if !head.status.is_success() || is_error_body(&body.bytes) {
        let reply_guard = ReplyGuard::without_request(exchange.tenant.guard.clone());
        return pass_on_error(exchange, api, &head, body, reply_guard).await;
    }
    let text = String::from_utf8_lossy(&body.bytes);
    let hidden = credential_of(exchange, api).map(|secret| without_credential(&text, secret));
    let changed = hidden.filter(|hidden| *hidden != text).map(|hidden| Bytes::from(hidden.into_owned()));
    Ok(with_status_and_type(&head, changed.unwrap_or_else(|| body.bytes.clone())))
}

/// Gives the client an upstream's error, less the credential and personal data.
async fn pass_on_error(
    exchange: &mut HttpExchange,
    api: Api,
    head: &Parts,
    body: Buffered,
    reply_guard: ReplyGuard,
) -> Result<Response, ApiError> {
    exchange.trail.event.outcome = Outcome::UpstreamFailed;
    let mut reply_guard = reply_guard.hiding(credential_of(exchange, api));
    let original = body.bytes.clone();
    let mask = move || {
        let text = String::from_utf8_lossy(&original);
        let masked = reply_guard.mask_diagnostic(&text);
        let body = if masked == text { original.clone() } else { masked.into() };
        (body, reply_guard.verdicts())
    };
    let (masked, verdicts) = exchange.pipeline.screener.run(&exchange.tenant, body.bytes.len(), mask).await?;
    if verdicts.action() != Action::Allow || verdicts.error.is_some() {
        exchange.record_verdicts(verdicts);
    }
    Ok(with_status_and_type(head, masked))
}

fn with_status_and_type(head: &Parts, body: Bytes) -> Response {
    let mut response = Response::new(Body::from(body));
    *response.status_mut() = head.status;
    if let Some(kind) = head.headers.get(header::CONTENT_TYPE) {
        response.headers_mut().insert(header::CONTENT_TYPE, kind.clone());
    }
    response
}

pub(super) async fn read_body(exchange: &HttpExchange, body: Body) -> Result<Buffered, ApiError> {
    let body = exchange.app.bodies.read(body, MAX_BODY_BYTES, exchange.pipeline.config.timeouts.upstream).await;
    body.map_err(|error| match error {
        BodyError::TooSlow => upstream_timeout(),
        BodyError::Broken => upstream_broke_off(),
        BodyError::TooLarge => upstream_unreadable("The upstream's reply is larger than the limit of 64 MiB."),
        BodyError::OverBudget => ApiError::new(503, "overloaded", "The gateway has too many large replies under way."),
    })
}
