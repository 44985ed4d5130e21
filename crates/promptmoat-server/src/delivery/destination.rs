//! Where messages go. A destination's URL and secret are credentials, so its types have no `Debug`.

use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};

use super::{Hec, HecSettings, file, post::receiver_url, webhook};
use crate::{Error, Result, audit::Event, ledger::lock, store::Store, upstream::HttpClient};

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

/// This is what the admin API takes and the store keeps.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DestinationKind {
    Webhook,
    Slack,
    Splunk,
    File,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Sends {
    Alerts,
    /// The audit events that have a threat or personal data.
    Findings,
    Events,
}

/// A copy of the store's list, for deciding what to queue without a read.
#[derive(Default)]
pub(crate) struct Destinations(Mutex<Arc<[Destination]>>);

impl Destinations {
    pub(crate) fn current(&self) -> Arc<[Destination]> {
        lock(&self.0).clone()
    }

    pub(crate) async fn reload(&self, store: &Store) -> Result<()> {
        let destinations = store.destinations().await?;
        *lock(&self.0) = destinations.into();
        Ok(())
    }

    /// Which of `events` go where, each as the ids of its destination and request.
    pub(crate) fn exports(&self, events: &[&Event]) -> Vec<(String, String)> {
        let mut exports = Vec::new();
        for destination in self.current().iter() {
            let wanted = events.iter().filter(|event| match destination.settings.sends() {
                Sends::Alerts => false,
                Sends::Findings => event.citadel.threat_detected || event.privacy_guard.pii_detected,
                Sends::Events => true,
            });
            exports.extend(wanted.map(|event| (destination.id.clone(), event.request_id.clone())));
        }
        exports
    }
}

impl DestinationSettings {
    pub(crate) fn sends(&self) -> Sends {
        self.sends.unwrap_or(if self.kind.takes_events() { Sends::Events } else { Sends::Alerts })
    }

    /// What may be shown of where it is: a file's name, or a URL up to its path.
    pub(crate) fn place(&self) -> String {
        let origin = |url: hyper::Uri| Some(format!("{}://{}", url.scheme()?, url.authority()?));
        self.file.clone().or_else(|| origin(receiver_url(self.url.as_deref()?).ok()?)).unwrap_or_default()
    }

    pub(crate) fn check(&self, client: &HttpClient) -> Result<()> {
        use DestinationKind::{File, Slack, Splunk, Webhook};

        let is_label =
            |text: &str| !text.trim().is_empty() && text.chars().count() <= 100 && !text.contains(char::is_control);
        if ![Some(&self.name), self.index.as_ref(), self.sourcetype.as_ref()]
            .into_iter()
            .flatten()
            .all(|text| is_label(text))
        {
            return Err(Error::Invalid("a name, index or sourcetype must be 1 to 100 characters on one line".into()));
        }
        if self.sends() != Sends::Alerts && !self.kind.takes_events() {
            return Err(Error::Invalid("a webhook or Slack gets alerts; audit events go to Splunk or a file".into()));
        }
        for (field, value, kinds, is_needed) in [
            ("url", &self.url, &[Webhook, Slack, Splunk][..], true),
            ("secret", &self.secret, &[Webhook, Splunk], true),
            ("file", &self.file, &[File], true),
            ("index", &self.index, &[Splunk], false),
            ("sourcetype", &self.sourcetype, &[Splunk], false),
        ] {
            match (kinds.contains(&self.kind), value) {
                (true, None) if is_needed => {
                    return Err(Error::Invalid(format!("this kind of destination needs `{field}`")));
                }
                (false, Some(_)) => return Err(Error::Invalid(format!("this kind of destination takes no `{field}`"))),
                _ => {}
            }
        }
        match self.kind {
            Webhook => {
                self.parsed_url().and_then(|_| webhook::signer(self.secret.as_deref().unwrap_or_default())).map(drop)
            }
            Slack => self.parsed_url().map(drop),
            Splunk => self.collector(client).map(drop),
            File => file::check_name(self.file.as_deref().unwrap_or_default()),
        }
    }

    pub(super) fn parsed_url(&self) -> Result<hyper::Uri> {
        receiver_url(self.url.as_deref().unwrap_or_default())
    }

    pub(super) fn collector(&self, client: &HttpClient) -> Result<Hec> {
        let sourcetype = if self.sends() == Sends::Alerts { "promptmoat:alert" } else { "promptmoat:audit" };
        let settings = HecSettings {
            url: self.url.clone().unwrap_or_default(),
            token: self.secret.clone().unwrap_or_default(),
            index: self.index.clone(),
            source: Some("promptmoat".into()),
            sourcetype: Some(self.sourcetype.as_deref().unwrap_or(sourcetype).into()),
        };
        Hec::with_client(&settings, client.clone())
    }
}

impl DestinationKind {
    /// Only those that take batches can keep up with a gateway.
    fn takes_events(self) -> bool {
        matches!(self, Self::Splunk | Self::File)
    }
}
