//! Reads and edits the global policy and each key's own. A scope is `global` or a key's id.

use std::collections::BTreeSet;

use promptmoat::Policy;
use sha2::{Digest, Sha256};

use super::keys::Keys;
use crate::{
    domain::{
        actor::Actor,
        api_key::{ApiKey, KeySettings},
        error::{Error, Result},
        policy_document,
    },
    pipeline::Pipeline,
    store::{Change, GLOBAL_POLICY_SETTING, Retry},
};

pub(super) const GLOBAL: &str = "global";

/// The policies of a running server.
pub(super) struct Policies<'a> {
    pub pipeline: &'a Pipeline,
    pub actor: &'a Actor,
}

/// One scope's policy as it is stored.
pub(super) struct ScopedPolicy {
    /// `None` for the global policy.
    pub key: Option<ApiKey>,
    pub text: Option<String>,
    /// The policy that `text` is laid over.
    pub base: Policy,
}

/// Identifies a policy's text, so that a client can ask to replace only the text that it has seen.
pub(super) fn version_of(text: Option<&str>) -> String {
    hex::encode(Sha256::digest(text.unwrap_or_default()))
}

impl Policies<'_> {
    pub(super) async fn read(&self, scope: &str) -> Result<ScopedPolicy> {
        if scope == GLOBAL {
            let text = self.pipeline.store.setting(GLOBAL_POLICY_SETTING).await?;
            return Ok(ScopedPolicy { key: None, text, base: self.pipeline.config.policy.clone() });
        }
        let key = self.keys().by_id(scope).await?;
        let base = self.pipeline.tenants.global_policy().await;
        Ok(ScopedPolicy { text: key.settings.policy.clone(), key: Some(key), base })
    }

    /// Saves and applies what `edit` makes of a scope's text, if the server can apply it. If someone else changes the
    /// text meanwhile, `edit` runs again on their version.
    pub(super) async fn edit(
        &self,
        scope: &str,
        edit: impl Fn(Option<&str>) -> Result<Option<String>>,
    ) -> Result<ScopedPolicy> {
        if scope == GLOBAL {
            return self.edit_global(edit).await;
        }
        let edit_settings = |settings: &KeySettings| {
            edit(settings.policy.as_deref()).map(|policy| KeySettings { policy, ..settings.clone() })
        };
        let saved = self.keys().edit(scope, edit_settings).await?;
        Ok(ScopedPolicy { text: saved.policy, ..self.read(scope).await? })
    }

    async fn edit_global(&self, edit: impl Fn(Option<&str>) -> Result<Option<String>>) -> Result<ScopedPolicy> {
        let store = &self.pipeline.store;
        let mut retry = Retry::default();
        loop {
            // Read first, so that a change to anything that is read below makes the write fail.
            let revisions = store.revisions().await?;
            self.pipeline.refresh().await?;
            let mut policy = self.read(GLOBAL).await?;
            let before = policy.text.take();
            policy.text = edit(before.as_deref())?;
            self.validate_global(policy.resolve()?).await?;
            let differences = policy_document::differences(before.as_deref(), policy.text.as_deref());
            let change = Change::new(self.actor, "settings.edit", GLOBAL).with_detail(differences.join("\n"));
            if store.replace_global_policy(&revisions, policy.text.as_deref(), change).await? {
                self.pipeline.refresh().await?;
                return Ok(policy);
            }
            retry.after_conflict().await?;
        }
    }

    /// Refuses a global policy that cannot be applied, or that would break a key that works now.
    async fn validate_global(&self, proposed: Policy) -> Result<()> {
        let tenants = &self.pipeline.tenants;
        tenants.trial_guard(proposed.clone()).await?;
        let current = tenants.global_policy().await;
        let mut tried = BTreeSet::new();
        for key in self.keys().list().await?.into_iter().filter(|key| !key.is_revoked()) {
            let Some(text) = key.settings.policy.filter(|text| tried.insert(text.clone())) else { continue };
            if let Ok(policy) = proposed.overlay(&text)
                && let Err(error) = tenants.trial_guard(policy).await
                && tenants.trial_guard(current.overlay(&text)?).await.is_ok()
            {
                return Err(Error::Invalid(format!("This would break the key {}: {error}", key.id)));
            }
        }
        Ok(())
    }

    fn keys(&self) -> Keys<'_> {
        Keys { store: &self.pipeline.store, actor: self.actor, pipeline: Some(self.pipeline) }
    }
}

impl ScopedPolicy {
    pub(super) fn resolve(&self) -> Result<Policy> {
        policy_document::overlay(&self.base, self.text.as_deref())
    }
}
