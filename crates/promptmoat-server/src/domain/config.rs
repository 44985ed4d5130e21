//! The server's settings: the configuration file, flags laid over it, and credentials from the environment.

use std::{
    collections::HashMap,
    fmt,
    net::IpAddr,
    path::{Path, PathBuf},
    time::Duration,
};

use ipnet::IpNet;
use promptmoat::Policy;
use serde::{Deserialize, Deserializer, de::Error as _};
use serde_norway::Value;

use super::{
    credential::CredentialHosts,
    error::{Error, Result},
    exposure::{CorsOrigin, ForwardedHeader, PassthroughRoute},
    log_source::LogSource,
    schedule::Schedules,
};

/// A key may take its credential only from a variable with this prefix, so that whoever may edit keys cannot have
/// the server send its other secrets to an address of their choice.
pub(crate) const KEY_CREDENTIAL_PREFIX: &str = "PROMPTMOAT_UPSTREAM_";
pub(crate) const OPENAI_CREDENTIAL: &str = "OPENAI_API_KEY";
pub(crate) const ANTHROPIC_CREDENTIAL: &str = "ANTHROPIC_API_KEY";
pub(crate) const JUDGE_CREDENTIAL: &str = "PROMPTMOAT_JUDGE_API_KEY";
pub(crate) const SPLUNK_CREDENTIAL: &str = "SPLUNK_HEC_TOKEN";
/// The longest timeout or interval: one day.
const MAX_SECONDS: f64 = 86_400.0;

/// The settings of `promptmoat serve`. The public fields are those that a flag can set.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "settings such as `listen: 127.0.0.1:8080`")]
#[non_exhaustive]
pub struct Config {
    /// A host and a port. Port 0 takes a free one.
    pub listen: String,
    /// The folder of the SQLite store and the server's other files.
    pub data_dir: PathBuf,
    /// A PostgreSQL database to keep the store in, in place of SQLite in `data_dir`.
    pub database_url: Option<ServiceUrl>,
    /// A Redis server through which replicas share rate limits and suspicion.
    pub redis_url: Option<ServiceUrl>,
    /// What the OpenAI SDK takes as its base URL.
    pub openai_upstream: String,
    /// What the Anthropic SDK takes as its base URL.
    pub anthropic_upstream: String,
    /// The global policy, which each key's own is laid over.
    #[serde(skip)]
    pub policy: Policy,
    /// A folder of rules to add to the built-in ones.
    pub rules: Option<PathBuf>,
    /// A file in MaxMind's format that gives each address its country.
    pub geoip: Option<PathBuf>,
    #[serde(skip)]
    pub(crate) is_demo: bool,
    #[serde(rename = "policy")]
    written_policy: Option<Value>,
    #[serde(deserialize_with = "networks")]
    pub(crate) trusted_proxies: Vec<IpNet>,
    pub(crate) cors_origins: Vec<CorsOrigin>,
    pub(crate) forward_headers: Vec<ForwardedHeader>,
    pub(crate) passthrough_routes: Vec<PassthroughRoute>,
    pub(crate) max_connections: std::num::NonZeroU16,
    pub(crate) timeouts: Timeouts,
    pub(crate) intervals: Intervals,
    export_dir: Option<PathBuf>,
    pub(crate) judge: Option<JudgeConfig>,
    pub(crate) presidio: Option<PresidioListener>,
    pub(crate) scoring: Scoring,
    pub(crate) schedules: Schedules,
    pub(crate) log_sources: Vec<LogSource>,
    pub(crate) credential_hosts: CredentialHosts,
    #[serde(skip)]
    pub(crate) credentials: Credentials,
}

/// A URL that may hold a password, and so is never shown.
#[derive(Clone, Deserialize)]
#[serde(transparent)]
pub struct ServiceUrl(String);

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Timeouts {
    /// How long a client may stall in sending a request or reading a reply.
    #[serde(rename = "client_seconds", deserialize_with = "seconds")]
    pub client: Duration,
    /// How long an upstream may take over a whole reply, or be silent in a stream.
    #[serde(rename = "upstream_seconds", deserialize_with = "seconds")]
    pub upstream: Duration,
    #[serde(rename = "judge_seconds", deserialize_with = "seconds")]
    pub judge: Duration,
    /// How long requests under way get to finish at shutdown.
    #[serde(rename = "drain_seconds", deserialize_with = "seconds")]
    pub drain: Duration,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Intervals {
    /// How often alerts are raised and the outbox is looked at, and the first wait after a failed delivery.
    #[serde(rename = "delivery_seconds", deserialize_with = "seconds")]
    pub delivery: Duration,
    #[serde(rename = "longest_retry_seconds", deserialize_with = "seconds")]
    pub max_retry_delay: Duration,
    /// The least time between two alerts of one type on one key.
    #[serde(rename = "alert_quiet_seconds", deserialize_with = "seconds")]
    pub alert_quiet: Duration,
    #[serde(rename = "retention_seconds", deserialize_with = "seconds")]
    pub retention: Duration,
}

/// The OpenAI-compatible endpoint that gives second opinions.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct JudgeConfig {
    pub url: String,
    pub model: String,
}

/// A second address, for Presidio's clients, which send no key.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PresidioListener {
    pub listen: String,
    /// The name or id of the key that its requests count under.
    pub key: String,
}

/// How requests and logs get their `gen_ai.*` fields.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Scoring {
    /// Whether the gateway's own requests get them.
    pub requests: bool,
    pub anomaly_threshold: f64,
    pub pattern_threshold: u32,
}

/// Credentials by the name of their environment variable.
#[derive(Clone, Default)]
pub(crate) struct Credentials(HashMap<String, String>);

impl Config {
    /// Reads a YAML or JSON file. Relative paths in it start at its folder.
    pub fn load(file: &Path) -> Result<Self> {
        let invalid = |cause: &dyn fmt::Display| Error::Invalid(format!("{}: {cause}", file.display()));
        let text = promptmoat::internal::text_file::read(file)?;
        let parsed: Option<Self> = serde_norway::from_str(&text).map_err(|cause| invalid(&cause))?;
        let mut config = parsed.unwrap_or_default();
        let folder = file.parent().unwrap_or(Path::new(""));
        if config.data_dir != Self::default().data_dir {
            config.data_dir = folder.join(&config.data_dir);
        }
        config.export_dir = config.export_dir.map(|exports| folder.join(exports));
        config.rules = config.rules.map(|rules| folder.join(rules));
        config.geoip = config.geoip.map(|file| folder.join(file));
        for source in &mut config.log_sources {
            source.path = folder.join(&source.path);
            source.output = source.output.as_ref().map(|output| folder.join(output));
        }
        if let Some(error) = LogSource::problem_among(&config.log_sources).or(config.scoring.problem()) {
            return Err(invalid(&error));
        }
        if let Some(written) = config.written_policy.take() {
            let policy = policy_from(written, folder);
            config.policy = policy.map_err(|cause| invalid(&format_args!("in `policy`: {cause}")))?;
        }
        Ok(config)
    }

    /// Where the files of `file` destinations are.
    pub(crate) fn export_folder(&self) -> PathBuf {
        self.export_dir.clone().unwrap_or_else(|| self.data_dir.join("exports"))
    }

    /// Takes the credentials of upstreams, the judge and Splunk from environment variables, and ignores the rest.
    pub fn read_credentials(&mut self, environment: impl IntoIterator<Item = (String, String)>) {
        let is_credential = |name: &str| {
            name.starts_with(KEY_CREDENTIAL_PREFIX)
                || [OPENAI_CREDENTIAL, ANTHROPIC_CREDENTIAL, JUDGE_CREDENTIAL, SPLUNK_CREDENTIAL].contains(&name)
        };
        let credentials =
            environment.into_iter().filter(|(name, value)| is_credential(name) && !value.trim().is_empty());
        self.credentials.0.extend(credentials);
    }
}

impl Default for Config {
    fn default() -> Self {
        Self {
            listen: "127.0.0.1:8080".into(),
            data_dir: "promptmoat-data".into(),
            database_url: None,
            redis_url: None,
            openai_upstream: "https://api.openai.com/v1".into(),
            anthropic_upstream: "https://api.anthropic.com".into(),
            policy: Policy::default(),
            rules: None,
            geoip: None,
            is_demo: false,
            written_policy: None,
            trusted_proxies: Vec::new(),
            cors_origins: Vec::new(),
            forward_headers: Vec::new(),
            passthrough_routes: Vec::new(),
            max_connections: const { std::num::NonZeroU16::new(10_000).unwrap() },
            timeouts: Timeouts::default(),
            intervals: Intervals::default(),
            export_dir: None,
            judge: None,
            presidio: None,
            scoring: Scoring::default(),
            schedules: Schedules::new(),
            log_sources: Vec::new(),
            credential_hosts: CredentialHosts::default(),
            credentials: Credentials::default(),
        }
    }
}

impl ServiceUrl {
    /// The URL, if it has one of these schemes.
    pub(crate) fn with_scheme<const N: usize>(&self, schemes: [&str; N]) -> Option<&str> {
        let url = self.0.trim();
        url.split_once("://").filter(|(scheme, _)| schemes.contains(scheme)).map(|_| url)
    }
}

impl From<String> for ServiceUrl {
    fn from(url: String) -> Self {
        Self(url)
    }
}

impl fmt::Debug for ServiceUrl {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("ServiceUrl").finish_non_exhaustive()
    }
}

impl Default for Timeouts {
    fn default() -> Self {
        let seconds = Duration::from_secs;
        Self { client: seconds(30), upstream: seconds(600), judge: seconds(5), drain: seconds(30) }
    }
}

impl Default for Intervals {
    fn default() -> Self {
        let seconds = Duration::from_secs;
        Self { delivery: seconds(1), max_retry_delay: seconds(300), alert_quiet: seconds(300), retention: seconds(60) }
    }
}

impl Credentials {
    pub(crate) fn get(&self, variable: &str) -> Option<&str> {
        self.0.get(variable).map(|value| value.trim())
    }
}

impl Scoring {
    fn problem(&self) -> Option<&'static str> {
        (!(0.0..=1.0).contains(&self.anomaly_threshold)).then_some("scoring.anomaly_threshold must be from 0 to 1")
    }
}

impl Default for Scoring {
    fn default() -> Self {
        Self { requests: true, anomaly_threshold: 0.5, pattern_threshold: 2 }
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_set().entries(self.0.keys()).finish()
    }
}

/// The setting `policy` is the name of a file or preset, or else the policy itself.
fn policy_from(written: Value, folder: &Path) -> Result<Policy, String> {
    if let Value::String(name) = &written {
        let file = folder.join(name);
        return Policy::load(if file.is_file() { &file } else { Path::new(name) }).map_err(|cause| cause.to_string());
    }
    let yaml = serde_norway::to_string(&written).map_err(|cause| cause.to_string())?;
    // The line is left out because it would be one of `yaml`, not of the user's file. The cause names the key.
    Policy::parse(&yaml).map_err(|error| error.cause().to_owned())
}

fn seconds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
    let seconds = f64::deserialize(deserializer)?;
    if seconds > 0.0 && seconds <= MAX_SECONDS {
        Ok(Duration::from_secs_f64(seconds))
    } else {
        Err(D::Error::custom(format!("a time must be more than 0 seconds and at most {MAX_SECONDS}")))
    }
}

fn networks<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<IpNet>, D::Error> {
    let parse = |text: &String| {
        let network = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
        network.map_err(|_| D::Error::custom(format!("`{text}` is not an address or a network such as 10.0.0.0/8")))
    };
    Vec::deserialize(deserializer)?.iter().map(parse).collect()
}
