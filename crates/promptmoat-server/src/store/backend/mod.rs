//! The boundary between SQL and a database engine. Only this module knows which engine runs.
//!
//! Statements are written once, in what SQLite and PostgreSQL share: `$1` placeholders, `BIGINT` and `TEXT` columns,
//! times in milliseconds, `ON CONFLICT`, and `CAST(SUM(..) AS BIGINT)`.

mod copy;
mod lanes;
mod postgres;
mod sqlite;
#[cfg(test)]
mod tests;

use std::{borrow::Cow, sync::Arc};

use sqlx::{Row as _, postgres::PgRow, sqlite::SqliteRow};

use self::postgres::Timeouts;
pub(super) use self::{lanes::Lane, postgres::Postgres, sqlite::Sqlite};
use super::migrations::{Migration, tables};
use crate::domain::error::{Error, Result};

/// Few enough that a statement of each length stays among a connection's prepared statements.
pub(super) const MAX_ROWS_PER_STATEMENT: usize = 16;
const STATEMENT_CACHE_CAPACITY: usize = 200;

/// A statement and its arguments. Values go in through [`Sql::bind`], never into the text.
pub(super) struct Sql {
    text: Cow<'static, str>,
    arguments: Vec<Value>,
    must_change_a_row: bool,
}

/// An argument. A null keeps its type, which PostgreSQL needs.
pub(super) enum Value {
    Integer(Option<i64>),
    Text(Option<String>),
}

/// One row of a result, read by column position.
pub(super) enum Row {
    Sqlite(SqliteRow),
    Postgres(PgRow),
}

/// A handle on a database. Writes take turns among all processes, and reads see every commit so far.
#[derive(Clone)]
pub(super) struct Backend {
    engine: Arc<Engine>,
    lane: Lane,
}

/// How a write ended, when the database was up.
pub(crate) enum Commit {
    Accepted,
    /// The database refused the values, and wrote nothing. Its message may quote them, so only its code is kept.
    Rejected {
        code: String,
    },
}

enum Engine {
    Sqlite(Sqlite),
    Postgres(Box<Postgres>),
}

impl Sql {
    pub(super) fn new(text: impl Into<Cow<'static, str>>) -> Self {
        Self { text: text.into(), arguments: Vec::new(), must_change_a_row: false }
    }

    /// `{head} VALUES ($1, $2), ($3, $4) {tail}`, in as many statements as it takes.
    pub(super) fn insert_rows<const N: usize>(
        head: &str,
        rows: impl IntoIterator<Item = [Value; N]>,
        tail: &str,
    ) -> Vec<Self> {
        let mut rows = rows.into_iter().peekable();
        let mut statements = Vec::new();
        while rows.peek().is_some() {
            let arguments: Vec<Value> = rows.by_ref().take(MAX_ROWS_PER_STATEMENT).flatten().collect();
            let tuples: Vec<String> = (0..arguments.len() / N).map(|row| placeholders(row * N + 1, N)).collect();
            let text = format!("{head} VALUES {} {tail}", tuples.join(", "));
            statements.push(Self { arguments, ..Self::new(text) });
        }
        statements
    }

    pub(super) fn bind(mut self, value: impl Into<Value>) -> Self {
        self.arguments.push(value.into());
        self
    }

    /// Ends the text with `($n, $n+1, ..)`, for an `IN`. There must be at least one value.
    pub(super) fn bind_list(mut self, values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        let bound = self.arguments.len();
        self.arguments.extend(values.into_iter().map(Into::into));
        let list = placeholders(bound + 1, self.arguments.len() - bound);
        Self { text: format!("{} {list}", self.text).into(), ..self }
    }

    /// Makes the statement a precondition of its transaction: if it changes no row, everything is rolled back and
    /// [`Backend::write_if`] returns false. With the expected value in its `WHERE`, this is a compare-and-swap.
    pub(super) fn must_change_a_row(self) -> Self {
        Self { must_change_a_row: true, ..self }
    }
}

impl Row {
    pub(super) fn integer(&self, column: usize) -> Result<i64> {
        self.optional_integer(column).map(Option::unwrap_or_default)
    }

    pub(super) fn optional_integer(&self, column: usize) -> Result<Option<i64>> {
        match self {
            Self::Sqlite(row) => row.try_get(column).map_err(Error::store),
            Self::Postgres(row) => row.try_get(column).map_err(Error::store),
        }
    }

    pub(super) fn text(&self, column: usize) -> Result<String> {
        self.optional_text(column).map(Option::unwrap_or_default)
    }

    pub(super) fn optional_text(&self, column: usize) -> Result<Option<String>> {
        match self {
            Self::Sqlite(row) => row.try_get(column).map_err(Error::store),
            Self::Postgres(row) => row.try_get(column).map_err(Error::store),
        }
    }
}

impl Backend {
    pub(super) fn sqlite(sqlite: Sqlite) -> Self {
        Self { engine: Arc::new(Engine::Sqlite(sqlite)), lane: Lane::General }
    }

    pub(super) fn postgres(postgres: Postgres) -> Self {
        Self { engine: Arc::new(Engine::Postgres(Box::new(postgres))), lane: Lane::General }
    }

    /// A handle on the same database whose reads use `lane`.
    pub(super) fn with_lane(&self, lane: Lane) -> Self {
        Self { engine: self.engine.clone(), lane }
    }

    pub(super) async fn read(&self, sql: Sql) -> Result<Vec<Row>> {
        match &*self.engine {
            Engine::Sqlite(sqlite) => sqlite.read(sql, self.lane).await,
            // Boxed, so that its size is not added to every request's future.
            Engine::Postgres(postgres) => Box::pin(postgres.read(sql, self.lane)).await,
        }
    }

    /// As [`Backend::read`], for a query whose cost grows with the audit log. Few run at once, and one that waits too
    /// long for its turn fails with [`Error::Busy`].
    pub(super) async fn read_heavy(&self, sql: Sql) -> Result<Vec<Row>> {
        self.with_lane(Lane::Heavy).read(sql).await
    }

    /// Runs all of the statements or none, and gives the number of rows that each changed. After an error it may
    /// still have been all, if a connection broke during the commit.
    pub(super) async fn write(&self, statements: Vec<Sql>) -> Result<Vec<u64>> {
        let changed = self.transact(statements, Timeouts::DEFAULT).await.map_err(Error::store)?;
        changed.ok_or_else(unmet_precondition)
    }

    /// As [`Backend::write`], but returns false, with nothing written, if a statement marked with
    /// [`Sql::must_change_a_row`] changed none.
    pub(super) async fn write_if(&self, statements: Vec<Sql>) -> Result<bool> {
        let changed = self.transact(statements, Timeouts::DEFAULT).await.map_err(Error::store)?;
        Ok(changed.is_some())
    }

    /// As [`Backend::write`], but tells values that the database refuses apart from a database that is down, full or
    /// locked. An unmet precondition writes nothing, and is not a rejection.
    pub(super) async fn try_write(&self, statements: Vec<Sql>) -> Result<Commit> {
        let Err(cause) = self.transact(statements, Timeouts::DEFAULT).await else { return Ok(Commit::Accepted) };
        let is_rejection = match *self.engine {
            Engine::Sqlite(_) => sqlite::is_rejection(&cause),
            Engine::Postgres(_) => postgres::is_rejection(&cause),
        };
        match error_code(&cause) {
            Some(code) if is_rejection => Ok(Commit::Rejected { code: code.into_owned() }),
            _ => Err(Error::store(cause)),
        }
    }

    /// As [`Backend::write`], for statements that may take as long as their tables are large.
    pub(super) async fn change_schema(&self, statements: Vec<Sql>) -> Result<Vec<u64>> {
        let changed = self.transact(statements, Timeouts::LONG).await.map_err(Error::store)?;
        changed.ok_or_else(unmet_precondition)
    }

    /// A migration's statements in this engine's dialect. `{serial_key}` is a primary key that counts up and is never
    /// used twice, and `{clustered}` stores a table in the order of its primary key where the engine can.
    pub(super) fn statements_of(&self, migration: &Migration) -> Vec<Sql> {
        let (shared, specific) = match &*self.engine {
            Engine::Sqlite(_) => (sqlite::translate(migration.shared), migration.sqlite),
            Engine::Postgres(_) => (postgres::translate(migration.shared), migration.postgres),
        };
        let texts = shared.split(";\n").chain(specific.split(";\n\n"));
        texts.filter(|text| !text.trim().is_empty()).map(|text| Sql::new(text.to_owned())).collect()
    }

    /// Whether other machines may be using the database.
    pub(super) fn is_shared(&self) -> bool {
        matches!(*self.engine, Engine::Postgres(_))
    }

    pub(super) async fn checkpoint(&self) -> Result<()> {
        match &*self.engine {
            Engine::Sqlite(sqlite) => sqlite.checkpoint().await,
            Engine::Postgres(_) => Ok(()),
        }
    }

    pub(super) async fn size(&self) -> Result<u64> {
        match &*self.engine {
            Engine::Sqlite(sqlite) => sqlite.size().await,
            Engine::Postgres(postgres) => postgres.size(tables()).await,
        }
    }

    pub(super) async fn compact(&self) -> Result<()> {
        match &*self.engine {
            Engine::Sqlite(sqlite) => sqlite.compact().await,
            Engine::Postgres(postgres) => postgres.compact(tables()).await,
        }
    }

    pub(super) async fn empty_log(&self) -> Result<bool> {
        match &*self.engine {
            Engine::Sqlite(sqlite) => sqlite.empty_log().await,
            // Its log is its operator's, who may need it for standbys and backups.
            Engine::Postgres(_) => Ok(true),
        }
    }

    /// Holds every connection of this handle's lane until the result is dropped.
    #[cfg(test)]
    pub(super) async fn occupy_lane(&self) -> Box<dyn Send> {
        match &*self.engine {
            Engine::Sqlite(sqlite) => sqlite.readers.occupy(self.lane).await,
            Engine::Postgres(postgres) => postgres.readers.occupy(self.lane).await,
        }
    }

    /// The number of rows that each statement changed, or `None` if an unmet precondition rolled them back.
    async fn transact(&self, statements: Vec<Sql>, timeouts: Timeouts) -> sqlx::Result<Option<Vec<u64>>> {
        match &*self.engine {
            Engine::Sqlite(sqlite) => sqlite.write(statements).await,
            Engine::Postgres(postgres) => Box::pin(postgres.write(statements, timeouts)).await,
        }
    }
}

/// Such as `($3, $4, $5)`.
fn placeholders(first: usize, count: usize) -> String {
    let names: Vec<String> = (first..first + count).map(|number| format!("${number}")).collect();
    format!("({})", names.join(", "))
}

/// SQLite's extended result code, or PostgreSQL's SQLSTATE.
fn error_code(error: &sqlx::Error) -> Option<Cow<'_, str>> {
    error.as_database_error()?.code()
}

fn unmet_precondition() -> Error {
    Error::store("a row that had to change was not there")
}

macro_rules! value_from {
    ($($type:ty => |$value:ident| $conversion:expr;)+) => {$(
        impl From<$type> for Value {
            fn from($value: $type) -> Self {
                $conversion
            }
        }
    )+};
}

value_from! {
    i64 => |value| Self::Integer(Some(value));
    Option<i64> => |value| Self::Integer(value);
    String => |value| Self::Text(Some(value));
    &str => |value| Self::Text(Some(value.to_owned()));
    Option<&str> => |value| Self::Text(value.map(str::to_owned));
}
