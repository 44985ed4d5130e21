//! The steps of a route that calls a provider.
//!
//! ```text
//! screen_request → call_upstream → finish, which relays a stream or calls guard_whole
//! ```
//!
//! A route with no text in its request skips the first step, and one with none in its reply ends in [`pass_on`].

mod call;
mod framing;
mod reply;
mod stream;
mod thinking;
mod unscanned;

use axum::{extract::Request, response::Response};
use bytes::Bytes;
use promptmoat::Action;
use promptmoat_wire::{Api, ApiError, Provider};

pub(super) use self::{
    call::{UpstreamReply, call_upstream},
    reply::{guard_whole, pass_on},
    thinking::Remedies,
    unscanned::call_unscanned,
};
use super::{exchange::HttpExchange, upstream::UpstreamRequest};
use crate::{
    control::openapi::{ErrorBody, Operation},
    pipeline::{
        refusal::Refusal,
        rewrite::{GuardedRequest, ReplyGuard},
        screen::{conclude, guard_request},
        stored,
    },
};

/// Describes what all routes that call the upstream have in common.
pub(super) fn proxied(operation: Operation) -> Operation {
    operation
        .tag("gateway")
        .gives::<ErrorBody>(502, "The upstream failed, or its reply cannot be scanned.")
        .gives::<ErrorBody>(504, "The upstream did not answer in time.")
}

/// Guards a client's request, and sends it to the same route of the upstream.
pub(super) async fn forward(
    exchange: &mut HttpExchange,
    api: Api,
    request: Request,
) -> Result<(UpstreamReply, ReplyGuard), ApiError> {
    let (head, body) = request.into_parts();
    let body = exchange.read_body(body).await?;
    let guarded = screen_request(exchange, api, body.bytes.clone()).await?;
    let sent = guarded.body.map_or_else(|| body.bytes.clone(), Bytes::from);
    let reply = match api.dialect().provider() {
        Provider::Anthropic => thinking::call_anthropic(exchange, api, &head, sent).await?,
        Provider::OpenAi => call_upstream(exchange, api, UpstreamRequest::like(&head).with_json(sent)).await?,
    };
    Ok((reply, guarded.reply))
}

/// Guards a request's body and records the verdicts. The error is the refusal, if the policy blocks it.
pub(super) async fn screen_request(
    exchange: &mut HttpExchange,
    api: Api,
    body: Bytes,
) -> Result<GuardedRequest, ApiError> {
    let mut guarded = guard_request(exchange, api, body).await?;
    let model = exchange.deployment.clone().or(guarded.model.take());
    exchange.record_model(model);
    if exchange.caller.conversation.is_none() {
        exchange.caller.conversation.clone_from(&guarded.conversation_id);
    }

    let found = std::mem::take(&mut guarded.verdicts);
    let verdicts =
        if api.route().is_an_attempt { conclude(exchange, found).await? } else { exchange.record_verdicts(found) };
    if verdicts.action() == Action::Block {
        return Err(Refusal::blocked(verdicts).into());
    }
    exchange.refuse_unscannable()?;
    stored::keep(exchange, api, guarded.reply.vault()).await?;
    Ok(guarded)
}

/// Ends an exchange with the upstream's reply, whole or streamed, or with the refusal that came in its place.
pub(super) async fn finish(
    mut exchange: HttpExchange,
    api: Api,
    called: Result<(UpstreamReply, ReplyGuard), ApiError>,
) -> Response {
    let outcome = match called {
        Ok((reply, reply_guard)) if reply.is_event_stream => {
            return stream::relay(exchange, api, reply, reply_guard).await;
        }
        Ok((reply, reply_guard)) => guard_whole(&mut exchange, api, reply, reply_guard).await,
        Err(refusal) => Err(refusal),
    };
    exchange.finish(outcome).await
}

/// The operator's credential, which the upstream of `api` may quote.
fn credential_of(exchange: &HttpExchange, api: Api) -> Option<&str> {
    exchange.tenant.upstream(api.dialect().provider()).secret()
}

fn shutting_down() -> ApiError {
    ApiError::new(503, "shutting_down", "The gateway is shutting down.")
}

fn upstream_timeout() -> ApiError {
    ApiError::new(504, "upstream_timeout", "The upstream did not answer in time.")
}

fn upstream_broke_off() -> ApiError {
    ApiError::new(502, "upstream_broke_off", "The upstream's reply broke off.")
}

fn upstream_unreadable(message: &str) -> ApiError {
    ApiError::new(502, "upstream_unreadable", message)
}
