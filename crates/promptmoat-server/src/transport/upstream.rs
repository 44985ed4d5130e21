//! Calls to model providers. Redirects are never followed, so a credential goes only where the operator sent it.

use std::time::Duration;

use bytes::Bytes;
use futures_util::future::BoxFuture;
use http_body_util::Full;
use hyper::{
    HeaderMap, Method, Request, Response,
    body::Incoming,
    header::{self, HeaderValue},
};
use promptmoat_wire::{Api, Dialect};

use crate::{
    control::http::BodyBudget,
    domain::{error::Result, upstream::Upstream},
    pipeline::screen::JudgeClient,
    workers::http_client::HttpClient,
};

/// The client's headers that go upstream. The rest, which could pick an account or name the client, stay here.
const REQUEST_HEADERS: [&str; 7] =
    ["accept", "anthropic-beta", "anthropic-version", "idempotency-key", "openai-beta", "traceparent", "user-agent"];

/// The starts of the names of the upstream's headers that go to the client.
const REPLY_HEADERS: [&str; 9] = [
    "retry-after",
    "x-should-retry",
    "x-request-id",
    "request-id",
    "x-ratelimit-",
    "anthropic-ratelimit-",
    "openai-model",
    "openai-processing-ms",
    "openai-version",
];
const MAX_JUDGE_REPLY_BYTES: usize = 256 << 10;

/// Sends a POST if there is a body, else a GET. `route` is the gateway's own path and query, from `/v1` on.
pub(crate) async fn call_upstream(
    upstream: &Upstream,
    dialect: &dyn Dialect,
    client: &HttpClient,
    route: &str,
    client_headers: &HeaderMap,
    body: Option<Bytes>,
) -> std::io::Result<Response<Incoming>> {
    let route = dialect.upstream_path(route);
    let mut request = Request::builder().uri(format!("{}{route}", upstream.base_url));
    for (name, value) in client_headers.iter().filter(|(name, _)| REQUEST_HEADERS.contains(&name.as_str())) {
        request = request.header(name, value);
    }
    if let Some(secret) = &upstream.credential {
        let (name, value) = dialect.credential_header(secret);
        let mut value = HeaderValue::try_from(value).map_err(std::io::Error::other)?;
        value.set_sensitive(true);
        request = request.header(name, value);
    }
    if body.is_some() {
        request =
            request.method(Method::POST).header(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
    }
    let request = request.header(header::ACCEPT_ENCODING, HeaderValue::from_static("identity"));
    let request = request.body(Full::new(body.unwrap_or_default())).map_err(std::io::Error::other)?;
    client.request(request).await.map_err(std::io::Error::other)
}

/// The headers of a reply that the client may see.
pub(crate) fn reply_headers(upstream: &Upstream, headers: &HeaderMap) -> HeaderMap {
    headers
        .iter()
        .filter(|(name, _)| REPLY_HEADERS.iter().any(|start| name.as_str().starts_with(start)))
        .filter(|(_, value)| {
            upstream.secret().is_none_or(|secret| value.to_str().is_ok_and(|text| !text.contains(secret)))
        })
        .map(|(name, value)| (name.clone(), value.clone()))
        .collect()
}

/// Takes the credential out of an error's body, where providers quote it whole or with its middle starred out.
pub(crate) fn without_credential(upstream: &Upstream, body: Bytes) -> Bytes {
    let Some(secret) = upstream.secret() else { return body };
    let text = String::from_utf8_lossy(&body);
    let quotes = text.split(|character: char| !character.is_ascii_alphanumeric() && !"*-_".contains(character));
    let starred = quotes.filter(|word| {
        word.split_once('*').is_some_and(|(start, end)| {
            let end = end.trim_start_matches('*');
            start.len() + end.len() >= 4 && secret.starts_with(start) && secret.ends_with(end)
        })
    });
    let found: Vec<&str> = starred.take(4).chain(text.contains(secret).then_some(secret)).collect();
    if found.is_empty() {
        return body;
    }
    found.iter().fold(text.to_string(), |text, quote| text.replace(quote, "[CREDENTIAL]")).into()
}

/// Calls the LLM judge over HTTP.
pub(super) struct HttpJudgeClient {
    pub client: HttpClient,
    pub bodies: BodyBudget,
}

impl JudgeClient for HttpJudgeClient {
    fn complete<'a>(
        &'a self,
        endpoint: &'a Upstream,
        request: String,
        timeout: Duration,
    ) -> BoxFuture<'a, Result<Bytes, &'static str>> {
        Box::pin(async move {
            let api = Api::Chat;
            let no_headers = HeaderMap::new();
            let body = Some(request.into());
            let reply = call_upstream(endpoint, api.dialect(), &self.client, api.route().path, &no_headers, body).await;
            let reply = reply.map_err(|_| "it could not be reached")?;
            if !reply.status().is_success() {
                return Err("it answered with an error");
            }
            let body = self.bodies.read(reply.into_body(), MAX_JUDGE_REPLY_BYTES, timeout).await;
            body.map(|body| body.bytes).map_err(|_| "its answer broke off")
        })
    }
}
