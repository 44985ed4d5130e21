//! Adds, edits and removes the destinations of alerts and audit events.

use crate::{
    domain::{
        actor::Actor,
        destination::{DestinationKind, DestinationSettings},
        error::{Error, Result},
        secret::random_hex,
    },
    pipeline::Pipeline,
    store::{Change, Retry},
    workers::{
        delivery::{check_destination, new_webhook_secret},
        http_client::HttpClient,
    },
};

const ID_BYTES: usize = 6;

/// The destinations of a running server, which has applied each change when its method returns.
pub(super) struct Destinations<'a> {
    pub pipeline: &'a Pipeline,
    pub client: &'a HttpClient,
    pub actor: &'a Actor,
}

impl Destinations<'_> {
    /// Adds a destination. Returns its id, and the secret that was made for a webhook that had none.
    pub(super) async fn create(&self, mut settings: DestinationSettings) -> Result<(String, Option<String>)> {
        let mut new_secret = None;
        if settings.kind == DestinationKind::Webhook && settings.secret.is_none() {
            new_secret = Some(new_webhook_secret()?);
            settings.secret.clone_from(&new_secret);
        }
        check_destination(&settings, self.client)?;
        let id = format!("dest_{}", random_hex(ID_BYTES)?);
        let change = Change::new(self.actor, "destination.create", &id).with_detail(summary(&settings));
        self.pipeline.store.insert_destination(&id, &settings, change).await?;
        self.pipeline.refresh().await?;
        Ok((id, new_secret))
    }

    /// Saves what `edit` makes of a destination's settings. If someone else changes them meanwhile, `edit` runs again
    /// on their version. `fields` names the changed settings for the log, which must not hold their values.
    pub(super) async fn edit<E: From<Error>>(
        &self,
        id: &str,
        fields: &[&str],
        edit: impl Fn(&DestinationSettings) -> Result<DestinationSettings, E>,
    ) -> Result<(), E> {
        self.update(id, "destination.edit", &format!("\nchanged: {}", fields.join(", ")), edit).await
    }

    /// Gives a webhook a new signing secret, and returns it.
    pub(super) async fn rotate(&self, id: &str) -> Result<String> {
        let secret = new_webhook_secret()?;
        let with_new_secret = |settings: &DestinationSettings| match settings.kind {
            DestinationKind::Webhook => Ok(DestinationSettings { secret: Some(secret.clone()), ..settings.clone() }),
            _ => Err(Error::Invalid("Only a webhook has a signing secret.".into())),
        };
        self.update(id, "destination.rotate", "", with_new_secret).await?;
        Ok(secret)
    }

    /// Removes a destination and its waiting messages.
    pub(super) async fn delete(&self, id: &str) -> Result<()> {
        let store = &self.pipeline.store;
        let mut retry = Retry::default();
        loop {
            let saved = store.destination_settings(id).await?.ok_or_else(no_such_destination)?;
            let change = Change::new(self.actor, "destination.delete", id).with_detail(summary(&saved.settings));
            if store.delete_destination(id, &saved, change).await? {
                return self.pipeline.refresh().await;
            }
            retry.after_conflict().await?;
        }
    }

    async fn update<E: From<Error>>(
        &self,
        id: &str,
        action: &'static str,
        note: &str,
        edit: impl Fn(&DestinationSettings) -> Result<DestinationSettings, E>,
    ) -> Result<(), E> {
        let store = &self.pipeline.store;
        let mut retry = Retry::default();
        loop {
            let saved = store.destination_settings(id).await?.ok_or_else(no_such_destination)?;
            let settings = edit(&saved.settings)?;
            check_destination(&settings, self.client)?;
            let change = Change::new(self.actor, action, id).with_detail(summary(&settings) + note);
            if store.update_destination(id, &saved, &settings, change).await? {
                return Ok(self.pipeline.refresh().await?);
            }
            retry.after_conflict().await?;
        }
    }
}

pub(super) fn no_such_destination() -> Error {
    Error::NotFound("There is no such destination.".into())
}

/// What the change log may say of a destination.
fn summary(settings: &DestinationSettings) -> String {
    format!("name: {}\nplace: {}", settings.name, settings.place())
}
