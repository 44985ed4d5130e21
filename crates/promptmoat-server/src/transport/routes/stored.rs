//! The routes that name a provider's stored response or conversation in their path.

use std::sync::Arc;

use axum::{
    body::HttpBody,
    extract::{FromRequestParts, RawPathParams, Request, State},
    response::Response,
};
use hyper::{StatusCode, Uri, http::request::Parts};
use promptmoat_wire::{Api, ApiError, ObjectKind, References};
use schemars::JsonSchema;

use super::gateway::ProviderBody;
use crate::{
    control::openapi::{ErrorBody, Operation, Routes},
    pipeline::{refusal::Refusal, rewrite::ReplyGuard, stored},
    transport::{
        app::App,
        caller::HttpCaller,
        exchange::HttpExchange,
        proxy::{self, UpstreamReply, proxied},
        upstream::UpstreamRequest,
    },
};

const RESPONSE: &str = "/v1/responses/{response_id}";
const CANCEL: &str = "/v1/responses/{response_id}/cancel";
const INPUT_ITEMS: &str = "/v1/responses/{response_id}/input_items";
const CONVERSATION: &str = "/v1/conversations/{conversation_id}";
const ITEMS: &str = "/v1/conversations/{conversation_id}/items";
const ITEM: &str = "/v1/conversations/{conversation_id}/items/{item_id}";
const STARTING_AFTER: &str = "starting_after";

/// One method at one path.
#[derive(Clone, Copy)]
struct StoredRoute {
    /// The spelling in audit records.
    name: &'static str,
    /// Says how the body and the reply are read.
    api: Api,
    effect: Effect,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    /// It has a body to guard.
    Write,
    /// It deletes the response or conversation itself.
    Delete,
    /// It sends nothing but its path and query.
    Other,
}

/// The provider's other parameters are passed on.
#[derive(JsonSchema)]
#[expect(dead_code, reason = "only a schema")]
struct RetrieveQuery {
    /// Gives a background response as an event stream.
    stream: Option<bool>,
    /// The `sequence_number` of the last event that the client got from the gateway.
    starting_after: Option<u64>,
}

pub(super) fn routes() -> Routes<Arc<App>> {
    use Api::{Conversations, Items, Responses};
    use Effect::{Delete, Other, Write};
    let retrieve = Operation::get(RESPONSE, "A stored response, or its event stream").query::<RetrieveQuery>();
    let table = [
        (retrieve, "response_retrieve", Responses, Other),
        (Operation::delete(RESPONSE, "Deletes a response"), "response_delete", Responses, Delete),
        (Operation::post(CANCEL, "Cancels a background response"), "response_cancel", Responses, Other),
        (Operation::get(INPUT_ITEMS, "A response's input"), "response_input_items", Items, Other),
        (Operation::get(CONVERSATION, "A conversation"), "conversation_retrieve", Conversations, Other),
        (Operation::post(CONVERSATION, "Sets a conversation's metadata"), "conversation_update", Conversations, Write),
        (Operation::delete(CONVERSATION, "Deletes a conversation"), "conversation_delete", Conversations, Delete),
        (Operation::post(ITEMS, "Adds items to a conversation"), Items.route().name, Items, Write),
        (Operation::get(ITEMS, "A conversation's items"), "conversation_item_list", Items, Other),
        (Operation::get(ITEM, "One item"), "conversation_item_retrieve", Items, Other),
        (Operation::delete(ITEM, "Deletes an item"), "conversation_item_delete", Conversations, Other),
    ];
    let mut routes = Routes::new();
    for (operation, name, api, effect) in table {
        let operation = if effect == Write { operation.takes::<ProviderBody>() } else { operation };
        let operation = with_not_found(proxied(operation))
            .gives::<ProviderBody>(200, "The reply, guarded, with `citadel` and `privacy_guard` added.");
        let route = StoredRoute { name, api, effect };
        routes = routes.route(operation, move |State(app), caller, request| serve(app, route, caller, request));
    }
    routes
}

/// Describes the refusal of a route whose request can name a stored object.
pub(super) fn with_not_found(operation: Operation) -> Operation {
    operation.gives::<ErrorBody>(404, "The request names a response, conversation or item that is not this key's.")
}

async fn serve(app: Arc<App>, route: StoredRoute, caller: HttpCaller, request: Request) -> Response {
    let mut exchange = match HttpExchange::begin(app, route.name, route.api, caller).await {
        Ok(exchange) => exchange,
        Err(refusal) => return refusal,
    };
    let called = call(&mut exchange, route, request).await;
    if route.effect != Effect::Delete {
        return proxy::finish(exchange, route.api, called).await;
    }
    let outcome = match called {
        Ok((reply, reply_guard)) => finish_deletion(&mut exchange, route.api, reply, reply_guard).await,
        Err(refusal) => Err(refusal),
    };
    exchange.finish(outcome).await
}

async fn call(
    exchange: &mut HttpExchange,
    route: StoredRoute,
    request: Request,
) -> Result<(UpstreamReply, ReplyGuard), ApiError> {
    let (mut head, body) = request.into_parts();
    // A body may name the end user, so a route that has one waits for it.
    if route.effect != Effect::Write {
        exchange.identify(None).await?;
    }
    enter(exchange, &mut head).await?;
    if route.effect == Effect::Write {
        return proxy::forward(exchange, route.api, Request::from_parts(head, body)).await;
    }
    exchange.last_seen_event = take_starting_after(&mut head.uri)?;
    let vault = stored::open(exchange, References::default()).await?;
    stored::keep(exchange, route.api, &vault).await?;
    let reply = proxy::call_upstream(exchange, route.api, UpstreamRequest::like(&head)).await?;
    Ok((reply, ReplyGuard::for_stored_object(exchange.tenant.guard.clone(), vault)))
}

/// Checks the ids in the path.
async fn enter(exchange: &mut HttpExchange, head: &mut Parts) -> Result<(), Refusal> {
    let parameters = RawPathParams::from_request_parts(head, &()).await.ok();
    let parameter = |name| parameters.iter().flatten().find_map(|(found, id)| (found == name).then_some(id));
    let (kind, id) = match parameter("conversation_id") {
        Some(id) => (ObjectKind::Conversation, id),
        None => (ObjectKind::Response, parameter("response_id").unwrap_or_default()),
    };
    let item_id = parameter("item_id");
    if !is_one_segment(id) {
        return Err(Refusal::NoSuchObject(kind));
    }
    if !item_id.is_none_or(is_one_segment) {
        return Err(Refusal::NoSuchObject(ObjectKind::Item));
    }
    stored::enter(exchange, kind, id, item_id).await
}

/// Whether no server can take a decoded id for a way to another route, however often it decodes it again.
fn is_one_segment(id: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"_-=+.:".contains(&byte);
    !id.is_empty() && !id.starts_with('.') && id.bytes().all(is_plain)
}

/// Takes `starting_after` out of a query. See [`promptmoat_wire::Resumption`] for why the upstream must not get it.
fn take_starting_after(uri: &mut Uri) -> Result<Option<u64>, ApiError> {
    let malformed = || ApiError::new(400, "malformed_request", "`starting_after` must be a whole number.");
    let mut last_seen = None;
    let mut kept = Vec::new();
    for pair in uri.query().unwrap_or_default().split('&') {
        let decoded: Vec<(String, String)> = serde_urlencoded::from_str(pair).unwrap_or_default();
        match decoded.first() {
            Some((name, number)) if name == STARTING_AFTER => {
                // A negative number is before the first event.
                last_seen = Some(u64::try_from(number.parse::<i64>().map_err(|_| malformed())?).ok());
            }
            _ => kept.push(pair),
        }
    }
    let Some(last_seen) = last_seen else { return Ok(None) };
    let separator = if kept.is_empty() { "" } else { "?" };
    *uri = format!("{}{separator}{}", uri.path(), kept.join("&")).parse().map_err(|_| malformed())?;
    Ok(last_seen)
}

async fn finish_deletion(
    exchange: &mut HttpExchange,
    api: Api,
    reply: UpstreamReply,
    reply_guard: ReplyGuard,
) -> Result<Response, ApiError> {
    // If the provider no longer has the object, its values are of no more use either.
    if reply.head.status.is_success() || reply.head.status == StatusCode::NOT_FOUND {
        stored::record_deletion(exchange);
    }
    if reply.body.size_hint().exact() == Some(0) {
        return proxy::pass_on(exchange, api, reply).await;
    }
    proxy::guard_whole(exchange, api, reply, reply_guard).await
}
