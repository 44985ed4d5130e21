//! Citadel as the server runs it: behind a cache, over several turns, with a second opinion and a memory of end users.

mod behaviour;
mod judge;
mod pass;
mod texts;

use std::{
    num::NonZeroUsize,
    sync::{Arc, Mutex},
    time::Duration,
};

use lru::LruCache;
use promptmoat::CitadelReport;
use tokio::sync::Semaphore;

pub(crate) use self::{
    judge::JudgeClient,
    texts::{guard_texts, verdicts_of},
};
use self::{judge::LlmJudge, pass::Pass};
use super::{exchange::Exchange, refusal::Refusal, tenants::Tenant};
use crate::{
    domain::{config::Config, error::Result, secret::Digest},
    wire::Verdicts,
};

/// A clean verdict takes about 250 bytes.
const CACHED_VERDICTS: NonZeroUsize = NonZeroUsize::new(50_000).unwrap();
/// Up to this many bytes are scanned on the async thread, where that takes about as long as handing them over would.
const MAX_INLINE_SCAN_BYTES: usize = 16 << 10;
const MAX_QUEUE_WAIT: Duration = Duration::from_secs(30);

/// What scans share.
pub(crate) struct Screener {
    /// By a hash of the guard, the role and the text. It holds no text.
    verdicts: Mutex<LruCache<Digest, CachedVerdict>>,
    long_scans: Arc<Semaphore>,
    judge: Option<LlmJudge>,
}

#[derive(Clone)]
struct CachedVerdict {
    verdict: CitadelReport,
    /// Whether the LLM judge's opinion is part of it.
    is_reviewed: bool,
}

/// What [`screen`] needs to know of the result of a pass over a request.
pub(crate) trait Screened: Send + 'static {
    /// The end user that the request's body names.
    fn end_user(&self) -> Option<String>;
}

impl Screener {
    pub(crate) fn new(config: &Config, judge_client: Box<dyn JudgeClient>) -> Result<Self> {
        let cores = std::thread::available_parallelism().map_or(2, NonZeroUsize::get);
        Ok(Self {
            verdicts: Mutex::new(LruCache::sparse(CACHED_VERDICTS)),
            long_scans: Arc::new(Semaphore::new(2 * cores)),
            judge: LlmJudge::new(config, judge_client)?,
        })
    }

    /// Runs a scan of `bytes` bytes under `tenant`'s guard, on another thread if it could hold up other requests.
    pub(crate) async fn run<T: Send + 'static>(
        &self,
        tenant: &Tenant,
        bytes: usize,
        scan: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Refusal> {
        if bytes <= MAX_INLINE_SCAN_BYTES && tenant.policy().citadel.transformer.is_none() {
            return Ok(scan());
        }
        let Ok(Ok(turn)) = tokio::time::timeout(MAX_QUEUE_WAIT, self.long_scans.clone().acquire_owned()).await else {
            return Err(Refusal::Overloaded);
        };
        let scanned = tokio::task::spawn_blocking(move || (scan(), turn).0).await;
        scanned.map_err(|_| Refusal::ScanFailed)
    }
}

/// Runs `scan` over a request of `bytes` bytes and refuses a banned end user. If the LLM judge then has opinions on
/// texts that `scan` gave to its [`Pass`], runs it again with those in hand.
pub(crate) async fn screen<T: Screened>(
    exchange: &mut Exchange,
    bytes: usize,
    scan: impl Fn(&mut Pass) -> Result<T, Refusal> + Send + Sync + 'static,
) -> Result<T, Refusal> {
    let (pipeline, tenant, scan) = (exchange.pipeline.clone(), exchange.tenant.clone(), Arc::new(scan));
    let run = |mut pass: Pass| {
        let scan = scan.clone();
        pipeline.screener.run(&tenant, bytes, move || scan(&mut pass).map(|screened| (screened, pass)))
    };
    let (screened, mut pass) = run(Pass::new(pipeline.clone(), tenant.clone())).await??;
    exchange.trail.event.text_hmac = pass.text_hmac();
    exchange.identify(screened.end_user()).await?;
    let (Some(judge), questions) = (&pipeline.screener.judge, pass.take_questions()) else { return Ok(screened) };
    if questions.is_empty() {
        return Ok(screened);
    }
    let (reviewed, judge_use) = judge.review(&pipeline, &tenant, questions).await;
    exchange.trail.event.judge = Some(judge_use);
    Ok(run(pass.again_with(reviewed)).await??.0)
}

/// Weighs a request's verdicts against its end user's past, records them, and gives them as they then stand.
pub(crate) async fn conclude(exchange: &mut Exchange, mut verdicts: Verdicts) -> Result<&Verdicts, Refusal> {
    if let Some(escalation) = behaviour::observe(exchange, verdicts.of_sender()).await? {
        verdicts.add_citadel(&escalation);
    }
    Ok(exchange.record_verdicts(verdicts))
}
