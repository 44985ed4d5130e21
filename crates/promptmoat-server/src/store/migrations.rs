//! The schema, as numbered steps. A released step never changes: add a new one.

use super::backend::{Backend, Sql};
use crate::domain::{
    clock::now_ms,
    error::{Error, Result},
};

/// Step `n` takes the schema from version `n` to `n + 1`. Statements end with `;`.
const STEPS: &[&str] = &[
    include_str!("migrations/001_gateway.sql"),
    include_str!("migrations/002_portal.sql"),
    include_str!("migrations/003_alerts.sql"),
    include_str!("migrations/004_learning.sql"),
];

/// Brings the schema up to date, and refuses one that a later release wrote.
pub(super) async fn migrate(backend: &Backend) -> Result<()> {
    let table = "CREATE TABLE IF NOT EXISTS migrations (version BIGINT PRIMARY KEY, applied_ms BIGINT NOT NULL)";
    if version(backend).await.is_err() {
        backend.write(vec![Sql::new(table)]).await?;
    }
    loop {
        let found = version(backend).await?;
        if found > STEPS.len() {
            return Err(Error::Store(format!(
                "the database has schema version {found}, but this promptmoat knows only up to {}: upgrade promptmoat",
                STEPS.len()
            )));
        }
        let Some(step) = STEPS.get(found) else { return Ok(()) };
        // The version goes in first: of two processes that migrate at once, the second fails here and reads it again.
        let mut statements =
            vec![Sql::new("INSERT INTO migrations VALUES ($1, $2)").bind(found as i64 + 1).bind(now_ms())];
        let step = backend.spell(step);
        statements
            .extend(step.split(";\n").filter(|text| !text.trim().is_empty()).map(|text| Sql::new(text.to_owned())));
        if let Err(error) = backend.change_schema(statements).await
            && version(backend).await? == found
        {
            return Err(error);
        }
    }
}

/// Every table that the steps make.
pub(super) fn tables() -> Vec<&'static str> {
    let lines = STEPS.iter().flat_map(|step| step.lines());
    lines.filter_map(|line| line.strip_prefix("CREATE TABLE ")?.split(' ').next()).collect()
}

async fn version(backend: &Backend) -> Result<usize> {
    let rows = backend.read(Sql::new("SELECT MAX(version) FROM migrations")).await?;
    Ok(rows.first().map_or(Ok(0), |row| row.integer(0))? as usize)
}
