//! What is recorded of the objects that a provider keeps: whose they are, and the values behind their placeholders.

use std::time::Duration;

use promptmoat::Policy;
pub(crate) use promptmoat_wire::ObjectKind;

use super::{clock::HOUR_MS, secret::Secret};

/// The most that one object's vault holds, as it is stored.
pub(crate) const MAX_VAULT_BYTES: usize = 256 << 10;
/// The most that all of a key's vaults hold. Past it, those that were used least recently are deleted.
pub(crate) const MAX_VAULT_BYTES_PER_KEY: i64 = 256 << 20;
/// What a part costs besides its ciphertext: its other columns and its index entries.
pub(crate) const PART_OVERHEAD_BYTES: usize = 256;

/// Twice as long as OpenAI keeps a response.
const RESPONSE_LIFETIME_MS: i64 = 60 * 24 * HOUR_MS;
/// A provider keeps a conversation until it is deleted, so this allows for one that is used once a year.
const CONVERSATION_LIFETIME_MS: i64 = 400 * 24 * HOUR_MS;
const ID_BYTES: usize = 16;

/// A provider's id as it is stored: a keyed hash, so that it has one length and holds nothing that a client chose.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ObjectId {
    pub kind: ObjectKind,
    pub hash: String,
}

/// What a key may do with an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    /// It made the object.
    Owner,
    /// It made the object and deleted it. Other keys still cannot name it.
    Deleted,
    /// It has used an object that it is not known to have made. That gives it no claim against another key.
    Guest,
}

/// One key's record of an object.
pub(crate) struct ObjectRecord {
    pub hash: String,
    pub key_id: String,
    pub access: Access,
    pub vault_id: Option<String>,
}

/// Whose values a part of a vault holds, for their export and erasure.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Sender {
    /// As the audit log has it.
    pub end_user: String,
    /// False if that is only the client's address.
    pub is_named: bool,
}

/// A part of a vault as it is stored.
pub(crate) struct SealedPart {
    pub vault_id: String,
    /// A keyed hash of the content, so that a part that is stored twice takes one row.
    pub digest: String,
    pub sender: Sender,
    pub used_ms: i64,
    pub sealed: String,
}

/// What one request changes. Applying it twice does no harm, so a commit can be retried.
#[derive(Default)]
pub(crate) struct ObjectChanges {
    pub key_id: String,
    /// Each with the vault that it now has. [`Access::Guest`] renews a record, and never lowers its access.
    pub records: Vec<(ObjectId, Access, Option<String>)>,
    pub parts: Vec<SealedPart>,
    /// Each vault that was used, with the time before which its parts had already expired.
    pub used_vaults: Vec<(String, i64)>,
    pub deleted_vaults: Vec<String>,
}

/// How long a vault is kept after its last use. `None` if the policy keeps none.
pub(crate) fn vault_lifetime_ms(policy: &Policy) -> Option<i64> {
    let vaults = &policy.privacy_guard.stored_vaults;
    let lifetime = vaults.retention.min(policy.data_retention.unwrap_or(Duration::MAX));
    vaults.enabled.then(|| i64::try_from(lifetime.as_millis()).unwrap_or(i64::MAX))
}

impl ObjectId {
    pub(crate) fn new(secret: &Secret, kind: ObjectKind, id: &str) -> Self {
        // An upstream might forgive these differences, and must not be a way around the record if it does.
        let id = id.trim().to_ascii_lowercase();
        let hash = secret.hash("stored object", [kind.as_str().as_bytes(), id.as_bytes()]);
        Self { kind, hash: hex::encode(&hash[..ID_BYTES]) }
    }

    /// How long its record is kept after it was last written.
    pub(crate) fn lifetime_ms(&self) -> i64 {
        match self.kind {
            ObjectKind::Response | ObjectKind::Item => RESPONSE_LIFETIME_MS,
            ObjectKind::Conversation => CONVERSATION_LIFETIME_MS,
        }
    }
}

impl SealedPart {
    pub(crate) fn bytes(&self) -> usize {
        self.sealed.len() + PART_OVERHEAD_BYTES
    }
}

impl ObjectChanges {
    pub(crate) fn is_empty(&self) -> bool {
        self.records.is_empty()
            && self.parts.is_empty()
            && self.used_vaults.is_empty()
            && self.deleted_vaults.is_empty()
    }
}
