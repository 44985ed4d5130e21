//! The provider-compatible routes: guard the request, call the upstream, guard the reply.

use std::sync::Arc;

use axum::{
    extract::{Request, State},
    response::Response,
};
use promptmoat_wire::{Api, ApiError};
use schemars::JsonSchema;

use super::{api_of, stored};
use crate::{
    control::openapi::{Operation, Routes},
    transport::{
        app::App,
        caller::HttpCaller,
        exchange::HttpExchange,
        proxy::{self, proxied},
        upstream::UpstreamRequest,
    },
};

pub(super) fn routes() -> Routes<Arc<App>> {
    let list = |path| {
        let operation = Operation::get(path, "The upstream's models");
        proxied(operation.gives::<ProviderBody>(200, "As the upstream gave it."))
    };
    let mut routes = Routes::new().route(list("/v1/models"), models).route(list("/v1/models/{*model}"), models);
    // A path with an id is served by `stored`, which checks the id first.
    for api in Api::ALL.into_iter().filter(|api| !api.route().path.contains('{')) {
        let provider = api.dialect().provider().name();
        let operation = Operation::post(api.route().path, &format!("{provider}'s route of the same path, guarded"))
            .takes::<ProviderBody>()
            .gives::<ProviderBody>(200, "The reply with `citadel` and `privacy_guard` added, or its event stream.");
        let operation = if api.uses_stored_objects() { stored::with_not_found(operation) } else { operation };
        routes = routes.route(proxied(operation), move |State(app), caller, request| serve(app, api, caller, request));
    }
    routes
}

/// As the provider's own API has it.
#[derive(JsonSchema)]
pub(super) struct ProviderBody {}

// When the client leaves, hyper drops this future, and with it the call to the upstream.
async fn serve(app: Arc<App>, api: Api, caller: HttpCaller, request: Request) -> Response {
    let mut exchange = match HttpExchange::begin(app, api.route().name, api, caller).await {
        Ok(exchange) => exchange,
        Err(refusal) => return refusal,
    };
    let called = proxy::forward(&mut exchange, api, request).await;
    proxy::finish(exchange, api, called).await
}

async fn models(State(app): State<Arc<App>>, caller: HttpCaller, request: Request) -> Response {
    let (head, _) = request.into_parts();
    let api = api_of(&head.headers);
    let mut exchange = match HttpExchange::begin(app, "models", api, caller).await {
        Ok(exchange) => exchange,
        Err(refusal) => return refusal,
    };
    let outcome = async {
        // A path that climbs would reach the upstream's other routes with the operator's credential.
        let path = head.uri.path().to_ascii_lowercase();
        if ["..", "%2e", "%25", "%5c", "\\"].iter().any(|climb| path.contains(climb)) {
            return Err(ApiError::new(404, "unknown_route", "That is not the name of a model."));
        }
        exchange.identify(None).await?;
        let reply = proxy::call_upstream(&mut exchange, api, UpstreamRequest::like(&head)).await?;
        proxy::pass_on(&mut exchange, api, reply).await
    };
    let outcome = outcome.await;
    exchange.finish(outcome).await
}
