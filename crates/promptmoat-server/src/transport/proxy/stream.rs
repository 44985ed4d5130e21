//! Relays an event stream through its guard. The upstream is read only as fast as the client reads, so nothing queues.

use std::{
    convert::Infallible,
    sync::{Arc, Mutex},
    time::Duration,
};

use axum::{body::Body, response::Response};
use bytes::Bytes;
use http_body_util::BodyExt;
use hyper::header::{self, HeaderValue};
use promptmoat::Action;
use promptmoat_wire::{Api, ApiError, Resumption, Revealed, StreamRelay};
use tokio::time::{Instant, sleep_until, timeout, timeout_at};

use super::{UpstreamReply, credential_of, shutting_down, upstream_broke_off, upstream_timeout};
use crate::{
    domain::{
        event::{MAX_STREAM_DURATION, Outcome},
        sync::lock,
    },
    pipeline::{metrics::GaugeGuard, observe::observe_reply, refusal::Refusal, rewrite::ReplyGuard, stored},
    transport::{app::Phase, errors::outcome_of, exchange::HttpExchange},
};

/// About how many bytes of events carry one byte of text.
const EVENT_BYTES_PER_TEXT_BYTE: usize = 32;
/// How long the end of a text is kept from the client, if no event follows to confirm it.
const MAX_END_WAIT: Duration = Duration::from_secs(1);

/// Answers with the guarded stream, once the request has a record.
pub(super) async fn relay(
    mut exchange: HttpExchange,
    api: Api,
    reply: UpstreamReply,
    reply_guard: ReplyGuard,
) -> Response {
    let UpstreamReply { head, body: upstream, .. } = reply;
    exchange.trail.event.status = head.status.as_u16();
    if let Err(unrecorded) = exchange.trail.open_stream().await {
        return exchange.finish(Err(Refusal::from(unrecorded).into())).await;
    }
    let mut headers = exchange.take_headers();
    headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("text/event-stream; charset=utf-8"));
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-cache"));
    // Tells nginx, if it is in front, not to hold events back.
    headers.insert("x-accel-buffering", HeaderValue::from_static("no"));
    let relay = Relay {
        guard: Arc::new(Mutex::new(StreamRelay::new(api, reply_guard.hiding(credential_of(&exchange, api))))),
        waiting_until: None,
        api,
        resumption: Resumption::after(exchange.last_seen_event),
        bytes_read: 0,
        deadline: Instant::now() + MAX_STREAM_DURATION,
        _counted: exchange.pipeline.metrics.streams.hold(),
        exchange: Some(exchange),
    };
    let events = futures_util::stream::unfold(Some((relay, upstream)), async |open| {
        let (mut relay, mut upstream) = open?;
        let (bytes, is_last) = relay.next(&mut upstream).await?;
        if is_last && lock(&relay.guard).is_complete() {
            // A connection can be used again only after its body's end, which follows the last event closely.
            tokio::spawn(timeout(
                Duration::from_secs(1),
                async move { while let Some(Ok(_)) = upstream.frame().await {} },
            ));
            return Some((Ok::<_, Infallible>(bytes), None));
        }
        Some((Ok(bytes), (!is_last).then_some((relay, upstream))))
    });
    let mut response = Response::new(Body::from_stream(events));
    (*response.status_mut(), *response.headers_mut()) = (head.status, headers);
    response
}

/// What comes next from the upstream.
enum Input {
    Piece(Bytes),
    /// Nothing, for as long as the end of a text may wait.
    Silence,
    End,
}

struct Relay {
    /// Taken when the stream ends.
    exchange: Option<HttpExchange>,
    /// Shared only with the thread that scans a long piece, while this waits for it.
    guard: Arc<Mutex<StreamRelay<ReplyGuard>>>,
    api: Api,
    resumption: Resumption,
    bytes_read: usize,
    deadline: Instant,
    /// When the guard is told to stop waiting for the next event.
    waiting_until: Option<Instant>,
    _counted: GaugeGuard,
}

impl Relay {
    /// The next bytes for the client, and whether they are the last.
    async fn next(&mut self, upstream: &mut Body) -> Option<(Vec<u8>, bool)> {
        let (bytes, error) = loop {
            match self.guard_next_piece(upstream).await? {
                Ok((bytes, true)) => break (bytes, None),
                Ok((bytes, false)) if bytes.is_empty() => {}
                Ok((bytes, false)) => {
                    // What waited has gone out, or the upstream is not quiet.
                    self.waiting_until = None;
                    return Some((bytes, false));
                }
                Err(error) => break (self.resumption.unseen(lock(&self.guard).abort(&error)), Some(error)),
            }
        };
        let mut exchange = self.take_exchange()?;
        let event = &mut exchange.trail.event;
        (event.outcome, event.error) = match error {
            Some(error) => (outcome_of(&error), Some(error.code().into())),
            None if event.action == Action::Block => (Outcome::Refused, Some("reply_blocked".into())),
            None if lock(&self.guard).is_complete() => (Outcome::Answered, None),
            None => (Outcome::UpstreamFailed, Some(upstream_broke_off().code().into())),
        };
        // The stream has had a record since its start, so it may end even if this one has to wait for the store.
        let _ = exchange.into_trail().finish().await;
        Some((bytes, true))
    }

    /// Gives what the guard lets through of the upstream's next piece, and whether the stream is over.
    async fn guard_next_piece(&mut self, upstream: &mut Body) -> Option<Result<(Vec<u8>, bool), ApiError>> {
        let exchange = self.exchange.as_ref()?;
        let app = &exchange.app;
        let deadline = self.deadline.min(Instant::now() + app.pipeline.config.timeouts.upstream);
        let is_waiting = lock(&self.guard).is_waiting();
        self.waiting_until = is_waiting.then(|| self.waiting_until.unwrap_or_else(|| Instant::now() + MAX_END_WAIT));
        let frame = tokio::select! {
            biased;
            () = app.reached(Phase::Stopping) => return Some(Err(shutting_down())),
            frame = timeout_at(deadline, upstream.frame()) => Some(frame),
            () = sleep_until(self.waiting_until.unwrap_or(deadline)), if is_waiting => None,
        };
        let input = match frame {
            None => Input::Silence,
            Some(Err(_)) => return Some(Err(upstream_timeout())),
            Some(Ok(Some(Err(_)))) => return Some(Err(upstream_broke_off())),
            Some(Ok(Some(Ok(frame)))) => Input::Piece(frame.into_data().unwrap_or_default()),
            Some(Ok(None)) => Input::End,
        };
        let length = if let Input::Piece(piece) = &input { piece.len() } else { 0 };
        self.bytes_read += length;
        // Any piece may be the one after which the whole reply is judged.
        let cost = length.max(self.bytes_read / EVENT_BYTES_PER_TEXT_BYTE);
        let guard = self.guard.clone();
        let scan = move || {
            let mut guard = lock(&guard);
            let bytes = match input {
                Input::Piece(piece) => guard.push(&piece),
                Input::Silence => guard.stop_waiting(),
                Input::End => guard.finish(),
            };
            (bytes, guard.is_closed() || guard.is_complete())
        };
        let (bytes, is_last) = match app.pipeline.screener.run(&exchange.tenant, cost, scan).await {
            Ok(guarded) => guarded,
            Err(refusal) => return Some(Err(refusal.into())),
        };
        if let Err(refusal) = self.commit_revealed_ids().await {
            lock(&self.guard).retract_last_bytes();
            return Some(Err(refusal.into()));
        }
        Some(Ok((self.resumption.unseen(bytes), is_last)))
    }

    /// Records the key of each stored object in the last piece, so that any replica knows it before the client does.
    async fn commit_revealed_ids(&mut self) -> Result<(), Refusal> {
        let ids = lock(&self.guard).revealed_mut().map(Revealed::take).unwrap_or_default();
        let Some(exchange) = self.exchange.as_mut().filter(|_| !ids.is_empty()) else { return Ok(()) };
        stored::record_reply(exchange, self.api, ids).await?;
        Ok(exchange.trail.commit_objects().await?)
    }

    fn take_exchange(&mut self) -> Option<HttpExchange> {
        let mut exchange = self.exchange.take()?;
        exchange.record_verdicts(lock(&self.guard).filter_mut().verdicts());
        observe_reply(&mut exchange, lock(&self.guard).filter_mut().take_excerpts());
        Some(exchange)
    }
}

impl Drop for Relay {
    /// If the client left, the record still gets what was found in the part that it was sent.
    fn drop(&mut self) {
        self.take_exchange();
    }
}
