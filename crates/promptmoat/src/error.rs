//! What can go wrong in building a guard or finishing a scan. No error holds scanned text.

use std::path::PathBuf;

/// The largest text that is scanned. A longer one is refused, never truncated.
pub const MAX_TEXT_BYTES: usize = 16 << 20;

/// The result of a fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An invalid policy, rule or model, an unreadable file, or a text past a limit.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A policy is not valid. The message gives the location and a suggested fix.
    #[error("{0}")]
    Policy(String),
    /// A rule or vocabulary is not valid. The message gives the file, the line and a suggested fix.
    #[error("{0}")]
    Rule(String),
    /// A model file is damaged, of another kind, or could not be run.
    #[error("{0}")]
    Model(String),
    /// A file could not be read.
    #[error("cannot read {}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or folder that was being read.
        path: PathBuf,
        /// The system's error, or why the file's size or encoding was refused.
        cause: std::io::Error,
    },
    /// A text is longer than [`MAX_TEXT_BYTES`].
    #[error("the text is larger than the limit of 16 MiB")]
    TextTooLarge,
}

impl Error {
    pub(crate) fn io(path: impl Into<PathBuf>) -> impl FnOnce(std::io::Error) -> Self {
        |cause| Self::Io { path: path.into(), cause }
    }

    pub(crate) fn check_size(text: &str) -> Result<()> {
        if text.len() > MAX_TEXT_BYTES { Err(Self::TextTooLarge) } else { Ok(()) }
    }
}
