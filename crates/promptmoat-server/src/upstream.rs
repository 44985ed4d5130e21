//! Calls to model providers. Redirects are never followed, so a credential goes only where the operator sent it.

use std::{sync::Arc, time::Duration};

use bytes::Bytes;
use http_body_util::Full;
use hyper::{
    HeaderMap, Method, Request, Response, Uri,
    body::Incoming,
    header::{self, HeaderName, HeaderValue},
};
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::{
    client::legacy::{Client, connect::HttpConnector},
    rt::{TokioExecutor, TokioTimer},
};

use crate::{Error, Result};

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

/// Servers that need no credential are given stand-ins such as `EMPTY`, which must not be hidden wherever they occur.
const SHORTEST_SECRET: usize = 8;

/// An HTTP and HTTPS client that keeps connections open. Dropping a call or its body closes the connection.
pub(crate) type HttpClient = Client<HttpsConnector<HttpConnector>, Full<Bytes>>;

/// Which provider's conventions an upstream follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Provider {
    OpenAi,
    Anthropic,
}

/// Where requests go, and with which credential.
#[derive(Clone)]
pub(crate) struct Upstream {
    provider: Provider,
    base_url: String,
    credential: Option<(Arc<str>, HeaderName, HeaderValue)>,
}

/// Trusts the system's certificates (or `SSL_CERT_FILE`), and Mozilla's where the system has none.
pub(crate) fn http_client() -> Result<HttpClient> {
    let mut roots = rustls::RootCertStore::empty();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    if roots.is_empty() {
        roots.extend(webpki_roots::TLS_SERVER_ROOTS.iter().cloned());
    }
    #[allow(deprecated, reason = "ring has no post-quantum key exchange, but it builds with a C compiler alone")]
    let provider = rustls::crypto::ring::default_provider();
    let tls = rustls::ClientConfig::builder_with_provider(Arc::new(provider))
        .with_safe_default_protocol_versions()
        .map_err(|cause| Error::io("set up TLS")(std::io::Error::other(cause)))?
        .with_root_certificates(roots)
        .with_no_client_auth();
    let mut tcp = HttpConnector::new();
    tcp.enforce_http(false);
    tcp.set_nodelay(true);
    tcp.set_connect_timeout(Some(Duration::from_secs(10)));
    tcp.set_keepalive(Some(Duration::from_secs(30)));
    let connector =
        HttpsConnectorBuilder::new().with_tls_config(tls).https_or_http().enable_http1().wrap_connector(tcp);
    Ok(Client::builder(TokioExecutor::new())
        .pool_timer(TokioTimer::new())
        // Under the 5 s at which uvicorn (vLLM) closes an idle connection, so that a request does not race the close.
        .pool_idle_timeout(Duration::from_secs(4))
        .pool_max_idle_per_host(256)
        .http1_max_buf_size(64 << 10)
        .build(connector))
}

/// Checks a base URL, and gives it without a closing slash. The error leaves the URL out, as it may hold a password.
pub(crate) fn base_url(url: &str) -> Result<String> {
    let url = url.trim().trim_end_matches('/');
    let is_plain = |uri: Uri| {
        matches!(uri.scheme_str(), Some("http" | "https"))
            && uri
                .authority()
                .is_some_and(|authority| !authority.host().is_empty() && !authority.as_str().contains('@'))
    };
    if url.contains(['?', '#']) || !url.parse().is_ok_and(is_plain) {
        return Err(Error::Invalid(
            "an upstream must be an http or https URL with no password or query, such as http://localhost:11434/v1"
                .into(),
        ));
    }
    Ok(url.to_owned())
}

impl Upstream {
    pub(crate) fn new(provider: Provider, url: &str, credential: Option<&str>) -> Result<Self> {
        let credential = credential.map(|secret| {
            let (name, value) = match provider {
                Provider::OpenAi => (header::AUTHORIZATION, format!("Bearer {secret}")),
                Provider::Anthropic => (HeaderName::from_static("x-api-key"), secret.to_owned()),
            };
            let mut value = HeaderValue::try_from(value).map_err(|_| {
                Error::Invalid("an upstream's credential holds a line break or control character".into())
            })?;
            value.set_sensitive(true);
            Ok::<_, Error>((secret.into(), name, value))
        });
        Ok(Self { provider, base_url: base_url(url)?, credential: credential.transpose()? })
    }

    /// Sends a POST if there is a body, else a GET. `route` is the gateway's own path and query, from `/v1` on.
    pub(crate) async fn send(
        &self,
        client: &HttpClient,
        route: &str,
        client_headers: &HeaderMap,
        body: Option<Bytes>,
    ) -> std::io::Result<Response<Incoming>> {
        // The OpenAI SDK's base URL ends in the version, and Anthropic's does not.
        let route = if self.provider == Provider::OpenAi { route.strip_prefix("/v1").unwrap_or(route) } else { route };
        let mut request = Request::builder().uri(format!("{}{route}", self.base_url));
        for (name, value) in client_headers.iter().filter(|(name, _)| REQUEST_HEADERS.contains(&name.as_str())) {
            request = request.header(name, value);
        }
        if let Some((_, name, value)) = &self.credential {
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
    pub(crate) fn reply_headers(&self, headers: &HeaderMap) -> HeaderMap {
        headers
            .iter()
            .filter(|(name, _)| REPLY_HEADERS.iter().any(|start| name.as_str().starts_with(start)))
            .filter(|(_, value)| {
                self.secret().is_none_or(|secret| value.to_str().is_ok_and(|text| !text.contains(secret)))
            })
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect()
    }

    /// Takes the credential out of an error's body, where providers quote it whole or with its middle starred out.
    pub(crate) fn without_credential(&self, body: Bytes) -> Bytes {
        let Some(secret) = self.secret() else { return body };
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

    fn secret(&self) -> Option<&str> {
        self.credential.as_ref().map(|(secret, ..)| &**secret).filter(|secret| secret.len() >= SHORTEST_SECRET)
    }
}
