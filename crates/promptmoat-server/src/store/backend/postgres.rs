//! PostgreSQL, for several replicas.
//!
//! Every write holds one lock until its commit, as in SQLite. So ids are committed in order and can be cursors, no two
//! writes deadlock, and a statement's condition cannot be undone by another replica before the commit. Replicas take
//! turns for each batch of requests, not for each request.

use std::{io, time::Duration};

use sqlx::{
    AssertSqlSafe, Connection,
    postgres::{PgArguments, PgConnectOptions, PgConnection},
};
use tokio::{
    sync::Mutex,
    time::{Instant, sleep, timeout},
};

use super::{Lane, Row, STATEMENT_CACHE_CAPACITY, Sql, Value, error_code, lanes::Readers};
use crate::domain::{
    config::ServiceUrl,
    error::{Error, Result},
};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// The first half of the write lock's key, "pmoa". The second is the schema, since each may hold a store.
const LOCK_CLASS: i32 = 0x706d_6f61;
/// How long compaction waits for older transactions, which would make it keep the deleted rows.
const OLD_TRANSACTION_TIMEOUT: Duration = Duration::from_secs(30);
const OLD_TRANSACTION_POLL_INTERVAL: Duration = Duration::from_millis(100);
/// Added to a timeout that the database enforces, so that its own error arrives first.
const RESPONSE_MARGIN: Duration = Duration::from_secs(1);

/// The SQLSTATE classes that blame the values: a data exception, a broken constraint, an exceeded limit such as an
/// index entry's size, and an exception that a trigger raised.
const REJECTION_CLASSES: [&str; 4] = ["22", "23", "54", "P0"];

/// One connection that writes and a few that read.
pub(in crate::store) struct Postgres {
    options: PgConnectOptions,
    /// Taken out during a write, so that one that is cancelled or fails closes it, which rolls back.
    writer: Mutex<Option<PgConnection>>,
    pub(super) readers: Readers<sqlx::Postgres>,
}

/// How long a write may take at each step.
#[derive(Clone, Copy)]
pub(super) struct Timeouts {
    lock: Duration,
    statement: Duration,
    /// Between statements. Past it the database ends the session, so a frozen replica cannot keep the lock.
    pause: Duration,
}

impl Postgres {
    pub(in crate::store) async fn connect(url: &ServiceUrl) -> Result<Self> {
        // The parser's errors may quote the URL.
        let options = url.with_scheme(["postgres", "postgresql"]).and_then(|url| url.parse::<PgConnectOptions>().ok());
        let options = options.ok_or_else(|| {
            Error::Invalid(
                "the database URL must be such as postgres://user:password@host:5432/name?sslmode=verify-full, with \
                 any special characters in the password percent-encoded"
                    .into(),
            )
        })?;
        let name = options.get_application_name().unwrap_or("promptmoat").to_owned();
        let options = options.application_name(&name).statement_cache_capacity(STATEMENT_CACHE_CAPACITY);
        let writer =
            connect(&options).await.map_err(|cause| Error::Store(format!("cannot connect to PostgreSQL: {cause}")))?;
        let readers = Readers::new(CONNECT_TIMEOUT, |pool| {
            pool.after_connect(|connection, _| {
                let limit = format!("SET statement_timeout = {}", Timeouts::DEFAULT.statement.as_millis());
                Box::pin(run(connection, limit))
            })
            .connect_lazy_with(options.clone())
        });
        let postgres = Self { options, writer: Mutex::new(Some(writer)), readers };
        // Any other encoding would refuse some end user's id, and with it every record in the same commit.
        if !postgres.returns_a_row(Sql::new("SELECT 1 WHERE getdatabaseencoding() IN ('UTF8', 'SQL_ASCII')")).await? {
            return Err(Error::Invalid("the database's encoding must be UTF8: make it with `createdb -E UTF8`".into()));
        }
        Ok(postgres)
    }

    pub(in crate::store) async fn has_store(&self) -> Result<bool> {
        self.returns_a_row(Sql::new("SELECT to_regclass('migrations') WHERE to_regclass('migrations') IS NOT NULL"))
            .await
    }

    pub(super) async fn read(&self, sql: Sql, lane: Lane) -> Result<Vec<Row>> {
        let mut connection = self.readers.pool(lane).acquire().await.map_err(|cause| lane.error(cause))?;
        let Ok(rows) = timeout(Timeouts::DEFAULT.statement, query(sql).fetch_all(&mut *connection)).await else {
            // The pool would wait for the answer too.
            drop(connection.detach());
            return Err(Error::store(timed_out()));
        };
        Ok(rows.map_err(Error::store)?.into_iter().map(Row::Postgres).collect())
    }

    pub(super) async fn write(&self, statements: Vec<Sql>, timeouts: Timeouts) -> sqlx::Result<Option<Vec<u64>>> {
        let mut writer = timeout(timeouts.lock, self.writer.lock()).await.map_err(|_| timed_out())?;
        let mut connection = self.begin(writer.take(), timeouts).await?;
        let mut changed = Vec::new();
        for sql in statements {
            let must_change_a_row = sql.must_change_a_row;
            let rows = with_timeout(timeouts.statement, query(sql).execute(&mut connection)).await?.rows_affected();
            if must_change_a_row && rows == 0 {
                with_timeout(timeouts.statement, run(&mut connection, "ROLLBACK".into())).await?;
                *writer = Some(connection);
                return Ok(None);
            }
            changed.push(rows);
        }
        with_timeout(timeouts.statement, run(&mut connection, "COMMIT".into())).await?;
        *writer = Some(connection);
        Ok(Some(changed))
    }

    /// Begins a transaction that holds the write lock, on a new connection if `idle` has broken, as at a restart.
    pub(super) async fn begin(&self, idle: Option<PgConnection>, timeouts: Timeouts) -> sqlx::Result<PgConnection> {
        let begin_on = async |mut connection| {
            let begun = with_timeout(timeouts.lock + RESPONSE_MARGIN, run(&mut connection, timeouts.begin())).await;
            begun.map(|()| connection)
        };
        if let Some(idle) = idle
            && let Ok(connection) = begin_on(idle).await
        {
            return Ok(connection);
        }
        begin_on(connect(&self.options).await?).await
    }

    pub(super) async fn size(&self, tables: Vec<&str>) -> Result<u64> {
        let sql = Sql::new(
            "SELECT CAST(SUM(pg_total_relation_size(oid)) AS BIGINT) FROM pg_class
             WHERE pg_table_is_visible(oid) AND relname IN",
        );
        let rows = self.read(sql.bind_list(tables), Lane::General).await?;
        Ok(rows.first().map_or(Ok(0), |row| row.integer(0))? as u64)
    }

    /// Writes the tables afresh, and the planner's statistics, which quote their commonest values.
    pub(super) async fn compact(&self, tables: Vec<&str>) -> Result<()> {
        let rows = self.read(Sql::new("SELECT CAST(xid(pg_current_xact_id()) AS TEXT)"), Lane::General).await?;
        let current_xid = rows.first().map_or(Ok(String::new()), |row| row.text(0))?;
        let began = Instant::now();
        let older = "SELECT 1 FROM pg_stat_activity
                     WHERE datname = current_database() AND age(backend_xmin) >= age(CAST($1 AS xid))";
        while self.returns_a_row(Sql::new(older).bind(&*current_xid)).await? {
            if began.elapsed() > OLD_TRANSACTION_TIMEOUT {
                return Err(Error::store("an older transaction, such as a backup's, can still read them"));
            }
            sleep(OLD_TRANSACTION_POLL_INTERVAL).await;
        }
        let rewrite = async {
            let mut connection = connect(&self.options).await?;
            // Everyone else queues behind it while it waits for a table, so it gives up soon.
            run(&mut connection, "SET lock_timeout = 3000".into()).await?;
            run(&mut connection, format!("VACUUM (FULL, ANALYZE) {}", tables.join(", "))).await
        };
        with_timeout(Timeouts::LONG.statement, rewrite).await.map_err(Error::store)
    }

    async fn returns_a_row(&self, sql: Sql) -> Result<bool> {
        Ok(!self.read(sql, Lane::General).await?.is_empty())
    }
}

impl Timeouts {
    /// A frozen replica loses the lock before the others give up waiting for it.
    pub(super) const DEFAULT: Self =
        Self { lock: Duration::from_secs(8), statement: Duration::from_secs(30), pause: Duration::from_secs(4) };
    /// For work on whole tables.
    pub(super) const LONG: Self = Self {
        lock: Duration::from_secs(3600),
        statement: Duration::from_secs(86_400),
        pause: Duration::from_secs(60),
    };

    /// At this level each statement sees what was committed before it, so also while the lock was being waited for.
    fn begin(self) -> String {
        let [lock, statement, pause] = [self.lock, self.statement, self.pause].map(|limit| limit.as_millis());
        format!(
            "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = {lock};
             SET LOCAL statement_timeout = {statement}; SET LOCAL idle_in_transaction_session_timeout = {pause};
             SELECT pg_advisory_xact_lock({LOCK_CLASS}, CAST(oid AS INTEGER)) FROM pg_namespace
             WHERE nspname = current_schema()"
        )
    }
}

/// Puts the shared part of a migration into PostgreSQL's dialect.
pub(super) fn translate(migration: &str) -> String {
    migration
        .replace("{serial_key}", "BIGINT GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY")
        .replace("{clustered}", "")
        // Text is in the order of its bytes, as in SQLite, whatever the database's locale.
        .replace(" TEXT", r#" TEXT COLLATE "C""#)
}

/// Whether the error is about the values that were written.
pub(super) fn is_rejection(error: &sqlx::Error) -> bool {
    error_code(error).is_some_and(|code| REJECTION_CLASSES.iter().any(|class| code.starts_with(class)))
}

/// Runs statements that have no arguments, in one round trip.
pub(super) async fn run(connection: &mut PgConnection, statements: String) -> sqlx::Result<()> {
    sqlx::Executor::execute(connection, sqlx::raw_sql(AssertSqlSafe(statements))).await.map(drop)
}

/// PostgreSQL's text cannot hold a NUL.
pub(super) fn without_nul(text: String) -> String {
    if text.contains('\0') { text.replace('\0', "\u{fffd}") } else { text }
}

fn query(sql: Sql) -> sqlx::query::Query<'static, sqlx::Postgres, PgArguments> {
    sql.arguments.into_iter().fold(sqlx::query(AssertSqlSafe(sql.text)), |query, value| match value {
        Value::Integer(integer) => query.bind(integer),
        Value::Text(text) => query.bind(text.map(without_nul)),
    })
}

async fn connect(options: &PgConnectOptions) -> sqlx::Result<PgConnection> {
    with_timeout(CONNECT_TIMEOUT, PgConnection::connect_with(options)).await
}

async fn with_timeout<T>(limit: Duration, step: impl Future<Output = sqlx::Result<T>>) -> sqlx::Result<T> {
    timeout(limit, step).await.map_err(|_| timed_out())?
}

fn timed_out() -> sqlx::Error {
    io::Error::new(io::ErrorKind::TimedOut, "no answer in time").into()
}
