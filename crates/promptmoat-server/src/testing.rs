//! Stores for unit tests.

#[path = "../tests/it/harness/services.rs"]
mod services;

use tempfile::TempDir;

use crate::{domain::config::Config, store::Store};

/// The settings of a new store: on PostgreSQL if the tests were given one.
pub(crate) async fn new_config() -> (Config, TempDir) {
    let (mut config, folder) = sqlite_config();
    config.database_url = services::new_database_url().await.map(Into::into);
    config.redis_url = services::redis_url().map(Into::into);
    (config, folder)
}

pub(crate) async fn sqlite_store() -> (Store, TempDir) {
    let (config, folder) = sqlite_config();
    (Store::open_or_create(&config).await.unwrap(), folder)
}

fn sqlite_config() -> (Config, TempDir) {
    let (mut config, folder) = (Config::default(), tempfile::tempdir().unwrap());
    config.data_dir = folder.path().into();
    (config, folder)
}
