//! The encrypted values behind the reversible placeholders in a provider's stored objects.

use super::{
    Store,
    backend::{Row, Sql},
};
use crate::domain::{
    error::Result,
    stored_object::{MAX_VAULT_BYTES, ObjectChanges, PART_OVERHEAD_BYTES, SealedPart, Sender},
};

/// Turns that run at once can each fill the last of a vault's room, so reading allows for more than its limit.
const MAX_PARTS_READ: usize = 2 * MAX_VAULT_BYTES / PART_OVERHEAD_BYTES;
/// Small, since audit commits wait for each deletion, and a part can be large.
const DELETE_BATCH_SIZE: usize = 100;

impl Store {
    /// The parts of a vault that were last used at `since_ms` or later.
    pub(crate) async fn vault_parts(&self, key_id: &str, vault_id: &str, since_ms: i64) -> Result<Vec<SealedPart>> {
        // The time is not in the query, where it could tempt the planner to go through all of the key's vaults.
        let sql = Sql::new(format!(
            "SELECT vault_id, digest, end_user, is_named, used_ms, sealed FROM stored_vaults
             WHERE key_id = $1 AND vault_id = $2 LIMIT {MAX_PARTS_READ}"
        ));
        let rows = self.backend.read(sql.bind(key_id).bind(vault_id)).await?;
        let mut parts = rows.iter().map(part_from).collect::<Result<Vec<_>>>()?;
        parts.retain(|part| part.used_ms >= since_ms);
        Ok(parts)
    }

    /// Deletes a key's vaults that were last used before `time_ms`, and then the least recently used until the rest
    /// take no more than `max_bytes`. Gives the number of parts that were deleted.
    pub(crate) async fn expire_vaults(&self, key_id: &str, time_ms: i64, max_bytes: i64) -> Result<u64> {
        let total = Sql::new("SELECT CAST(SUM(bytes) AS BIGINT) FROM stored_vaults WHERE key_id = $1").bind(key_id);
        let time_ms = match self.count(total).await? {
            0 => return Ok(0),
            bytes if bytes <= max_bytes => time_ms,
            _ => time_ms.max(self.oldest_use_that_fits(key_id, max_bytes).await?),
        };
        const EXPIRED: &str = "FROM stored_vaults WHERE key_id = $1 AND used_ms < $2";
        let expired = |text: String| Sql::new(text).bind(key_id).bind(time_ms);
        let mut total = 0;
        while !self.backend.read(expired(format!("SELECT used_ms {EXPIRED} LIMIT 1"))).await?.is_empty() {
            let delete = expired(format!(
                "DELETE FROM stored_vaults
                 WHERE (key_id, vault_id, digest) IN (SELECT key_id, vault_id, digest {EXPIRED} LIMIT {DELETE_BATCH_SIZE})"
            ));
            total += self.delete_in_turn(vec![delete]).await?;
        }
        Ok(total)
    }

    /// The time since which a key's parts take no more than `max_bytes`.
    async fn oldest_use_that_fits(&self, key_id: &str, max_bytes: i64) -> Result<i64> {
        let newest_that_does_not = Sql::new(
            "SELECT MAX(used_ms) FROM (SELECT used_ms, SUM(bytes) OVER (ORDER BY used_ms DESC) AS since
                                       FROM stored_vaults WHERE key_id = $1) AS totals
             WHERE since > $2",
        );
        Ok(self.count(newest_that_does_not.bind(key_id).bind(max_bytes)).await? + 1)
    }
}

/// The statements of one request's changes to vaults.
pub(super) fn statements(changes: &ObjectChanges, now_ms: i64) -> Vec<Sql> {
    let key_id = changes.key_id.as_str();
    let rows = changes.parts.iter().map(|part| {
        [
            key_id.into(),
            part.vault_id.as_str().into(),
            part.digest.as_str().into(),
            part.sender.end_user.as_str().into(),
            i64::from(part.sender.is_named).into(),
            part.used_ms.into(),
            (part.bytes() as i64).into(),
            part.sealed.as_str().into(),
        ]
    });
    let mut statements = Sql::insert_rows(
        "INSERT INTO stored_vaults (key_id, vault_id, digest, end_user, is_named, used_ms, bytes, sealed)",
        rows,
        "ON CONFLICT (key_id, vault_id, digest) DO UPDATE SET used_ms = excluded.used_ms",
    );
    for (vault_id, since_ms) in &changes.used_vaults {
        // Adding zero keeps the planner from the index by time, as in `vault_parts`.
        let sql = "UPDATE stored_vaults SET used_ms = $1 WHERE key_id = $2 AND vault_id = $3 AND used_ms + 0 >= $4";
        statements.push(Sql::new(sql).bind(now_ms).bind(key_id).bind(vault_id.as_str()).bind(*since_ms));
    }
    for vault_id in &changes.deleted_vaults {
        let sql = Sql::new("DELETE FROM stored_vaults WHERE key_id = $1 AND vault_id = $2");
        statements.push(sql.bind(key_id).bind(vault_id.as_str()));
    }
    statements
}

fn part_from(row: &Row) -> Result<SealedPart> {
    Ok(SealedPart {
        vault_id: row.text(0)?,
        digest: row.text(1)?,
        sender: Sender { end_user: row.text(2)?, is_named: row.integer(3)? != 0 },
        used_ms: row.integer(4)?,
        sealed: row.text(5)?,
    })
}
