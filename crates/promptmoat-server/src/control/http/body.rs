//! Reads whole bodies, each within a size and a time, and all together within a budget of memory.

use std::{io::Read, sync::Arc, time::Duration};

use bytes::Bytes;
use http_body_util::BodyExt;
use hyper::body::Body;
use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore},
    time::{Instant, timeout_at},
};

pub(crate) const MAX_BODY_BYTES: usize = 64 << 20;
const BUDGET_BYTES: usize = 8 * MAX_BODY_BYTES;
/// The start of each body is outside the budget, so that a few huge requests cannot starve the ordinary ones.
const FREE_BYTES: usize = 64 << 10;
const READ_BYTES: usize = 32 << 10;
/// A body earns time as it arrives, so a sender must keep up this many bytes a second and cannot drip for ever.
const MIN_BYTES_PER_SECOND: f64 = 16_384.0;

/// The memory that bodies may hold between them. Clones share it.
#[derive(Clone)]
pub(crate) struct BodyBudget(Arc<Semaphore>);

/// A whole body, which counts against the budget until it is dropped.
pub(crate) struct Buffered {
    pub bytes: Bytes,
    _share: Option<OwnedSemaphorePermit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BodyError {
    TooLarge,
    TooSlow,
    Broken,
    OverBudget,
}

impl Default for BodyBudget {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(BUDGET_BYTES)))
    }
}

impl BodyBudget {
    /// Reads at most `limit` bytes. A declared length over it is refused before any byte is read.
    pub(crate) async fn read(
        &self,
        mut body: impl Body<Data = Bytes> + Unpin,
        limit: usize,
        timeout: Duration,
    ) -> Result<Buffered, BodyError> {
        if body.size_hint().lower() > limit as u64 {
            return Err(BodyError::TooLarge);
        }
        let started = Instant::now();
        let mut bytes = Vec::new();
        let mut share: Option<OwnedSemaphorePermit> = None;
        loop {
            let earned = Duration::from_secs_f64(bytes.len() as f64 / MIN_BYTES_PER_SECOND);
            let deadline = (started + earned).min(Instant::now()) + timeout;
            let Some(frame) = timeout_at(deadline, body.frame()).await.map_err(|_| BodyError::TooSlow)? else {
                return Ok(Buffered { bytes: bytes.into(), _share: share });
            };
            let Ok(chunk) = frame.map_err(|_| BodyError::Broken)?.into_data() else { continue };
            self.append(&chunk, limit, &mut bytes, &mut share)?;
        }
    }

    /// As [`BodyBudget::read`], from a decoder.
    pub(crate) fn read_blocking(&self, mut source: impl Read, limit: usize) -> Result<Buffered, BodyError> {
        let mut bytes = Vec::new();
        let mut share = None;
        let mut chunk = vec![0; READ_BYTES];
        loop {
            match source.read(&mut chunk).map_err(|_| BodyError::Broken)? {
                0 => return Ok(Buffered { bytes: bytes.into(), _share: share }),
                length => self.append(&chunk[..length], limit, &mut bytes, &mut share)?,
            }
        }
    }

    fn append(
        &self,
        chunk: &[u8],
        limit: usize,
        bytes: &mut Vec<u8>,
        share: &mut Option<OwnedSemaphorePermit>,
    ) -> Result<(), BodyError> {
        if bytes.len() + chunk.len() > limit {
            return Err(BodyError::TooLarge);
        }
        if bytes.len() + chunk.len() > FREE_BYTES {
            let more = self.0.clone().try_acquire_many_owned(chunk.len() as u32).map_err(|_| BodyError::OverBudget)?;
            match share {
                Some(share) => share.merge(more),
                None => *share = Some(more),
            }
        }
        bytes.extend_from_slice(chunk);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use futures_util::stream;
    use http_body_util::Full;

    use super::*;

    const TIMEOUT: Duration = Duration::from_secs(30);

    /// A body of `chunks` chunks of `size` bytes, one a second, with no declared length.
    fn paced(chunks: usize, size: usize) -> axum::body::Body {
        axum::body::Body::from_stream(stream::unfold(chunks, move |left| async move {
            tokio::time::sleep(Duration::from_secs(1)).await;
            Some((Ok::<_, std::io::Error>(vec![0; size]), left.checked_sub(1)?))
        }))
    }

    #[tokio::test(start_paused = true)]
    async fn a_steady_body_may_take_long_and_a_drip_may_not() {
        let budget = BodyBudget::default();
        assert_eq!(budget.read(paced(100, 20_000), MAX_BODY_BYTES, TIMEOUT).await.unwrap().bytes.len(), 2_000_000);
        assert_eq!(budget.read(paced(100, 1), MAX_BODY_BYTES, TIMEOUT).await.err(), Some(BodyError::TooSlow));
        assert_eq!(budget.read(paced(3, 400), 1000, TIMEOUT).await.err(), Some(BodyError::TooLarge));
    }

    #[tokio::test]
    async fn large_bodies_share_a_budget_that_small_ones_are_outside() {
        let budget = BodyBudget(Arc::new(Semaphore::new(3 * FREE_BYTES)));
        let read = |size| budget.read(Full::new(Bytes::from(vec![0; size])), MAX_BODY_BYTES, TIMEOUT);
        let first = read(3 * FREE_BYTES).await.unwrap();
        assert_eq!(read(2 * FREE_BYTES).await.err(), Some(BodyError::OverBudget));
        assert!(read(FREE_BYTES).await.is_ok());
        let decoded = budget.read_blocking(&vec![0; 2 * FREE_BYTES][..], MAX_BODY_BYTES);
        assert_eq!(decoded.err(), Some(BodyError::OverBudget));
        drop(first);
        assert!(read(2 * FREE_BYTES).await.is_ok());
    }
}
