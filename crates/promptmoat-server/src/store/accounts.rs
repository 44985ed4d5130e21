//! The portal's accounts and their sessions. Passwords and tokens are stored only as hashes.

use super::{
    Change, Store,
    backend::{Row, Sql},
};
use crate::domain::{account::Account, clock::now_ms, error::Result};

const COLUMNS: &str = "name, role, password_hash, created_ms, signed_in_ms";
/// Holds for the account `$1` unless it is the only admin. Writes take turns, so two admins cannot remove each other.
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

    /// Returns false if the name is taken.
    pub(crate) async fn insert_account(&self, account: &Account, change: Change<'_>) -> Result<bool> {
        let sql =
            Sql::new(format!("INSERT INTO accounts ({COLUMNS}) VALUES ($1, $2, $3, $4, NULL) ON CONFLICT DO NOTHING"));
        let sql = sql.bind(&*account.name).bind(account.role.as_str()).bind(&*account.password_hash);
        self.commit(change, vec![sql.bind(account.created_ms).must_change_a_row()]).await
    }

    /// Sets a password, and ends the account's sessions except `kept_session`. Returns false if the account was deleted
    /// or given another password since it was `read`.
    pub(crate) async fn replace_password(
        &self,
        read: &Account,
        password_hash: &str,
        kept_session: &str,
        change: Change<'_>,
    ) -> Result<bool> {
        let update = Sql::new("UPDATE accounts SET password_hash = $1 WHERE name = $2 AND password_hash = $3");
        let end_sessions = Sql::new("DELETE FROM sessions WHERE account = $1 AND token_sha256 <> $2");
        let statements = vec![
            update.bind(password_hash).bind(&*read.name).bind(&*read.password_hash).must_change_a_row(),
            end_sessions.bind(&*read.name).bind(kept_session),
        ];
        self.commit(change, statements).await
    }

    /// Returns false if there is no such account, or if no admin would be left.
    pub(crate) async fn replace_role(&self, name: &str, role: &str, change: Change<'_>) -> Result<bool> {
        let sql = format!("UPDATE accounts SET role = $2 WHERE name = $1 AND (role = $2 OR {LEAVES_AN_ADMIN})");
        self.commit(change, vec![Sql::new(sql).bind(name).bind(role).must_change_a_row()]).await
    }

    /// Returns false if there is no such account, or if no admin would be left.
    pub(crate) async fn delete_account(&self, name: &str, change: Change<'_>) -> Result<bool> {
        let delete = Sql::new(format!("DELETE FROM accounts WHERE name = $1 AND {LEAVES_AN_ADMIN}"));
        let statements = vec![
            delete.bind(name).must_change_a_row(),
            Sql::new("DELETE FROM sessions WHERE account NOT IN (SELECT name FROM accounts)"),
        ];
        self.commit(change, statements).await
    }

    /// Opens a session and deletes the expired ones. Returns false if the password changed while it was being checked.
    pub(crate) async fn insert_session(
        &self,
        token_sha256: &str,
        account: &Account,
        expires_ms: i64,
        change: Change<'_>,
    ) -> Result<bool> {
        let insert = Sql::new(
            "INSERT INTO sessions (token_sha256, account, expires_ms)
             SELECT $1, name, $2 FROM accounts WHERE name = $3 AND password_hash = $4",
        );
        let insert = insert.bind(token_sha256).bind(expires_ms).bind(&*account.name).bind(&*account.password_hash);
        let statements = vec![
            insert.must_change_a_row(),
            Sql::new("UPDATE accounts SET signed_in_ms = $1 WHERE name = $2").bind(now_ms()).bind(&*account.name),
            Sql::new("DELETE FROM sessions WHERE expires_ms <= $1").bind(now_ms()),
        ];
        self.commit(change, statements).await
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
