//! What `/anonymize` can put in a value's place.

use aes::{
    Aes128, Aes192, Aes256,
    cipher::{BlockCipher, BlockEncryptMut, KeyInit, KeyIvInit, block_padding::Pkcs7},
};
use base64::{Engine, engine::general_purpose::URL_SAFE};
use schemars::JsonSchema;
use serde_json::Value;
use sha2::{Digest, Sha256, Sha512};

use super::invalid;
use crate::transport::routes::json::malformed;
use promptmoat_wire::ApiError;

/// In bytes. The shortest is Presidio's; a salt is hashed again for each value, so it has a longest too.
const SALT_LENGTHS: std::ops::RangeInclusive<usize> = 16..=1024;

/// It has no `Debug`, since it may hold a key.
pub(super) enum Operator {
    Replace(Option<String>),
    Redact,
    Keep,
    Mask { with: String, count: usize, from_end: bool },
    Hash { is_sha512: bool, salt: Option<String> },
    Encrypt { key: String },
}

/// What to put in a value's place.
#[derive(JsonSchema)]
#[schemars(rename = "PresidioOperator", tag = "type", rename_all = "snake_case")]
#[expect(dead_code, reason = "only a schema: the body is parsed by hand, so that no error quotes it")]
pub(super) enum OperatorSchema {
    Replace { new_value: Option<String> },
    Redact,
    Keep,
    Mask { masking_char: String, chars_to_mask: i64, from_end: bool },
    Hash { hash_type: Option<String>, salt: Option<String> },
    Encrypt { key: String },
}

impl Operator {
    pub fn parse(settings: &Value) -> Result<Self, ApiError> {
        let text = |name: &str| match &settings[name] {
            Value::Null => Ok(None),
            Value::String(text) => Ok(Some(text.clone())),
            _ => Err(invalid(format!("`{name}` must be a string."))),
        };
        match settings["type"].as_str().unwrap_or_default() {
            "replace" => Ok(Self::Replace(text("new_value")?.filter(|value| !value.is_empty()))),
            "redact" => Ok(Self::Redact),
            "keep" => Ok(Self::Keep),
            "mask" => match (text("masking_char")?, settings["chars_to_mask"].as_i64(), &settings["from_end"]) {
                (Some(with), Some(count), &Value::Bool(from_end)) if with.chars().count() <= 1 => {
                    Ok(Self::Mask { with, count: count.try_into().unwrap_or(0), from_end })
                }
                _ => Err(invalid("`mask` needs one `masking_char`, a whole `chars_to_mask` and a boolean `from_end`.")),
            },
            "hash" => match (text("hash_type")?.as_deref(), text("salt")?) {
                (_, Some(salt)) if !SALT_LENGTHS.contains(&salt.len()) => {
                    Err(invalid("`salt` must have from 16 to 1,024 bytes."))
                }
                (kind @ (None | Some("sha256" | "sha512")), salt) => {
                    Ok(Self::Hash { is_sha512: kind == Some("sha512"), salt })
                }
                _ => Err(invalid("`hash_type` must be `sha256` or `sha512`.")),
            },
            "encrypt" => match text("key")? {
                Some(key) if matches!(key.len(), 16 | 24 | 32) => Ok(Self::Encrypt { key }),
                _ => Err(invalid("`key` must have 16, 24 or 32 bytes.")),
            },
            "custom" => Err(malformed("The operator `custom` is Python code, which cannot be sent.")),
            _ => Err(invalid("An operator's `type` must be replace, redact, mask, hash, encrypt or keep.")),
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Replace(_) => "replace",
            Self::Redact => "redact",
            Self::Keep => "keep",
            Self::Mask { .. } => "mask",
            Self::Hash { .. } => "hash",
            Self::Encrypt { .. } => "encrypt",
        }
    }

    pub fn apply(&self, value: &str, entity: &str) -> Result<String, ApiError> {
        Ok(match self {
            Self::Replace(new) => new.clone().unwrap_or_else(|| format!("<{entity}>")),
            Self::Redact => String::new(),
            Self::Keep => value.to_owned(),
            Self::Mask { with, count, from_end } => {
                let length = value.chars().count();
                let masked = if *from_end { length.saturating_sub(*count)..length } else { 0..*count };
                let characters = value.split_inclusive(|_| true).enumerate();
                characters.map(|(at, character)| if masked.contains(&at) { with } else { character }).collect()
            }
            Self::Hash { is_sha512, salt } => {
                let salt = salt.clone().map_or_else(|| random::<32>().map(Vec::from), |salt| Ok(salt.into_bytes()))?;
                let salted = [value.as_bytes(), &salt].concat();
                if *is_sha512 { hex::encode(Sha512::digest(salted)) } else { hex::encode(Sha256::digest(salted)) }
            }
            Self::Encrypt { key } => match key.len() {
                16 => encrypt::<Aes128>(key, value)?,
                24 => encrypt::<Aes192>(key, value)?,
                _ => encrypt::<Aes256>(key, value)?,
            },
        })
    }
}

/// The form that Presidio's `decrypt` reads: a random IV and then AES-CBC, in base64.
fn encrypt<C: BlockCipher + BlockEncryptMut + KeyInit>(key: &str, value: &str) -> Result<String, ApiError> {
    let iv = random::<16>()?;
    let cipher = cbc::Encryptor::<C>::new_from_slices(key.as_bytes(), &iv);
    let cipher = cipher.map_err(|_| invalid("`key` does not fit the cipher."))?;
    Ok(URL_SAFE.encode([&iv[..], &cipher.encrypt_padded_vec_mut::<Pkcs7>(value.as_bytes())].concat()))
}

fn random<const BYTES: usize>() -> Result<[u8; BYTES], ApiError> {
    let mut bytes = [0; BYTES];
    getrandom::getrandom(&mut bytes)
        .map_err(|_| ApiError::new(500, "scan_failed", "The system gave no random bytes."))?;
    Ok(bytes)
}
