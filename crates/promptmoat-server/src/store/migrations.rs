//! The schema, as numbered steps. A released step never changes: add a new one.

use super::backend::{Backend, Sql};
use crate::domain::{
    clock::now_ms,
    error::{Error, Result},
};

/// One step of the schema.
pub(super) struct Migration {
    /// For both engines. Each statement ends with `;` and a line break.
    pub shared: &'static str,
    /// Runs after `shared`. A trigger's body has statements of its own, so here each ends with `;` and a blank line.
    pub sqlite: &'static str,
    /// As `sqlite`.
    pub postgres: &'static str,
}

/// Step `n` takes the schema from version `n` to `n + 1`.
const MIGRATIONS: &[Migration] = &[
    Migration::shared(include_str!("migrations/001_gateway.sql")),
    Migration::shared(include_str!("migrations/002_portal.sql")),
    Migration::shared(include_str!("migrations/003_alerts.sql")),
    Migration::shared(include_str!("migrations/004_learning.sql")),
    Migration {
        shared: include_str!("migrations/005_findings.sql"),
        sqlite: include_str!("migrations/005_findings.sqlite.sql"),
        postgres: include_str!("migrations/005_findings.postgres.sql"),
    },
    Migration::shared(include_str!("migrations/006_stored_objects.sql")),
];

/// Brings the schema up to date, and refuses one that a later release wrote.
pub(super) async fn migrate(backend: &Backend) -> Result<()> {
    let table = "CREATE TABLE IF NOT EXISTS migrations (version BIGINT PRIMARY KEY, applied_ms BIGINT NOT NULL)";
    if version(backend).await.is_err() {
        backend.write(vec![Sql::new(table)]).await?;
    }
    loop {
        let found = version(backend).await?;
        if found > MIGRATIONS.len() {
            return Err(Error::Store(format!(
                "the database has schema version {found}, but this promptmoat knows only up to {}: upgrade promptmoat",
                MIGRATIONS.len()
            )));
        }
        let Some(migration) = MIGRATIONS.get(found) else { return Ok(()) };
        // The version goes in first: of two processes that migrate at once, the second fails here and reads it again.
        let claim = Sql::new("INSERT INTO migrations VALUES ($1, $2)").bind(found as i64 + 1).bind(now_ms());
        let mut statements = vec![claim];
        statements.extend(backend.statements_of(migration));
        if let Err(error) = backend.change_schema(statements).await
            && version(backend).await? == found
        {
            return Err(error);
        }
    }
}

/// Every table that the steps make.
pub(super) fn tables() -> Vec<&'static str> {
    let lines = MIGRATIONS.iter().flat_map(|migration| migration.shared.lines());
    lines.filter_map(|line| line.strip_prefix("CREATE TABLE ")?.split(' ').next()).collect()
}

impl Migration {
    const fn shared(shared: &'static str) -> Self {
        Self { shared, sqlite: "", postgres: "" }
    }
}

async fn version(backend: &Backend) -> Result<usize> {
    let rows = backend.read(Sql::new("SELECT MAX(version) FROM migrations")).await?;
    Ok(rows.first().map_or(Ok(0), |row| row.integer(0))? as usize)
}
