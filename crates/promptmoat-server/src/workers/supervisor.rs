//! Restarts a worker that panics, or that ends when it should not.

use std::{panic::AssertUnwindSafe, time::Duration};

use futures_util::FutureExt;
use tokio::time::{Instant, sleep};

const MIN_BACKOFF: Duration = Duration::from_millis(100);
/// Less than a request waits for its audit record, so that one restart of the writer does not fail it.
const MAX_BACKOFF: Duration = Duration::from_secs(5);
/// A worker that ran this long is not in a crash loop, so its backoff starts again from the minimum.
const STABLE_RUN: Duration = Duration::from_secs(60);

/// Why a worker returned.
pub(super) enum Exit {
    /// It has no more work and will get none, as when its queue is closed.
    Finished,
    Unexpected,
}

/// Runs the futures that `start` makes, one after another, until one returns [`Exit::Finished`].
///
/// A panic drops the future, so what must survive one, such as a queue, has to live outside it.
pub(super) async fn supervise<F>(worker: &str, mut start: impl FnMut() -> F)
where
    F: Future<Output: Into<Exit>>,
{
    let mut backoff = MIN_BACKOFF;
    loop {
        let started = Instant::now();
        let run = AssertUnwindSafe(async { start().await.into() });
        let cause = match run.catch_unwind().await {
            Ok(Exit::Finished) => return,
            Ok(Exit::Unexpected) => "it ended",
            // The payload may quote user text. The panic hook has logged the location.
            Err(_) => "it panicked",
        };
        if started.elapsed() >= STABLE_RUN {
            backoff = MIN_BACKOFF;
        }
        tracing::error!(worker, cause, backoff_ms = backoff.as_millis() as u64, "a worker stopped: restarting it");
        sleep(backoff).await;
        backoff = MAX_BACKOFF.min(backoff * 2);
    }
}

/// A worker that returns nothing is meant to run for ever.
impl From<()> for Exit {
    fn from((): ()) -> Self {
        Self::Unexpected
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn a_worker_is_restarted_with_a_capped_backoff_that_a_stable_run_resets() {
        let mut starts = Vec::new();
        let start = || {
            starts.push(Instant::now());
            let run = starts.len();
            async move {
                match run {
                    1..=4 => panic!("on purpose"),
                    5..=8 => {}
                    9 => sleep(STABLE_RUN).await,
                    _ => return Exit::Finished,
                }
                Exit::from(())
            }
        };
        supervise("test", start).await;
        let gaps: Vec<_> = starts.windows(2).map(|pair| (pair[1] - pair[0]).as_millis()).collect();
        assert_eq!(gaps, [100, 200, 400, 800, 1600, 3200, 5000, 5000, 60_100]);
    }
}
