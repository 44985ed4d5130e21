//! Tells an event stream from a whole reply by its first bytes, since compatible servers label either as the other.

use std::time::Duration;

use axum::body::Body;
use bytes::Bytes;
use futures_util::{StreamExt, stream};
use http_body_util::BodyExt;
use hyper::{HeaderMap, body::Body as _, header};
use promptmoat_wire::ApiError;
use tokio::time::{Instant, timeout_at};

use super::{upstream_broke_off, upstream_timeout};

/// How long the headers of a reply that is labelled as a stream wait for its first bytes.
const LABELLED_STREAM_WAIT: Duration = Duration::from_millis(500);
/// How much white space is read before the label decides.
const MAX_BLANK_BYTES: usize = 4 << 10;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
const EVENT_STARTS: [&[u8]; 5] = [b"data:", b"event:", b"id:", b"retry:", b":"];

/// Whether a body is an event stream, and the same body with nothing missing.
pub(super) async fn sniff(headers: &HeaderMap, mut body: Body, timeout: Duration) -> Result<(bool, Body), ApiError> {
    let label = headers.get(header::CONTENT_TYPE).and_then(|kind| kind.to_str().ok()).unwrap_or_default();
    let is_labelled = label.to_ascii_lowercase().starts_with("text/event-stream");
    let deadline = Instant::now() + if is_labelled { LABELLED_STREAM_WAIT.min(timeout) } else { timeout };
    let mut start = Bytes::new();
    let is_stream = loop {
        if let Some(is_stream) = starts_a_stream(&start) {
            break is_stream;
        }
        match timeout_at(deadline, body.frame()).await {
            Ok(Some(Ok(frame))) => {
                let piece = frame.into_data().unwrap_or_default();
                start = if start.is_empty() { piece } else { [start, piece].concat().into() };
            }
            Ok(Some(Err(_))) => return Err(upstream_broke_off()),
            Ok(None) => return Ok((is_labelled, start.into())),
            Err(_) if is_labelled => break true,
            Err(_) => return Err(upstream_timeout()),
        }
        if start.len() > MAX_BLANK_BYTES {
            break starts_a_stream(&start).unwrap_or(is_labelled);
        }
    };
    let is_stream = is_stream || is_labelled && !content_of(&start).starts_with(b"{");
    if body.is_end_stream() {
        return Ok((is_stream, start.into()));
    }
    Ok((is_stream, Body::from_stream(stream::iter([Ok(start)]).chain(body.into_data_stream()))))
}

/// `None` while more bytes could change the answer.
fn starts_a_stream(start: &[u8]) -> Option<bool> {
    let content = content_of(start);
    if EVENT_STARTS.iter().any(|field| content.starts_with(field)) {
        return Some(true);
    }
    let is_undecided =
        BYTE_ORDER_MARK.starts_with(start) || EVENT_STARTS.iter().any(|field| field.starts_with(content));
    (!is_undecided).then_some(false)
}

fn content_of(start: &[u8]) -> &[u8] {
    start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start).trim_ascii_start()
}
