//! The people who may sign in to the portal, and their passwords.

use std::{fmt, str::FromStr};

use argon2::{Argon2, PasswordHash, PasswordHasher, PasswordVerifier, password_hash::SaltString};
use serde::{Deserialize, Serialize};
use tokio::sync::Semaphore;

use crate::{
    Admin, Error, Result,
    admin::optional_time,
    clock::{as_rfc3339, now_ms},
    secret::random_hex,
};

const FIRST_ACCOUNT: &str = "admin";
const PASSWORD_LENGTHS: std::ops::RangeInclusive<usize> = 12..=256;

/// Someone who may sign in to the portal.
#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct Account {
    pub name: String,
    pub role: AccountRole,
    #[serde(skip)]
    pub(crate) password_hash: String,
    #[serde(rename = "created", with = "as_rfc3339")]
    pub(crate) created_ms: i64,
    #[serde(rename = "last_sign_in", serialize_with = "optional_time")]
    pub(crate) signed_in_ms: Option<i64>,
}

/// What an account may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AccountRole {
    Admin,
    /// Reads and labels events, and changes no setting.
    Reviewer,
}

impl Admin {
    /// Every account, by name.
    pub async fn accounts(&self) -> Result<Vec<Account>> {
        self.store.accounts().await
    }

    /// Makes an account, and gives its random password, which cannot be read again.
    pub async fn create_account(&self, name: &str, role: AccountRole) -> Result<String> {
        let created = self.create_unless_taken(name, role).await?;
        created.ok_or_else(|| Error::Invalid("an account already has that name".into()))
    }

    /// Gives an account a new random password, and ends its sessions.
    pub async fn reset_password(&self, name: &str) -> Result<String> {
        let (account, password) = (self.find_account(name).await?, new_password()?);
        self.store.replace_password(&account.name, &hash(&password).await?, "").await?;
        self.record("account.reset", &account.name, "").await?;
        Ok(password)
    }

    /// Changes what an account may do, unless it is the only admin.
    pub async fn set_role(&self, name: &str, role: AccountRole) -> Result<()> {
        let account = self.find_account(name).await?;
        if !self.store.replace_role(&account.name, role.as_str()).await? {
            return Err(only_admin());
        }
        self.record("account.role", &account.name, role.as_str()).await
    }

    /// Deletes an account and its sessions, unless it is the only admin.
    pub async fn delete_account(&self, name: &str) -> Result<()> {
        let account = self.find_account(name).await?;
        if !self.store.delete_account(&account.name).await? {
            return Err(only_admin());
        }
        self.record("account.delete", &account.name, "").await
    }

    /// Makes the account `admin` if there is no admin yet, and gives its password.
    pub(crate) async fn create_first_account(&self) -> Result<Option<String>> {
        if self.accounts().await?.iter().any(|account| account.role == AccountRole::Admin) {
            return Ok(None);
        }
        self.create_unless_taken(FIRST_ACCOUNT, AccountRole::Admin).await
    }

    /// Sets a password that its owner chose, and ends their sessions but the one to `keep`.
    pub(crate) async fn choose_password(&self, account: &Account, password: &str, keep: &str) -> Result<()> {
        if !PASSWORD_LENGTHS.contains(&password.chars().count()) {
            return Err(Error::Invalid("a password must be 12 to 256 characters long".into()));
        }
        self.store.replace_password(&account.name, &hash(password).await?, keep).await?;
        self.record("account.password", &account.name, "").await
    }

    async fn create_unless_taken(&self, name: &str, role: AccountRole) -> Result<Option<String>> {
        let name = account_name(name).ok_or_else(|| {
            Error::Invalid(
                "an account's name must be 1 to 64 letters, digits or . _ - @ +, and not start with a sign".into(),
            )
        })?;
        let password = new_password()?;
        let account =
            Account { name, role, password_hash: hash(&password).await?, created_ms: now_ms(), signed_in_ms: None };
        if !self.store.insert_account(&account).await? {
            return Ok(None);
        }
        self.record("account.create", &account.name, role.as_str()).await?;
        Ok(Some(password))
    }

    async fn find_account(&self, name: &str) -> Result<Account> {
        let account = self.store.account(&account_name(name).unwrap_or_default()).await?;
        account.ok_or_else(|| Error::NotFound("no account has that name: see `promptmoat accounts list`".into()))
    }
}

impl AccountRole {
    /// The spelling in JSON.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Admin => "admin",
            Self::Reviewer => "reviewer",
        }
    }
}

impl FromStr for AccountRole {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let role = [Self::Admin, Self::Reviewer].into_iter().find(|role| role.as_str() == name);
        role.ok_or_else(|| Error::Invalid("a role must be admin or reviewer".into()))
    }
}

impl fmt::Debug for Account {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Account").field("name", &self.name).field("role", &self.role).finish_non_exhaustive()
    }
}

/// A name as it is stored, if it can be one. Case does not count.
pub(crate) fn account_name(given: &str) -> Option<String> {
    let name = given.trim().to_lowercase();
    let is_plain = name.chars().all(|letter| letter.is_alphanumeric() || "._-@+".contains(letter));
    (is_plain && name.starts_with(char::is_alphanumeric) && name.chars().count() <= 64).then_some(name)
}

/// Takes as long without an account as with one, so that the time does not tell which names exist.
pub(crate) async fn is_password_of(account: Option<&Account>, password: &str) -> Result<bool> {
    let Some(account) = account else { return hash(password).await.map(|_| false) };
    let (stored, password) = (account.password_hash.clone(), password.to_owned());
    in_turn(move || {
        PasswordHash::new(&stored)
            .is_ok_and(|hash| Argon2::default().verify_password(password.as_bytes(), &hash).is_ok())
    })
    .await
}

/// Argon2id, with its parameters and salt in the string.
async fn hash(password: &str) -> Result<String> {
    let (salt, password) = (random_hex(16)?, password.to_owned());
    let hashed = in_turn(move || {
        let salt = SaltString::encode_b64(salt.as_bytes())?;
        Argon2::default().hash_password(password.as_bytes(), &salt).map(|hash| hash.to_string())
    });
    hashed.await?.map_err(|cause| Error::Invalid(format!("the password cannot be hashed: {cause}")))
}

/// One hash at a time, so that a flood of sign-ins takes at most one core and 19 MiB from the gateway.
async fn in_turn<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    static TURNS: Semaphore = Semaphore::const_new(1);
    let turn = TURNS.acquire().await;
    let done = tokio::task::spawn_blocking(move || {
        let _turn = turn;
        work()
    });
    done.await.map_err(|_| Error::Invalid("the password cannot be hashed".into()))
}

/// 120 random bits.
fn new_password() -> Result<String> {
    Ok((0..5).map(|_| random_hex(3)).collect::<Result<Vec<_>>>()?.join("-"))
}

fn only_admin() -> Error {
    Error::Invalid("this is the only admin: make another one first".into())
}
