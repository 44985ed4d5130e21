//! Serves `/analyze` and `/anonymize` so that no refusal can pass for a clean text.
//!
//! A client such as LiteLLM reads an error as "nothing found", and sends the raw text to its model. To refuse is thus to
//! switch the guard off, and a caller with a valid key is answered whatever the rate limit, the bans and the audit log say.

use std::{io, sync::Arc};

use axum::{body::Body, response::Response};
use bytes::Bytes;
use futures_util::{StreamExt, stream};
use hyper::StatusCode;
use promptmoat::Guard;
use promptmoat_wire::{ApiError, logs::without_lone_surrogates};
use serde_json::Value;

use crate::{
    control::http::json_response,
    domain::verdicts::Verdicts,
    pipeline::refusal::Refusal,
    transport::{app::App, caller::HttpCaller, errors::ErrorShape, exchange::HttpExchange, routes::json},
};

/// Works out the JSON that answers a body.
pub(super) type Service = fn(&Guard, Value) -> Result<(String, Verdicts), ApiError>;

pub(super) async fn serve(app: Arc<App>, route: &str, caller: HttpCaller, service: Service, body: Body) -> Response {
    let response = match HttpExchange::authenticate(app, route, ErrorShape::Presidio, caller).await {
        Ok(mut exchange) => match answer(&mut exchange, service, body).await {
            Ok(json) => record_and_respond(exchange, json).await,
            Err(error) => exchange.finish(Err(error)).await,
        },
        Err(refusal) => refusal,
    };
    if response.status().is_server_error() { response.map(broken_off) } else { response }
}

async fn answer(exchange: &mut HttpExchange, service: Service, body: Body) -> Result<String, ApiError> {
    // This names the end user in the record. Their ban is not enforced.
    let _ = exchange.identify(None).await;
    exchange.retry_after = None;

    let body = exchange.read_body(body).await?;
    let (json, verdicts) = loop {
        let guard = exchange.tenant.guard.clone();
        let bytes = body.bytes.clone();
        let work = move || service(&guard, parse(&bytes)?);
        match exchange.pipeline.screener.run(&exchange.tenant, body.bytes.len(), work).await {
            // The wait ends when the client gives up, which it does not take for an answer. The budget for bodies
            // bounds what those that wait can hold.
            Err(Refusal::Overloaded) => {}
            outcome => break outcome??,
        }
    };
    exchange.record_verdicts(verdicts);
    Ok(json)
}

/// Also reads a text with half a surrogate pair, as Presidio does. A client leaves one when it cuts an emoji.
fn parse(body: &[u8]) -> Result<Value, ApiError> {
    json::parse(body).or_else(|error| match str::from_utf8(body) {
        Ok(text) => json::parse(without_lone_surrogates(text).as_bytes()),
        Err(_) => Err(error),
    })
}

/// Waits for the record's commit while the store works. If it does not, the record waits in memory with its true status.
async fn record_and_respond(mut exchange: HttpExchange, json: String) -> Response {
    let mut response = json_response(StatusCode::OK, json);
    response.headers_mut().extend(exchange.take_headers());
    let pipeline = exchange.pipeline.clone();
    let mut trail = exchange.into_trail();
    trail.event.status = StatusCode::OK.as_u16();
    trail.finish_later();
    if pipeline.audit.is_healthy() {
        pipeline.audit.flush().await;
    }
    response
}

/// Ends the connection before the body is complete, which a client reports as a failure whatever it makes of a status.
fn broken_off(body: Body) -> Body {
    let failure = stream::once(async {
        // Lets the server write out the status and the message first.
        tokio::task::yield_now().await;
        Err::<Bytes, _>(axum::Error::new(io::Error::from(io::ErrorKind::ConnectionAborted)))
    });
    Body::from_stream(body.into_data_stream().chain(failure))
}
