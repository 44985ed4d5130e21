//! Replies that are read whole before they are answered.

use axum::{body::Body, response::Response};
use hyper::header;
use promptmoat::Action;
use promptmoat_wire::{Api, ApiError};

use super::{UpstreamReply, upstream_broke_off, upstream_timeout, upstream_unreadable};
use crate::{
    control::http::{BodyError, Buffered, MAX_BODY_BYTES, json_response},
    domain::event::Outcome,
    pipeline::{observe::observe_reply, refusal::Refusal, rewrite::ReplyGuard},
    transport::{exchange::HttpExchange, upstream::without_credential},
};

/// Guards a reply that is not a stream. An error of the upstream's is passed on.
pub(crate) async fn guard_whole(
    exchange: &mut HttpExchange,
    api: Api,
    reply: UpstreamReply,
    reply_guard: ReplyGuard,
) -> Result<Response, ApiError> {
    if !reply.head.status.is_success() {
        return pass_on(exchange, api, reply).await;
    }
    let body = read_body(exchange, reply.body).await?;
    let original = body.bytes.clone();
    let scan = move || reply_guard.guard_whole(api, &original);
    let guarded = exchange.pipeline.screener.run(&exchange.tenant, body.bytes.len(), scan).await?;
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
    if !head.status.is_success() {
        exchange.trail.event.outcome = Outcome::UpstreamFailed;
    }
    let upstream = exchange.tenant.upstream(api.dialect().provider());
    let mut response = Response::new(Body::from(without_credential(upstream, body.bytes)));
    *response.status_mut() = head.status;
    if let Some(kind) = head.headers.get(header::CONTENT_TYPE) {
        response.headers_mut().insert(header::CONTENT_TYPE, kind.clone());
    }
    Ok(response)
}

async fn read_body(exchange: &HttpExchange, body: Body) -> Result<Buffered, ApiError> {
    let body = exchange.app.bodies.read(body, MAX_BODY_BYTES, exchange.pipeline.config.timeouts.upstream).await;
    body.map_err(|error| match error {
        BodyError::TooSlow => upstream_timeout(),
        BodyError::Broken => upstream_broke_off(),
        BodyError::TooLarge => upstream_unreadable("The upstream's reply is larger than the limit of 64 MiB."),
        BodyError::OverBudget => ApiError::new(503, "overloaded", "The gateway has too many large replies under way."),
    })
}
