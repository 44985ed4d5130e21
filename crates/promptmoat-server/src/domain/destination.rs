//! Where messages go. A destination's URL and secret are credentials, so its types have no `Debug`.

use http::Uri;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    alert::Alert,
    credential::Origin,
    error::{Error, Result},
    event::Event,
};

/// A receiver, and how delivery to it is going.
pub(crate) struct Destination {
    pub id: String,
    pub settings: DestinationSettings,
    pub delivered: i64,
    /// The messages that the receiver refused for good.
    pub rejected: i64,
    pub delivered_ms: Option<i64>,
    /// Failed attempts in a row.
    pub failures: u32,
    pub failure: Option<String>,
    pub retry_ms: i64,
}

/// A destination's settings, as the admin API takes them and the store keeps them.
#[derive(Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct DestinationSettings {
    pub name: String,
    pub kind: DestinationKind,
    pub sends: Option<Sends>,
    pub url: Option<String>,
    /// A webhook's signing secret, or a collector's token.
    pub secret: Option<String>,
    pub index: Option<String>,
    pub sourcetype: Option<String>,
    /// A file's name in the export folder.
    pub file: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DestinationKind {
    Webhook,
    Slack,
    Splunk,
    File,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Sends {
    Alerts,
    /// The audit events that have a threat or personal data.
    Findings,
    Events,
}

impl DestinationSettings {
    pub(crate) fn sends(&self) -> Sends {
        self.sends.unwrap_or(if self.kind.takes_events() { Sends::Events } else { Sends::Alerts })
    }

    /// What may be shown of where it is: a file's name, or a URL up to its path.
    pub(crate) fn place(&self) -> String {
        let origin = |url: Uri| Some(format!("{}://{}", url.scheme()?, url.authority()?));
        self.file.clone().or_else(|| origin(receiver_url(self.url.as_deref()?).ok()?)).unwrap_or_default()
    }

    /// The new origin, if a webhook moves there and keeps its secret. The secret itself is never sent, but the new
    /// host could replay signed alerts to any receiver that still trusts it.
    pub(crate) fn signing_secret_moves_from(&self, before: &Self) -> Option<Origin> {
        if self.kind != DestinationKind::Webhook || self.secret != before.secret {
            return None;
        }
        let origin_of = |settings: &Self| Origin::of(&settings.parsed_url().ok()?);
        let origin = origin_of(self)?;
        (origin_of(before).as_ref() != Some(&origin)).then_some(origin)
    }

    pub(crate) fn parsed_url(&self) -> Result<Uri> {
        receiver_url(self.url.as_deref().unwrap_or_default())
    }
}

impl DestinationKind {
    /// Only those that take batches can keep up with a gateway.
    pub(crate) fn takes_events(self) -> bool {
        matches!(self, Self::Splunk | Self::File)
    }
}

/// What a destination is sent.
pub(crate) enum Message {
    Alert(Box<Alert>),
    /// An audit event, with its cursor.
    Event(i64, Box<Event>),
}

impl Message {
    /// The same at each attempt, so that a receiver can drop repeats.
    pub(crate) fn id(&self) -> &str {
        match self {
            Self::Alert(alert) => &alert.id,
            Self::Event(_, event) => &event.request_id,
        }
    }

    /// One line of JSON.
    pub(crate) fn json(&self) -> String {
        match self {
            Self::Alert(alert) => serde_json::to_string(alert),
            Self::Event(cursor, event) => serde_json::to_string(&event.exported(Some(*cursor))),
        }
        .expect("an alert or event has only strings as keys")
    }
}

/// Checks a receiver's URL.
pub(crate) fn receiver_url(url: &str) -> Result<Uri> {
    let is_plain = |uri: &Uri| {
        matches!(uri.scheme_str(), Some("http" | "https"))
            && uri.authority().is_some_and(|server| !server.host().is_empty() && !server.as_str().contains('@'))
    };
    let invalid = || Error::Invalid("the URL must start with https:// or http://, and hold no user or password".into());
    url.trim().parse().ok().filter(is_plain).ok_or_else(invalid)
}
