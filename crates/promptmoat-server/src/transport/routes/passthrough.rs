//! The routes of `passthrough_routes`, which go to the upstream and back unscanned.

use std::sync::Arc;

use axum::{
    extract::{Request, State},
    response::Response,
};
use hyper::{Method, header};
use promptmoat_wire::{Api, ApiError};

use super::{api_of, not_found, wrong_method};
use crate::{
    domain::verdicts::Verdicts,
    transport::{app::App, caller::HttpCaller, exchange::HttpExchange, proxy, upstream::UpstreamRequest},
};

/// Takes what no other route under `/v1` does.
pub(super) const PATH: &str = "/v1/{*route}";
/// The kind of unscanned content, in the audit record and in `x-promptmoat-unscanned`.
const KIND: &str = "passthrough";

pub(super) async fn serve(State(app): State<Arc<App>>, caller: HttpCaller, request: Request) -> Response {
    let path = request.uri().path().strip_prefix("/v1/").unwrap_or_default();
    let Some(route) = app.pipeline.config.passthrough_routes.iter().find(|route| route.covers(path)) else {
        return not_found(request.into_parts().0.headers).await;
    };
    // The answer to one would hold the operator's credential, and the other opens a tunnel.
    if [Method::TRACE, Method::CONNECT].contains(request.method()) {
        return wrong_method(request.into_parts().0.headers).await;
    }
    let api = if path.starts_with("messages/") { Api::Messages } else { api_of(request.headers()) };
    let name = format!("{KIND}/{}", route.0);
    let mut exchange = match HttpExchange::begin(app, &name, api, caller).await {
        Ok(exchange) => exchange,
        Err(refusal) => return refusal,
    };
    let outcome = pass_through(&mut exchange, api, request).await;
    exchange.finish(outcome).await
}

async fn pass_through(exchange: &mut HttpExchange, api: Api, request: Request) -> Result<Response, ApiError> {
    exchange.identify(None).await?;
    exchange.record_verdicts(Verdicts { unscannable: [KIND].into(), ..Verdicts::default() });
    exchange.refuse_unscannable()?;
    let (head, body) = request.into_parts();
    let body = exchange.read_body(body).await?;
    let kind = head.headers.get(header::CONTENT_TYPE).cloned();
    let request = UpstreamRequest::like(&head).with_body(kind, body.bytes.clone());
    proxy::call_unscanned(exchange, api, request).await
}
