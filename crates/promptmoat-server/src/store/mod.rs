//! Layer 2: everything that outlives the process. All SQL is in this module, one file to a subject, over [`backend`].

mod accounts;
mod alerts;
mod anomalies;
mod audit;
mod backend;
mod bans;
mod changes;
mod job_runs;
mod keys;
mod leases;
mod migrations;
mod models;
mod objects;
mod outbox;
mod retry;
mod reviews;
mod search;
mod texts;
mod totals;
mod user_data;
mod vaults;

use std::{
    collections::{BTreeMap, HashMap},
    fs::{DirBuilder, File, OpenOptions},
    path::{Path, PathBuf},
};

use self::backend::{Backend, Lane, Postgres, Sql, Sqlite};
pub(crate) use self::{
    anomalies::AnomalyBatch,
    backend::Commit,
    bans::Ban,
    changes::{Change, LoggedChange},
    keys::GLOBAL_POLICY_SETTING,
    outbox::{Attempt, AuditEffects},
    retry::Retry,
    search::{EventFilter, Finding, FoundEvent, Reviewed},
    texts::ImportedText,
    totals::{ReviewCounts, TimeWindow, Total},
    user_data::DataSubject,
};
use crate::domain::{
    config::Config,
    error::{Error, Result},
    secret::{Secret, random_hex},
};

const DATABASE_FILE: &str = "promptmoat.db";
const LOCK_FILE: &str = "serve.lock";
const SECRET_BYTES: usize = 32;

/// A handle on the database. Clones share its connections.
#[derive(Clone)]
pub(crate) struct Store {
    backend: Backend,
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

/// Held by each running server. The operating system releases it however the process ends.
pub(crate) struct ServerLock {
    _file: Option<File>,
}

impl Store {
    /// Opens the configured store, and makes it if it is not there: on SQLite, readable only by its owner.
    pub(crate) async fn open_or_create(config: &Config) -> Result<Self> {
        if let Some(url) = &config.database_url {
            return Self::migrated(Backend::postgres(Postgres::connect(url).await?), &config.data_dir).await;
        }
        private_folder(&config.data_dir)?;
        let file = config.data_dir.join(DATABASE_FILE);
        // Closing a file drops every lock that this process holds on it, SQLite's too, so one in use is left alone.
        if !file.exists() {
            private_file(&file)?;
        }
        Self::open_folder(&config.data_dir).await
    }

    /// Opens a store that exists, so that a mistyped directory or database does not look like an empty log.
    pub(crate) async fn open(config: &Config) -> Result<Self> {
        let Some(url) = &config.database_url else { return Self::open_folder(&config.data_dir).await };
        let postgres = Postgres::connect(url).await?;
        if !postgres.has_store().await? {
            return Err(no_store("that database", "--database-url"));
        }
        Self::migrated(Backend::postgres(postgres), &config.data_dir).await
    }

    /// Copies the SQLite store in `data_dir` into the empty database at `database_url`, and counts each table's rows.
    pub(crate) async fn copy(config: &Config) -> Result<BTreeMap<&'static str, u64>> {
        if config.database_url.is_none() {
            return Err(Error::Invalid("give the PostgreSQL database to copy into with --database-url".into()));
        }
        let source = Self::open_folder(&config.data_dir).await?;
        if source.may_be_served() {
            return Err(Error::Invalid("stop the server first, or its later records would be left behind".into()));
        }
        let target = Self::open_or_create(config).await?;
        source.backend.copy_into(&target.backend, migrations::tables()).await
    }

    /// A handle whose reads use the reserved connection, and so never wait for a search or a worker. It is only for
    /// readiness and for reloading what a server keeps in memory: anything else would delay revocations.
    pub(crate) fn reserved(&self) -> Self {
        self.with_lane(Lane::Reserved)
    }

    /// A handle whose reads all count against the cap on searches, and so may fail with [`Error::Busy`].
    pub(crate) fn heavy(&self) -> Self {
        self.with_lane(Lane::Heavy)
    }

    /// Holds every connection that this handle reads with, until the result is dropped.
    #[cfg(test)]
    pub(crate) async fn occupy_readers(&self) -> Box<dyn Send> {
        self.backend.occupy_lane().await
    }

    /// Marks every topic as changed.
    #[cfg(test)]
    pub(crate) async fn touch_every_topic(&self) {
        let topics = [Topic::Keys, Topic::Models, Topic::Bans, Topic::Destinations];
        self.backend.write(topics.map(Topic::changed).into()).await.unwrap();
    }

    /// The installation's secret, made on first use.
    pub(crate) async fn secret(&self) -> Result<Secret> {
        loop {
            if let Some(secret) = self.setting("secret").await? {
                return Ok(Secret::new(secret.as_bytes()));
            }
            let insert = Sql::new("INSERT INTO settings VALUES ('secret', $1) ON CONFLICT DO NOTHING");
            self.backend.write(vec![insert.bind(random_hex(SECRET_BYTES)?)]).await?;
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
        if self.backend.is_shared() {
            return Ok(ServerLock { _file: None });
        }
        let path = self.data_dir.join(LOCK_FILE);
        let file = private_file(&path)?;
        file.lock_shared().map_err(Error::io(format!("lock {}", path.display())))?;
        Ok(ServerLock { _file: Some(file) })
    }

    /// False only if no server has this store open. On PostgreSQL that is never known: a replica that has lost its
    /// connection may still be answering a stream.
    pub(crate) fn may_be_served(&self) -> bool {
        self.backend.is_shared() || File::open(self.data_dir.join(LOCK_FILE)).is_ok_and(|file| file.try_lock().is_err())
    }

    fn with_lane(&self, lane: Lane) -> Self {
        Self { backend: self.backend.with_lane(lane), data_dir: self.data_dir.clone() }
    }

    async fn open_folder(data_dir: &Path) -> Result<Self> {
        let file = data_dir.join(DATABASE_FILE);
        if !file.try_exists().map_err(Error::io(format!("open {}", file.display())))? {
            return Err(no_store(data_dir.display(), "--data-dir"));
        }
        Self::migrated(Backend::sqlite(Sqlite::open(&file).await?), data_dir).await
    }

    async fn migrated(backend: Backend, data_dir: &Path) -> Result<Self> {
        migrations::migrate(&backend).await?;
        Ok(Self { backend, data_dir: data_dir.to_owned() })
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

fn no_store(place: impl std::fmt::Display, flag: &str) -> Error {
    Error::NotFound(format!("there is no store in {place}: check {flag}, or make one with `promptmoat keys create`"))
}
