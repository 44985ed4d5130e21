//! Administration of a store, the same from the command line and from inside a running server.

use std::{collections::BTreeMap, io::Write, net::IpAddr, path::Path};

use promptmoat::Policy;
use serde::{Deserialize, Serialize, Serializer};
use sha2::{Digest, Sha256};

use crate::{
    Config, Error, Result,
    app::REFRESH_INTERVAL,
    audit::Event,
    clock::{as_rfc3339, now_ms, rfc3339},
    config::KEY_CREDENTIAL_PREFIX,
    policy_document,
    secret::random_hex,
    store::Store,
    upstream::base_url,
};

/// Manages the keys and reads the audit trail of a store, whether or not a server is running on it.
pub struct Admin {
    pub(crate) store: Store,
    pub(crate) actor: Actor,
}

/// Whom the log of administrative changes names.
pub(crate) struct Actor {
    pub name: String,
    pub address: Option<IpAddr>,
}

/// An API key, without its token.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Key {
    pub id: String,
    #[serde(flatten)]
    pub settings: KeySettings,
    /// The ends of the token, to tell keys apart.
    pub token_hint: String,
    #[serde(skip)]
    pub(crate) token_sha256: String,
    #[serde(rename = "created", with = "as_rfc3339")]
    pub(crate) created_ms: i64,
    #[serde(rename = "revoked", serialize_with = "optional_time")]
    pub(crate) revoked_ms: Option<i64>,
}

/// What can be edited about a key.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct KeySettings {
    pub name: String,
    /// YAML or JSON that is laid over the global policy.
    pub policy: Option<String>,
    /// A base URL in place of the server's. The server's own credential is never sent to it.
    pub openai_upstream: Option<String>,
    /// The server's environment variable that holds this key's credential for that upstream.
    pub openai_key_env: Option<String>,
    pub anthropic_upstream: Option<String>,
    pub anthropic_key_env: Option<String>,
}

/// The text to keep as a key's policy, given the name of a preset or the path of a file.
pub fn policy_text(name_or_path: &str) -> Result<String> {
    Policy::load(name_or_path)?;
    Ok(match Policy::preset(name_or_path) {
        Ok(_) => format!("extends: {}\n", name_or_path.to_ascii_lowercase()),
        Err(_) => promptmoat::internal::text_file::read(Path::new(name_or_path))?,
    })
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

    /// Every key, revoked ones too, the oldest first.
    pub async fn keys(&self) -> Result<Vec<Key>> {
        self.store.keys().await
    }

    /// The key in use that has this id, or is alone in having this name.
    pub async fn find_key(&self, id_or_name: &str) -> Result<Key> {
        let mut keys = self.keys().await?;
        keys.retain(|key| !key.is_revoked());
        let has_id = keys.iter().any(|key| key.id == id_or_name);
        keys.retain(|key| if has_id { key.id == id_or_name } else { key.settings.name == id_or_name });
        if keys.len() > 1 {
            let ids: Vec<_> = keys.iter().map(|key| key.id.as_str()).collect();
            return Err(Error::Invalid(format!("several keys have that name; give an id: {}", ids.join(", "))));
        }
        keys.pop().ok_or_else(no_such_key)
    }

    /// Makes a key, and gives it with its token, which cannot be read again.
    pub async fn create_key(&self, settings: KeySettings) -> Result<(Key, String)> {
        settings.check()?;
        let token = new_token()?;
        let key = Key {
            id: format!("key_{}", random_hex(6)?),
            settings,
            token_hint: token_hint(&token),
            token_sha256: token_sha256(&token),
            created_ms: now_ms(),
            revoked_ms: None,
        };
        self.store.insert_key(&key).await?;
        self.record("key.create", &key.id, &key.settings.describe_change(&KeySettings::default())).await?;
        Ok((key, token))
    }

    /// Replaces a key's settings. As with the two methods below, servers have applied the change when this returns.
    pub async fn edit_key(&self, id: &str, settings: &KeySettings) -> Result<()> {
        settings.check()?;
        let detail = settings.describe_change(&self.find_key(id).await?.settings);
        self.settle(self.store.update_key(id, settings).await?, "key.edit", id, &detail).await
    }

    /// Gives a key a new token and ends the old one. Its settings, placeholders and history stay.
    pub async fn rotate_key(&self, id: &str) -> Result<String> {
        let token = new_token()?;
        let found = self.store.replace_token(id, &token_sha256(&token), &token_hint(&token)).await?;
        self.settle(found, "key.rotate", id, "").await?;
        Ok(token)
    }

    /// Ends a key for good.
    pub async fn revoke_key(&self, id: &str) -> Result<()> {
        self.settle(self.store.revoke_key(id).await?, "key.revoke", id, "").await
    }

    /// Writes the events after the cursor `after` as JSON Lines, and then the streams that are still open.
    pub async fn export_audit(&self, mut after: i64, out: &mut impl Write) -> Result<()> {
        // Read first, so that a stream that ends meanwhile is in one list or both, never in neither.
        let mut open = self.store.open_events(i64::MAX).await?;
        loop {
            let page = self.store.events_after(after, 1000).await?;
            let Some(&(last, _)) = page.last() else { break };
            for (cursor, event) in &page {
                if event.streamed {
                    open.retain(|stream| stream.request_id != event.request_id);
                }
                write_event(out, Some(*cursor), event)?;
            }
            after = last;
        }
        open.iter().try_for_each(|event| write_event(out, None, event))?;
        out.flush().map_err(Error::io("write the export"))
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

    async fn settle(&self, found: bool, action: &str, id: &str, detail: &str) -> Result<()> {
        if !found {
            return Err(no_such_key());
        }
        self.record(action, id, detail).await?;
        if self.store.may_be_served() {
            tokio::time::sleep(REFRESH_INTERVAL * 3).await;
        }
        Ok(())
    }
}

impl Key {
    pub fn is_revoked(&self) -> bool {
        self.revoked_ms.is_some()
    }

    /// When the key was made, in RFC 3339.
    pub fn created(&self) -> String {
        rfc3339(self.created_ms)
    }
}

impl KeySettings {
    /// A line for each setting that differs from `before`.
    fn describe_change(&self, before: &Self) -> String {
        let names = [Some(self.name.clone()), Some(before.name.clone())];
        let settings = [
            ("name", &names[0], &names[1]),
            ("openai_upstream", &self.openai_upstream, &before.openai_upstream),
            ("openai_key_env", &self.openai_key_env, &before.openai_key_env),
            ("anthropic_upstream", &self.anthropic_upstream, &before.anthropic_upstream),
            ("anthropic_key_env", &self.anthropic_key_env, &before.anthropic_key_env),
        ];
        let changed = settings.into_iter().filter(|(_, now, before)| now != before);
        let lines = changed.map(|(name, now, _)| format!("{name}: {}", now.as_deref().unwrap_or("unset")));
        lines
            .chain(policy_document::differences(before.policy.as_deref(), self.policy.as_deref()))
            .collect::<Vec<_>>()
            .join("\n")
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.name.trim().is_empty() || self.name.chars().count() > 100 || self.name.contains(char::is_control) {
            return Err(Error::Invalid("a key's name must be 1 to 100 characters on one line".into()));
        }
        if let Some(policy) = &self.policy {
            Policy::from_yaml(policy)?;
        }
        for url in [&self.openai_upstream, &self.anthropic_upstream].into_iter().flatten() {
            base_url(url)?;
        }
        let mut variables = [&self.openai_key_env, &self.anthropic_key_env].into_iter().flatten();
        if variables.any(|name| !name.starts_with(KEY_CREDENTIAL_PREFIX)) {
            return Err(Error::Invalid(format!(
                "give the name of the variable that holds the credential; it must start with {KEY_CREDENTIAL_PREFIX}"
            )));
        }
        Ok(())
    }
}

/// A token holds 192 random bits, so a fast hash is as safe as a slow one.
pub(crate) fn token_sha256(token: &str) -> String {
    hex::encode(Sha256::digest(token))
}

fn new_token() -> Result<String> {
    Ok(format!("pm_{}", random_hex(24)?))
}

fn token_hint(token: &str) -> String {
    format!("pm_...{}", &token[token.len() - 4..])
}

fn no_such_key() -> Error {
    Error::NotFound("no key in use has that id or name: see `promptmoat keys list`".into())
}

fn write_event(out: &mut impl Write, cursor: Option<i64>, event: &Event) -> Result<()> {
    let written = serde_json::to_writer(&mut *out, &event.exported(cursor)).map_err(std::io::Error::from);
    written.and_then(|()| writeln!(out)).map_err(Error::io("write the export"))
}

pub(crate) fn optional_time<S: Serializer>(time_ms: &Option<i64>, serializer: S) -> Result<S::Ok, S::Error> {
    time_ms.map(rfc3339).serialize(serializer)
}
