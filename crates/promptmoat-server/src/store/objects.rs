//! Which key made each of a provider's stored objects.

use super::{
    Store,
    backend::{Row, Sql},
    vaults,
};
use crate::domain::{
    clock::now_ms,
    error::Result,
    stored_object::{Access, ObjectChanges, ObjectKind, ObjectRecord},
};

const MAX_IDS_PER_LOOKUP: usize = 64;
/// Small, since audit commits wait for each deletion.
const DELETE_BATCH_SIZE: usize = 250;

impl Store {
    /// Every key's records of the objects with these hashes.
    pub(crate) async fn object_records(&self, hashes: &[&str]) -> Result<Vec<ObjectRecord>> {
        let mut records = Vec::new();
        for hashes in hashes.chunks(MAX_IDS_PER_LOOKUP) {
            let sql = Sql::new("SELECT id, key_id, access, vault_id FROM stored_objects WHERE id IN");
            for row in self.backend.read(sql.bind_list(hashes.iter().copied())).await? {
                records.push(record_from(&row)?);
            }
        }
        Ok(records)
    }

    /// Whether any record of this kind has expired. Until one has, an id without a record is no other key's.
    pub(crate) async fn has_forgotten(&self, kind: ObjectKind) -> Result<bool> {
        Ok(self.setting(&forgotten_setting(kind)).await?.is_some())
    }

    /// Deletes the records that expired before `time_ms`, and gives their number.
    pub(crate) async fn expire_objects(&self, time_ms: i64) -> Result<u64> {
        const EXPIRED: &str = "FROM stored_objects WHERE expires_ms < $1 AND kind = $2";
        let mut total = 0;
        for kind in ObjectKind::ALL {
            let expired = |text: String| Sql::new(text).bind(time_ms).bind(kind.as_str());
            while !self.backend.read(expired(format!("SELECT id {EXPIRED} LIMIT 1"))).await?.is_empty() {
                let forget = Sql::new("INSERT INTO settings VALUES ($1, 'true') ON CONFLICT DO NOTHING");
                let delete = expired(format!(
                    "DELETE FROM stored_objects
                     WHERE (id, key_id) IN (SELECT id, key_id {EXPIRED} LIMIT {DELETE_BATCH_SIZE})"
                ));
                total += self.delete_in_turn(vec![forget.bind(forgotten_setting(kind)), delete]).await?;
            }
        }
        Ok(total)
    }

    /// Commits one batch of a long deletion, and gives the number of rows that its last statement changed.
    pub(super) async fn delete_in_turn(&self, statements: Vec<Sql>) -> Result<u64> {
        let began = std::time::Instant::now();
        let changed = self.backend.write(statements).await?;
        // Leaves the write lock free half of the time, since SQLite keeps no queue among processes.
        tokio::time::sleep(began.elapsed()).await;
        Ok(changed.last().copied().unwrap_or_default())
    }
}

/// The statements of one request's changes.
pub(super) fn statements(changes: &ObjectChanges) -> Vec<Sql> {
    let now_ms = now_ms();
    let mut statements = Vec::new();
    // The two differ in what they do to the access of a record that is already there.
    for (is_guest, new_access) in [(true, "stored_objects.access"), (false, "excluded.access")] {
        let records = changes.records.iter().filter(|(_, access, _)| (*access == Access::Guest) == is_guest);
        let mut records: Vec<_> = records.collect();
        // PostgreSQL refuses a statement that would update a row twice.
        records.sort_by_key(|(id, ..)| &id.hash);
        records.dedup_by_key(|(id, ..)| &id.hash);
        let rows = records.into_iter().map(|(id, access, vault_id)| {
            [
                id.hash.as_str().into(),
                changes.key_id.as_str().into(),
                id.kind.as_str().into(),
                access_name(*access).into(),
                vault_id.as_deref().into(),
                (now_ms + id.lifetime_ms()).into(),
            ]
        });
        statements.extend(Sql::insert_rows(
            "INSERT INTO stored_objects (id, key_id, kind, access, vault_id, expires_ms)",
            rows,
            &format!(
                "ON CONFLICT (id, key_id) DO UPDATE SET access = {new_access}, expires_ms = excluded.expires_ms,
                 vault_id = COALESCE(excluded.vault_id, stored_objects.vault_id)"
            ),
        ));
    }
    statements.extend(vaults::statements(changes, now_ms));
    statements
}

fn forgotten_setting(kind: ObjectKind) -> String {
    format!("stored_objects.forgotten.{}", kind.as_str())
}

fn access_name(access: Access) -> &'static str {
    match access {
        Access::Owner => "owner",
        Access::Deleted => "deleted",
        Access::Guest => "guest",
    }
}

fn record_from(row: &Row) -> Result<ObjectRecord> {
    let access = match &*row.text(2)? {
        "owner" => Access::Owner,
        "guest" => Access::Guest,
        // It grants the least.
        _ => Access::Deleted,
    };
    Ok(ObjectRecord { hash: row.text(0)?, key_id: row.text(1)?, access, vault_id: row.optional_text(3)? })
}
