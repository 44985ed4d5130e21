//! Keeps a conversation going once Anthropic refuses the thinking in its history.
//!
//! Only the provider knows whether a block still fits, and whether it checks at all. So a request goes as it is, and is
//! changed only after that refusal. An upstream that never refuses never sees a field that it may not know.

use std::{num::NonZeroUsize, sync::Mutex};

use axum::body::Body;
use bytes::Bytes;
use hyper::{StatusCode, http::request::Parts};
use lru::LruCache;
use promptmoat_wire::{
    Api, ApiError,
    thinking::{self, Remedy},
};

use super::{UpstreamReply, call_upstream, reply::read_body};
use crate::{
    domain::{
        secret::Digest,
        sync::lock,
        verdicts::{Verdicts, Warning},
    },
    transport::{exchange::HttpExchange, upstream::UpstreamRequest},
};

const MAX_CONVERSATIONS: NonZeroUsize = NonZeroUsize::new(10_000).unwrap();

/// What helped each conversation, so that its later turns are not refused first. Forgetting costs one refused call.
pub(crate) struct Remedies(Mutex<LruCache<Digest, Remedy>>);

impl Remedies {
    pub(crate) fn new() -> Self {
        Self(Mutex::new(LruCache::sparse(MAX_CONVERSATIONS)))
    }
}

/// Sends a guarded request to Anthropic, and again without the thinking that it refuses.
pub(super) async fn call_anthropic(
    exchange: &mut HttpExchange,
    api: Api,
    head: &Parts,
    body: Bytes,
) -> Result<UpstreamReply, ApiError> {
    let app = exchange.app.clone();
    let conversation = conversation_of(exchange, &body);
    let known = conversation.and_then(|conversation| lock(&app.thinking_remedies.0).get(&conversation).copied());
    if let Some(remedy) = known
        && let Some(reply) = call_with(remedy, exchange, api, head, &body).await?
    {
        return Ok(reply);
    }

    let own_headers = exchange.headers.clone();
    let reply = call_upstream(exchange, api, UpstreamRequest::like(head).with_json(body.clone())).await?;
    if reply.head.status != StatusCode::BAD_REQUEST {
        return Ok(reply);
    }
    let error = read_body(exchange, reply.body).await?;
    // The refusal's headers, such as `x-should-retry`, say nothing of another call's reply.
    let refusal_headers = std::mem::replace(&mut exchange.headers, own_headers);
    for &remedy in Remedy::for_error(&error.bytes).iter().filter(|&&remedy| Some(remedy) != known) {
        if let Some(reply) = call_with(remedy, exchange, api, head, &body).await? {
            if let Some(conversation) = conversation.filter(|_| reply.head.status.is_success()) {
                lock(&app.thinking_remedies.0).put(conversation, remedy);
            }
            return Ok(reply);
        }
    }
    exchange.headers = refusal_headers;
    Ok(UpstreamReply { body: Body::from(error.bytes.clone()), ..reply })
}

/// `None` if the remedy does not fit the request or is refused too. The exchange is then as it was.
async fn call_with(
    remedy: Remedy,
    exchange: &mut HttpExchange,
    api: Api,
    head: &Parts,
    body: &Bytes,
) -> Result<Option<UpstreamReply>, ApiError> {
    let original = body.clone();
    let changed = exchange.pipeline.screener.run(&exchange.tenant, body.len(), move || remedy.apply(&original));
    let Some(changed) = changed.await? else { return Ok(None) };
    let mut request = UpstreamRequest::like(head).with_json(changed.into());
    if remedy == Remedy::AskToDrop {
        request.add_to_list("anthropic-beta", thinking::BETA);
    }

    let earlier_headers = exchange.headers.clone();
    let earlier_request_id = exchange.trail.event.upstream_request_id.clone();
    let reply = call_upstream(exchange, api, request).await?;
    if reply.head.status == StatusCode::BAD_REQUEST {
        exchange.headers = earlier_headers;
        exchange.trail.event.upstream_request_id = earlier_request_id;
        return Ok(None);
    }
    exchange.record_verdicts(Verdicts { warnings: [Warning::ThinkingDropped].into(), ..Verdicts::default() });
    Ok(Some(reply))
}

/// The model is part of it, since another one may not check, or may not think unless it is asked to.
fn conversation_of(exchange: &HttpExchange, body: &[u8]) -> Option<Digest> {
    let signature = thinking::first_signature(body)?;
    let model = exchange.trail.event.model.as_deref().unwrap_or_default();
    Some(exchange.pipeline.secret.hash("thinking", [exchange.tenant.key.id.as_bytes(), model.as_bytes(), signature]))
}
