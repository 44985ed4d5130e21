//! Keeps end users apart at the provider when their ids hold personal data.
//!
//! With one placeholder for all, the provider would take them for one user, and punish them all for the abuse of one.

use std::borrow::Cow;

use promptmoat::{
    PrivacyGuard,
    conversation::Part,
    internal::stages::{Format, Usage, json::quote},
};
use serde::Deserialize;
use serde_json::{Map, Value, value::RawValue};

/// The strictest limit on `user`, `safety_identifier` and `prompt_cache_key`.
const MAX_FIELD_BYTES: usize = 64;
/// The strictest limit on `metadata.user_id`.
const MAX_USER_ID_BYTES: usize = 256;
/// 96 bits.
const HASH_BYTES: usize = 12;

#[derive(Deserialize)]
struct Metadata<'a> {
    #[serde(borrow)]
    user_id: &'a RawValue,
}

/// The `redacted` text of a part, with a keyed hash in place of an end user's id that had something to hide.
pub(super) fn with_pseudonym(part: &Part, redacted: String, privacy: &PrivacyGuard) -> String {
    match part.usage() {
        Usage::EndUser => hide(part.text(), &redacted, MAX_FIELD_BYTES, privacy),
        Usage::Identifiers if part.format() == Format::Json => {
            hide_user_id(part.text(), &redacted, privacy).unwrap_or(redacted)
        }
        _ => redacted,
    }
}

/// `None` if the metadata has no `user_id` that redaction changed.
fn hide_user_id(metadata: &str, redacted: &str, privacy: &PrivacyGuard) -> Option<String> {
    let original = serde_json::from_str::<Metadata<'_>>(metadata).ok()?.user_id.get();
    let changed = serde_json::from_str::<Metadata<'_>>(redacted).ok()?.user_id.get();
    if original == changed {
        return None;
    }
    let hidden = hide(&unquote(original), &unquote(changed), MAX_USER_ID_BYTES, privacy);
    // A raw value is a slice of its source.
    let start = changed.as_ptr().addr() - redacted.as_ptr().addr();
    Some([&redacted[..start], &quote(&hidden), &redacted[start + changed.len()..]].concat())
}

fn hide(id: &str, redacted: &str, max_bytes: usize, privacy: &PrivacyGuard) -> String {
    let object = hide_members(id, redacted, privacy).filter(|object| object.len() <= max_bytes.max(id.len()));
    object.unwrap_or_else(|| pseudonym(id, privacy))
}

/// Some clients pack several ids into one JSON object. Those that hid nothing arrive as they are.
fn hide_members(id: &str, redacted: &str, privacy: &PrivacyGuard) -> Option<String> {
    let original: Map<String, Value> = serde_json::from_str(id).ok()?;
    let mut changed: Map<String, Value> = serde_json::from_str(redacted).ok()?;
    for (name, value) in &mut changed {
        let before = original.get(name)?;
        if before != value {
            *value = pseudonym(&unquote(&before.to_string()), privacy).into();
        }
    }
    Some(Value::Object(changed).to_string())
}

fn pseudonym(id: &str, privacy: &PrivacyGuard) -> String {
    format!("user_{}", hex::encode(&privacy.keyed_hash("end user", id)[..HASH_BYTES]))
}

/// The text of a JSON string, or the source of any other value.
fn unquote(json: &str) -> Cow<'_, str> {
    serde_json::from_str::<String>(json).map_or(Cow::Borrowed(json), Cow::Owned)
}
