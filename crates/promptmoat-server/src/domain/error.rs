//! What can go wrong in starting or administering the server. No error holds scanned text or a credential.

/// The result of a fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An error in the configuration, the store or an administrative request.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting or argument is not valid. The message names it and suggests a fix.
    #[error("{0}")]
    Invalid(String),
    /// What was asked for does not exist.
    #[error("{0}")]
    NotFound(String),
    /// Someone else changed the same thing at the same time, and nothing was saved.
    #[error("{0}")]
    Conflict(String),
    /// The database could not be opened, read or written.
    #[error("the store failed: {0}")]
    Store(String),
    /// Too many searches and other heavy reads are running. The same call may succeed later.
    #[error("the store is busy with other searches: try again shortly")]
    Busy,
    /// A file or socket could not be used.
    #[error("cannot {doing}: {cause}")]
    #[non_exhaustive]
    Io { doing: String, cause: std::io::Error },
    /// A policy, rule or model is not valid.
    #[error(transparent)]
    Engine(#[from] promptmoat::Error),
}

impl Error {
    pub(crate) fn io(doing: impl Into<String>) -> impl FnOnce(std::io::Error) -> Self {
        |cause| Self::Io { doing: doing.into(), cause }
    }

    pub(crate) fn store(cause: impl std::fmt::Display) -> Self {
        Self::Store(cause.to_string())
    }
}
