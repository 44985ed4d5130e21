//! The people who may sign in to the portal.

use std::{fmt, str::FromStr};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    clock::{as_rfc3339, optional_time},
    error::{Error, Result},
    schema,
};

const MAX_NAME_CHARS: usize = 64;

/// Someone who may sign in to the portal.
#[derive(Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Account {
    /// In lower case.
    pub name: String,
    /// What the account may do.
    pub role: AccountRole,
    #[serde(skip)]
    pub(crate) password_hash: String,
    #[serde(rename = "created", with = "as_rfc3339")]
    #[schemars(with = "schema::Time")]
    pub(crate) created_ms: i64,
    #[serde(rename = "last_sign_in", serialize_with = "optional_time")]
    #[schemars(with = "Option<schema::Time>")]
    pub(crate) signed_in_ms: Option<i64>,
}

/// What an account may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AccountRole {
    /// May do everything.
    Admin,
    /// Reads and labels events, and changes no setting.
    Reviewer,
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

/// The stored form of a name, or `None` if it is not valid. Names are case-insensitive.
pub(crate) fn account_name(given: &str) -> Option<String> {
    let name = given.trim().to_lowercase();
    let is_plain = name.chars().all(|letter| letter.is_alphanumeric() || "._-@+".contains(letter));
    (is_plain && name.starts_with(char::is_alphanumeric) && name.chars().count() <= MAX_NAME_CHARS).then_some(name)
}
