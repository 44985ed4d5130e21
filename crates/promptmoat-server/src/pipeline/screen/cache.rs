//! Citadel's verdicts on texts that it has seen, which make it cheap to scan all history on every turn.

use std::{num::NonZeroUsize, sync::Mutex};

use lru::LruCache;
use promptmoat::{CitadelReport, Role};
use sha2::{Digest as _, Sha256};

use crate::{
    domain::{secret::Digest, sync::lock},
    pipeline::tenants::Tenant,
};

/// A clean verdict takes about 250 bytes.
const MAX_VERDICTS: NonZeroUsize = NonZeroUsize::new(50_000).unwrap();

/// It holds no text, and no failed scan.
pub(super) struct VerdictCache(Mutex<LruCache<CacheKey, CachedVerdict>>);

/// A hash of the guard, the role and the text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct CacheKey(Digest);

#[derive(Clone)]
pub(super) struct CachedVerdict {
    pub report: CitadelReport,
    /// Whether the LLM judge's opinion is part of it.
    pub is_reviewed: bool,
}

impl VerdictCache {
    pub fn new() -> Self {
        Self(Mutex::new(LruCache::sparse(MAX_VERDICTS)))
    }

    pub fn get(&self, key: CacheKey) -> Option<CachedVerdict> {
        lock(&self.0).get(&key).cloned()
    }

    pub fn put(&self, key: CacheKey, report: &CitadelReport, is_reviewed: bool) {
        let verdict = CachedVerdict { report: report.clone(), is_reviewed };
        lock(&self.0).put(key, verdict);
    }
}

impl CacheKey {
    pub fn new(tenant: &Tenant, role: Role, text_digest: &Digest) -> Self {
        let hash = Sha256::new_with_prefix(text_digest).chain_update(tenant.generation.to_le_bytes());
        Self(hash.chain_update(role.as_str()).finalize().into())
    }
}
