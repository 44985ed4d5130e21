//! The seam between SQL and a database engine. Only this module knows which engine runs.
//!
//! Statements are written once, in what SQLite and PostgreSQL share: `$1` placeholders, `BIGINT` and `TEXT` columns,
//! times in milliseconds, `ON CONFLICT`, and `CAST(SUM(..) AS BIGINT)`.

mod copy;
mod postgres;
mod sqlite;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

pub(super) use postgres::Postgres;
use postgres::Timeouts;
pub(super) use sqlite::Sqlite;
use sqlx::{Row as _, postgres::PgRow, sqlite::SqliteRow};

use super::migrations::tables;
use crate::domain::error::{Error, Result};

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

/// A database. In both, writes take turns among all processes, and reads see every commit so far.
pub(super) enum Backend {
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
        // Few enough that each length stays among a connection's prepared statements.
        const ROWS: usize = 16;
        let mut rows = rows.into_iter();
        let statements = std::iter::from_fn(|| {
            let arguments: Vec<Value> = rows.by_ref().take(ROWS).flatten().collect();
            let tuple = |row| (1..=N).map(|column| format!("${}", row * N + column)).collect::<Vec<_>>().join(", ");
            let tuples = (0..arguments.len() / N).map(tuple).collect::<Vec<_>>().join("), (");
            (!arguments.is_empty()).then(|| Self { arguments, ..Self::new(format!("{head} VALUES ({tuples}) {tail}")) })
        });
        statements.collect()
    }

    pub(super) fn bind(mut self, value: impl Into<Value>) -> Self {
        self.arguments.push(value.into());
        self
    }

    /// Ends the text with `($n, $n+1, ..)`, for an `IN`. There must be at least one value.
    pub(super) fn bind_list(mut self, values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        let first = self.arguments.len() + 1;
        self.arguments.extend(values.into_iter().map(Into::into));
        let places: Vec<_> = (first..=self.arguments.len()).map(|place| format!("${place}")).collect();
        Self { text: format!("{} ({})", self.text, places.join(", ")).into(), ..self }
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
    pub(super) async fn read(&self, sql: Sql) -> Result<Vec<Row>> {
        match self {
            Self::Sqlite(sqlite) => sqlite.read(sql).await,
            // Boxed, so that its size is not added to every request's future.
            Self::Postgres(postgres) => Box::pin(postgres.read(sql)).await,
        }
    }

    /// Runs all of the statements or none, and gives the number of rows that each changed. After an error it may
    /// still have been all, if a connection broke during the commit.
    pub(super) async fn write(&self, statements: Vec<Sql>) -> Result<Vec<u64>> {
        self.transact(statements, Timeouts::DEFAULT).await?.ok_or_else(unmet_precondition)
    }

    /// As [`Backend::write`], but returns false, with nothing written, if a statement marked with
    /// [`Sql::must_change_a_row`] changed none.
    pub(super) async fn write_if(&self, statements: Vec<Sql>) -> Result<bool> {
        Ok(self.transact(statements, Timeouts::DEFAULT).await?.is_some())
    }

    /// As [`Backend::write`], for statements that may take as long as their tables are large.
    pub(super) async fn change_schema(&self, statements: Vec<Sql>) -> Result<Vec<u64>> {
        self.transact(statements, Timeouts::LONG).await?.ok_or_else(unmet_precondition)
    }

    /// A migration in this engine's words. `{serial_key}` is a primary key that counts up and is never used twice.
    pub(super) fn spell(&self, migration: &str) -> String {
        match self {
            Self::Sqlite(_) => migration.replace("{serial_key}", "INTEGER PRIMARY KEY AUTOINCREMENT"),
            // Text is in the order of its bytes, as in SQLite, whatever the database's locale.
            Self::Postgres(_) => migration
                .replace("{serial_key}", "BIGINT GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY")
                .replace(" TEXT", r#" TEXT COLLATE "C""#),
        }
    }

    /// The operator that matches a pattern whatever the case of its ASCII letters.
    pub(super) fn like(&self) -> &'static str {
        match self {
            Self::Sqlite(_) => "LIKE",
            Self::Postgres(_) => "ILIKE",
        }
    }

    /// Whether other machines may be using the database.
    pub(super) fn is_shared(&self) -> bool {
        matches!(self, Self::Postgres(_))
    }

    pub(super) async fn checkpoint(&self) -> Result<()> {
        match self {
            Self::Sqlite(sqlite) => sqlite.checkpoint().await,
            Self::Postgres(_) => Ok(()),
        }
    }

    pub(super) async fn size(&self) -> Result<u64> {
        match self {
            Self::Sqlite(sqlite) => sqlite.size().await,
            Self::Postgres(postgres) => postgres.size(tables()).await,
        }
    }

    pub(super) async fn compact(&self) -> Result<()> {
        match self {
            Self::Sqlite(sqlite) => sqlite.compact().await,
            Self::Postgres(postgres) => postgres.compact(tables()).await,
        }
    }

    pub(super) async fn empty_log(&self) -> Result<bool> {
        match self {
            Self::Sqlite(sqlite) => sqlite.empty_log().await,
            // Its log is its operator's, who may need it for standbys and backups.
            Self::Postgres(_) => Ok(true),
        }
    }

    /// The number of rows that each statement changed, or `None` if an unmet precondition rolled them back.
    async fn transact(&self, statements: Vec<Sql>, timeouts: Timeouts) -> Result<Option<Vec<u64>>> {
        match self {
            Self::Sqlite(sqlite) => sqlite.write(statements).await,
            Self::Postgres(postgres) => Box::pin(postgres.write(statements, timeouts)).await,
        }
    }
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
