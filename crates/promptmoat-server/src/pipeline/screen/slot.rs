//! Where a request's scans run.

use std::{sync::Arc, time::Duration};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::pipeline::refusal::Refusal;

const MAX_QUEUE_WAIT: Duration = Duration::from_secs(30);

/// A short request is scanned on the async thread. A long one waits for one of a few slots, and keeps it from stage to
/// stage, so that only a few bodies are in memory in their parsed form, which can be many times their size.
pub(super) struct ScanSlot {
    /// `None` for a short request.
    slots: Option<Arc<Semaphore>>,
    permit: Option<OwnedSemaphorePermit>,
}

impl ScanSlot {
    pub fn inline() -> Self {
        Self { slots: None, permit: None }
    }

    pub fn among(slots: Arc<Semaphore>) -> Self {
        Self { slots: Some(slots), permit: None }
    }

    pub async fn run<T: Send + 'static>(&mut self, scan: impl FnOnce() -> T + Send + 'static) -> Result<T, Refusal> {
        let Some(slots) = &self.slots else { return Ok(scan()) };
        let permit = match self.permit.take() {
            Some(permit) => permit,
            None => match tokio::time::timeout(MAX_QUEUE_WAIT, slots.clone().acquire_owned()).await {
                Ok(Ok(permit)) => permit,
                _ => return Err(Refusal::Overloaded),
            },
        };
        // The permit travels with the scan, which runs to its end even if the client leaves.
        let scanned = tokio::task::spawn_blocking(move || (scan(), permit)).await;
        let (result, permit) = scanned.map_err(|_| Refusal::ScanFailed)?;
        self.permit = Some(permit);
        Ok(result)
    }

    /// Lets another request have the slot. The next scan waits for one again.
    pub fn release(&mut self) {
        self.permit = None;
    }
}
