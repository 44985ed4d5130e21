//! Copies every row of an SQLite store into PostgreSQL.

use std::collections::BTreeMap;

use futures_util::TryStreamExt;
use sqlx::{AssertSqlSafe, PgConnection, Row as _, SqliteConnection};

use super::{
    Backend, Engine, Lane,
    postgres::{Timeouts, run, without_nul},
};
use crate::domain::error::{Error, Result};

const CHUNK_BYTES: usize = 1 << 20;
/// The target's own trigger fills this table as the events arrive.
const DERIVED_TABLE: &str = "audit_findings";

impl Backend {
    /// Copies `tables` as they are at one moment, in one commit, and gives the number of rows in each.
    pub(in crate::store) async fn copy_into(
        &self,
        target: &Self,
        tables: Vec<&'static str>,
    ) -> Result<BTreeMap<&'static str, u64>> {
        let (Engine::Sqlite(source), Engine::Postgres(target)) = (&*self.engine, &*target.engine) else {
            return Err(Error::Invalid("a store can be copied only from SQLite into PostgreSQL".into()));
        };
        let mut source = source.readers.pool(Lane::General).begin().await.map_err(Error::store)?;
        let mut target = target.begin(None, Timeouts::LONG).await.map_err(Error::store)?;
        let mut counts = BTreeMap::new();
        for table in &tables {
            let any_row = sqlx::query(AssertSqlSafe(format!("SELECT 1 FROM {table} LIMIT 1")));
            if any_row.fetch_optional(&mut target).await.map_err(Error::store)?.is_some() {
                return Err(Error::Invalid("that database already holds a store: copy into a new, empty one".into()));
            }
        }
        for table in tables.iter().filter(|table| **table != DERIVED_TABLE) {
            counts.insert(*table, copy_table(table, &mut source, &mut target).await.map_err(Error::store)?);
        }
        continue_ids(&mut source, &mut target).await.map_err(Error::store)?;
        run(&mut target, format!("ANALYZE {}; COMMIT", tables.join(", "))).await.map_err(Error::store)?;
        Ok(counts)
    }
}

async fn copy_table(table: &str, source: &mut SqliteConnection, target: &mut PgConnection) -> sqlx::Result<u64> {
    let columns: Vec<String> =
        sqlx::query_scalar("SELECT name FROM pragma_table_info($1)").bind(table).fetch_all(&mut *source).await?;
    let as_text: Vec<_> = columns.iter().map(|column| format!("CAST({column} AS TEXT)")).collect();
    let mut rows = sqlx::query(AssertSqlSafe(format!("SELECT {} FROM {table}", as_text.join(", ")))).fetch(source);
    let mut copy = target.copy_in_raw(&format!("COPY {table} ({}) FROM STDIN", columns.join(", "))).await?;
    let mut lines = String::new();
    while let Some(row) = rows.try_next().await? {
        let fields = (0..columns.len()).map(|column| row.try_get(column).map(field));
        lines += &fields.collect::<sqlx::Result<Vec<_>>>()?.join("\t");
        lines.push('\n');
        if lines.len() >= CHUNK_BYTES {
            copy.send(std::mem::take(&mut lines).into_bytes()).await?;
        }
    }
    copy.send(lines.into_bytes()).await?;
    copy.finish().await
}

/// Carries on from the highest id ever given, even if its row is gone, so that saved cursors stay good.
async fn continue_ids(source: &mut SqliteConnection, target: &mut PgConnection) -> sqlx::Result<()> {
    let highest: Vec<(String, i64)> =
        sqlx::query_as("SELECT name, seq FROM sqlite_sequence WHERE seq > 0").fetch_all(source).await?;
    for (table, id) in highest {
        let set = sqlx::query("SELECT setval(pg_get_serial_sequence($1, 'id'), $2)");
        set.bind(table).bind(id).execute(&mut *target).await?;
    }
    Ok(())
}

/// A value in the text format of `COPY`.
fn field(value: Option<String>) -> String {
    let Some(text) = value else { return r"\N".into() };
    without_nul(text).replace('\\', r"\\").replace('\n', r"\n").replace('\r', r"\r").replace('\t', r"\t")
}
