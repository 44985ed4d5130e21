//! The provider-compatible routes: guard the request, call the upstream, guard the reply.

use std::sync::Arc;

use axum::{
    Router,
    body::Body,
    extract::{Request, State},
    response::Response,
    routing::{get, post},
};
use bytes::Bytes;
use hyper::{body::Incoming, header, http::request::Parts};
use promptmoat::Action;
use serde_json::json;

use super::{api_of, stream};
use crate::{
    control::{
        http::{BodyError, Buffered, MAX_BODY_BYTES, json_response},
        openapi::OpenApi,
    },
    domain::{
        event::Outcome,
        upstream::{Provider, Upstream},
    },
    pipeline::{
        observe::{observe_reply, observe_request},
        refusal::Refusal,
        screen::{Screened, conclude, screen},
    },
    transport::{
        app::{App, Phase},
        caller::HttpCaller,
        exchange::HttpExchange,
        upstream::{call_upstream, reply_headers, without_credential},
    },
    wire::{self, Api, ApiError, GuardedRequest, ReplyContext},
};

pub(super) fn routes() -> Router<Arc<App>> {
    let router = Router::new().route("/v1/models", get(models)).route("/v1/models/{*model}", get(models));
    Api::ALL.into_iter().fold(router, |router, api| {
        router.route(api.path(), post(move |State(app), caller, request| proxy(app, api, caller, request)))
    })
}

pub(super) fn describe(document: &mut OpenApi) {
    document.schema("ProviderBody", json!({"type": "object", "description": "As the provider's own API has it."}));
    let body = OpenApi::json_of("ProviderBody");
    let responses = |description: &str| {
        json!({
            "200": {"description": description, "content": body},
            "502": {"description": "The upstream failed, or its reply cannot be scanned."},
            "504": {"description": "The upstream did not answer in time."},
        })
    };
    for api in Api::ALL {
        let provider = if api.is_anthropic() { "Anthropic" } else { "OpenAI" };
        let operation = json!({
            "summary": format!("{provider}'s route of the same path, guarded"),
            "tags": ["gateway"],
            "requestBody": {"required": true, "content": body},
            "responses": responses("The reply with `citadel` and `privacy_guard` added, or its event stream."),
        });
        document.keyed_operation("post", api.path(), operation);
    }
    let mut listing = json!({"summary": "The upstream's models", "tags": ["gateway"], "responses": responses("As the upstream gave it.")});
    document.keyed_operation("get", "/v1/models", listing.clone());
    listing["parameters"] = json!([{"name": "model", "in": "path", "required": true, "schema": {"type": "string"}}]);
    document.keyed_operation("get", "/v1/models/{model}", listing);
}

/// Judges, redacts and scores a provider's request. Its verdicts are not yet recorded.
pub(super) async fn screen_request(
    exchange: &mut HttpExchange,
    api: Api,
    body: Bytes,
) -> Result<GuardedRequest, ApiError> {
    // The inputs of the other routes are a batch of unrelated texts.
    let is_conversation = !matches!(api, Api::Embeddings | Api::Completions);
    let mut guarded = screen(exchange, body.len(), move |pass| {
        let guard = pass.guard().clone();
        let mut scan = |text: &str, role| {
            if is_conversation { pass.scan_turn(text, role, None) } else { pass.scan_text(text, role) }
        };
        Ok(wire::guard_request(api, &body, &guard, &mut scan)?)
    })
    .await?;
    observe_request(exchange, std::mem::take(&mut guarded.excerpts));
    Ok(guarded)
}

impl Screened for GuardedRequest {
    fn end_user(&self) -> Option<String> {
        self.end_user.clone()
    }
}

// When the client leaves, hyper drops this future, and with it the call to the upstream.
async fn proxy(app: Arc<App>, api: Api, caller: HttpCaller, request: Request) -> Response {
    let mut exchange = match HttpExchange::begin(app, api.as_str(), api, caller).await {
        Ok(exchange) => exchange,
        Err(refusal) => return refusal,
    };
    let outcome = match forward(&mut exchange, api, request).await {
        Ok((reply, context)) if is_event_stream(&reply) => return stream::relay(exchange, reply, context).await,
        Ok((reply, context)) if reply.status().is_success() => guard_whole(&mut exchange, reply, context).await,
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
) -> Result<(Response<Incoming>, ReplyContext), ApiError> {
    let (head, body) = request.into_parts();
    let body = exchange.read_body(body).await?;
    let guarded = screen_request(exchange, api, body.bytes.clone()).await?;
    exchange.record_model(guarded.model);
    exchange.caller.conversation = exchange.caller.conversation.take().or(guarded.conversation);

    let verdicts = match api {
        // Counting a message's tokens and then sending it is one attempt, not two.
        Api::CountTokens => exchange.record_verdicts(guarded.verdicts),
        _ => conclude(exchange, guarded.verdicts).await?,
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
    let (app, tenant) = (exchange.app.clone(), exchange.tenant.clone());
    let upstream: &Upstream = tenant.upstream(provider_of(api));
    let route = head.uri.path_and_query().map_or("", |route| route.as_str());
    let reply = tokio::time::timeout(
        app.pipeline.config.timeouts.upstream,
        call_upstream(upstream, &app.client, route, &head.headers, body),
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
    reply: Response<Incoming>,
    context: ReplyContext,
) -> Result<Response, ApiError> {
    let (head, body) = read_reply(exchange, reply).await?;
    let original = body.bytes.clone();
    let guarded =
        exchange.pipeline.screener.run(&exchange.tenant, original.len(), move || wire::guard_reply(context, &original));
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
    let body = wire::with_verdicts(guarded.body.as_deref().unwrap_or(&body.bytes), verdicts);
    Ok(json_response(head.status, body))
}

/// Gives the client a reply that no model wrote, an error or a list of models, as the upstream gave it.
async fn pass_on(exchange: &mut HttpExchange, api: Api, reply: Response<Incoming>) -> Result<Response, ApiError> {
    let (head, body) = read_reply(exchange, reply).await?;
    if !head.status.is_success() {
        exchange.trail.event.outcome = Outcome::UpstreamFailed;
    }
    let mut response =
        Response::new(Body::from(without_credential(exchange.tenant.upstream(provider_of(api)), body.bytes)));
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

fn provider_of(api: Api) -> Provider {
    if api.is_anthropic() { Provider::Anthropic } else { Provider::OpenAi }
}
