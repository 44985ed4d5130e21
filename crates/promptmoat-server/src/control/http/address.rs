//! Finds the client's address behind trusted proxies.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use hyper::{HeaderMap, http::request::Parts};
use ipnet::IpNet;

/// The other end of the connection, which the listener attaches to each request.
#[derive(Clone, Copy)]
pub(crate) struct Peer(pub IpAddr);

/// The address that a request came from.
pub(crate) fn client_address(parts: &Parts, trusted: &[IpNet]) -> IpAddr {
    let peer = parts.extensions.get::<Peer>().map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.0);
    forwarded_address(peer, &parts.headers, trusted)
}

/// Walks `X-Forwarded-For` from the right for as long as a trusted proxy wrote it. The rest is the client's to forge.
fn forwarded_address(peer: IpAddr, headers: &HeaderMap, trusted: &[IpNet]) -> IpAddr {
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
    use hyper::header;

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
            let address = forwarded_address(peer.parse().unwrap(), &lines.iter().map(line).collect(), &trusted);
            assert_eq!(address.to_string(), expected, "{lines:?}");
        }
    }
}
