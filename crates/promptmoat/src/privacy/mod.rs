//! Privacy Guard: finds and redacts personal data.

mod types;

pub use types::PiiType;
