//! Finds prompt injection and redacts personal data in the text of LLM applications.

mod error;
mod model_file;
mod privacy;
mod report;

pub use error::{Error, Result};
pub use privacy::PiiType;
pub use report::{Action, CitadelAction, CitadelReport, Detection, Layer, Role, Severity};

/// The largest text that is scanned. A longer one is refused, never truncated.
pub const MAX_TEXT_BYTES: usize = 16 << 20;

/// What promptmoat's own crates share. Nothing here is covered by the promise of compatibility.
#[doc(hidden)]
pub mod internal {
    pub mod model_file {
        pub use crate::model_file::*;
    }
}
