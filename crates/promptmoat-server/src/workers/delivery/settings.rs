//! Checks a destination's settings, and builds its client from them.

use super::{
    file,
    hec::{Hec, HecSettings},
    webhook,
};
use crate::{
    domain::{
        destination::{DestinationKind, DestinationSettings, Sends},
        error::{Error, Result},
    },
    workers::http_client::HttpClient,
};

pub(crate) fn check_destination(settings: &DestinationSettings, client: &HttpClient) -> Result<()> {
    use DestinationKind::{File, Slack, Splunk, Webhook};

    let is_label =
        |text: &str| !text.trim().is_empty() && text.chars().count() <= 100 && !text.contains(char::is_control);
    if ![Some(&settings.name), settings.index.as_ref(), settings.sourcetype.as_ref()]
        .into_iter()
        .flatten()
        .all(|text| is_label(text))
    {
        return Err(Error::Invalid("a name, index or sourcetype must be 1 to 100 characters on one line".into()));
    }
    if settings.sends() != Sends::Alerts && !settings.kind.takes_events() {
        return Err(Error::Invalid("a webhook or Slack gets alerts; audit events go to Splunk or a file".into()));
    }
    for (field, value, kinds, is_needed) in [
        ("url", &settings.url, &[Webhook, Slack, Splunk][..], true),
        ("secret", &settings.secret, &[Webhook, Splunk], true),
        ("file", &settings.file, &[File], true),
        ("index", &settings.index, &[Splunk], false),
        ("sourcetype", &settings.sourcetype, &[Splunk], false),
    ] {
        match (kinds.contains(&settings.kind), value) {
            (true, None) if is_needed => {
                return Err(Error::Invalid(format!("this kind of destination needs `{field}`")));
            }
            (false, Some(_)) => return Err(Error::Invalid(format!("this kind of destination takes no `{field}`"))),
            _ => {}
        }
    }
    match settings.kind {
        Webhook => settings
            .parsed_url()
            .and_then(|_| webhook::signer(settings.secret.as_deref().unwrap_or_default()))
            .map(drop),
        Slack => settings.parsed_url().map(drop),
        Splunk => collector(settings, client).map(drop),
        File => file::check_name(settings.file.as_deref().unwrap_or_default()),
    }
}

pub(super) fn collector(settings: &DestinationSettings, client: &HttpClient) -> Result<Hec> {
    let sourcetype = if settings.sends() == Sends::Alerts { "promptmoat:alert" } else { "promptmoat:audit" };
    let hec = HecSettings {
        url: settings.url.clone().unwrap_or_default(),
        token: settings.secret.clone().unwrap_or_default(),
        index: settings.index.clone(),
        source: Some("promptmoat".into()),
        sourcetype: Some(settings.sourcetype.as_deref().unwrap_or(sourcetype).into()),
    };
    Hec::with_client(&hec, client.clone())
}
