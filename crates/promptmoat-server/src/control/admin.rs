//! Administration of a store, the same from the command line and from inside a running server.

use std::collections::BTreeMap;

use super::{
    accounts::Accounts, audit::Audit, feedback::FeedbackImporter, jobs::Jobs, keys::Keys, models::Models,
    reports::Reports, rights::Rights,
};
use crate::{
    domain::{actor::Actor, config::Config, error::Result},
    store::Store,
};

/// Hands out the services that administer a store, whether or not a server is running on it.
pub struct Admin {
    store: Store,
    actor: Actor,
}

impl Admin {
    /// Opens a store that exists.
    pub async fn open(config: &Config) -> Result<Self> {
        Ok(Self::on_command_line(Store::open(config).await?))
    }

    /// Opens a store, and makes it if it is not there.
    pub async fn open_or_create(config: &Config) -> Result<Self> {
        Ok(Self::on_command_line(Store::open_or_create(config).await?))
    }

    /// Copies the SQLite store in `data_dir` into the empty PostgreSQL database at `database_url`, all of it or
    /// nothing, and gives the number of rows in each table.
    pub async fn copy_store(config: &Config) -> Result<BTreeMap<&'static str, u64>> {
        Store::copy(config).await
    }

    /// The portal's accounts.
    pub fn accounts(&self) -> Accounts<'_> {
        Accounts { store: &self.store, actor: &self.actor }
    }

    /// The audit log.
    pub fn audit(&self) -> Audit<'_> {
        Audit { store: &self.store }
    }

    /// The import of labels.
    pub fn feedback(&self) -> FeedbackImporter<'_> {
        FeedbackImporter { store: &self.store, actor: &self.actor }
    }

    /// The server's scheduled jobs.
    pub fn jobs(&self) -> Jobs<'_> {
        Jobs { store: &self.store, actor: &self.actor }
    }

    /// The API keys.
    pub fn keys(&self) -> Keys<'_> {
        Keys { store: &self.store, actor: &self.actor }
    }

    /// The versions of each kind of model.
    pub fn models(&self) -> Models<'_> {
        Models { store: &self.store, actor: &self.actor }
    }

    /// Reports on personal data and threats.
    pub fn reports(&self) -> Reports<'_> {
        Reports { store: &self.store }
    }

    /// The export and erasure of an end user's data.
    pub fn rights(&self) -> Rights<'_> {
        Rights { store: &self.store, actor: &self.actor }
    }

    pub(crate) fn new(store: Store, actor: Actor) -> Self {
        Self { store, actor }
    }

    /// The space in the actor's name keeps it apart from every account's.
    pub(crate) fn on_command_line(store: Store) -> Self {
        Self { store, actor: Actor { name: "command line".into(), address: None } }
    }

    /// Adds to the log of administrative changes. `action` is such as `key.rotate`.
    /// Nothing given may hold a credential, scanned text or an end user's id.
    pub(crate) async fn record(&self, action: &str, target: &str, detail: &str) -> Result<()> {
        self.store.record_change(&self.actor, action, target, detail).await
    }
}
