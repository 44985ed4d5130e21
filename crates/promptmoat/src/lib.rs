//! Finds prompt injection and redacts personal data in the text of LLM applications.

mod error;
mod model_file;
pub mod policy;
mod privacy;
mod report;
mod spelling;
mod text_file;

pub use error::{Error, Result};
pub use policy::Policy;
pub use privacy::{Direction, PiiType, PrivacyGuard, PrivacyReport, Redaction, StreamRedactor, StreamRestorer, Vault};
pub use report::{Action, CitadelAction, CitadelReport, Detection, Layer, Role, Severity};

/// The largest text that is scanned. A longer one is refused, never truncated.
pub const MAX_TEXT_BYTES: usize = 16 << 20;

/// What promptmoat's own crates share. Nothing here is covered by the promise of compatibility.
#[doc(hidden)]
pub mod internal {
    pub mod spelling {
        pub use crate::spelling::*;
    }
    pub mod text_file {
        pub use crate::text_file::*;
    }
    pub mod privacy {
        pub use crate::privacy::placeholder_for;
    }
    pub mod model_file {
        pub use crate::model_file::*;
    }
}
