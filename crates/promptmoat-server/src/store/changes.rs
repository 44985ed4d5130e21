//! The log of administrative changes.

use serde::Serialize;

use super::{Store, backend::Sql};
use crate::domain::{
    actor::Actor,
    clock::{now_ms, rfc3339},
    error::Result,
};

/// One thing that an administrator did.
#[derive(Serialize)]
pub(crate) struct Change {
    pub id: i64,
    pub time: String,
    pub actor: String,
    pub address: Option<String>,
    /// Such as `key.rotate`.
    pub action: String,
    pub target: String,
    pub detail: String,
}

impl Store {
    /// Adds to the log. Nothing given may hold a credential, scanned text or an end user's id.
    pub(crate) async fn record_change(&self, actor: &Actor, action: &str, target: &str, detail: &str) -> Result<()> {
        let sql = Sql::new(
            "INSERT INTO admin_changes (time_ms, actor, address, action, target, detail) VALUES ($1, $2, $3, $4, $5, $6)",
        );
        let address = actor.address.map(|address| address.to_string());
        let sql = sql.bind(now_ms()).bind(&*actor.name).bind(address.as_deref()).bind(action).bind(target).bind(detail);
        self.backend.write(vec![sql]).await.map(drop)
    }

    /// Up to `limit` changes with an id below `before`, the newest first.
    pub(crate) async fn changes(&self, before: i64, limit: i64) -> Result<Vec<Change>> {
        let sql = Sql::new(
            "SELECT id, time_ms, actor, address, action, target, detail FROM admin_changes
             WHERE id < $1 ORDER BY id DESC LIMIT $2",
        );
        let rows = self.backend.read(sql.bind(before).bind(limit)).await?;
        rows.iter()
            .map(|row| {
                Ok(Change {
                    id: row.integer(0)?,
                    time: rfc3339(row.integer(1)?),
                    actor: row.text(2)?,
                    address: row.optional_text(3)?,
                    action: row.text(4)?,
                    target: row.text(5)?,
                    detail: row.text(6)?,
                })
            })
            .collect()
    }
}
