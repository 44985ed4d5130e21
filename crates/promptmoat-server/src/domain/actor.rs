//! Who makes an administrative change.

use std::net::IpAddr;

/// Whom the log of administrative changes names.
#[derive(Clone)]
pub(crate) struct Actor {
    pub name: String,
    pub address: Option<IpAddr>,
}
