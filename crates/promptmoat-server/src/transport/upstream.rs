//! Calls to model providers. Redirects are never followed, so a credential goes only where the operator sent it.

use std::time::Duration;

use bytes::Bytes;
use futures_util::future::BoxFuture;
use http_body_util::Full;
use hyper::{
    HeaderMap, Method, Request, Response,
    body::Incoming,
    header::{self, HeaderValue},
    http::request::Parts,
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

/// A request for an upstream, still without its address and credential.
pub(crate) struct UpstreamRequest {
    pub method: Method,
    /// The gateway's own path and query, from `/v1` on.
    pub route: String,
    /// The gateway's own headers.
    headers: HeaderMap,
    /// Of these, only the few that are allowed go upstream.
    client_headers: HeaderMap,
    body: Bytes,
}

impl UpstreamRequest {
    /// A request of the gateway's own, with no body.
    pub(crate) fn new(method: Method, route: impl Into<String>) -> Self {
        let route = route.into();
        Self { method, route, headers: HeaderMap::new(), client_headers: HeaderMap::new(), body: Bytes::new() }
    }

    /// A request with the method, path, query and headers of a client's, and no body.
    pub(crate) fn like(head: &Parts) -> Self {
        let route = head.uri.path_and_query().map_or("", |route| route.as_str());
        Self { client_headers: head.headers.clone(), ..Self::new(head.method.clone(), route) }
    }

    pub(crate) fn with_json(mut self, body: Bytes) -> Self {
        self.headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
        self.body = body;
        self
    }

    /// Adds a value to a header that is a list, such as `anthropic-beta`, unless the client's list has it.
    #[cfg_attr(not(test), allow(dead_code))]
    pub(crate) fn add_to_list(&mut self, name: &'static str, value: &str) {
        let lines = self.client_headers.get_all(name).into_iter().filter_map(|line| line.to_str().ok());
        let mut list: Vec<&str> = lines.flat_map(|line| line.split(',')).map(str::trim).collect();
        list.retain(|item| !item.is_empty());
        if !list.contains(&value) {
            list.push(value);
        }
        if let Ok(joined) = HeaderValue::try_from(list.join(",")) {
            self.client_headers.insert(name, joined);
        }
    }

    pub(crate) async fn send(
        self,
        upstream: &Upstream,
        dialect: &dyn Dialect,
        client: &HttpClient,
    ) -> std::io::Result<Response<Incoming>> {
        let mut headers = self.headers;
        for (name, value) in self.client_headers.iter().filter(|(name, _)| REQUEST_HEADERS.contains(&name.as_str())) {
            headers.append(name, value.clone());
        }
        if let Some(secret) = &upstream.credential {
            let (name, value) = dialect.credential_header(secret);
            let mut value = HeaderValue::try_from(value).map_err(std::io::Error::other)?;
            value.set_sensitive(true);
            headers.insert(name, value);
        }
        headers.insert(header::ACCEPT_ENCODING, HeaderValue::from_static("identity"));
        let url = format!("{}{}", upstream.base_url, dialect.upstream_path(&self.route));
        let request = Request::builder().method(self.method).uri(url).body(Full::new(self.body));
        let mut request = request.map_err(std::io::Error::other)?;
        *request.headers_mut() = headers;
        client.request(request).await.map_err(std::io::Error::other)
    }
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
            let request = UpstreamRequest::new(Method::POST, api.route().path).with_json(request.into());
            let reply = request.send(endpoint, api.dialect(), &self.client).await;
            let reply = reply.map_err(|_| "it could not be reached")?;
            if !reply.status().is_success() {
                return Err("it answered with an error");
            }
            let body = self.bodies.read(reply.into_body(), MAX_JUDGE_REPLY_BYTES, timeout).await;
            body.map(|body| body.bytes).map_err(|_| "its answer broke off")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_joins_the_clients_list_once() {
        for (lines, expected) in [(&[][..], "new"), (&["a, b", "c"], "a,b,c,new"), (&["new,a"], "new,a")] {
            let mut request = UpstreamRequest::new(Method::POST, "/v1/messages");
            for line in lines {
                request.client_headers.append("anthropic-beta", HeaderValue::from_static(line));
            }
            request.add_to_list("anthropic-beta", "new");
            assert_eq!(Vec::from_iter(request.client_headers.get_all("anthropic-beta")), [expected]);
        }
    }
}
