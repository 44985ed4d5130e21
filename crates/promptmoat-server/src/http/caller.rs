//! What a request's connection and headers say about who sent it.

use std::{
    convert::Infallible,
    net::{IpAddr, Ipv4Addr, SocketAddr},
    sync::Arc,
};

use axum::extract::FromRequestParts;
use hyper::{HeaderMap, header, http::request::Parts};
use ipnet::IpNet;

use crate::app::App;

/// The other end of the connection, which the listener attaches to each request.
#[derive(Clone, Copy)]
pub(super) struct Peer(pub IpAddr);

/// The id of the key under which a keyless listener serves every request.
#[derive(Clone)]
pub(crate) struct ListenerKey(pub Arc<str>);

/// An extractor of the client's address and claims. None of it is checked yet.
pub(crate) struct Caller {
    pub address: IpAddr,
    pub token: Option<String>,
    pub listener_key: Option<ListenerKey>,
    pub end_user: Option<String>,
    pub conversation: Option<String>,
    /// Whether the body is compressed, and so cannot be scanned.
    pub is_encoded: bool,
}

impl FromRequestParts<Arc<App>> for Caller {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Infallible> {
        let peer = parts.extensions.get::<Peer>().map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.0);
        let text = |name: &str| {
            let value = String::from_utf8_lossy(parts.headers.get(name)?.as_bytes());
            Some(value.trim().to_owned()).filter(|value| !value.is_empty())
        };
        let bearer = text(header::AUTHORIZATION.as_str()).and_then(|value| {
            let (scheme, token) = value.split_once(' ')?;
            scheme.eq_ignore_ascii_case("bearer").then(|| token.trim().to_owned())
        });
        // An SDK may add a provider's own credential from its environment, in the header that it was not told to use.
        let token = [bearer, text("x-api-key")].into_iter().flatten().find(|token| token.starts_with("pm_"));
        Ok(Self {
            address: client_address(peer, &parts.headers, &app.config.trusted_proxies),
            token,
            listener_key: parts.extensions.get().cloned(),
            end_user: text("x-promptmoat-user"),
            conversation: text("x-promptmoat-conversation"),
            is_encoded: text(header::CONTENT_ENCODING.as_str())
                .is_some_and(|name| !name.eq_ignore_ascii_case("identity")),
        })
    }
}

/// Walks `X-Forwarded-For` from the right for as long as a trusted proxy wrote it. The rest is the client's to forge.
fn client_address(peer: IpAddr, headers: &HeaderMap, trusted: &[IpNet]) -> IpAddr {
    let lines = headers.get_all("x-forwarded-for").into_iter().rev();
    let mut hops = lines.flat_map(|line| line.as_bytes().rsplit(|&byte| byte == b','));
    let mut address = peer;
    while trusted.iter().any(|network| network.contains(&address)) {
        let Some(hop) = hops.next().and_then(|hop| str::from_utf8(hop.trim_ascii()).ok()) else { break };
        let Ok(previous) = hop.parse().or_else(|_| hop.parse::<SocketAddr>().map(|socket| socket.ip())) else { break };
        address = IpAddr::to_canonical(&previous);
    }
    address
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_trusted_proxies_are_believed() {
        let trusted = ["10.0.0.0/8".parse().unwrap()];
        for (peer, lines, expected) in [
            ("203.0.113.9", &["198.51.100.1"][..], "203.0.113.9"),
            ("10.0.0.1", &[], "10.0.0.1"),
            ("10.0.0.1", &["192.0.2.66, 198.51.100.1, 10.0.0.2"], "198.51.100.1"),
            ("10.0.0.1", &["192.0.2.66", "198.51.100.1:4711"], "198.51.100.1"),
            ("10.0.0.1", &["é, [2001:db8::1]:443"], "2001:db8::1"),
            ("10.0.0.1", &["192.0.2.66, unknown"], "10.0.0.1"),
        ] {
            let line = |line: &&str| {
                (
                    header::HeaderName::from_static("x-forwarded-for"),
                    header::HeaderValue::from_bytes(line.as_bytes()).unwrap(),
                )
            };
            let address = client_address(peer.parse().unwrap(), &lines.iter().map(line).collect(), &trusted);
            assert_eq!(address.to_string(), expected, "{lines:?}");
        }
    }
}
