//! Administration of a store, the same from the command line and from inside a running server.

use std::{collections::BTreeMap, sync::Arc};

use super::{
    accounts::Accounts, audit::Audit, feedback::FeedbackImporter, jobs::Jobs, keys::Keys, models::Models,
    reports::Reports, rights::Rights,
};
use crate::{
    domain::{actor::Actor, config::Config, error::Result},
    pipeline::Pipeline,
    store::Store,
    workers::REFRESH_INTERVAL,
};

/// Hands out the services that administer a store, whether or not a server is running on it.
pub struct Admin {
    store: Store,
    pub(super) actor: Actor,
    /// The running server, if this is inside one.
    pipeline: Option<Arc<Pipeline>>,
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
    /// nothing, and returns the number of rows in each table.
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
        Keys { store: &self.store, actor: &self.actor, pipeline: self.pipeline.as_deref() }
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
        Self { store, actor, pipeline: None }
    }

    /// Inside a server, which validates each edit of a key and applies it at once.
    pub(crate) fn in_server(pipeline: Arc<Pipeline>, actor: Actor) -> Self {
        Self { store: pipeline.store.clone(), actor, pipeline: Some(pipeline) }
    }

    /// The space in the actor's name keeps it apart from every account's.
    pub(crate) fn on_command_line(store: Store) -> Self {
        Self::new(store, Actor { name: "command line".into(), address: None })
    }
}

/// Gives every server on the store time to notice a change that has just been committed.
pub(super) async fn wait_for_other_servers(store: &Store) {
    /// One interval would not do: a poll may have begun just before the commit, and applying the change takes time.
    const POLLS: u32 = 3;
    if store.may_be_served() {
        tokio::time::sleep(REFRESH_INTERVAL * POLLS).await;
    }
}
