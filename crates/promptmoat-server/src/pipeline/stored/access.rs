//! Which stored objects a key may name.

use std::collections::{HashMap, HashSet};

use tokio::sync::OnceCell;

use crate::{
    domain::{
        error::Error,
        stored_object::{Access, ObjectId, ObjectRecord},
    },
    pipeline::{exchange::Exchange, refusal::Refusal},
    store::Store,
};

/// What a request needs to be true of an id.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    /// The key made the object, and has not deleted it.
    Owned,
    /// The key made it, or it is known that no key made it while records were being kept.
    Reachable,
    /// As [`Claim::NotAnothers`], or the key has been shown it. This is for an item in the key's own conversation.
    Seen,
    /// No record says that it is another key's alone.
    NotAnothers,
}

/// The records of some objects, as one key sees them.
pub(super) struct Records {
    store: Store,
    own: HashMap<String, ObjectRecord>,
    made_by_others: HashSet<String>,
    /// For each kind, whether any record of it has expired.
    has_forgotten: [OnceCell<bool>; 3],
}

impl Records {
    pub async fn read(exchange: &Exchange, ids: impl IntoIterator<Item = &ObjectId>) -> Result<Self, Refusal> {
        let store = exchange.pipeline.store.clone();
        let mut hashes: Vec<&str> = ids.into_iter().map(|id| id.hash.as_str()).collect();
        hashes.sort_unstable();
        hashes.dedup();
        let mut own = HashMap::new();
        let mut made_by_others = HashSet::new();
        for record in store.object_records(&hashes).await.map_err(unavailable)? {
            if record.key_id == exchange.tenant.key.id {
                own.insert(record.hash.clone(), record);
            } else if record.access != Access::Guest {
                made_by_others.insert(record.hash);
            }
        }
        Ok(Self { store, own, made_by_others, has_forgotten: Default::default() })
    }

    pub async fn check(&self, id: &ObjectId, claim: Claim) -> Result<(), Refusal> {
        let is_allowed = match claim {
            Claim::Owned => self.access(id) == Some(Access::Owner),
            Claim::Seen if self.access(id).is_some() => true,
            _ if self.is_anothers(id) => false,
            Claim::Seen | Claim::NotAnothers => true,
            // Once a record has expired, an unknown id may be that of another key's object. By then, any object from
            // before the first record has been unused for as long, unless it has a guest's record.
            Claim::Reachable => self.access(id).is_some() || !self.has_forgotten(id).await?,
        };
        if is_allowed { Ok(()) } else { Err(Refusal::NoSuchObject(id.kind)) }
    }

    pub fn is_anothers(&self, id: &ObjectId) -> bool {
        self.made_by_others.contains(&id.hash) && self.access(id).is_none_or(|access| access == Access::Guest)
    }

    pub fn vault_of(&self, id: &ObjectId) -> Option<String> {
        self.own.get(&id.hash)?.vault_id.clone()
    }

    fn access(&self, id: &ObjectId) -> Option<Access> {
        self.own.get(&id.hash).map(|record| record.access)
    }

    async fn has_forgotten(&self, id: &ObjectId) -> Result<bool, Refusal> {
        let answer = self.has_forgotten[id.kind as usize].get_or_try_init(|| self.store.has_forgotten(id.kind));
        answer.await.copied().map_err(unavailable)
    }
}

pub(super) fn unavailable(error: Error) -> Refusal {
    tracing::error!(%error, "cannot use the records of stored objects");
    Refusal::StoreUnavailable
}
