//! Replies that are passed on as they arrive, unread: files, sound and images.

use std::io;

use axum::{body::Body, response::Response};
use futures_util::{StreamExt, stream};
use hyper::header::{self, HeaderName};
use promptmoat_wire::{Api, ApiError};
use tokio::time::timeout;

use super::{call::send, pass_on};
use crate::transport::{exchange::HttpExchange, upstream::UpstreamRequest};

const BODY_HEADERS: [HeaderName; 3] = [header::CONTENT_TYPE, header::CONTENT_LENGTH, header::CONTENT_DISPOSITION];

/// Calls the upstream, and gives its reply unscanned. An error is still masked.
pub(crate) async fn call_unscanned(
    exchange: &mut HttpExchange,
    api: Api,
    request: UpstreamRequest,
) -> Result<Response, ApiError> {
    let reply = send(exchange, api, request).await?;
    if !reply.head.status.is_success() {
        return pass_on(exchange, api, reply).await;
    }
    let max_silence = exchange.pipeline.config.timeouts.upstream;
    // An error closes the client's connection, so that half a file is not taken for a whole one.
    let pieces = stream::try_unfold(reply.body.into_data_stream(), move |mut pieces| async move {
        let piece = timeout(max_silence, pieces.next()).await?.transpose().map_err(io::Error::other)?;
        io::Result::Ok(piece.map(|piece| (piece, pieces)))
    });
    let mut response = Response::new(Body::from_stream(pieces));
    *response.status_mut() = reply.head.status;
    for name in BODY_HEADERS {
        if let Some(value) = reply.head.headers.get(&name) {
            response.headers_mut().insert(name, value.clone());
        }
    }
    Ok(response)
}
