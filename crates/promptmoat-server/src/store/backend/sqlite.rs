//! SQLite, for the processes of one machine.

use std::{path::Path, time::Duration};

use futures_util::TryStreamExt;
use sqlx::{
    AssertSqlSafe, Connection, Executor,
    sqlite::{SqliteArguments, SqliteConnectOptions, SqliteConnection, SqliteJournalMode, SqliteSynchronous},
};
use tokio::sync::Mutex;

use super::{Lane, Row, STATEMENT_CACHE_CAPACITY, Sql, Value, error_code, lanes::Readers};
use crate::domain::error::{Error, Result};

/// How long a statement waits for another process's lock, or for a free connection.
const LOCK_TIMEOUT: Duration = Duration::from_secs(3);
/// Writers wait while truncating the log waits for readers, so it gives up soon.
const TRUNCATE_TIMEOUT: Duration = Duration::from_millis(100);
/// Each joined text is prepared and kept, so larger transactions would crowd the statement cache.
const MAX_JOINED_ARGUMENTS: usize = 48;

const SQLITE_BUSY: i32 = 5;
const SQLITE_LOCKED: i32 = 6;
const SQLITE_TOOBIG: i32 = 18;
const SQLITE_CONSTRAINT: i32 = 19;
const SQLITE_MISMATCH: i32 = 20;

/// One connection that writes and a few that read.
pub(in crate::store) struct Sqlite {
    writer: Mutex<Writer>,
    pub(super) readers: Readers<sqlx::Sqlite>,
}

struct Writer {
    connection: SqliteConnection,
    /// Stays set if a write is cancelled half way, so that the next one rolls it back.
    maybe_in_transaction: bool,
}

impl Sqlite {
    pub(in crate::store) async fn open(file: &Path) -> Result<Self> {
        let options = SqliteConnectOptions::new()
            .filename(file)
            .busy_timeout(LOCK_TIMEOUT)
            .statement_cache_capacity(STATEMENT_CACHE_CAPACITY)
            // A commit is in the operating system's hands when it returns, so it outlives the process.
            // `checkpoint` brings it to the disk.
            .synchronous(SqliteSynchronous::Normal)
            // What is erased or expires is overwritten in the file, not just unlinked.
            .pragma("secure_delete", "ON")
            // `checkpoint` does this work away from requests. This is the backstop, at 64 MB of log.
            .pragma("wal_autocheckpoint", "16000")
            .pragma("journal_size_limit", "100000000");
        // The triggers on audit events give each insert a statement journal. One that may spill to a file takes and
        // frees 64 KiB at every commit. Only the writer keeps it in memory, since `VACUUM` copies the whole database.
        let connection = connect_in_wal_mode(options.clone().pragma("temp_store", "MEMORY"))
            .await
            .map_err(|cause| Error::Store(format!("cannot open {}: {cause}", file.display())))?;
        let readers = Readers::new(LOCK_TIMEOUT, |pool| pool.connect_lazy_with(options.clone()));
        Ok(Self { writer: Mutex::new(Writer { connection, maybe_in_transaction: false }), readers })
    }

    pub(super) async fn read(&self, sql: Sql, lane: Lane) -> Result<Vec<Row>> {
        let rows = query(sql).fetch_all(self.readers.pool(lane)).await.map_err(|cause| lane.error(cause))?;
        Ok(rows.into_iter().map(Row::Sqlite).collect())
    }

    pub(super) async fn write(&self, statements: Vec<Sql>) -> sqlx::Result<Option<Vec<u64>>> {
        let mut writer = self.writer.lock().await;
        // The transaction is run by hand because SQLite rolls back by itself when the disk is full, after which
        // sqlx's count of open transactions is wrong for good.
        if std::mem::replace(&mut writer.maybe_in_transaction, true) {
            let _ = sqlx::query("ROLLBACK").execute(&mut writer.connection).await;
        }
        let outcome = if can_join(&statements) {
            run_joined(&mut writer.connection, statements).await.map(Some)
        } else {
            run_one_by_one(&mut writer.connection, statements).await
        };
        if outcome.is_err() {
            let _ = sqlx::query("ROLLBACK").execute(&mut writer.connection).await;
        }
        writer.maybe_in_transaction = false;
        outcome
    }

    /// Moves committed writes from the log into the database file, without holding up the writer.
    pub(super) async fn checkpoint(&self) -> Result<()> {
        self.read(Sql::new("PRAGMA wal_checkpoint(PASSIVE)"), Lane::General).await.map(drop)
    }

    pub(super) async fn size(&self) -> Result<u64> {
        let sql = Sql::new("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size");
        let rows = self.read(sql, Lane::General).await?;
        Ok(rows.first().map_or(Ok(0), |row| row.integer(0))? as u64)
    }

    /// `secure_delete` overwrites a row where it is, but not the copies that were left when it moved between pages.
    pub(super) async fn compact(&self) -> Result<()> {
        self.run_outside_transaction("VACUUM", LOCK_TIMEOUT).await.map(drop)
    }

    pub(super) async fn empty_log(&self) -> Result<bool> {
        let rows = self.run_outside_transaction("PRAGMA wal_checkpoint(TRUNCATE)", TRUNCATE_TIMEOUT).await?;
        rows.first().map_or(Ok(false), |row| Ok(row.integer(0)? == 0))
    }

    /// Runs a statement that no transaction may hold, on a connection that is not used again.
    async fn run_outside_transaction(&self, statement: &'static str, lock_timeout: Duration) -> Result<Vec<Row>> {
        // So that this process's writes queue behind it, and do not time out on the file's lock.
        let _writer = self.writer.lock().await;
        let rows = async {
            let mut connection = self.readers.pool(Lane::General).acquire().await?.detach();
            let wait = format!("PRAGMA busy_timeout = {}", lock_timeout.as_millis());
            sqlx::query(AssertSqlSafe(wait)).execute(&mut connection).await?;
            sqlx::query(statement).fetch_all(&mut connection).await
        };
        Ok(rows.await.map_err(Error::store)?.into_iter().map(Row::Sqlite).collect())
    }
}

/// Puts the shared part of a migration into SQLite's dialect.
pub(super) fn translate(migration: &str) -> String {
    migration.replace("{serial_key}", "INTEGER PRIMARY KEY AUTOINCREMENT").replace("{clustered}", "WITHOUT ROWID")
}

/// Whether the error is about the values that were written.
pub(super) fn is_rejection(error: &sqlx::Error) -> bool {
    matches!(primary_code(error), Some(SQLITE_TOOBIG | SQLITE_CONSTRAINT | SQLITE_MISMATCH))
}

fn is_locked(error: &sqlx::Error) -> bool {
    matches!(primary_code(error), Some(SQLITE_BUSY | SQLITE_LOCKED))
}

/// The low byte of an extended result code.
fn primary_code(error: &sqlx::Error) -> Option<i32> {
    let extended: i32 = error_code(error)?.parse().ok()?;
    Some(extended & 0xff)
}

/// SQLite does not wait for the lock that the switch to WAL needs, so processes that make a store together retry.
async fn connect_in_wal_mode(options: SqliteConnectOptions) -> sqlx::Result<SqliteConnection> {
    let options = options.journal_mode(SqliteJournalMode::Wal);
    let deadline = tokio::time::Instant::now() + LOCK_TIMEOUT;
    loop {
        match SqliteConnection::connect_with(&options).await {
            Err(cause) if is_locked(&cause) && tokio::time::Instant::now() < deadline => {
                tokio::time::sleep(Duration::from_millis(fastrand::u64(5..50))).await;
            }
            outcome => return outcome,
        }
    }
}

/// Runs a transaction, or returns `None` and rolls it back if a precondition is not met.
async fn run_one_by_one(connection: &mut SqliteConnection, statements: Vec<Sql>) -> sqlx::Result<Option<Vec<u64>>> {
    sqlx::query("BEGIN IMMEDIATE").execute(&mut *connection).await?;
    let mut changed = Vec::new();
    for sql in statements {
        let must_change_a_row = sql.must_change_a_row;
        let rows = query(sql).execute(&mut *connection).await?.rows_affected();
        if must_change_a_row && rows == 0 {
            sqlx::query("ROLLBACK").execute(connection).await?;
            return Ok(None);
        }
        changed.push(rows);
    }
    sqlx::query("COMMIT").execute(connection).await?;
    Ok(Some(changed))
}

/// Runs a whole transaction in one message to the connection's thread.
///
/// Every request waits for a small commit, and waking that thread for each statement is a large part of its cost.
/// Measured on commits of one audit event, [`run_one_by_one`] takes 25 to 55% more CPU time, and 7 to 9 more context
/// switches. rusqlite on a blocking thread was faster in one run and slower in two, which does not justify a second
/// SQLite binding.
///
/// sqlx has deprecated several statements in one query, and its replacement, `raw_sql`, takes no arguments. If a
/// release drops the feature, delete this path: the other one gives the same results.
async fn run_joined(connection: &mut SqliteConnection, statements: Vec<Sql>) -> sqlx::Result<Vec<u64>> {
    let count = statements.len();
    let results: Vec<_> = connection.execute_many(query(join(statements))).try_collect().await?;
    let after_begin = results.iter().skip(1);
    Ok(after_begin.take(count).map(|result| result.rows_affected()).collect())
}

fn can_join(statements: &[Sql]) -> bool {
    let argument_count: usize = statements.iter().map(|sql| sql.arguments.len()).sum();
    argument_count <= MAX_JOINED_ARGUMENTS && statements.iter().all(is_joinable)
}

fn is_joinable(sql: &Sql) -> bool {
    // Without literals or comments every `$` starts a placeholder, and without `;` there is exactly one result.
    let is_plain = !sql.text.contains([';', '\'']) && !sql.text.contains("--");
    // One without arguments may have values in its text, and would add a new text to the cache each time.
    let is_reusable = !sql.arguments.is_empty();
    is_plain && is_reusable && !sql.must_change_a_row
}

/// One transaction's text, with each statement's placeholders renumbered to follow those before it.
fn join(statements: Vec<Sql>) -> Sql {
    let mut text = String::from("BEGIN IMMEDIATE;");
    let mut arguments = Vec::new();
    for sql in statements {
        let mut parts = sql.text.split('$');
        text.extend(parts.next());
        for part in parts {
            let rest = part.trim_start_matches(|c: char| c.is_ascii_digit());
            let digits = &part[..part.len() - rest.len()];
            let number = arguments.len() + digits.parse::<usize>().unwrap_or(0);
            text += &format!("${number}{rest}");
        }
        text.push(';');
        arguments.extend(sql.arguments);
    }
    Sql { arguments, ..Sql::new(text + "COMMIT") }
}

fn query(sql: Sql) -> sqlx::query::Query<'static, sqlx::Sqlite, SqliteArguments> {
    sql.arguments.into_iter().fold(sqlx::query(AssertSqlSafe(sql.text)), |query, value| match value {
        Value::Integer(integer) => query.bind(integer),
        Value::Text(text) => query.bind(text),
    })
}
