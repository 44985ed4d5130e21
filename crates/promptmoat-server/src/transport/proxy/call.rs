//! Calls a key's upstream, within the time limit, and refuses a reply that cannot be passed on.

use axum::body::Body;
use bytes::Bytes;
use http_body_util::Full;
use hyper::{Request, header, http::response::Parts};
use promptmoat_wire::{Api, ApiError};

use super::{framing::sniff, shutting_down, upstream_timeout, upstream_unreadable};
use crate::transport::{
    app::Phase,
    exchange::HttpExchange,
    upstream::{UpstreamRequest, reply_headers, unreachable},
};

const MAX_REQUEST_ID_BYTES: usize = 128;

/// An upstream's reply, whose body has yet to be read.
pub(crate) struct UpstreamReply {
    pub head: Parts,
    pub body: Body,
    /// Never true of an error.
    pub is_event_stream: bool,
}

/// Calls the key's upstream for the provider of `api`, and keeps the headers of its reply for the client.
pub(crate) async fn call_upstream(
    exchange: &mut HttpExchange,
    api: Api,
    request: UpstreamRequest,
) -> Result<UpstreamReply, ApiError> {
    let UpstreamReply { head, body, .. } = send(exchange, api, request).await?;
    if !head.status.is_success() {
        return Ok(UpstreamReply { head, body, is_event_stream: false });
    }
    let (is_event_stream, body) = tokio::select! {
        sniffed = sniff(&head.headers, body, exchange.pipeline.config.timeouts.upstream) => sniffed?,
        () = exchange.app.reached(Phase::Stopping) => return Err(shutting_down()),
    };
    Ok(UpstreamReply { head, body, is_event_stream })
}

/// As [`call_upstream`], without a look at the reply's body.
pub(super) async fn send(
    exchange: &mut HttpExchange,
    api: Api,
    request: UpstreamRequest,
) -> Result<UpstreamReply, ApiError> {
    let app = exchange.app.clone();
    let tenant = exchange.tenant.clone();
    let upstream = tenant.upstream(api.dialect().provider());
    let request = address(exchange, api, request).await?;
    let reply = app.client.request(request);
    let reply = tokio::select! {
        reply = tokio::time::timeout(app.pipeline.config.timeouts.upstream, reply) => {
            reply.map_err(|_| upstream_timeout())?
        }
        () = app.reached(Phase::Stopping) => return Err(shutting_down()),
    };
    let reply = reply.map_err(|error| {
        let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
        let cause = causes.map(ToString::to_string).collect::<Vec<_>>().join(": ");
        tracing::warn!(request_id = exchange.trail.event.request_id, cause, "the upstream could not be reached");
        unreachable()
    })?;
    let (head, body) = reply.into_parts();

    exchange.headers.extend(reply_headers(upstream, &head.headers));
    let id = ["x-request-id", "request-id"].into_iter().find_map(|name| exchange.headers.get(name)?.to_str().ok());
    exchange.trail.event.upstream_request_id = id.filter(|id| id.len() <= MAX_REQUEST_ID_BYTES).map(str::to_owned);
    if head.status.is_redirection() {
        let message = "The upstream answered with a redirect, which is not followed.";
        return Err(ApiError::new(502, "upstream_redirected", message));
    }
    if head.headers.get(header::CONTENT_ENCODING).is_some_and(|encoding| encoding != "identity") {
        return Err(upstream_unreadable("The upstream compressed its reply, which cannot be scanned."));
    }
    Ok(UpstreamReply { head, body: Body::new(body), is_event_stream: false })
}

async fn address(
    exchange: &HttpExchange,
    api: Api,
    request: UpstreamRequest,
) -> Result<Request<Full<Bytes>>, ApiError> {
    let provider = api.dialect().provider();
    let tenant = exchange.tenant.clone();
    let config = exchange.pipeline.config.clone();
    let bytes_to_parse = request.bytes_to_parse(tenant.upstream(provider));
    let address = move || request.address(tenant.upstream(provider), api.dialect(), &config.forward_headers);
    if bytes_to_parse == 0 {
        return address();
    }
    exchange.pipeline.screener.run(&exchange.tenant, bytes_to_parse, address).await?
}
