//! The rows of the leases that give each background job one owner.

use super::{Store, backend::Sql};
use crate::domain::{clock::now_ms, error::Result};

impl Store {
    /// Takes a lease that nobody holds, unless its job is already done for `scheduled_ms`.
    pub(crate) async fn take_lease(&self, name: &str, holder: &str, until_ms: i64, scheduled_ms: i64) -> Result<bool> {
        let sql = Sql::new(
            "INSERT INTO leases (name, holder, until_ms, done_ms) VALUES ($1, $2, $3, 0)
             ON CONFLICT (name) DO UPDATE SET holder = excluded.holder, until_ms = excluded.until_ms
             WHERE leases.until_ms <= $4 AND leases.done_ms < $5",
        );
        let sql = sql.bind(name).bind(holder).bind(until_ms).bind(now_ms()).bind(scheduled_ms);
        self.backend.write_if(vec![sql.must_change_a_row()]).await
    }

    /// False if another has taken it.
    pub(crate) async fn renew_lease(&self, name: &str, holder: &str, until_ms: i64) -> Result<bool> {
        let sql = Sql::new("UPDATE leases SET until_ms = $3 WHERE name = $1 AND holder = $2");
        let sql = sql.bind(name).bind(holder).bind(until_ms);
        self.backend.write_if(vec![sql.must_change_a_row()]).await
    }

    pub(crate) async fn end_lease(&self, name: &str, holder: &str, done_ms: Option<i64>) -> Result<()> {
        let sql =
            Sql::new("UPDATE leases SET until_ms = 0, done_ms = COALESCE($3, done_ms) WHERE name = $1 AND holder = $2");
        self.backend.write(vec![sql.bind(name).bind(holder).bind(done_ms)]).await.map(drop)
    }

    pub(crate) async fn end_leases_of(&self, holder: &str) -> Result<()> {
        let sql = Sql::new("UPDATE leases SET until_ms = 0 WHERE holder = $1 AND until_ms > 0");
        self.backend.write(vec![sql.bind(holder)]).await.map(drop)
    }
}
