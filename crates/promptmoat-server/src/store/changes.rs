//! The log of administrative changes.
//!
//! Every store method that makes such a change takes a [`Change`] and writes through [`Store::commit`], so the change
//! and its log row are one transaction. Work that needs many transactions is logged before it starts instead, with
//! [`Store::begin_change`]. Either way, nothing changes without a row in the log.

use schemars::JsonSchema;
use serde::Serialize;

use super::{Store, backend::Sql};
use crate::domain::{
    actor::Actor,
    clock::{now_ms, rfc3339},
    error::Result,
};

/// The detail of a change that has begun. It stays if the work fails or the process dies.
const UNFINISHED: &str = "unfinished";

/// What to log about a change. It must hold no credential, scanned text or end user's id.
pub(crate) struct Change<'a> {
    pub(super) actor: &'a Actor,
    action: &'static str,
    target: String,
    detail: String,
    time_ms: i64,
}

/// A change that is in the log, and whose work is under way.
#[must_use = "pass it to `finish_change`"]
pub(crate) struct OpenChange<'a>(pub(super) Change<'a>);

/// A row of the log.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Change")]
pub(crate) struct LoggedChange {
    pub id: i64,
    pub time: String,
    pub actor: String,
    pub address: Option<String>,
    /// Such as `key.rotate`.
    pub action: String,
    pub target: String,
    pub detail: String,
}

impl<'a> Change<'a> {
    /// `action` is a subject and a verb, such as `key.rotate`.
    pub(crate) fn new(actor: &'a Actor, action: &'static str, target: &str) -> Self {
        Self { actor, action, target: target.to_owned(), detail: String::new(), time_ms: now_ms() }
    }

    pub(crate) fn with_detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    fn insert(&self) -> Sql {
        let sql = Sql::new(
            "INSERT INTO admin_changes (time_ms, actor, action, target, detail, address) VALUES ($1, $2, $3, $4, $5, $6)",
        );
        let address = self.actor.address.map(|address| address.to_string());
        self.bind_to(sql).bind(address.as_deref())
    }

    fn bind_to(&self, sql: Sql) -> Sql {
        sql.bind(self.time_ms).bind(&*self.actor.name).bind(self.action).bind(&*self.target).bind(&*self.detail)
    }
}

impl Store {
    /// Runs the statements and logs the change, in one transaction. Returns false, with nothing written or logged, if
    /// a statement marked with [`Sql::must_change_a_row`] changed none.
    pub(super) async fn commit(&self, change: Change<'_>, mut statements: Vec<Sql>) -> Result<bool> {
        statements.push(change.insert());
        self.backend.write_if(statements).await
    }

    /// Logs an action that changes nothing, such as an export.
    pub(crate) async fn log_read(&self, read: Change<'_>) -> Result<()> {
        self.commit(read, Vec::new()).await.map(drop)
    }

    /// Logs work that is too long for one transaction, which would hold up every request. Call it before the work.
    pub(crate) async fn begin_change<'a>(&self, change: Change<'a>) -> Result<OpenChange<'a>> {
        let change = change.with_detail(UNFINISHED);
        self.backend.write(vec![change.insert()]).await?;
        Ok(OpenChange(change))
    }

    /// Puts the outcome of the work into its row.
    pub(crate) async fn finish_change(&self, open: OpenChange<'_>, detail: &str) -> Result<()> {
        // A write returns no id, so the row is found by its contents. Rows that match equally are interchangeable.
        let sql = Sql::new(
            "UPDATE admin_changes SET detail = $6 WHERE id = (
                 SELECT id FROM admin_changes
                 WHERE time_ms = $1 AND actor = $2 AND action = $3 AND target = $4 AND detail = $5
                 ORDER BY id DESC LIMIT 1)",
        );
        self.backend.write(vec![open.0.bind_to(sql).bind(detail)]).await.map(drop)
    }

    /// Up to `limit` changes with an id below `before`, the newest first.
    pub(crate) async fn changes(&self, before: i64, limit: i64) -> Result<Vec<LoggedChange>> {
        let sql = Sql::new(
            "SELECT id, time_ms, actor, address, action, target, detail FROM admin_changes
             WHERE id < $1 ORDER BY id DESC LIMIT $2",
        );
        let rows = self.backend.read(sql.bind(before).bind(limit)).await?;
        rows.iter()
            .map(|row| {
                Ok(LoggedChange {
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
