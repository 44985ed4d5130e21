//! API keys. A token is never stored, only its hash.

use super::{
    Store, Topic,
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

    pub(crate) async fn insert_key(&self, key: &ApiKey) -> Result<()> {
        let sql = Sql::new(
            "INSERT INTO api_keys (name, policy, openai_upstream, openai_key_env, anthropic_upstream, anthropic_key_env,
                                   id, token_sha256, token_hint, created_ms)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)",
        );
        let sql = bind_settings(sql, &key.settings).bind(&*key.id).bind(&*key.token_sha256).bind(&*key.token_hint);
        self.change_key(sql.bind(key.created_ms)).await.map(drop)
    }

    /// False if there is no such key in use, as for the two methods below.
    pub(crate) async fn update_key(&self, id: &str, settings: &KeySettings) -> Result<bool> {
        let sql = Sql::new(
            "UPDATE api_keys SET name = $1, policy = $2, openai_upstream = $3, openai_key_env = $4,
                                 anthropic_upstream = $5, anthropic_key_env = $6
             WHERE id = $7 AND revoked_ms IS NULL",
        );
        self.change_key(bind_settings(sql, settings).bind(id)).await
    }

    pub(crate) async fn replace_token(&self, id: &str, token_sha256: &str, token_hint: &str) -> Result<bool> {
        let sql =
            Sql::new("UPDATE api_keys SET token_sha256 = $1, token_hint = $2 WHERE id = $3 AND revoked_ms IS NULL");
        self.change_key(sql.bind(token_sha256).bind(token_hint).bind(id)).await
    }

    pub(crate) async fn revoke_key(&self, id: &str) -> Result<bool> {
        let sql = Sql::new("UPDATE api_keys SET revoked_ms = $1 WHERE id = $2 AND revoked_ms IS NULL");
        self.change_key(sql.bind(now_ms()).bind(id)).await
    }

    /// Keeps the YAML that is laid over the configured global policy, and beneath each key's own.
    pub(crate) async fn set_global_policy(&self, yaml: Option<&str>) -> Result<()> {
        let sql =
            Sql::new("INSERT INTO settings VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = excluded.value");
        self.change_key(sql.bind(GLOBAL_POLICY_SETTING).bind(yaml.unwrap_or_default())).await.map(drop)
    }

    async fn change_key(&self, change: Sql) -> Result<bool> {
        Ok(self.backend.write(vec![change, Topic::Keys.changed()]).await?.first() == Some(&1))
    }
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
