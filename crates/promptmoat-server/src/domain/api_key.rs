//! API keys, their settings and their tokens.

use std::path::Path;

use promptmoat::Policy;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{
    clock::{as_rfc3339, optional_time, rfc3339},
    config::KEY_CREDENTIAL_PREFIX,
    error::{Error, Result},
    policy_document, schema,
    secret::random_hex,
    upstream::base_url,
};

const MAX_NAME_CHARS: usize = 100;
const TOKEN_BYTES: usize = 24;
/// How much of a token's end is kept, to tell keys apart.
const HINT_CHARS: usize = 4;

/// An API key, without its token.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[schemars(rename = "Key")]
#[non_exhaustive]
pub struct ApiKey {
    /// `key_` and a random suffix. It never changes.
    pub id: String,
    /// What can be edited.
    #[serde(flatten)]
    pub settings: KeySettings,
    /// The ends of the token, to tell keys apart.
    pub token_hint: String,
    #[serde(skip)]
    pub(crate) token_sha256: String,
    #[serde(rename = "created", with = "as_rfc3339")]
    #[schemars(with = "schema::Time")]
    pub(crate) created_ms: i64,
    #[serde(rename = "revoked", serialize_with = "optional_time")]
    #[schemars(with = "Option<schema::Time>")]
    pub(crate) revoked_ms: Option<i64>,
}

/// What can be edited about a key.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(!default, extend("required" = ["name"]))]
#[non_exhaustive]
pub struct KeySettings {
    /// A label, which need not be unique.
    pub name: String,
    /// YAML or JSON that is laid over the global policy.
    pub policy: Option<String>,
    /// A base URL in place of the server's. The server's own credential is never sent to it.
    pub openai_upstream: Option<String>,
    /// The server's environment variable that holds this key's credential for that upstream.
    pub openai_key_env: Option<String>,
    /// As `openai_upstream`, for Anthropic.
    pub anthropic_upstream: Option<String>,
    /// As `openai_key_env`, for Anthropic.
    pub anthropic_key_env: Option<String>,
}

/// The text to keep as a key's policy, given the name of a preset or the path of a file.
pub fn policy_text(name_or_path: &str) -> Result<String> {
    Policy::load(name_or_path)?;
    Ok(match Policy::preset(name_or_path) {
        Ok(_) => format!("extends: {}\n", name_or_path.to_ascii_lowercase()),
        Err(_) => promptmoat::internal::text_file::read(Path::new(name_or_path))?,
    })
}

impl ApiKey {
    /// Whether the key has been revoked, which is permanent.
    pub fn is_revoked(&self) -> bool {
        self.revoked_ms.is_some()
    }

    /// When the key was made, in RFC 3339.
    pub fn created(&self) -> String {
        rfc3339(self.created_ms)
    }
}

impl KeySettings {
    /// A line for each setting that differs from `before`.
    pub(crate) fn describe_change(&self, before: &Self) -> String {
        let names = [Some(self.name.clone()), Some(before.name.clone())];
        let settings = [
            ("name", &names[0], &names[1]),
            ("openai_upstream", &self.openai_upstream, &before.openai_upstream),
            ("openai_key_env", &self.openai_key_env, &before.openai_key_env),
            ("anthropic_upstream", &self.anthropic_upstream, &before.anthropic_upstream),
            ("anthropic_key_env", &self.anthropic_key_env, &before.anthropic_key_env),
        ];
        let changed = settings.into_iter().filter(|(_, now, before)| now != before);
        let lines = changed.map(|(name, now, _)| format!("{name}: {}", now.as_deref().unwrap_or("unset")));
        let policy_lines = policy_document::differences(before.policy.as_deref(), self.policy.as_deref());
        lines.chain(policy_lines).collect::<Vec<_>>().join("\n")
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.name.trim().is_empty()
            || self.name.chars().count() > MAX_NAME_CHARS
            || self.name.contains(char::is_control)
        {
            return Err(Error::Invalid(format!("a key's name must be 1 to {MAX_NAME_CHARS} characters on one line")));
        }
        if let Some(policy) = &self.policy {
            Policy::from_yaml(policy)?;
        }
        for url in [&self.openai_upstream, &self.anthropic_upstream].into_iter().flatten() {
            base_url(url)?;
        }
        let mut variables = [&self.openai_key_env, &self.anthropic_key_env].into_iter().flatten();
        if variables.any(|name| !name.starts_with(KEY_CREDENTIAL_PREFIX)) {
            return Err(Error::Invalid(format!(
                "give the name of the variable that holds the credential; it must start with {KEY_CREDENTIAL_PREFIX}"
            )));
        }
        Ok(())
    }
}

/// A token holds 192 random bits, so a fast hash is as safe as a slow one.
pub(crate) fn token_sha256(token: &str) -> String {
    hex::encode(Sha256::digest(token))
}

pub(crate) fn new_token() -> Result<String> {
    Ok(format!("pm_{}", random_hex(TOKEN_BYTES)?))
}

pub(crate) fn token_hint(token: &str) -> String {
    format!("pm_...{}", &token[token.len() - HINT_CHARS..])
}
