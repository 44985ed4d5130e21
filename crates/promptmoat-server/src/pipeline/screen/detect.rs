//! Citadel's first pass over a request, behind the cache.

use std::sync::Arc;

use promptmoat::{
    CitadelReport, Conversation, Role,
    internal::stages::{self, Detections, FirstPass, Reading},
};
use sha2::{Digest as _, Sha256};

use super::cache::{CacheKey, CachedVerdict};
use crate::{
    domain::secret::Digest,
    pipeline::{Pipeline, tenants::Tenant},
};

/// The verdicts on one request's texts, which the later stages revise.
pub(super) struct Detected {
    pub pipeline: Arc<Pipeline>,
    pub tenant: Arc<Tenant>,
    pub detections: Detections,
    /// One for each verdict.
    pub entries: Vec<CacheEntry>,
    /// A keyed hash of all the texts, if there are any.
    pub text_hmac: Option<String>,
}

/// What the cache knows of a verdict's text.
#[derive(Clone, Copy)]
pub(super) struct CacheEntry {
    pub key: CacheKey,
    /// Whether the LLM judge has had its say.
    pub is_reviewed: bool,
}

impl Detected {
    pub fn detect(pipeline: Arc<Pipeline>, tenant: Arc<Tenant>, readings: impl Iterator<Item = Reading>) -> Self {
        let mut entries = Vec::new();
        let mut all_texts = Sha256::new();
        let detections = Detections::detect(readings, |text, role| {
            let digest: Digest = Sha256::digest(text).into();
            all_texts.update(digest);
            let key = CacheKey::new(&tenant, role, &digest);
            let cached = look_up(&pipeline, key);
            entries.push(CacheEntry { key, is_reviewed: cached.as_ref().is_some_and(|cached| cached.is_reviewed) });
            if let Some(cached) = cached {
                return Ok(FirstPass::from(cached.report));
            }
            let first = tenant.guard.first_pass(text, role)?;
            // A verdict with an open question is cached once that is answered.
            if first.question.is_none() {
                pipeline.screener.cache.put(key, &first.report, false);
            }
            Ok(first)
        });
        let text_hmac =
            (!entries.is_empty()).then(|| hex::encode(pipeline.secret.hash("text", [&all_texts.finalize()[..]])));
        Self { pipeline, tenant, detections, entries, text_hmac }
    }

    /// Looks for an attack that is split over several turns.
    pub fn join_turns(&mut self) {
        let Self { pipeline, tenant, detections, .. } = self;
        stages::join_turns(&tenant.guard, detections, |joined| judge(pipeline, tenant, joined, Role::User));
    }

    /// Decides how much has to go of each item that is blocked.
    pub fn plan_removals(&mut self, conversation: &Conversation) {
        let Self { pipeline, tenant, detections, .. } = self;
        stages::plan_removals(&tenant.guard, conversation, detections, |text, role| {
            judge(pipeline, tenant, text, role)
        });
    }
}

/// The verdict on a text that a later stage has put together.
fn judge(pipeline: &Pipeline, tenant: &Tenant, text: &str, role: Role) -> promptmoat::Result<CitadelReport> {
    let key = CacheKey::new(tenant, role, &Sha256::digest(text).into());
    if let Some(cached) = look_up(pipeline, key) {
        return Ok(cached.report);
    }
    let report = tenant.guard.judge(text, role)?;
    pipeline.screener.cache.put(key, &report, false);
    Ok(report)
}

fn look_up(pipeline: &Pipeline, key: CacheKey) -> Option<CachedVerdict> {
    let cached = pipeline.screener.cache.get(key);
    let counter = if cached.is_some() { &pipeline.metrics.cache_hits } else { &pipeline.metrics.cache_misses };
    counter.inc();
    cached
}
