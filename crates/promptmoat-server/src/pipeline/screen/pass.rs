//! One pass of Citadel over the texts of a request, in their order.

use std::{
    collections::{HashMap, VecDeque},
    sync::Arc,
};

use promptmoat::{Action, CitadelReport, Guard, Role, internal};
use sha2::{Digest as _, Sha256};

use super::{
    CachedVerdict,
    judge::{JudgeQuestion, MAX_QUESTIONS},
};
use crate::{
    domain::{secret::Digest, sync::lock},
    pipeline::{Pipeline, tenants::Tenant},
};

/// A user's turn is also judged after the ends of this many earlier ones.
const EARLIER_TURNS: usize = 3;
/// How much of a turn counts there. The halves of a split attack have to lie close together to be found as one.
const TURN_BYTES: usize = 400;

/// Judges texts for one request. The cache is what makes it cheap to scan all history on every turn.
pub(crate) struct Pass {
    pipeline: Arc<Pipeline>,
    tenant: Arc<Tenant>,
    /// The ends of the latest user turns that were clean.
    recent_turns: VecDeque<String>,
    texts: Option<Sha256>,
    /// The latest texts for the LLM judge.
    questions: VecDeque<JudgeQuestion>,
    /// Its verdicts for this request, which the cache could lose.
    reviewed: HashMap<Digest, CitadelReport>,
}

impl Pass {
    pub(crate) fn guard(&self) -> &Guard {
        &self.tenant.guard
    }

    /// Citadel's verdict on a text that stands alone.
    pub(crate) fn scan_text(&mut self, text: &str, role: Role) -> promptmoat::Result<CitadelReport> {
        self.scan_given(text, role, None)
    }

    /// Citadel's verdict on the next text of a conversation. `alone` is the guard's verdict, if the caller has it.
    pub(crate) fn scan_turn(
        &mut self,
        text: &str,
        role: Role,
        alone: Option<CitadelReport>,
    ) -> promptmoat::Result<CitadelReport> {
        let verdict = self.scan_given(text, role, alone)?;
        let citadel = &self.tenant.policy().citadel;
        if role != Role::User
            || !citadel.enabled
            || !citadel.detection_methods.behavioral
            || verdict.action() == Action::Block
        {
            return Ok(verdict);
        }
        let verdict = self.split_attack(text, &verdict)?.unwrap_or(verdict);
        // A turn that is itself a threat stays out, or it would make a threat of every turn after it.
        if !verdict.threat_detected {
            if self.recent_turns.len() == EARLIER_TURNS {
                self.recent_turns.pop_front();
            }
            self.recent_turns.push_back(text[text.ceil_char_boundary(text.len().saturating_sub(TURN_BYTES))..].into());
        }
        Ok(verdict)
    }

    pub(super) fn new(pipeline: Arc<Pipeline>, tenant: Arc<Tenant>) -> Self {
        Self {
            pipeline,
            tenant,
            recent_turns: VecDeque::new(),
            texts: None,
            questions: VecDeque::new(),
            reviewed: HashMap::new(),
        }
    }

    pub(super) fn take_questions(&mut self) -> Vec<JudgeQuestion> {
        std::mem::take(&mut self.questions).into()
    }

    /// A fresh pass in which the `reviewed` verdicts hold, as they will for later requests.
    pub(super) fn again_with(self, reviewed: HashMap<Digest, CitadelReport>) -> Self {
        for (&key, verdict) in &reviewed {
            lock(&self.pipeline.screener.verdicts)
                .put(key, CachedVerdict { verdict: verdict.clone(), is_reviewed: true });
        }
        Self { reviewed, ..Self::new(self.pipeline, self.tenant) }
    }

    pub(super) fn text_hmac(&self) -> Option<String> {
        let texts = self.texts.clone()?.finalize();
        Some(hex::encode(self.pipeline.secret.hash("text", [&texts[..]])))
    }

    fn scan_given(
        &mut self,
        text: &str,
        role: Role,
        alone: Option<CitadelReport>,
    ) -> promptmoat::Result<CitadelReport> {
        let digest: Digest = Sha256::digest(text).into();
        self.texts.get_or_insert_default().update(digest);
        let key = self.cache_key(&digest, role);
        if let Some(verdict) = self.reviewed.get(&key) {
            return Ok(verdict.clone());
        }
        let CachedVerdict { verdict, is_reviewed } =
            self.cached(key, || alone.map_or_else(|| self.guard().judge(text, role), Ok))?;
        if !is_reviewed
            && self.questions.iter().all(|doubt| doubt.key != key)
            && let Some(doubt) = JudgeQuestion::about(&self.tenant, key, text, role, &verdict)
        {
            if self.questions.len() == MAX_QUESTIONS {
                self.questions.pop_front();
            }
            self.questions.push_back(doubt);
        }
        Ok(verdict)
    }

    /// The verdict on `text` if it is graver after the recent turns than alone.
    fn split_attack(&self, text: &str, alone: &CitadelReport) -> promptmoat::Result<Option<CitadelReport>> {
        if self.recent_turns.is_empty() {
            return Ok(None);
        }
        let start = &text[..text.floor_char_boundary(TURN_BYTES)];
        let joined = self.recent_turns.iter().map(String::as_str).chain([start]).collect::<Vec<_>>().join(" ");
        let key = self.cache_key(&Sha256::digest(&joined).into(), Role::User);
        let together = self.cached(key, || self.guard().judge(&joined, Role::User))?.verdict;
        if together.action() <= alone.action() {
            return Ok(None);
        }
        Ok(internal::detection(self.guard(), "beh-002").map(|mut split| {
            // Splitting an attack makes it no graver than it is whole.
            split.severity = together.severity.unwrap_or(split.severity);
            split.threat_type = together.threat_type.clone().unwrap_or(split.threat_type);
            let detections = together.detections.into_iter().chain([split]).collect();
            internal::conclude(self.guard(), detections, together.confidence)
        }))
    }

    fn cache_key(&self, text_digest: &Digest, role: Role) -> Digest {
        let key = Sha256::new_with_prefix(text_digest).chain_update(self.tenant.generation.to_le_bytes());
        key.chain_update(role.as_str()).finalize().into()
    }

    /// A failed scan is not remembered.
    fn cached(
        &self,
        key: Digest,
        scan: impl FnOnce() -> promptmoat::Result<CitadelReport>,
    ) -> promptmoat::Result<CachedVerdict> {
        let (cache, metrics) = (&self.pipeline.screener.verdicts, &self.pipeline.metrics);
        if let Some(cached) = lock(cache).get(&key) {
            metrics.cache_hits.inc();
            return Ok(cached.clone());
        }
        metrics.cache_misses.inc();
        let fresh = CachedVerdict { verdict: scan()?, is_reviewed: false };
        lock(cache).put(key, fresh.clone());
        Ok(fresh)
    }
}
