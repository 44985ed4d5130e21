//! The provider-compatible routes: guard the request, call the upstream, guard the reply.

use std::sync::Arc;

use axum::{
    body::Body,
    extract::{Request, State},
    response::Response,
};
use bytes::Bytes;
use hyper::{body::Incoming, header, http::request::Parts};
use promptmoat::Action;
use schemars::JsonSchema;

use super::{api_of, stream};
use crate::pipeline::rewrite::ReplyGuard;
use crate::{
    control::{
        http::{BodyError, Buffered, MAX_BODY_BYTES, json_response},
        openapi::{ErrorBody, Operation, Routes},
    },
    domain::{event::Outcome, upstream::Upstream},
    pipeline::{
        observe::observe_reply,
        refusal::Refusal,
        screen::{conclude, guard_request},
    },
    transport::{
        app::{App, Phase},
        caller::HttpCaller,
        exchange::HttpExchange,
        upstream::{call_upstream, reply_headers, without_credential},
    },
};
use promptmoat_wire::Api;
use promptmoat_wire::ApiError;

pub(super) fn routes() -> Routes<Arc<App>> {
    let list = |path| {
        let operation = Operation::get(path, "The upstream's models");
        proxied(operation.gives::<ProviderBody>(200, "As the upstream gave it."))
    };
    let mut routes = Routes::new().route(list("/v1/models"), models).route(list("/v1/models/{*model}"), models);
    for api in Api::ALL {
        let provider = api.dialect().provider().name();
        let operation = Operation::post(api.route().path, &format!("{provider}'s route of the same path, guarded"))
            .takes::<ProviderBody>()
            .gives::<ProviderBody>(200, "The reply with `citadel` and `privacy_guard` added, or its event stream.");
        routes = routes.route(proxied(operation), move |State(app), caller, request| proxy(app, api, caller, request));
    }
    routes
}

/// As the provider's own API has it.
#[derive(JsonSchema)]
struct ProviderBody {}

/// Adds what all routes that call the upstream have in common.
fn proxied(operation: Operation) -> Operation {
    operation
        .tag("gateway")
        .gives::<ErrorBody>(502, "The upstream failed, or its reply cannot be scanned.")
        .gives::<ErrorBody>(504, "The upstream did not answer in time.")
}

// When the client leaves, hyper drops this future, and with it the call to the upstream.
async fn proxy(app: Arc<App>, api: Api, caller: HttpCaller, request: Request) -> Response {
    let mut exchange = match HttpExchange::begin(app, api.route().name, api, caller).await {
        Ok(exchange) => exchange,
        Err(refusal) => return refusal,
    };
    let outcome = match forward(&mut exchange, api, request).await {
        Ok((reply, reply_guard)) if is_event_stream(&reply) => {
            return stream::relay(exchange, api, reply, reply_guard).await;
        }
        Ok((reply, reply_guard)) if reply.status().is_success() => {
            guard_whole(&mut exchange, api, reply, reply_guard).await
        }
        Ok((reply, _)) => pass_on(&mut exchange, api, reply).await,
        Err(refusal) => Err(refusal),
    };
    exchange.finish(outcome).await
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
        let reply = call(&mut exchange, api, &head, None).await?;
        pass_on(&mut exchange, api, reply).await
    };
    let outcome = outcome.await;
    exchange.finish(outcome).await
}

async fn forward(
    exchange: &mut HttpExchange,
    api: Api,
    request: Request,
) -> Result<(Response<Incoming>, ReplyGuard), ApiError> {
    let (head, body) = request.into_parts();
    let body = exchange.read_body(body).await?;
    let guarded = guard_request(exchange, api, body.bytes.clone()).await?;
    exchange.record_model(guarded.model);
    exchange.caller.conversation = exchange.caller.conversation.take().or(guarded.conversation_id);

    let verdicts = if api.route().is_an_attempt {
        conclude(exchange, guarded.verdicts).await?
    } else {
        exchange.record_verdicts(guarded.verdicts)
    };
    if verdicts.action() == Action::Block {
        return Err(Refusal::blocked(verdicts).into());
    }
    exchange.refuse_unscannable()?;
    let reply = call(exchange, api, &head, Some(guarded.body.map_or_else(|| body.bytes.clone(), Bytes::from))).await?;
    Ok((reply, guarded.reply))
}

/// Calls the key's upstream, and keeps the headers of its reply for the client.
async fn call(
    exchange: &mut HttpExchange,
    api: Api,
    head: &Parts,
    body: Option<Bytes>,
) -> Result<Response<Incoming>, ApiError> {
    let app = exchange.app.clone();
    let tenant = exchange.tenant.clone();
    let upstream: &Upstream = tenant.upstream(api.dialect().provider());
    let route = head.uri.path_and_query().map_or("", |route| route.as_str());
    let reply = tokio::time::timeout(
        app.pipeline.config.timeouts.upstream,
        call_upstream(upstream, api.dialect(), &app.client, route, &head.headers, body),
    );
    let reply = tokio::select! {
        reply = reply => reply.map_err(|_| stream::upstream_timeout())?,
        () = app.reached(Phase::Stopping) => return Err(stream::shutting_down()),
    };
    let reply = reply.map_err(|error| {
        let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
        let cause = causes.map(ToString::to_string).collect::<Vec<_>>().join(": ");
        tracing::warn!(request_id = exchange.trail.event.request_id, cause, "the upstream could not be reached");
        ApiError::new(502, "upstream_unreachable", "The upstream could not be reached.")
    })?;
    exchange.headers.extend(reply_headers(upstream, reply.headers()));
    let id = ["x-request-id", "request-id"].into_iter().find_map(|name| exchange.headers.get(name)?.to_str().ok());
    exchange.trail.event.upstream_request_id = id.filter(|id| id.len() <= 128).map(str::to_owned);
    if reply.status().is_redirection() {
        return Err(ApiError::new(
            502,
            "upstream_redirected",
            "The upstream answered with a redirect, which is not followed.",
        ));
    }
    if reply.headers().get(header::CONTENT_ENCODING).is_some_and(|encoding| encoding != "identity") {
        return Err(ApiError::new(
            502,
            "upstream_unreadable",
            "The upstream compressed its reply, which cannot be scanned.",
        ));
    }
    Ok(reply)
}

async fn guard_whole(
    exchange: &mut HttpExchange,
    api: Api,
    reply: Response<Incoming>,
    reply_guard: ReplyGuard,
) -> Result<Response, ApiError> {
    let (head, body) = read_reply(exchange, reply).await?;
    let original = body.bytes.clone();
    let guarded = exchange
        .pipeline
        .screener
        .run(&exchange.tenant, original.len(), move || reply_guard.guard_whole(api, &original));
    let guarded = guarded.await?.map_err(|_| {
        ApiError::new(
            502,
            "upstream_unreadable",
            "The upstream's reply is not JSON that can be scanned. Check its base URL.",
        )
    })?;
    observe_reply(exchange, guarded.excerpts);
    let verdicts = exchange.record_verdicts(guarded.verdicts);
    if verdicts.action() == Action::Block {
        return Err(Refusal::blocked(verdicts).into());
    }
    let body = promptmoat_wire::append_fields(guarded.body.as_deref().unwrap_or(&body.bytes), &verdicts.fields());
    Ok(json_response(head.status, body))
}

/// Gives the client a reply that no model wrote, an error or a list of models, as the upstream gave it.
async fn pass_on(exchange: &mut HttpExchange, api: Api, reply: Response<Incoming>) -> Result<Response, ApiError> {
    let (head, body) = read_reply(exchange, reply).await?;
    if !head.status.is_success() {
        exchange.trail.event.outcome = Outcome::UpstreamFailed;
    }
    let mut response =
        Response::new(Body::from(without_credential(exchange.tenant.upstream(api.dialect().provider()), body.bytes)));
    *response.status_mut() = head.status;
    response
        .headers_mut()
        .extend(head.headers.get(header::CONTENT_TYPE).map(|kind| (header::CONTENT_TYPE, kind.clone())));
    Ok(response)
}

async fn read_reply(
    exchange: &HttpExchange,
    reply: Response<Incoming>,
) -> Result<(hyper::http::response::Parts, Buffered), ApiError> {
    let (head, body) = reply.into_parts();
    let body = exchange.app.bodies.read(body, MAX_BODY_BYTES, exchange.pipeline.config.timeouts.upstream).await;
    Ok((
        head,
        body.map_err(|error| match error {
            BodyError::TooSlow => stream::upstream_timeout(),
            BodyError::Broken => stream::upstream_broke_off(),
            BodyError::TooLarge => {
                ApiError::new(502, "upstream_unreadable", "The upstream's reply is larger than the limit of 64 MiB.")
            }
            BodyError::OverBudget => {
                ApiError::new(503, "overloaded", "The gateway has too many large replies under way.")
            }
        })?,
    ))
}

fn is_event_stream(reply: &Response<Incoming>) -> bool {
    let kind = reply.headers().get(header::CONTENT_TYPE).and_then(|kind| kind.to_str().ok()).unwrap_or_default();
    reply.status().is_success() && kind.to_ascii_lowercase().starts_with("text/event-stream")
}
