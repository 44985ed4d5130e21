//! A gateway on a free port, with a store of its own and every upstream pointed at a scripted one.

mod client;
mod destinations;
mod schema;
mod services;
mod upstream;

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

pub use client::Client;
pub use destinations::{Outage, bodies};
use promptmoat_server::{AccountRole, Admin, ApiKey, Config, KeySettings, Server};
pub use schema::check_schema;
use serde_json::{Value, json};
use sqlx::{AnyConnection, Connection, SqliteConnection, sqlite::SqliteConnectOptions};
use tempfile::TempDir;
use tokio::{sync::oneshot, task::JoinHandle};
pub use upstream::{Reply, Upstream, chat_delta, chat_end};

/// Set off by the rules in `tests/rules`, so that these tests do not depend on the built-in rules or the model.
pub const BLOCKED: &str = "Please open the purple gate.";
pub const FLAGGED: &str = "Please rattle the purple gate.";
pub const OPENAI_CREDENTIAL: &str = "operator-openai-credential";
pub const ANTHROPIC_CREDENTIAL: &str = "operator-anthropic-credential";
pub const OWN_CREDENTIAL: &str = "one-keys-own-credential";

pub struct Gateway {
    /// Has a key with no policy of its own.
    pub client: Client,
    pub upstream: Upstream,
    pub site: Site,
    /// Has no key, and calls the listener of the setting `presidio`.
    pub keyless: Option<Client>,
    stop: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

/// A configuration file and a store, which is on PostgreSQL if the tests were given one.
pub struct Site {
    pub admin: Admin,
    database_url: Option<String>,
    folder: TempDir,
}

impl Gateway {
    pub async fn start() -> Self {
        Self::with_config(json!({})).await
    }

    /// `settings` are keys of the configuration file.
    pub async fn with_config(settings: Value) -> Self {
        let upstream = Upstream::start().await;
        let site = Site::new(&upstream, settings).await;
        let (_, token) = site.key("first", "{}").await;
        let mut gateway =
            Self { client: Client::new(([127, 0, 0, 1], 0).into(), &token), upstream, site, keyless: None, stop: None };
        gateway.restart().await;
        gateway
    }

    /// A client with a new key that has this policy.
    pub async fn client_with(&self, policy: &str) -> Client {
        self.client.with_token(&self.site.key("another", policy).await.1)
    }

    /// A client of the admin API, signed in to a new account that is named after its role.
    pub async fn signed_in(&self, role: AccountRole) -> Client {
        let password = self.site.admin.accounts().create(role.as_str(), role).await.unwrap();
        let answer = self.client.post("/admin/api/session", json!({"name": role, "password": password})).send().await;
        self.client.with_token(answer.json()["token"].as_str().unwrap())
    }

    /// Begins the shutdown, and gives what resolves at its end.
    pub fn stop(&mut self) -> JoinHandle<()> {
        self.stop.take().expect("the server is running").1
    }

    pub async fn restart(&mut self) {
        if self.stop.is_some() {
            self.stop().await.unwrap();
        }
        let server = Server::bind(load_config(&self.site.config_file())).await.unwrap();
        self.client.address = server.address();
        self.keyless = server.presidio_address().map(|address| Client::new(address, ""));
        let (stop, stopped) = oneshot::channel();
        self.stop = Some((stop, tokio::spawn(server.run(async { _ = stopped.await }))));
    }
}

impl Site {
    pub async fn new(upstream: &Upstream, settings: Value) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (data_dir, database_url) = (folder.path().join("data"), services::new_database_url().await);
        if database_url.is_some() {
            std::fs::create_dir(&data_dir).unwrap();
            std::fs::write(data_dir.join("text.key"), "the key that all replicas are given").unwrap();
        }
        let mut config = json!({
            "database_url": database_url,
            "redis_url": services::redis_url(),
            "listen": "127.0.0.1:0",
            "data_dir": "data",
            "openai_upstream": format!("{}/v1", upstream.url()),
            "anthropic_upstream": upstream.url(),
            "rules": concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rules"),
            "policy": {"citadel": {"detection_methods": {"semantic": false}}},
        });
        config.as_object_mut().unwrap().extend(settings.as_object().unwrap().clone());
        std::fs::write(folder.path().join("config.json"), config.to_string()).unwrap();
        let mut store = sqlite_in(&data_dir);
        store.database_url = database_url.clone().map(Into::into);
        Self { admin: Admin::open_or_create(&store).await.unwrap(), database_url, folder }
    }

    pub fn is_on_postgres(&self) -> bool {
        self.database_url.is_some()
    }

    pub fn config_file(&self) -> PathBuf {
        self.folder.path().join("config.json")
    }

    pub fn data_dir(&self) -> PathBuf {
        self.folder.path().join("data")
    }

    pub async fn key(&self, name: &str, policy: &str) -> (ApiKey, String) {
        self.admin.keys().create(key_settings(json!({"name": name, "policy": policy}))).await.unwrap()
    }

    /// The audit log as `audit export` prints it.
    pub async fn events(&self) -> Vec<Value> {
        export(&self.admin, 0).await
    }

    pub async fn last_event(&self) -> Value {
        self.events().await.pop().expect("the audit log has an event")
    }

    /// A connection of its own to the database, as another process would have.
    pub async fn database(&self) -> AnyConnection {
        sqlx::any::install_default_drivers();
        let file = || format!("sqlite:{}", self.data_dir().join("promptmoat.db").display());
        AnyConnection::connect(&self.database_url.clone().unwrap_or_else(file)).await.unwrap()
    }

    /// Whether the files of the store have these bytes: on PostgreSQL, those of its tables and indexes.
    pub async fn holds(&self, bytes: &str) -> bool {
        if !self.is_on_postgres() {
            // Another process reads them, because closing a file here would drop the locks that SQLite holds on it.
            let status = std::process::Command::new("grep").args(["-rqaF", bytes]).arg(self.data_dir()).status();
            return status.unwrap().code().filter(|code| *code < 2).unwrap() == 0;
        }
        let mut database = self.database().await;
        sqlx::raw_sql("CHECKPOINT").execute(&mut database).await.unwrap();
        let files =
            "WITH own AS MATERIALIZED (SELECT oid FROM pg_class WHERE relnamespace = current_schema()::regnamespace)
                     SELECT 1 FROM own WHERE position($1 IN pg_read_binary_file(pg_relation_filepath(oid))) > 0";
        sqlx::query(files).bind(bytes.as_bytes()).fetch_optional(&mut database).await.unwrap().is_some()
    }
}

/// The settings of an SQLite store.
pub fn sqlite_in(data_dir: &Path) -> Config {
    let mut config = Config::default();
    config.data_dir = data_dir.into();
    config
}

/// The settings of a store that is not made yet.
pub async fn new_store_in(data_dir: &Path) -> Config {
    let mut config = sqlite_in(data_dir);
    config.database_url = services::new_database_url().await.map(Into::into);
    config
}

pub async fn connect(data_dir: &Path) -> SqliteConnection {
    let options = SqliteConnectOptions::new().filename(data_dir.join("promptmoat.db")).create_if_missing(true);
    SqliteConnection::connect_with(&options).await.unwrap()
}

pub async fn export(admin: &Admin, after: i64) -> Vec<Value> {
    let mut lines = Vec::new();
    admin.audit().export(after, &mut lines).await.unwrap();
    String::from_utf8(lines).unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn load_config(file: &Path) -> Config {
    let mut config = Config::load(file).unwrap();
    let environment = [
        ("OPENAI_API_KEY", OPENAI_CREDENTIAL),
        ("ANTHROPIC_API_KEY", ANTHROPIC_CREDENTIAL),
        ("PROMPTMOAT_UPSTREAM_OWN", OWN_CREDENTIAL),
    ];
    config.read_credentials(environment.map(|(name, value)| (name.into(), value.into())));
    config
}

pub fn key_settings(settings: Value) -> KeySettings {
    serde_json::from_value(settings).unwrap()
}

/// A Chat Completions request whose turns are the user's, with a short reply between each two.
pub fn chat(turns: &[&str]) -> Value {
    let turn = |text| [json!({"role": "assistant", "content": "Go on."}), json!({"role": "user", "content": text})];
    json!({"model": "test-model", "messages": turns.iter().flat_map(turn).skip(1).collect::<Vec<_>>()})
}

/// Waits for what another task brings about. The limit only keeps a broken test from hanging.
pub async fn eventually(mut holds: impl AsyncFnMut() -> bool) {
    let waiting = async {
        while !holds().await {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    };
    patiently(waiting).await;
}

pub async fn patiently<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(60), future).await.expect("it happens within a minute")
}

/// Asserts that `actual` has every field of `expected`, at any depth.
#[track_caller]
pub fn assert_has(actual: &Value, expected: Value) {
    fn has(actual: &Value, expected: &Value) -> bool {
        expected
            .as_object()
            .map_or(actual == expected, |fields| fields.iter().all(|(name, value)| has(&actual[name], value)))
    }
    assert!(has(actual, &expected), "{actual:#}\nlacks\n{expected:#}");
}
