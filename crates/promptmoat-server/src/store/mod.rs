//! Everything that outlives the process. All SQL is in this module, one file to a subject, over [`backend`].

mod accounts;
mod alerts;
mod anomalies;
mod audit;
mod backend;
mod bans;
mod changes;
mod holdings;
mod job_runs;
mod keys;
mod leases;
mod migrations;
mod models;
mod outbox;
mod reviews;
mod search;
mod texts;
mod totals;

use std::{
    collections::HashMap,
    fs::{DirBuilder, File, OpenOptions},
    path::{Path, PathBuf},
    sync::Arc,
};

pub(crate) use anomalies::AnomalyBatch;
use backend::{Backend, Sql};
pub(crate) use bans::Ban;
pub(crate) use holdings::Person;
pub(crate) use outbox::{Attempt, Notices};
pub(crate) use reviews::{Label, Review};
pub(crate) use search::{EventFilter, Finding, FoundEvent, Reviewed};
pub(crate) use texts::{ImportedText, SealedText};
pub(crate) use totals::{Slice, Total};

use crate::{
    Error, Result,
    secret::{Secret, random_hex},
};

const DATABASE_FILE: &str = "promptmoat.db";
const LOCK_FILE: &str = "serve.lock";

/// A handle on the database. Clones share its connections.
#[derive(Clone)]
pub(crate) struct Store {
    backend: Arc<Backend>,
    data_dir: PathBuf,
}

/// A kind of state that servers keep in memory and read again when it changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Topic {
    /// Keys and the global policy.
    Keys,
    Models,
    Bans,
    Destinations,
}

/// How often each [`Topic`] has changed.
#[derive(Default)]
pub(crate) struct Revisions(HashMap<String, i64>);

/// Held by each running server. The operating system lets go of it however the process ends.
pub(crate) struct ServerLock {
    _file: File,
}

impl Store {
    /// Opens the store in `data_dir`, and makes it, for its owner's eyes only, if it is not there.
    pub(crate) async fn open_or_create(data_dir: &Path) -> Result<Self> {
        private_folder(data_dir)?;
        let file = data_dir.join(DATABASE_FILE);
        // Closing a file drops every lock that this process holds on it, SQLite's too, so one in use is left alone.
        if !file.exists() {
            private_file(&file)?;
        }
        Self::open(data_dir).await
    }

    /// Opens a store that exists, so that a mistyped directory does not look like an empty log.
    pub(crate) async fn open(data_dir: &Path) -> Result<Self> {
        let file = data_dir.join(DATABASE_FILE);
        if !file.try_exists().map_err(Error::io(format!("open {}", file.display())))? {
            return Err(Error::NotFound(format!(
                "there is no store in {}: check --data-dir, or make one with `promptmoat keys create`",
                data_dir.display()
            )));
        }
        let backend = Backend::sqlite(&file).await?;
        migrations::migrate(&backend).await?;
        Ok(Self { backend: Arc::new(backend), data_dir: data_dir.to_owned() })
    }

    /// The installation's secret, made on first use.
    pub(crate) async fn secret(&self) -> Result<Secret> {
        loop {
            if let Some(secret) = self.setting("secret").await? {
                return Ok(Secret::new(secret.as_bytes()));
            }
            let insert = Sql::new("INSERT INTO settings VALUES ('secret', $1) ON CONFLICT DO NOTHING");
            self.backend.write(vec![insert.bind(random_hex(32)?)]).await?;
        }
    }

    pub(crate) async fn setting(&self, name: &str) -> Result<Option<String>> {
        let rows = self.backend.read(Sql::new("SELECT value FROM settings WHERE name = $1").bind(name)).await?;
        rows.first().map(|row| row.text(0)).transpose()
    }

    pub(crate) async fn revisions(&self) -> Result<Revisions> {
        let rows = self.backend.read(Sql::new("SELECT topic, revision FROM revisions")).await?;
        rows.iter().map(|row| Ok((row.text(0)?, row.integer(1)?))).collect::<Result<_>>().map(Revisions)
    }

    /// Brings recent commits to the disk.
    pub(crate) async fn checkpoint(&self) -> Result<()> {
        self.backend.checkpoint().await
    }

    /// The size of the database in bytes.
    pub(crate) async fn size(&self) -> Result<u64> {
        self.backend.size().await
    }

    /// Writes the database afresh, so that its file holds nothing but live rows. Other writers wait meanwhile.
    pub(crate) async fn compact(&self) -> Result<()> {
        self.backend.compact().await
    }

    /// Empties the write-ahead log, which holds rows as they were. False if someone is still reading it.
    pub(crate) async fn empty_log(&self) -> Result<bool> {
        self.backend.empty_log().await
    }

    /// Marks this process as a running server until the lock is dropped.
    pub(crate) fn lock_as_server(&self) -> Result<ServerLock> {
        let path = self.data_dir.join(LOCK_FILE);
        let file = private_file(&path)?;
        file.lock_shared().map_err(Error::io(format!("lock {}", path.display())))?;
        Ok(ServerLock { _file: file })
    }

    /// Whether any server has this store open.
    pub(crate) fn is_served(&self) -> bool {
        File::open(self.data_dir.join(LOCK_FILE)).is_ok_and(|file| file.try_lock().is_err())
    }
}

impl Topic {
    fn name(self) -> &'static str {
        match self {
            Self::Keys => "keys",
            Self::Models => "models",
            Self::Bans => "bans",
            Self::Destinations => "destinations",
        }
    }

    /// The statement that tells every server of a change. It belongs in the same commit as the change.
    fn changed(self) -> Sql {
        Sql::new(
            "INSERT INTO revisions VALUES ($1, 1) ON CONFLICT (topic) DO UPDATE SET revision = revisions.revision + 1",
        )
        .bind(self.name())
    }
}

impl Revisions {
    pub(crate) fn differ(&self, other: &Self, topic: Topic) -> bool {
        self.0.get(topic.name()) != other.0.get(topic.name())
    }
}

pub(crate) fn private_folder(path: &Path) -> Result<()> {
    let mut directory = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut directory, 0o700);
    directory.recursive(true).create(path).map_err(Error::io(format!("create {}", path.display())))
}

pub(crate) fn private_file(path: &Path) -> Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.read(true).append(true).create(true).open(path).map_err(Error::io(format!("open {}", path.display())))
}
