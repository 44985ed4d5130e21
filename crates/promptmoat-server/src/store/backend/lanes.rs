//! Keeps slow reads from delaying urgent ones, by giving each kind connections of its own.
//!
//! The size of a lane's pool is also its cap. A semaphore would not do: a query goes on after its client has left,
//! and only the pool knows when it has ended.

use std::time::Duration;

use sqlx::{Database, Pool, pool::PoolOptions};

use crate::domain::error::Error;

/// How long a heavy read waits for its turn before it is refused.
const HEAVY_READ_TIMEOUT: Duration = Duration::from_secs(5);

/// Which connections a read uses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::store) enum Lane {
    /// Readiness, revision polling, and reloads of what servers keep in memory.
    Reserved,
    /// Lookups, such as of a session, and the workers' reads.
    General,
    /// Reads that users ask for and whose cost grows with the audit log.
    Heavy,
}

/// A pool of read connections for each [`Lane`].
pub(super) struct Readers<DB: Database> {
    reserved: Pool<DB>,
    general: Pool<DB>,
    heavy: Pool<DB>,
}

impl Lane {
    /// The error for a read in this lane that failed.
    pub(super) fn error(self, cause: sqlx::Error) -> Error {
        match (self, cause) {
            (Self::Heavy, sqlx::Error::PoolTimedOut) => Error::Busy,
            (_, cause) => Error::store(cause),
        }
    }
}

impl<DB: Database> Readers<DB> {
    /// `connect` makes a pool from options that already have the lane's limits.
    pub(super) fn new(acquire_timeout: Duration, connect: impl Fn(PoolOptions<DB>) -> Pool<DB>) -> Self {
        let pool = |size, timeout| connect(PoolOptions::new().max_connections(size).acquire_timeout(timeout));
        Self {
            reserved: pool(1, acquire_timeout),
            general: pool(3, acquire_timeout),
            heavy: pool(2, HEAVY_READ_TIMEOUT),
        }
    }

    pub(super) fn pool(&self, lane: Lane) -> &Pool<DB> {
        match lane {
            Lane::Reserved => &self.reserved,
            Lane::General => &self.general,
            Lane::Heavy => &self.heavy,
        }
    }

    /// Holds every connection of a lane until the result is dropped.
    #[cfg(test)]
    pub(super) async fn occupy(&self, lane: Lane) -> Box<dyn Send> {
        let pool = self.pool(lane);
        let connections = (0..pool.options().get_max_connections()).map(|_| pool.acquire());
        Box::new(futures_util::future::try_join_all(connections).await.unwrap())
    }
}
