//! Bans, which outlast a restart.

use super::{Change, Store, Topic, backend::Sql};
use crate::domain::{clock::now_ms, error::Result};

/// One end user, shut out of one key for a time.
pub(crate) struct Ban {
    pub key_id: String,
    pub end_user: String,
    pub since_ms: i64,
    pub until_ms: i64,
}

impl Store {
    /// The bans in force.
    pub(crate) async fn bans(&self) -> Result<Vec<Ban>> {
        let sql = Sql::new("SELECT key_id, end_user, since_ms, until_ms FROM bans WHERE until_ms > $1");
        let rows = self.backend.read(sql.bind(now_ms())).await?;
        rows.iter()
            .map(|row| {
                Ok(Ban {
                    key_id: row.text(0)?,
                    end_user: row.text(1)?,
                    since_ms: row.integer(2)?,
                    until_ms: row.integer(3)?,
                })
            })
            .collect()
    }

    /// Returns false if the end user has no ban under either name.
    pub(crate) async fn lift_ban(&self, key_id: &str, [id, pseudonym]: [&str; 2], change: Change<'_>) -> Result<bool> {
        let delete = Sql::new("DELETE FROM bans WHERE key_id = $1 AND end_user IN ($2, $3) AND until_ms > $4");
        let delete = delete.bind(key_id).bind(id).bind(pseudonym).bind(now_ms());
        self.commit(change, vec![delete.must_change_a_row(), Topic::Bans.changed()]).await
    }

    /// Adds a ban, and forgets those that have run out.
    pub(crate) async fn add_ban(&self, ban: &Ban) -> Result<()> {
        let insert = Sql::new(
            "INSERT INTO bans (key_id, end_user, since_ms, until_ms) VALUES ($1, $2, $3, $4)
             ON CONFLICT (key_id, end_user) DO UPDATE SET until_ms = excluded.until_ms",
        );
        let statements = vec![
            Sql::new("DELETE FROM bans WHERE until_ms <= $1").bind(ban.since_ms),
            insert.bind(&*ban.key_id).bind(&*ban.end_user).bind(ban.since_ms).bind(ban.until_ms),
            Topic::Bans.changed(),
        ];
        self.backend.write(statements).await.map(drop)
    }
}
