//! API keys. A token is never stored, only its hash.

use super::{
    Change, Revisions, Store, Topic,
    backend::{Row, Sql},
};
use crate::domain::{
    api_key::{ApiKey, KeySettings},
    clock::now_ms,
    error::Result,
};

/// The setting that holds YAML to lay over the configured global policy. Writing it is a change of `Topic::Keys`.
pub(crate) const GLOBAL_POLICY_SETTING: &str = "global_policy";

impl Store {
    /// Every key, revoked ones too, the oldest first.
    pub(crate) async fn keys(&self) -> Result<Vec<ApiKey>> {
        let sql = Sql::new(
            "SELECT id, token_sha256, token_hint, created_ms, revoked_ms,
                    name, policy, openai_upstream, openai_key_env, anthropic_upstream, anthropic_key_env
             FROM api_keys ORDER BY created_ms, id",
        );
        self.backend.read(sql).await?.iter().map(key_from).collect()
    }

    /// Adds a key. If it was validated against the text of the global policy, returns false if that has changed.
    pub(crate) async fn insert_key(
        &self,
        key: &ApiKey,
        global_policy: Option<&str>,
        change: Change<'_>,
    ) -> Result<bool> {
        let sql = Sql::new(
            "INSERT INTO api_keys (name, policy, openai_upstream, openai_key_env, anthropic_upstream, anthropic_key_env,
                                   id, token_sha256, token_hint, created_ms)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)",
        );
        let sql = bind_settings(sql, &key.settings).bind(&*key.id).bind(&*key.token_sha256).bind(&*key.token_hint);
        self.write_key(sql.bind(key.created_ms), global_policy, change).await
    }

    /// Replaces a key's settings. Returns false if it was edited or revoked since it was `read`, or, as for
    /// [`Store::insert_key`], if the global policy has changed.
    pub(crate) async fn update_key(
        &self,
        read: &ApiKey,
        settings: &KeySettings,
        global_policy: Option<&str>,
        change: Change<'_>,
    ) -> Result<bool> {
        let sql = Sql::new(
            "UPDATE api_keys SET name = $1, policy = $2, openai_upstream = $3, openai_key_env = $4,
                                 anthropic_upstream = $5, anthropic_key_env = $6
             WHERE name = $7 AND policy IS NOT DISTINCT FROM $8
               AND openai_upstream IS NOT DISTINCT FROM $9 AND openai_key_env IS NOT DISTINCT FROM $10
               AND anthropic_upstream IS NOT DISTINCT FROM $11 AND anthropic_key_env IS NOT DISTINCT FROM $12
               AND id = $13 AND revoked_ms IS NULL",
        );
        let sql = bind_settings(sql, settings);
        let sql = bind_settings(sql, &read.settings).bind(&*read.id);
        self.write_key(sql, global_policy, change).await
    }

    /// Returns false if no key in use has this id.
    pub(crate) async fn replace_token(
        &self,
        id: &str,
        token_sha256: &str,
        token_hint: &str,
        change: Change<'_>,
    ) -> Result<bool> {
        let sql =
            Sql::new("UPDATE api_keys SET token_sha256 = $1, token_hint = $2 WHERE id = $3 AND revoked_ms IS NULL");
        self.write_key(sql.bind(token_sha256).bind(token_hint).bind(id), None, change).await
    }

    /// Returns false if no key in use has this id.
    pub(crate) async fn revoke_key(&self, id: &str, change: Change<'_>) -> Result<bool> {
        let sql = Sql::new("UPDATE api_keys SET revoked_ms = $1 WHERE id = $2 AND revoked_ms IS NULL");
        self.write_key(sql.bind(now_ms()).bind(id), None, change).await
    }

    /// Saves the YAML that is laid over the configured global policy, and beneath each key's own. Returns false if
    /// that YAML, or any of the keys that the new one was validated against, has changed since `read`.
    pub(crate) async fn replace_global_policy(
        &self,
        read: &Revisions,
        yaml: Option<&str>,
        change: Change<'_>,
    ) -> Result<bool> {
        let topic = Topic::Keys.name();
        let next_revision = Sql::new(
            "INSERT INTO revisions VALUES ($1, 1)
             ON CONFLICT (topic) DO UPDATE SET revision = revisions.revision + 1 WHERE revisions.revision = $2",
        );
        let save =
            Sql::new("INSERT INTO settings VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = excluded.value");
        let statements = vec![
            next_revision.bind(topic).bind(read.0.get(topic).copied()).must_change_a_row(),
            save.bind(GLOBAL_POLICY_SETTING).bind(yaml.unwrap_or_default()),
        ];
        self.commit(change, statements).await
    }

    async fn write_key(&self, sql: Sql, global_policy: Option<&str>, change: Change<'_>) -> Result<bool> {
        let mut statements = vec![sql.must_change_a_row(), Topic::Keys.changed()];
        statements.extend(global_policy.map(require_global_policy));
        self.commit(change, statements).await
    }
}

/// A precondition that the saved global policy is this text. The setting's own row may not exist, so it touches the
/// row that `Topic::Keys.changed()` has just written.
fn require_global_policy(yaml: &str) -> Sql {
    let sql = Sql::new(
        "UPDATE revisions SET revision = revision
         WHERE topic = $1 AND COALESCE((SELECT value FROM settings WHERE name = $2), '') = $3",
    );
    sql.bind(Topic::Keys.name()).bind(GLOBAL_POLICY_SETTING).bind(yaml).must_change_a_row()
}

fn bind_settings(sql: Sql, settings: &KeySettings) -> Sql {
    sql.bind(&*settings.name)
        .bind(settings.policy.as_deref())
        .bind(settings.openai_upstream.as_deref())
        .bind(settings.openai_key_env.as_deref())
        .bind(settings.anthropic_upstream.as_deref())
        .bind(settings.anthropic_key_env.as_deref())
}

fn key_from(row: &Row) -> Result<ApiKey> {
    Ok(ApiKey {
        id: row.text(0)?,
        token_sha256: row.text(1)?,
        token_hint: row.text(2)?,
        created_ms: row.integer(3)?,
        revoked_ms: row.optional_integer(4)?,
        settings: KeySettings {
            name: row.text(5)?,
            policy: row.optional_text(6)?,
            openai_upstream: row.optional_text(7)?,
            openai_key_env: row.optional_text(8)?,
            anthropic_upstream: row.optional_text(9)?,
            anthropic_key_env: row.optional_text(10)?,
        },
    })
}
