//! Bounded retries for an edit that loses a compare-and-swap.

use std::time::Duration;

use crate::domain::error::{Error, Result};

/// An attempt loses only when another edit wins, so this many edits at once all succeed, however they interleave.
const MAX_ATTEMPTS: u32 = 32;
const FIRST_DELAY: Duration = Duration::from_millis(20);
const MAX_DELAY: Duration = Duration::from_secs(1);

/// Paces a loop that reads a value, changes it, and writes it if it is still what was read.
#[derive(Default)]
pub(crate) struct Retry {
    lost: u32,
}

impl Retry {
    /// Waits before the next attempt, or fails with [`Error::Conflict`] if the last one has been made.
    pub(crate) async fn after_conflict(&mut self) -> Result<()> {
        let longest = FIRST_DELAY.saturating_mul(2_u32.saturating_pow(self.lost)).min(MAX_DELAY);
        self.lost += 1;
        if self.lost >= MAX_ATTEMPTS {
            return Err(Error::Conflict("other edits kept changing this, so nothing was saved: try again".into()));
        }
        // The jitter keeps edits that lost together from colliding again.
        tokio::time::sleep(longest.mul_f64(fastrand::f64())).await;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn the_last_lost_attempt_is_a_conflict() {
        let mut retry = Retry::default();
        for _ in 1..MAX_ATTEMPTS {
            retry.after_conflict().await.unwrap();
        }
        assert!(matches!(retry.after_conflict().await, Err(Error::Conflict(_))));
    }
}
