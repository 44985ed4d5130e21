//! IPv4 and IPv6 addresses.

use std::net::Ipv6Addr;

use super::{Match, Site};
use crate::{
    PiiType::IpAddress,
    privacy::{context::Evidence, token::Shape},
};

const MAX_V6_BYTES: usize = 45;
/// Eight pairs of hex digits with colons are a hardware address or a fingerprint, although they parse as IPv6.
const EUI_64_BYTES: usize = 23;
/// The parts of a version number are seldom larger.
const MAX_VERSION_PART: u8 = 40;

pub fn find(site: &Site) -> Option<Match> {
    if !site.wants(IpAddress) || site.token.end - site.token.start > 4 {
        return None;
    }
    v4(site).or_else(|| v6(site)).map(|end| Match { kind: IpAddress, end, percent: 95 })
}

fn v4(site: &Site) -> Option<usize> {
    let Site { window, token, context, .. } = site;
    let is_labelled = context.evidence_of(IpAddress) == Evidence::Labelled;
    let separator = window.byte(token.end);
    let is_separator = separator == b'.' || is_labelled && matches!(separator, b'-' | b'/' | b'_' | b' ');
    let continues_number = window.before(token.start) == b'.'
        && window.before(token.start - 1).is_ascii_alphanumeric()
        && !site.follows_value;
    if token.shape != Shape::Digits || !is_separator || continues_number {
        return None;
    }
    let mut octets = [0u8; 4];
    let mut end = token.start;
    for (index, octet) in octets.iter_mut().enumerate() {
        let start = if index == 0 { end } else { (window.byte(end) == separator).then_some(end + 1)? };
        end = window.digits(start, 4);
        *octet = window.slice(start..end).parse().ok()?;
    }
    let runs_on =
        window.byte(end).is_ascii_alphanumeric() || window.byte(end) == b'.' && window.byte(end + 1).is_ascii_digit();
    let is_version = (context.is_impersonal() || window.slice(0..token.start).ends_with("=="))
        && octets.iter().filter(|&&octet| octet > MAX_VERSION_PART).count() < 3;
    // A netmask, and the address that means "any", are no one's.
    (!runs_on && !is_version && octets != [0; 4] && octets[..2] != [255; 2]).then_some(end)
}

fn v6(site: &Site) -> Option<usize> {
    let Site { window, token, .. } = site;
    let before = window.before(token.start);
    let continues =
        before == b':' && site.context.label.is_none() || token.is_mark(b':') && before.is_ascii_alphanumeric();
    if window.byte(token.end) != b':' || continues && !site.follows_value {
        return None;
    }
    let end = window.run(token.start, MAX_V6_BYTES + 1, |byte| byte.is_ascii_hexdigit() || matches!(byte, b':' | b'.'));
    let written = window.slice(token.start..end).trim_end_matches('.');
    let written = if written.ends_with("::") { written } else { written.trim_end_matches(':') };
    // `a::b` and `xs[1::2]` parse too, but a real address has a full group with a digit in it, or many groups.
    let groups = || written.split(':').filter(|group| !group.is_empty());
    let has_full_group = groups().any(|group| group.len() >= 4 && group.contains(|c: char| c.is_ascii_digit()));
    let is_real = has_full_group && groups().count() >= 2 && before != b'['
        || has_full_group && groups().count() >= 3
        || groups().count() == 8 && written.len() != EUI_64_BYTES;
    (is_real && !window.byte(end).is_ascii_alphanumeric() && written.parse::<Ipv6Addr>().is_ok())
        .then_some(token.start + written.len())
}
