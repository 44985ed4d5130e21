//! Creates, edits, rotates and revokes API keys.

use crate::{
    domain::{
        actor::Actor,
        api_key::{ApiKey, KeySettings, new_token, token_hint, token_sha256},
        clock::now_ms,
        error::{Error, Result},
        secret::random_hex,
    },
    store::Store,
    workers::REFRESH_INTERVAL,
};

/// The API keys.
pub struct Keys<'a> {
    pub(super) store: &'a Store,
    pub(super) actor: &'a Actor,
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

    /// Makes a key, and gives it with its token, which cannot be read again.
    pub async fn create(&self, settings: KeySettings) -> Result<(ApiKey, String)> {
        settings.check()?;
        let token = new_token()?;
        let key = ApiKey {
            id: format!("key_{}", random_hex(6)?),
            settings,
            token_hint: token_hint(&token),
            token_sha256: token_sha256(&token),
            created_ms: now_ms(),
            revoked_ms: None,
        };
        self.store.insert_key(&key).await?;
        self.store
            .record_change(self.actor, "key.create", &key.id, &key.settings.describe_change(&KeySettings::default()))
            .await?;
        Ok((key, token))
    }

    /// Replaces a key's settings. As with the two methods below, servers have applied the change when this returns.
    pub async fn edit(&self, id: &str, settings: &KeySettings) -> Result<()> {
        settings.check()?;
        let detail = settings.describe_change(&self.find(id).await?.settings);
        self.finish_change(self.store.update_key(id, settings).await?, "key.edit", id, &detail).await
    }

    /// Gives a key a new token and ends the old one. Its settings, placeholders and history stay.
    pub async fn rotate(&self, id: &str) -> Result<String> {
        let token = new_token()?;
        let found = self.store.replace_token(id, &token_sha256(&token), &token_hint(&token)).await?;
        self.finish_change(found, "key.rotate", id, "").await?;
        Ok(token)
    }

    /// Ends a key for good.
    pub async fn revoke(&self, id: &str) -> Result<()> {
        self.finish_change(self.store.revoke_key(id).await?, "key.revoke", id, "").await
    }

    async fn finish_change(&self, found: bool, action: &str, id: &str, detail: &str) -> Result<()> {
        if !found {
            return Err(no_such_key());
        }
        self.store.record_change(self.actor, action, id, detail).await?;
        if self.store.may_be_served() {
            tokio::time::sleep(REFRESH_INTERVAL * 3).await;
        }
        Ok(())
    }
}

fn no_such_key() -> Error {
    Error::NotFound("no key in use has that id or name: see `promptmoat keys list`".into())
}
