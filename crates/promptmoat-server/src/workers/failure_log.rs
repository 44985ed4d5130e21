//! Logs the failures of repeated work without flooding the log.

use crate::domain::error::Result;

/// Logs the first failure of each run of them, for work that is tried again and again.
#[derive(Default)]
pub(crate) struct FailureLog {
    was_failing: bool,
}

impl FailureLog {
    pub(crate) fn note(&mut self, doing: &str, outcome: Result<()>) {
        if let (Err(error), false) = (&outcome, self.was_failing) {
            tracing::error!(%error, "cannot {doing}");
        }
        self.was_failing = outcome.is_err();
    }
}
