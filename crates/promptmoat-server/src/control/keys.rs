//! Creates, edits, rotates and revokes API keys.

use super::admin::wait_for_other_servers;
use crate::{
    domain::{
        actor::Actor,
        api_key::{ApiKey, KeySettings, new_token, token_hint, token_sha256},
        clock::now_ms,
        error::{Error, Result},
        policy_document,
        secret::random_hex,
    },
    pipeline::Pipeline,
    store::{Change, GLOBAL_POLICY_SETTING, Retry, Store},
};

const ID_BYTES: usize = 6;

/// The API keys.
pub struct Keys<'a> {
    pub(super) store: &'a Store,
    pub(super) actor: &'a Actor,
    /// The running server, which alone knows whether it can apply a key's settings.
    pub(super) pipeline: Option<&'a Pipeline>,
}

impl Keys<'_> {
    /// Every key, revoked ones too, the oldest first.
    pub async fn list(&self) -> Result<Vec<ApiKey>> {
        self.store.keys().await
    }

    /// The key in use that has this id, or is alone in having this name.
    pub async fn find(&self, id_or_name: &str) -> Result<ApiKey> {
        let mut keys = self.list().await?;
        keys.retain(|key| !key.is_revoked());
        let has_id = keys.iter().any(|key| key.id == id_or_name);
        keys.retain(|key| if has_id { key.id == id_or_name } else { key.settings.name == id_or_name });
        if keys.len() > 1 {
            let ids: Vec<_> = keys.iter().map(|key| key.id.as_str()).collect();
            return Err(Error::Invalid(format!("several keys have that name; give an id: {}", ids.join(", "))));
        }
        keys.pop().ok_or_else(no_such_key)
    }

    /// Makes a key, and returns it with its token, which cannot be read again.
    pub async fn create(&self, settings: KeySettings) -> Result<(ApiKey, String)> {
        let token = new_token()?;
        let key = ApiKey {
            id: format!("key_{}", random_hex(ID_BYTES)?),
            settings,
            token_hint: token_hint(&token),
            token_sha256: token_sha256(&token),
            created_ms: now_ms(),
            revoked_ms: None,
        };
        let mut retry = Retry::default();
        loop {
            let global_policy = self.validate(&key.settings).await?;
            let detail = key.settings.describe_change(&KeySettings::default());
            let change = Change::new(self.actor, "key.create", &key.id).with_detail(detail);
            if self.store.insert_key(&key, global_policy.as_deref(), change).await? {
                self.refresh_this_server().await?;
                return Ok((key, token));
            }
            retry.after_conflict().await?;
        }
    }

    /// Saves what `edit` makes of a key's settings, and returns it. If someone else changes the key meanwhile, `edit`
    /// runs again on their version. Servers have applied the change when this returns.
    pub async fn edit<E: From<Error>>(
        &self,
        id: &str,
        mut edit: impl FnMut(&KeySettings) -> Result<KeySettings, E>,
    ) -> Result<KeySettings, E> {
        let mut retry = Retry::default();
        loop {
            let key = self.by_id(id).await?;
            if key.is_revoked() {
                return Err(no_such_key().into());
            }
            let settings = edit(&key.settings)?;
            let global_policy = self.validate(&settings).await?;
            let change = Change::new(self.actor, "key.edit", id).with_detail(settings.describe_change(&key.settings));
            if self.store.update_key(&key, &settings, global_policy.as_deref(), change).await? {
                self.wait_for_servers().await?;
                return Ok(settings);
            }
            retry.after_conflict().await?;
        }
    }

    /// Gives a key a new token. Its settings, placeholders and history stay. Servers refuse the old token when this
    /// returns.
    pub async fn rotate(&self, id: &str) -> Result<String> {
        let token = new_token()?;
        let change = Change::new(self.actor, "key.rotate", id);
        if !self.store.replace_token(id, &token_sha256(&token), &token_hint(&token), change).await? {
            return Err(no_such_key());
        }
        self.wait_for_servers().await?;
        Ok(token)
    }

    /// Revokes a key permanently. Servers refuse its token when this returns.
    pub async fn revoke(&self, id: &str) -> Result<()> {
        if !self.store.revoke_key(id, Change::new(self.actor, "key.revoke", id)).await? {
            return Err(no_such_key());
        }
        self.wait_for_servers().await
    }

    /// The key with this id, revoked or not.
    pub(crate) async fn by_id(&self, id: &str) -> Result<ApiKey> {
        let key = self.list().await?.into_iter().find(|key| key.id == id);
        key.ok_or_else(|| Error::NotFound("No key has that id.".into()))
    }

    /// Inside a server, also tries the settings on top of the saved global policy, and returns that policy's text.
    async fn validate(&self, settings: &KeySettings) -> Result<Option<String>> {
        settings.check()?;
        let Some(pipeline) = self.pipeline else { return Ok(None) };
        pipeline.tenants.check_upstreams(settings)?;
        // Read before the refresh: if the server then has a newer policy, the write fails and is tried again.
        let global_text = self.store.setting(GLOBAL_POLICY_SETTING).await?.unwrap_or_default();
        pipeline.refresh().await?;
        let policy = policy_document::overlay(&pipeline.tenants.global_policy().await, settings.policy.as_deref())?;
        pipeline.tenants.trial_guard(policy).await?;
        Ok(Some(global_text))
    }

    async fn wait_for_servers(&self) -> Result<()> {
        wait_for_other_servers(self.store).await;
        self.refresh_this_server().await
    }

    async fn refresh_this_server(&self) -> Result<()> {
        match self.pipeline {
            Some(pipeline) => pipeline.refresh().await,
            None => Ok(()),
        }
    }
}

fn no_such_key() -> Error {
    Error::NotFound("no key in use has that id or name: see `promptmoat keys list`".into())
}
