//! Where upstream credentials may go: the `credential_hosts` setting, and the credential that a key sends to each host.

use std::{collections::BTreeMap, fmt, net::IpAddr};

use http::Uri;
use serde::{Deserialize, Deserializer, de::Error as _};

use super::{
    api_key::KeySettings,
    config::{ANTHROPIC_CREDENTIAL, Config, KEY_CREDENTIAL_PREFIX, OPENAI_CREDENTIAL},
    error::{Error, Result},
    upstream::{Provider, Upstream, base_url},
};

const PROVIDERS: [Provider; 2] = [Provider::OpenAi, Provider::Anthropic];
const HTTP_PORT: u16 = 80;
const HTTPS_PORT: u16 = 443;

/// A credential that an edit sends to a host where the key did not send it before.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CredentialMove {
    /// The environment variable that holds the credential.
    pub variable: String,
    /// The new scheme, host and port, such as `https://llm.example.com`.
    pub origin: String,
    /// Whether the key names no URL, so that `origin` is the server's default upstream.
    pub is_default_upstream: bool,
}

/// The hosts that each bound credential may be sent to, by the name of its variable.
#[derive(Clone, Debug, Default)]
pub(crate) struct CredentialHosts(BTreeMap<String, Vec<AllowedHost>>);

/// The part of a URL that decides who receives a request, and whether others can read it on the way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    is_https: bool,
    /// In lower case.
    host: String,
    port: u16,
}

/// Where a key's requests to one provider go, and with which credential.
pub(crate) struct UpstreamTarget<'a> {
    provider: Provider,
    url: &'a str,
    is_default_url: bool,
    /// The variable that the key names.
    own_variable: Option<&'a str>,
}

/// One entry of `credential_hosts`.
#[derive(Clone, Debug)]
struct AllowedHost {
    written: String,
    origins: Vec<Origin>,
}

impl Config {
    /// Fails if a key with these settings would send a credential to a host that `credential_hosts` does not allow.
    pub fn check_credential_hosts(&self, settings: &KeySettings) -> Result<()> {
        PROVIDERS.into_iter().try_for_each(|provider| UpstreamTarget::new(self, settings, provider).check_host(self))
    }

    /// The credentials that a key would send to new hosts if its settings changed from `before` to `after`.
    ///
    /// Naming a variable for the first time counts too. Otherwise a move could be made in two unremarkable steps:
    /// clear the variable, and then set it again together with the new URL.
    pub fn credential_moves(&self, before: &KeySettings, after: &KeySettings) -> Vec<CredentialMove> {
        let mut known: Vec<_> = PROVIDERS
            .into_iter()
            .filter_map(|provider| UpstreamTarget::new(self, before, provider).own_credential())
            .collect();
        let mut moves = Vec::new();
        for provider in PROVIDERS {
            let target = UpstreamTarget::new(self, after, provider);
            let Some(sent) = target.own_credential().filter(|sent| !known.contains(sent)) else { continue };
            let (variable, origin) = &sent;
            moves.push(CredentialMove {
                variable: (*variable).to_owned(),
                origin: origin.to_string(),
                is_default_upstream: target.is_default_url,
            });
            known.push(sent);
        }
        moves
    }
}

impl<'a> UpstreamTarget<'a> {
    pub(crate) fn new(config: &'a Config, settings: &'a KeySettings, provider: Provider) -> Self {
        let (own_url, own_variable, default_url) = match provider {
            Provider::OpenAi => (&settings.openai_upstream, &settings.openai_key_env, &config.openai_upstream),
            Provider::Anthropic => {
                (&settings.anthropic_upstream, &settings.anthropic_key_env, &config.anthropic_upstream)
            }
        };
        Self {
            provider,
            url: own_url.as_ref().unwrap_or(default_url),
            is_default_url: own_url.is_none(),
            own_variable: own_variable.as_deref(),
        }
    }

    /// Pairs the URL with its credential. Every tenant's upstream is built here, so the binding holds whichever
    /// process saved the key, and whatever configuration that process had.
    pub(crate) fn build(&self, config: &Config) -> Result<Upstream> {
        self.check_host(config)?;
        let credential = self.variable().and_then(|variable| config.credentials.get(variable));
        if let (Some(variable), None) = (self.own_variable, credential) {
            return Err(Error::Invalid(format!("{variable} is not set in the server's environment")));
        }
        Upstream::new(self.url, credential)
    }

    fn variable(&self) -> Option<&'a str> {
        let default_variable = match self.provider {
            Provider::OpenAi => OPENAI_CREDENTIAL,
            Provider::Anthropic => ANTHROPIC_CREDENTIAL,
        };
        // The server's credential is for the server's upstream alone.
        self.own_variable.or(self.is_default_url.then_some(default_variable))
    }

    fn origin(&self) -> Result<Origin> {
        let uri = base_url(self.url)?.parse().ok();
        uri.as_ref().and_then(Origin::of).ok_or_else(|| Error::Invalid("an upstream's URL has no host".into()))
    }

    fn own_credential(&self) -> Option<(&'a str, Origin)> {
        Some((self.own_variable?, self.origin().ok()?))
    }

    fn check_host(&self, config: &Config) -> Result<()> {
        let Some(variable) = self.variable() else { return Ok(()) };
        let Some(allowed) = config.credential_hosts.0.get(variable) else { return Ok(()) };
        let origin = self.origin()?;
        if allowed.iter().any(|host| host.origins.contains(&origin)) {
            return Ok(());
        }
        let hosts: Vec<_> = allowed.iter().map(|host| host.written.as_str()).collect();
        Err(Error::Invalid(format!(
            "{variable} may not be sent to {origin}: `credential_hosts` in the configuration binds it to {}",
            hosts.join(", ")
        )))
    }
}

impl CredentialHosts {
    /// The variables that are bound.
    pub(crate) fn variables(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// The errors quote no entry and no unknown name, since a credential may have been pasted in place of either.
    fn parse(written: BTreeMap<String, Vec<String>>) -> Result<Self, String> {
        let mut bindings = BTreeMap::new();
        for (variable, entries) in written {
            let is_default = [OPENAI_CREDENTIAL, ANTHROPIC_CREDENTIAL].contains(&variable.as_str());
            if !is_default && !variable.starts_with(KEY_CREDENTIAL_PREFIX) {
                return Err(format!(
                    "each name must be {OPENAI_CREDENTIAL}, {ANTHROPIC_CREDENTIAL} or a variable that starts with \
                     {KEY_CREDENTIAL_PREFIX}"
                ));
            }
            if entries.is_empty() {
                return Err(format!("{variable} needs at least one host"));
            }
            let mut hosts = Vec::new();
            for (number, entry) in (1..).zip(entries) {
                hosts.push(AllowedHost::parse(entry).ok_or_else(|| {
                    format!(
                        "entry {number} of {variable} must be a host with no path, user or wildcard, such as \
                         llm.example.com, localhost:11434 or http://vllm:8000"
                    )
                })?);
            }
            bindings.insert(variable, hosts);
        }
        Ok(Self(bindings))
    }
}

impl<'de> Deserialize<'de> for CredentialHosts {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = Option::deserialize(deserializer)?.unwrap_or_default();
        Self::parse(written).map_err(|problem| D::Error::custom(format!("in `credential_hosts`: {problem}")))
    }
}

impl Origin {
    /// `None` unless the URL is http or https and has a host.
    pub(crate) fn of(url: &Uri) -> Option<Self> {
        let is_https = match url.scheme_str()? {
            "https" => true,
            "http" => false,
            _ => return None,
        };
        let host = url.host().filter(|host| !host.is_empty())?.to_ascii_lowercase();
        Some(Self { is_https, host, port: url.port_u16().unwrap_or(default_port(is_https)) })
    }

    fn is_loopback(&self) -> bool {
        let address = self.host.trim_matches(['[', ']']).parse::<IpAddr>();
        self.host == "localhost" || address.is_ok_and(|address| address.is_loopback())
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scheme = if self.is_https { "https" } else { "http" };
        write!(formatter, "{scheme}://{}", self.host)?;
        if self.port != default_port(self.is_https) {
            write!(formatter, ":{}", self.port)?;
        }
        Ok(())
    }
}

impl AllowedHost {
    fn parse(written: String) -> Option<Self> {
        let entry = written.strip_suffix('/').unwrap_or(&written);
        let origins = match entry.split_once("://") {
            Some((scheme, authority)) => vec![exact_origin(scheme, authority)?],
            None => {
                // Plain http shows the credential to the network, so beyond loopback it has to be asked for.
                let plain = exact_origin("http", entry).filter(Origin::is_loopback);
                [exact_origin("https", entry)?].into_iter().chain(plain).collect()
            }
        };
        Some(Self { written, origins })
    }
}

/// `None` if `authority` is anything more than a host and a valid port.
fn exact_origin(scheme: &str, authority: &str) -> Option<Origin> {
    let url: Uri = format!("{scheme}://{authority}").parse().ok()?;
    let host = url.host()?;
    let rebuilt = url.port_u16().map_or_else(|| host.to_owned(), |port| format!("{host}:{port}"));
    let is_plain = host.chars().all(|letter| letter.is_ascii_alphanumeric() || ".-_[]:".contains(letter));
    Origin::of(&url).filter(|_| is_plain && rebuilt == authority)
}

fn default_port(is_https: bool) -> u16 {
    if is_https { HTTPS_PORT } else { HTTP_PORT }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const ACME: &str = "PROMPTMOAT_UPSTREAM_ACME";

    fn key(url: Option<&str>, variable: Option<&str>) -> KeySettings {
        serde_json::from_value(json!({"openai_upstream": url, "openai_key_env": variable})).unwrap()
    }

    #[test]
    fn an_entry_allows_one_host_and_port_and_plain_http_only_where_it_is_safe_or_asked_for() {
        for (entry, url, is_allowed) in [
            ("llm.example.com", "https://LLM.example.com:443/v1", true),
            ("llm.example.com", "http://llm.example.com/v1", false),
            ("llm.example.com", "https://llm.example.com:8443", false),
            ("llm.example.com", "https://llm.example.com.example.org", false),
            ("llm.example.com", "https://eu.llm.example.com", false),
            ("llm.example.com", "https://example.org/llm.example.com", false),
            ("llm.example.com", "https://llm.example.com@example.org", false),
            ("llm.example.com:443", "http://llm.example.com:443", false),
            ("localhost:11434", "http://localhost:11434/v1", true),
            ("localhost:11434", "http://localhost:11435/v1", false),
            ("[::1]:8000", "http://[::1]:8000", true),
            ("https://localhost:8000", "http://localhost:8000", false),
            ("http://vllm:8000/", "http://vllm:8000/v1", true),
        ] {
            let config: Config = serde_json::from_value(json!({"credential_hosts": {ACME: [entry]}})).unwrap();
            let checked = config.check_credential_hosts(&key(Some(url), Some(ACME)));
            assert_eq!(checked.is_ok(), is_allowed, "{entry} and {url}");
        }
    }

    #[test]
    fn a_bad_entry_is_located_and_not_quoted() {
        let error_of = |hosts| serde_json::from_value::<Config>(json!({"credential_hosts": hosts})).unwrap_err();
        for entry in ["", "*.example.com", "example.com/v1", "u:hunter2@example.com", "a:99999", "a:", "ftp://a", "é"]
        {
            let message = error_of(json!({ACME: ["example.com", entry]})).to_string();
            assert!(message.contains(&format!("entry 2 of {ACME}")) && !message.contains("hunter2"), "{message}");
        }
        assert!(error_of(json!({ACME: []})).to_string().contains("at least one host"));
        assert!(error_of(json!({"ACME": ["example.com"]})).to_string().contains(KEY_CREDENTIAL_PREFIX));
    }

    #[test]
    fn a_move_is_a_new_pair_of_variable_and_origin() {
        let before = key(Some("https://a.example.com/v1"), Some(ACME));
        for (url, variable, expected) in [
            (Some("https://A.example.com:443/v2"), Some(ACME), None),
            (Some("https://b.example.com/v1"), None, None),
            (None, None, None),
            (Some("https://b.example.com/v1"), Some(ACME), Some("https://b.example.com")),
            (Some("http://a.example.com/v1"), Some(ACME), Some("http://a.example.com")),
            (None, Some(ACME), Some("https://api.openai.com")),
            (Some("https://a.example.com/v1"), Some("PROMPTMOAT_UPSTREAM_OTHER"), Some("https://a.example.com")),
        ] {
            let moves = Config::default().credential_moves(&before, &key(url, variable));
            assert_eq!(moves.first().map(|moved| moved.origin.as_str()), expected, "{url:?} with {variable:?}");
        }
    }
}
