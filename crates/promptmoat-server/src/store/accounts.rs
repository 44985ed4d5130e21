//! The portal's accounts and their sessions. Passwords and tokens are stored only as hashes.

use super::{
    Store,
    backend::{Row, Sql},
};
use crate::domain::{account::Account, clock::now_ms, error::Result};

const COLUMNS: &str = "name, role, password_hash, created_ms, signed_in_ms";
/// Holds for the account `$1` unless it is the only admin.
const LEAVES_AN_ADMIN: &str =
    "(role <> 'admin' OR EXISTS (SELECT 1 FROM accounts AS other WHERE other.role = 'admin' AND other.name <> $1))";

impl Store {
    pub(crate) async fn accounts(&self) -> Result<Vec<Account>> {
        let sql = Sql::new(format!("SELECT {COLUMNS} FROM accounts ORDER BY name"));
        self.backend.read(sql).await?.iter().map(account_from).collect()
    }

    pub(crate) async fn account(&self, name: &str) -> Result<Option<Account>> {
        let sql = Sql::new(format!("SELECT {COLUMNS} FROM accounts WHERE name = $1")).bind(name);
        self.backend.read(sql).await?.first().map(account_from).transpose()
    }

    /// False if the name is taken.
    pub(crate) async fn insert_account(&self, account: &Account) -> Result<bool> {
        let sql =
            Sql::new(format!("INSERT INTO accounts ({COLUMNS}) VALUES ($1, $2, $3, $4, NULL) ON CONFLICT DO NOTHING"));
        let sql = sql.bind(&*account.name).bind(account.role.as_str()).bind(&*account.password_hash);
        Ok(self.backend.write(vec![sql.bind(account.created_ms)]).await? == [1])
    }

    /// Also ends the account's sessions, but for the one to `keep`.
    pub(crate) async fn replace_password(&self, name: &str, password_hash: &str, keep: &str) -> Result<()> {
        let statements = vec![
            Sql::new("UPDATE accounts SET password_hash = $1 WHERE name = $2").bind(password_hash).bind(name),
            Sql::new("DELETE FROM sessions WHERE account = $1 AND token_sha256 <> $2").bind(name).bind(keep),
        ];
        self.backend.write(statements).await.map(drop)
    }

    /// False if that would leave no admin, as for the method below.
    pub(crate) async fn replace_role(&self, name: &str, role: &str) -> Result<bool> {
        let sql = format!("UPDATE accounts SET role = $2 WHERE name = $1 AND (role = $2 OR {LEAVES_AN_ADMIN})");
        Ok(self.backend.write(vec![Sql::new(sql).bind(name).bind(role)]).await? == [1])
    }

    pub(crate) async fn delete_account(&self, name: &str) -> Result<bool> {
        let statements = vec![
            Sql::new(format!("DELETE FROM accounts WHERE name = $1 AND {LEAVES_AN_ADMIN}")).bind(name),
            Sql::new("DELETE FROM sessions WHERE account NOT IN (SELECT name FROM accounts)"),
        ];
        Ok(self.backend.write(statements).await?.first() == Some(&1))
    }

    /// Opens a session and forgets those that have run out. False if the password changed while it was being checked.
    pub(crate) async fn insert_session(&self, token_sha256: &str, account: &Account, expires_ms: i64) -> Result<bool> {
        let insert = Sql::new(
            "INSERT INTO sessions (token_sha256, account, expires_ms)
             SELECT $1, name, $2 FROM accounts WHERE name = $3 AND password_hash = $4",
        );
        let statements = vec![
            insert.bind(token_sha256).bind(expires_ms).bind(&*account.name).bind(&*account.password_hash),
            Sql::new("UPDATE accounts SET signed_in_ms = $1 WHERE name = $2").bind(now_ms()).bind(&*account.name),
            Sql::new("DELETE FROM sessions WHERE expires_ms <= $1").bind(now_ms()),
        ];
        Ok(self.backend.write(statements).await?.first() == Some(&1))
    }

    pub(crate) async fn account_of_session(&self, token_sha256: &str) -> Result<Option<Account>> {
        let sql = Sql::new(format!(
            "SELECT {COLUMNS} FROM sessions JOIN accounts ON account = name WHERE token_sha256 = $1 AND expires_ms > $2"
        ));
        self.backend.read(sql.bind(token_sha256).bind(now_ms())).await?.first().map(account_from).transpose()
    }

    pub(crate) async fn delete_session(&self, token_sha256: &str) -> Result<()> {
        let sql = Sql::new("DELETE FROM sessions WHERE token_sha256 = $1").bind(token_sha256);
        self.backend.write(vec![sql]).await.map(drop)
    }
}

fn account_from(row: &Row) -> Result<Account> {
    Ok(Account {
        name: row.text(0)?,
        role: row.text(1)?.parse()?,
        password_hash: row.text(2)?,
        created_ms: row.integer(3)?,
        signed_in_ms: row.optional_integer(4)?,
    })
}
