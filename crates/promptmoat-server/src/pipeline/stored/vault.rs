//! The values behind the placeholders in a provider's stored objects.
//!
//! A conversation has one vault, to which each turn adds a part with the values that are new in it. No part is ever
//! rewritten, so turns that run at once lose nothing. Responses form a tree instead, and each can be deleted alone, so
//! each gets a vault of its own with a copy of its history's values. A value keeps its sender through every copy.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Once, OnceLock},
};

use promptmoat::Vault;
use serde::{Deserialize, Serialize};

use super::access::unavailable;
use crate::{
    domain::{
        clock::now_ms,
        error::Error,
        stored_object::{MAX_VAULT_BYTES, ObjectChanges, PART_OVERHEAD_BYTES, SealedPart, Sender, vault_lifetime_ms},
        text_key::TextKey,
    },
    pipeline::{exchange::Exchange, refusal::Refusal},
    store::Store,
};

/// A use is written down once this fraction of a vault's lifetime has passed, so that most turns rewrite no rows.
const RENEWALS_PER_LIFETIME: i64 = 1000;

/// Values by who sent them.
pub(super) type Values = BTreeMap<Sender, Vec<Entry>>;

/// A placeholder and its value, or a note on where one stood. A list of them, as JSON, is the stored form of a part.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Entry {
    key: String,
    text: String,
    /// A later turn can change a note, and parts have no order, so the highest revision of a key counts.
    #[serde(default, skip_serializing_if = "is_first_revision")]
    revision: u32,
}

/// The key of stored texts, read when a vault first needs it.
pub(crate) struct VaultKey {
    key: OnceLock<TextKey>,
    warning: Once,
}

/// The vaults of a request's history.
#[derive(Default)]
pub(super) struct Vaults {
    parts: Vec<OpenedPart>,
    /// Those whose use is due to be written down, each with the time before which its parts have expired.
    due: Vec<(String, i64)>,
    notices: BTreeSet<Notice>,
}

struct OpenedPart {
    vault_id: String,
    sender: Sender,
    bytes: usize,
    entries: Vec<Entry>,
}

/// Why a placeholder may stay in this reply or a later one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Notice {
    /// Some of the request's values were not stored, for lack of room.
    Full,
    /// The history had values that have expired, were deleted, or were encrypted with another key.
    Missing,
    /// There is no key to encrypt with.
    Unavailable,
}

/// Who sent the request.
fn sender(exchange: &Exchange) -> Sender {
    let end_user = exchange.trail.event.end_user.clone().unwrap_or_default();
    Sender { end_user, is_named: exchange.caller.end_user.is_some() }
}

/// The values of the history and of `vault` that the vault `target` lacks, as far as it has room. `None` is a new one.
pub(super) fn values_to_store(exchange: &mut Exchange, vault: &Vault, target: Option<&str>) -> Values {
    let mut values = Values::new();
    let has_values = !vault.is_empty() || !exchange.stored.vaults.parts.is_empty();
    if !has_values || vault_lifetime_ms(exchange.tenant.policy()).is_none() {
        return values;
    }
    let sender = sender(exchange);
    let Vaults { parts, notices, .. } = &mut exchange.stored.vaults;
    if exchange.pipeline.vault_key.get(&exchange.pipeline.store).is_none() {
        notices.insert(Notice::Unavailable);
        return values;
    }

    let (present, elsewhere): (Vec<_>, Vec<_>) = parts.iter().partition(|part| Some(&*part.vault_id) == target);
    let mut room = MAX_VAULT_BYTES.saturating_sub(present.iter().map(|part| part.bytes).sum());
    let present = latest(present.into_iter().flat_map(OpenedPart::entries_by_sender));
    let changed = changed_entries(vault, &entries_of(parts));
    let copied = elsewhere.into_iter().flat_map(OpenedPart::entries_by_sender);
    let wanted = latest(copied.chain(changed.iter().map(|entry| ((&sender, &*entry.key), entry))));
    let mut lacking: Vec<_> = wanted.into_iter().collect();
    lacking.retain(|(place, entry)| present.get(place).is_none_or(|stored| stored.revision < entry.revision));
    // The history comes before the request, so that a full vault keeps what it has.
    let new_keys: BTreeSet<_> = changed.iter().filter(|entry| entry.revision == 0).map(|entry| &*entry.key).collect();
    lacking.sort_by_key(|((from, key), _)| **from == sender && new_keys.contains(key));
    for ((sender, _), entry) in lacking {
        let part_bytes = if values.contains_key(sender) { 0 } else { PART_OVERHEAD_BYTES + TextKey::SEAL_BYTES };
        match room.checked_sub(part_bytes + entry.stored_bytes()) {
            Some(left) => {
                room = left;
                values.entry(sender.clone()).or_default().push(entry.clone());
            }
            None => _ = notices.insert(Notice::Full),
        }
    }
    values
}

/// Encrypts values for the vault `vault_id`, and adds them to the request's next commit.
pub(super) fn store(exchange: &mut Exchange, values: &Values, vault_id: &str) -> Result<(), Refusal> {
    let key = exchange.pipeline.vault_key.get(&exchange.pipeline.store).ok_or(Refusal::StoreUnavailable)?;
    for (sender, entries) in values {
        let json = serde_json::to_string(entries).map_err(Error::store).map_err(unavailable)?;
        let context = context(&exchange.tenant.key.id, vault_id, sender);
        let (digest, sealed) = key.seal_in(&context, &json).map_err(unavailable)?;
        let part = SealedPart { vault_id: vault_id.into(), digest, sender: sender.clone(), used_ms: now_ms(), sealed };
        exchange.trail.objects.parts.push(part);
    }
    Ok(())
}

impl VaultKey {
    pub(crate) fn new() -> Self {
        Self { key: OnceLock::new(), warning: Once::new() }
    }

    fn get(&self, store: &Store) -> Option<&TextKey> {
        if let Some(key) = self.key.get() {
            return Some(key);
        }
        match store.text_key() {
            Ok(key) => Some(self.key.get_or_init(|| key)),
            Err(error) => {
                self.warning.call_once(|| tracing::error!(%error, "`stored_vaults` is on, but no vault can be stored"));
                None
            }
        }
    }
}

impl Vaults {
    /// Reads and decrypts the vaults that the request's objects have, unless its policy keeps none.
    pub async fn load(exchange: &Exchange) -> Result<Self, Refusal> {
        let mut vaults = Self::default();
        let Some(lifetime_ms) = vault_lifetime_ms(exchange.tenant.policy()) else { return Ok(vaults) };
        let store = &exchange.pipeline.store;
        let Some(key) = exchange.pipeline.vault_key.get(store) else {
            vaults.notices.insert(Notice::Unavailable);
            return Ok(vaults);
        };
        let key_id = &exchange.tenant.key.id;
        let now_ms = now_ms();
        let since_ms = now_ms.saturating_sub(lifetime_ms);
        let vault_ids: BTreeSet<_> = exchange.stored.sources.iter().flatten().collect();
        for vault_id in vault_ids {
            let sealed = store.vault_parts(key_id, vault_id, since_ms).await.map_err(unavailable)?;
            let opened: Vec<_> = sealed.iter().filter_map(|part| OpenedPart::open(key, key_id, part)).collect();
            if opened.is_empty() || opened.len() < sealed.len() {
                vaults.notices.insert(Notice::Missing);
            }
            if sealed.iter().any(|part| now_ms - part.used_ms >= lifetime_ms / RENEWALS_PER_LIFETIME) {
                vaults.due.push((vault_id.clone(), since_ms));
            }
            vaults.parts.extend(opened);
        }
        Ok(vaults)
    }

    pub fn to_vault(&self) -> Vault {
        Vault::from_entries(entries_of(&self.parts).into_iter().map(|(key, entry)| (key, &*entry.text)))
    }

    pub fn has(&self, vault_id: &str) -> bool {
        self.parts.iter().any(|part| part.vault_id == vault_id)
    }

    pub fn mark_used(&mut self, changes: &mut ObjectChanges) {
        changes.used_vaults.append(&mut self.due);
    }

    pub fn notices(&self) -> String {
        let names = self.notices.iter().map(|notice| match notice {
            Notice::Full => "full",
            Notice::Missing => "missing",
            Notice::Unavailable => "unavailable",
        });
        names.collect::<Vec<_>>().join(",")
    }
}

impl OpenedPart {
    /// `None` if it was encrypted with another key, or has been altered or moved.
    fn open(key: &TextKey, key_id: &str, part: &SealedPart) -> Option<Self> {
        let json = key.open_in(&context(key_id, &part.vault_id, &part.sender), &part.sealed)?;
        let entries = serde_json::from_str(&json).ok()?;
        Some(Self { vault_id: part.vault_id.clone(), sender: part.sender.clone(), bytes: part.bytes(), entries })
    }

    fn entries_by_sender(&self) -> impl Iterator<Item = ((&Sender, &str), &Entry)> {
        self.entries.iter().map(|entry| ((&self.sender, &*entry.key), entry))
    }
}

impl Entry {
    /// With its comma, in Base64.
    fn stored_bytes(&self) -> usize {
        let json_bytes = serde_json::to_string(self).map_or(MAX_VAULT_BYTES, |json| json.len());
        (json_bytes + 1).div_ceil(3) * 4
    }
}

/// The current entries of some parts, by their keys.
fn entries_of(parts: &[OpenedPart]) -> BTreeMap<&str, &Entry> {
    latest(parts.iter().flat_map(|part| &part.entries).map(|entry| (&*entry.key, entry)))
}

/// The highest revision in each place.
fn latest<'a, P: Ord>(entries: impl Iterator<Item = (P, &'a Entry)>) -> BTreeMap<P, &'a Entry> {
    let mut latest = BTreeMap::<P, &Entry>::new();
    for (place, entry) in entries {
        let kept = latest.entry(place).or_insert(entry);
        if entry.revision > kept.revision {
            *kept = entry;
        }
    }
    latest
}

/// What a request added to the entries that were `loaded` for it, or changed in them.
fn changed_entries(vault: &Vault, loaded: &BTreeMap<&str, &Entry>) -> Vec<Entry> {
    let changed = vault.entries().filter_map(|(key, text)| {
        let revision = match loaded.get(key) {
            Some(earlier) if earlier.text == text => return None,
            Some(earlier) => earlier.revision.saturating_add(1),
            None => 0,
        };
        Some(Entry { key: key.into(), text: text.into(), revision })
    });
    changed.collect()
}

fn is_first_revision(revision: &u32) -> bool {
    *revision == 0
}

/// What a part's ciphertext is bound to, so that a row that is moved to another key, object or end user does not open.
fn context<'a>(key_id: &'a str, vault_id: &'a str, sender: &'a Sender) -> [&'a str; 5] {
    ["stored vault", key_id, vault_id, &sender.end_user, if sender.is_named { "named" } else { "address" }]
}
