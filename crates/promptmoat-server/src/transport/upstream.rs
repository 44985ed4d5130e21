//! Calls to model providers. Redirects are never followed, so a credential goes only where the operator sent it.

use std::time::Duration;

use bytes::Bytes;
use futures_util::future::BoxFuture;
use http_body_util::Full;
use hyper::{
    HeaderMap, Method, Request,
    header::{self, HeaderValue},
    http::request::Parts,
};
use promptmoat_wire::{Api, ApiError, Dialect, Provider, model_of, with_model};

use super::azure::AzurePath;
use crate::{
    control::http::BodyBudget,
    domain::{
        azure::{NoDeployment, VERSION_PARAMETER, takes_a_model, version_in},
        error::Result,
        exposure::ForwardedHeader,
        upstream::Upstream,
    },
    pipeline::screen::JudgeClient,
    workers::http_client::HttpClient,
};

/// The client's headers that go upstream. The rest, which could pick an account or name the client, stay here
/// unless `forward_headers` names them.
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
/// How a token of Microsoft Entra begins. Azure takes that as a bearer token, and a key in a header of its own.
const JWT_START: &str = "eyJ";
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
    azure_path: Option<AzurePath>,
    body: Bytes,
}

impl UpstreamRequest {
    /// A request of the gateway's own, with no body.
    pub(crate) fn new(method: Method, route: impl Into<String>) -> Self {
        let route = route.into();
        Self {
            method,
            route,
            headers: HeaderMap::new(),
            client_headers: HeaderMap::new(),
            azure_path: None,
            body: Bytes::new(),
        }
    }

    /// A request with the method, path, query and headers of a client's, and no body.
    pub(crate) fn like(head: &Parts) -> Self {
        let route = head.uri.path_and_query().map_or("", |route| route.as_str());
        let azure_path = head.extensions.get::<AzurePath>().cloned();
        Self { client_headers: head.headers.clone(), azure_path, ..Self::new(head.method.clone(), route) }
    }

    pub(crate) fn with_json(self, body: Bytes) -> Self {
        self.with_body(Some(HeaderValue::from_static("application/json")), body)
    }

    pub(crate) fn with_body(mut self, content_type: Option<HeaderValue>, body: Bytes) -> Self {
        self.headers.extend(content_type.map(|kind| (header::CONTENT_TYPE, kind)));
        self.body = body;
        self
    }

    /// Adds a value to a header that is a list, such as `anthropic-beta`, unless the client's list has it.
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

    /// How much of the body [`Self::address`] may read, to find or set its model.
    pub(crate) fn bytes_to_parse(&self, upstream: &Upstream) -> usize {
        if self.azure_path.is_some() || upstream.azure.is_some() { self.body.len() } else { 0 }
    }

    /// Gives the request its URL and credential. `forwarded` are more of the client's headers to send.
    pub(crate) fn address(
        mut self,
        upstream: &Upstream,
        dialect: &dyn Dialect,
        forwarded: &[ForwardedHeader],
    ) -> Result<Request<Full<Bytes>>, ApiError> {
        let is_openai = dialect.provider() == Provider::OpenAi;
        let azure = upstream.azure.as_ref().filter(|_| is_openai);
        let url = if azure.is_some() || is_openai && self.azure_path.is_some() {
            self.translate_azure(upstream, dialect)?
        } else {
            format!("{}{}", upstream.base_url, dialect.upstream_path(&self.route))
        };

        let mut headers = self.headers;
        let is_allowed = |name: &str| REQUEST_HEADERS.contains(&name) || forwarded.iter().any(|own| own.0 == name);
        for (name, value) in self.client_headers.iter().filter(|(name, _)| is_allowed(name.as_str())) {
            headers.append(name, value.clone());
        }
        if let Some(secret) = &upstream.credential {
            let is_azure_key = azure.is_some() && !secret.starts_with(JWT_START);
            let (name, value) =
                if is_azure_key { ("api-key", secret.to_string()) } else { dialect.credential_header(secret) };
            let mut value = HeaderValue::try_from(value).map_err(|_| unreachable())?;
            value.set_sensitive(true);
            headers.insert(name, value);
        }
        headers.insert(header::ACCEPT_ENCODING, HeaderValue::from_static("identity"));
        // Some servers refuse a POST that does not give its length, which hyper leaves out if it is 0.
        if self.body.is_empty() && self.method == Method::POST {
            headers.insert(header::CONTENT_LENGTH, HeaderValue::from_static("0"));
        }
        let request = Request::builder().method(self.method).uri(url).body(Full::new(self.body));
        let mut request = request.map_err(|_| unreachable())?;
        *request.headers_mut() = headers;
        Ok(request)
    }

    /// The URL where the client or the upstream follows Azure's conventions. A deployment becomes the body's model.
    fn translate_azure(&mut self, upstream: &Upstream, dialect: &dyn Dialect) -> Result<String, ApiError> {
        let route = dialect.upstream_path(&self.route);
        let (path, query) = route.split_once('?').unwrap_or((route, ""));
        let (versions, others): (Vec<_>, Vec<_>) = query.split('&').partition(|pair| version_in(pair).is_some());
        let client_version = versions.first().and_then(|pair| version_in(pair));

        let own_deployment = upstream.azure.as_ref().and_then(|azure| azure.deployment.clone());
        let deployment = own_deployment.or(self.azure_path.take().and_then(|path| path.deployment));
        if let Some(name) = deployment.as_ref().filter(|_| takes_a_model(path))
            && let Some(body) = with_model(&self.body, name)
        {
            self.body = body.into();
        }
        let located = match &upstream.azure {
            Some(azure) => azure.locate(path, client_version, || deployment.or_else(|| model_of(&self.body))),
            None => Ok((format!("{}{path}", upstream.base_url), None)),
        };
        let (url, version) = located.map_err(|NoDeployment| {
            ApiError::new(400, "malformed_request", "`model` must be the name of a deployment at Azure.")
        })?;

        let version = version.map(|version| format!("{VERSION_PARAMETER}={version}"));
        let query: Vec<&str> = others.into_iter().filter(|pair| !pair.is_empty()).chain(version.as_deref()).collect();
        Ok(if query.is_empty() { url } else { format!("{url}?{}", query.join("&")) })
    }
}

pub(super) fn unreachable() -> ApiError {
    ApiError::new(502, "upstream_unreachable", "The upstream could not be reached.")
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
            let request = request.address(endpoint, api.dialect(), &[]).map_err(|_| "its URL or model is not valid")?;
            let reply = self.client.request(request).await;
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
