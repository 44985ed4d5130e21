//! Manages the portal's accounts and their passwords.

use argon2::{Argon2, PasswordHash, PasswordHasher, PasswordVerifier, password_hash::SaltString};
use tokio::sync::Semaphore;

use crate::{
    domain::{
        account::{Account, AccountRole, account_name},
        actor::Actor,
        clock::now_ms,
        error::{Error, Result},
        secret::random_hex,
    },
    store::{Change, Retry, Store},
};

const FIRST_ACCOUNT: &str = "admin";
const PASSWORD_LENGTHS: std::ops::RangeInclusive<usize> = 12..=256;
const SALT_BYTES: usize = 16;
/// A generated password has 120 random bits, in groups that are easy to read out.
const PASSWORD_GROUPS: usize = 5;
const PASSWORD_GROUP_BYTES: usize = 3;

/// The portal's accounts.
pub struct Accounts<'a> {
    pub(super) store: &'a Store,
    pub(super) actor: &'a Actor,
}

impl Accounts<'_> {
    /// Every account, by name.
    pub async fn list(&self) -> Result<Vec<Account>> {
        self.store.accounts().await
    }

    /// Makes an account, and gives its random password, which cannot be read again.
    pub async fn create(&self, name: &str, role: AccountRole) -> Result<String> {
        let created = self.create_unless_taken(name, role).await?;
        created.ok_or_else(|| Error::Invalid("an account already has that name".into()))
    }

    /// Gives an account a new random password, and ends its sessions.
    pub async fn reset_password(&self, name: &str) -> Result<String> {
        let password = new_password()?;
        let password_hash = hash(&password).await?;
        let mut retry = Retry::default();
        loop {
            let account = self.find(name).await?;
            let change = Change::new(self.actor, "account.reset", &account.name);
            if self.store.replace_password(&account, &password_hash, "", change).await? {
                return Ok(password);
            }
            retry.after_conflict().await?;
        }
    }

    /// Changes what an account may do, unless it is the only admin.
    pub async fn set_role(&self, name: &str, role: AccountRole) -> Result<()> {
        let account = self.find(name).await?;
        let change = Change::new(self.actor, "account.role", &account.name).with_detail(role.as_str());
        if self.store.replace_role(&account.name, role.as_str(), change).await? {
            return Ok(());
        }
        Err(self.why_unchanged(name).await)
    }

    /// Deletes an account and its sessions, unless it is the only admin.
    pub async fn delete(&self, name: &str) -> Result<()> {
        let account = self.find(name).await?;
        if self.store.delete_account(&account.name, Change::new(self.actor, "account.delete", &account.name)).await? {
            return Ok(());
        }
        Err(self.why_unchanged(name).await)
    }

    /// Makes the account `admin` if there is no admin yet, and gives its password.
    pub(crate) async fn create_first(&self) -> Result<Option<String>> {
        if self.list().await?.iter().any(|account| account.role == AccountRole::Admin) {
            return Ok(None);
        }
        self.create_unless_taken(FIRST_ACCOUNT, AccountRole::Admin).await
    }

    /// Sets a password that its owner chose, and ends their sessions except `kept_session`.
    pub(crate) async fn choose_password(&self, account: &Account, password: &str, kept_session: &str) -> Result<()> {
        if !PASSWORD_LENGTHS.contains(&password.chars().count()) {
            return Err(Error::Invalid("a password must be 12 to 256 characters long".into()));
        }
        let password_hash = hash(password).await?;
        let change = Change::new(self.actor, "account.password", &account.name);
        // No retry: the owner proved that they knew the old password, which must not let them undo a reset.
        if !self.store.replace_password(account, &password_hash, kept_session, change).await? {
            return Err(Error::Conflict("the password has just been changed by someone else: sign in again".into()));
        }
        Ok(())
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
        let change = Change::new(self.actor, "account.create", &account.name).with_detail(role.as_str());
        let is_created = self.store.insert_account(&account, change).await?;
        Ok(is_created.then_some(password))
    }

    /// Either the account has just been deleted, or it is the only admin.
    async fn why_unchanged(&self, name: &str) -> Error {
        self.find(name).await.err().unwrap_or_else(only_admin)
    }

    async fn find(&self, name: &str) -> Result<Account> {
        let account = self.store.account(&account_name(name).unwrap_or_default()).await?;
        account.ok_or_else(|| Error::NotFound("no account has that name: see `promptmoat accounts list`".into()))
    }
}

/// Takes as long without an account as with one, so that the time does not tell which names exist.
pub(crate) async fn is_password_of(account: Option<&Account>, password: &str) -> Result<bool> {
    let Some(account) = account else { return hash(password).await.map(|_| false) };
    let stored = account.password_hash.clone();
    let password = password.to_owned();
    run_serialized(move || {
        PasswordHash::new(&stored)
            .is_ok_and(|hash| Argon2::default().verify_password(password.as_bytes(), &hash).is_ok())
    })
    .await
}

/// Argon2id, with its parameters and salt in the string.
async fn hash(password: &str) -> Result<String> {
    let salt = random_hex(SALT_BYTES)?;
    let password = password.to_owned();
    let hashed = run_serialized(move || {
        let salt = SaltString::encode_b64(salt.as_bytes())?;
        Argon2::default().hash_password(password.as_bytes(), &salt).map(|hash| hash.to_string())
    });
    hashed.await?.map_err(|cause| Error::Invalid(format!("the password cannot be hashed: {cause}")))
}

/// One hash at a time, so that a flood of sign-ins takes at most one core and 19 MiB from the gateway.
async fn run_serialized<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    static HASHING: Semaphore = Semaphore::const_new(1);
    let permit = HASHING.acquire().await;
    let done = tokio::task::spawn_blocking(move || {
        // Held by the thread, since the hash goes on even if the caller is cancelled.
        let _permit = permit;
        work()
    });
    done.await.map_err(|_| Error::Invalid("the password cannot be hashed".into()))
}

fn new_password() -> Result<String> {
    let groups = (0..PASSWORD_GROUPS).map(|_| random_hex(PASSWORD_GROUP_BYTES));
    Ok(groups.collect::<Result<Vec<_>>>()?.join("-"))
}

fn only_admin() -> Error {
    Error::Invalid("this is the only admin: make another one first".into())
}
