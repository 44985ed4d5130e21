//! A model provider's address and credential.

use std::sync::Arc;

use http::Uri;
pub(crate) use promptmoat_wire::Provider;

use super::{
    azure::{AzureEndpoint, version_in},
    error::{Error, Result},
};

/// Servers that need no credential are given stand-ins such as `EMPTY`, which must not be hidden wherever they occur.
const MIN_SECRET_BYTES: usize = 8;

/// Where requests go, and with which credential.
#[derive(Clone)]
pub(crate) struct Upstream {
    pub base_url: String,
    pub azure: Option<AzureEndpoint>,
    pub credential: Option<Arc<str>>,
}

impl Upstream {
    pub(crate) fn new(url: &str, credential: Option<&str>) -> Result<Self> {
        let is_forbidden = |character: char| character.is_ascii_control() && character != '\t';
        if credential.is_some_and(|secret| secret.contains(is_forbidden)) {
            return Err(Error::Invalid("an upstream's credential holds a line break or control character".into()));
        }
        let base_url = base_url(url)?;
        let azure = AzureEndpoint::of(&base_url, split_version(url).1);
        Ok(Self { base_url, azure, credential: credential.map(Arc::from) })
    }

    /// The credential, if it is long enough to be worth hiding in replies.
    pub(crate) fn secret(&self) -> Option<&str> {
        self.credential.as_deref().filter(|secret| secret.len() >= MIN_SECRET_BYTES)
    }
}

/// Checks a base URL, and gives it without a closing slash or Azure's version. The error leaves the URL out, as it may
/// hold a password.
pub(crate) fn base_url(url: &str) -> Result<String> {
    let url = split_version(url).0.trim_end_matches('/');
    let is_plain = |uri: Uri| {
        matches!(uri.scheme_str(), Some("http" | "https"))
            && uri
                .authority()
                .is_some_and(|authority| !authority.host().is_empty() && !authority.as_str().contains('@'))
    };
    if url.contains(['?', '#']) || !url.parse().is_ok_and(is_plain) {
        return Err(Error::Invalid(
            "an upstream must be an http or https URL with no password or query (but for Azure's api-version), \
             such as http://localhost:11434/v1"
                .into(),
        ));
    }
    Ok(url.to_owned())
}

fn split_version(url: &str) -> (&str, Option<&str>) {
    let url = url.trim();
    let split = url.split_once('?').and_then(|(start, query)| Some((start, Some(version_in(query)?))));
    split.unwrap_or((url, None))
}
