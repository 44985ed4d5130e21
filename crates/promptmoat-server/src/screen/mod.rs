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

use judge::LlmJudge;
use lru::LruCache;
pub(crate) use pass::Pass;
use promptmoat::CitadelReport;
pub(crate) use texts::{guard_texts, verdicts_of};
use tokio::sync::Semaphore;

use crate::{
    Config, Result,
    http::Exchange,
    secret::Digest,
    tenants::Tenant,
    wire::{ApiError, Verdicts},
};

/// A clean verdict takes about 250 bytes.
const CACHED_VERDICTS: NonZeroUsize = NonZeroUsize::new(50_000).unwrap();
/// Up to this many bytes are scanned on the async thread, where that takes about as long as handing them over would.
const SHORT_SCAN: usize = 16 << 10;
const LONGEST_QUEUEING: Duration = Duration::from_secs(30);

/// What scans share.
pub(crate) struct Screener {
    /// By a hash of the guard, the role and the text. It holds no text.
    verdicts: Mutex<LruCache<Digest, Remembered>>,
    long_scans: Arc<Semaphore>,
    judge: Option<LlmJudge>,
}

#[derive(Clone)]
struct Remembered {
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
    pub(crate) fn new(config: &Config) -> Result<Self> {
        let cores = std::thread::available_parallelism().map_or(2, NonZeroUsize::get);
        Ok(Self {
            verdicts: Mutex::new(LruCache::sparse(CACHED_VERDICTS)),
            long_scans: Arc::new(Semaphore::new(2 * cores)),
            judge: LlmJudge::new(config)?,
        })
    }

    /// Runs a scan of `bytes` bytes under `tenant`'s guard, on another thread if it could hold up other requests.
    pub(crate) async fn run<T: Send + 'static>(
        &self,
        tenant: &Tenant,
        bytes: usize,
        scan: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, ApiError> {
        if bytes <= SHORT_SCAN && tenant.policy().citadel.transformer.is_none() {
            return Ok(scan());
        }
        let Ok(Ok(turn)) = tokio::time::timeout(LONGEST_QUEUEING, self.long_scans.clone().acquire_owned()).await else {
            return Err(ApiError::new(503, "overloaded", "The gateway has too many long scans waiting."));
        };
        let scanned = tokio::task::spawn_blocking(move || (scan(), turn).0).await;
        scanned.map_err(|_| ApiError::new(500, "scan_failed", "The scan did not finish."))
    }
}

/// Runs `scan` over a request of `bytes` bytes and refuses a banned end user. If the LLM judge then has opinions on
/// texts that `scan` gave to its [`Pass`], runs it again with those in hand.
pub(crate) async fn screen<T: Screened>(
    exchange: &mut Exchange,
    bytes: usize,
    scan: impl Fn(&mut Pass) -> Result<T, ApiError> + Send + Sync + 'static,
) -> Result<T, ApiError> {
    let (app, tenant, scan) = (exchange.app.clone(), exchange.tenant.clone(), Arc::new(scan));
    let run = |mut pass: Pass| {
        let scan = scan.clone();
        app.screener.run(&tenant, bytes, move || scan(&mut pass).map(|screened| (screened, pass)))
    };
    let (screened, mut pass) = run(Pass::new(app.clone(), tenant.clone())).await??;
    exchange.trail.event.text_hmac = pass.text_hmac();
    exchange.identify(screened.end_user()).await?;
    let (Some(judge), doubts) = (&app.screener.judge, pass.take_doubts()) else { return Ok(screened) };
    if doubts.is_empty() {
        return Ok(screened);
    }
    let (reviewed, judge_use) = judge.review(&app, &tenant, doubts).await;
    exchange.trail.event.judge = Some(judge_use);
    Ok(run(pass.again_with(reviewed)).await??.0)
}

/// Weighs a request's verdicts against its end user's past, records them, and gives them as they then stand.
pub(crate) async fn conclude(exchange: &mut Exchange, mut verdicts: Verdicts) -> Result<&Verdicts, ApiError> {
    if let Some(escalation) = behaviour::observe(exchange, verdicts.of_sender()).await? {
        verdicts.add_citadel(&escalation);
    }
    Ok(exchange.record_verdicts(verdicts))
}
