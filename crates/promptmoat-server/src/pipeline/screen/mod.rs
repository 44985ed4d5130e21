//! The stages of a request that need the server's state or a network, and the order in which all stages run.
//!
//! ```text
//! bytes → Conversation → detect (cached) → second opinion → join turns → remove → redact → behaviour
//! ```
//!
//! [`guard_request`] ends in a body for the upstream, and [`report_on`] in a report for the caller.

mod behaviour;
mod cache;
mod detect;
mod llm_judge;
mod offences;
mod report;
mod second_opinion;
mod slot;

use std::{num::NonZeroUsize, sync::Arc};

use bytes::Bytes;
use promptmoat::{Policy, policy::Blocking};
use promptmoat_wire::{Api, Request, may_hold_token_ids};
use tokio::sync::Semaphore;

use self::{cache::VerdictCache, detect::Detected, llm_judge::LlmJudge, slot::ScanSlot};
pub(crate) use self::{llm_judge::JudgeClient, report::report_on};
use super::{
    exchange::Exchange,
    observe::observe_request,
    refusal::Refusal,
    rewrite::{GuardedRequest, request_readings, rewrite_request},
    stored,
    tenants::Tenant,
};
use crate::domain::{config::Config, error::Result, verdicts::Verdicts};

/// Up to this many bytes are scanned on the async thread, where that takes about as long as handing them over would.
const MAX_INLINE_SCAN_BYTES: usize = 16 << 10;
const LONG_SCANS_PER_CORE: usize = 2;

/// What scans share.
pub(crate) struct Screener {
    cache: VerdictCache,
    long_scans: Arc<Semaphore>,
    llm_judge: Option<LlmJudge>,
}

impl Screener {
    pub(crate) fn new(config: &Config, judge_client: Box<dyn JudgeClient>) -> Result<Self> {
        let cores = std::thread::available_parallelism().map_or(2, NonZeroUsize::get);
        Ok(Self {
            cache: VerdictCache::new(),
            long_scans: Arc::new(Semaphore::new(LONG_SCANS_PER_CORE * cores)),
            llm_judge: LlmJudge::new(config, judge_client)?,
        })
    }

    /// Runs one scan of `bytes` bytes under `tenant`'s guard, on another thread if it could hold up other requests.
    pub(crate) async fn run<T: Send + 'static>(
        &self,
        tenant: &Tenant,
        bytes: usize,
        scan: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Refusal> {
        self.slot(tenant, bytes).run(scan).await
    }

    /// As [`Screener::run`], to read a body in any provider's shape.
    pub(crate) async fn read<T: Send + 'static>(
        &self,
        tenant: &Tenant,
        body: Bytes,
        read: impl FnOnce(&[u8]) -> T + Send + 'static,
    ) -> Result<T, Refusal> {
        self.slot_for_batch(tenant, &body).run(move || read(&body)).await
    }

    /// The slot in which to read a body that may be a batch of token ids, which are slow to decode however few they are.
    fn slot_for_batch(&self, tenant: &Tenant, body: &[u8]) -> ScanSlot {
        let is_slow = body.len() <= MAX_INLINE_SCAN_BYTES && may_hold_token_ids(body);
        if is_slow { ScanSlot::among(self.long_scans.clone()) } else { self.slot(tenant, body.len()) }
    }

    fn slot(&self, tenant: &Tenant, bytes: usize) -> ScanSlot {
        let is_short = bytes <= MAX_INLINE_SCAN_BYTES && tenant.policy().citadel.transformer.is_none();
        if is_short { ScanSlot::inline() } else { ScanSlot::among(self.long_scans.clone()) }
    }
}

/// Judges, redacts and scores a provider's request, and refuses a banned end user. Its verdicts are not yet recorded.
pub(crate) async fn guard_request(exchange: &mut Exchange, api: Api, body: Bytes) -> Result<GuardedRequest, Refusal> {
    let pipeline = exchange.pipeline.clone();
    let tenant = exchange.tenant.clone();
    let mut slot = match api.dialect().has_turns() {
        true => pipeline.screener.slot(&tenant, body.len()),
        false => pipeline.screener.slot_for_batch(&tenant, &body),
    };

    let source = body.clone();
    let read_and_detect = move || {
        let request = Request::read(api, &source)?;
        let readings =
            request_readings(&request.conversation, tenant.policy()).take_while(|_| api.is_read_by_citadel());
        let detected = Detected::detect(pipeline, tenant, readings);
        Ok::<_, Refusal>((request, detected))
    };
    let (mut request, detected) = slot.run(read_and_detect).await??;
    exchange.trail.event.text_hmac = detected.text_hmac.clone();
    exchange.identify(request.end_user.take()).await?;
    let vault = stored::open(exchange, std::mem::take(&mut request.references)).await?;

    let mut detected = second_opinion::review(exchange, &mut slot, &request.conversation, detected).await?;

    let join_and_rewrite = move || {
        if api.dialect().has_turns() {
            detected.join_turns();
        }
        if let Some(blocking) = blocking_on(api, detected.tenant.policy()) {
            detected.detections.limit(&detected.tenant.guard, blocking);
        }
        detected.plan_removals(&request.conversation);
        rewrite_request(api, &body, request, &detected.tenant.guard, &detected.detections, vault)
    };
    let mut guarded = slot.run(join_and_rewrite).await??;
    slot.release();
    offences::settle(exchange, std::mem::take(&mut guarded.offences), &mut guarded.verdicts).await;
    if blocking_on(api, exchange.tenant.policy()).is_some() {
        // Whoever indexes a document has not written it.
        guarded.verdicts.senders = Some(Box::default());
    }
    observe_request(exchange, std::mem::take(&mut guarded.excerpts));
    Ok(guarded)
}

/// Weighs a request's verdicts against its end user's past, records them, and gives them as they then stand.
pub(crate) async fn conclude(exchange: &mut Exchange, mut verdicts: Verdicts) -> Result<&Verdicts, Refusal> {
    if let Some(escalation) = behaviour::observe(exchange, verdicts.of_sender()).await? {
        verdicts.citadel.merge(&escalation);
    }
    Ok(exchange.record_verdicts(verdicts))
}

/// Which findings may block on a route whose texts instruct no model. `None` if all may.
fn blocking_on(api: Api, policy: &Policy) -> Option<Blocking> {
    let blocking = if api == Api::Embeddings { policy.citadel.actions.on_embeddings } else { Blocking::Block };
    (blocking != Blocking::Block).then_some(blocking)
}
