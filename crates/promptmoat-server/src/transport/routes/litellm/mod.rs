//! LiteLLM's generic guardrail API. Each call is recast as a provider's request or reply, and guarded as the gateway would.

mod answer;
mod call;
mod recast;

use std::sync::Arc;

use axum::{body::Body, extract::State, response::Response};
use hyper::{HeaderMap, StatusCode};
use promptmoat::Action;

use self::{
    answer::{Answer, CannotApply},
    call::{Call, CallSchema, Responder},
};
use super::json::malformed;
use crate::domain::verdicts::Verdicts;
use crate::pipeline::rewrite::ReplyGuard;
use crate::{
    control::{
        http::json_response,
        openapi::{Operation, Routes},
    },
    pipeline::{
        observe::observe_request,
        refusal::Refusal,
        rewrite::unsettled_characters,
        screen::{conclude, guard_request},
    },
    transport::{app::App, caller::HttpCaller, errors::record_error, exchange::HttpExchange},
};
use promptmoat_wire::Api;
use promptmoat_wire::ApiError;

const PATH: &str = "/beta/litellm_basic_guardrail_api";
/// Where the operator can state who wrote a response. It is a header because LiteLLM's clients cannot set those.
const ROLE_HEADER: &str = "x-promptmoat-role";

pub(super) fn routes() -> Routes<Arc<App>> {
    let operation = Operation::post(PATH, "LiteLLM's generic guardrail API")
        .tag("adapters")
        .takes::<CallSchema>()
        .gives::<Answer>(200, "What LiteLLM is to do, also when that is to block.");
    Routes::new().route(operation, guardrail)
}

async fn guardrail(State(app): State<Arc<App>>, caller: HttpCaller, headers: HeaderMap, body: Body) -> Response {
    let mut exchange = match HttpExchange::begin(app, "litellm", Api::Chat, caller).await {
        Ok(exchange) => exchange,
        Err(refusal) => return refusal,
    };
    let outcome = answer(&mut exchange, &headers, body).await.or_else(|error| {
        // LiteLLM takes any other status for a fault of the guardrail, and can be set to carry on after one.
        if !error.is_a_verdict() {
            return Err(error);
        }
        record_error(&mut exchange.trail.event, &error);
        Ok(Answer::blocked(error.message()).to_json())
    });
    exchange.finish(outcome.map(|json| json_response(StatusCode::OK, json))).await
}

async fn answer(exchange: &mut HttpExchange, headers: &HeaderMap, body: Body) -> Result<String, ApiError> {
    let responder = responder_of(headers)?;
    let app = exchange.app.clone();
    let tenant = exchange.tenant.clone();
    let body = exchange.read_body(body).await?;
    let bytes = body.bytes.clone();
    let size = bytes.len();
    let call = app.pipeline.screener.run(&tenant, size, move || Call::parse(&bytes, responder)).await??;
    exchange.trail.event.upstream_request_id = call.id.clone();
    exchange.identify(call.end_user.clone()).await?;

    let (mut verdicts, guarded) = match call.recast.api {
        Some(api) => {
            let request = guard_request(exchange, api, call.body.clone()).await?;
            (request.verdicts, request.body)
        }
        None => guard_reply(exchange, &call).await?,
    };
    exchange.record_model(call.model.clone());
    verdicts.unscannable.extend(call.has_images.then_some("image"));
    // One LiteLLM speaks for many people, so suspicion needs a name.
    let is_named = exchange.caller.end_user.is_some() || exchange.caller.conversation.is_some();
    let verdicts = match call.recast.api {
        Some(_) if is_named => conclude(exchange, verdicts).await?,
        _ => exchange.record_verdicts(verdicts),
    };
    if verdicts.action() == Action::Block {
        return Err(Refusal::blocked(verdicts).into());
    }
    exchange.refuse_unscannable()?;

    let guard = tenant.guard.clone();
    let write = move || {
        let mut answer = Answer::for_call(&call, guarded.as_deref())?;
        if call.recast.api.is_none() {
            // A stream comes as ever longer texts, and nothing tells those from a whole reply.
            let unsettled = call.texts.iter().map(|text| unsettled_characters(&guard, text));
            answer.stream_holdback_chars = Some(unsettled.collect());
        }
        Ok(answer.to_json())
    };
    app.pipeline.screener.run(&tenant, size, write).await?.map_err(|CannotApply| {
        let message =
            "Blocked by privacy policy: personal data stands where LiteLLM cannot redact it, such as in a tool call";
        ApiError::new(400, "pii_blocked", message)
    })
}

fn responder_of(headers: &HeaderMap) -> Result<Option<Responder>, ApiError> {
    match headers.get(ROLE_HEADER).map(|role| role.as_bytes()) {
        None => Ok(None),
        Some(b"assistant") => Ok(Some(Responder::Model)),
        Some(b"tool") => Ok(Some(Responder::Tool)),
        Some(_) => Err(malformed(format!("`{ROLE_HEADER}` must be `tool` or `assistant`."))),
    }
}

async fn guard_reply(exchange: &mut HttpExchange, call: &Call) -> Result<(Verdicts, Option<Vec<u8>>), ApiError> {
    let reply_guard = ReplyGuard::without_request(exchange.tenant.guard.clone());
    let body = call.body.clone();
    let reply =
        exchange.pipeline.screener.run(&exchange.tenant, body.len(), move || reply_guard.guard_whole(Api::Chat, &body));
    let reply = reply.await??;
    observe_request(exchange, reply.excerpts);
    Ok((reply.verdicts, reply.body))
}
