//! Why the pipeline stops a request.

use super::audit::Unrecorded;
use crate::domain::verdicts::Verdicts;
use promptmoat_wire::{Malformed, ObjectKind};

/// A reason to refuse a request. It holds none of the request's text.
#[derive(Debug)]
pub(crate) enum Refusal {
    /// There is no token, or no key in use has it.
    InvalidKey,
    /// The key that a keyless entrance is bound to is no longer in use.
    BoundKeyRevoked,
    /// The key's settings cannot be applied.
    KeyMisconfigured,
    /// The keys, or the records of stored objects, cannot be read.
    StoreUnavailable,
    /// The request's record cannot be committed.
    AuditUnavailable,
    /// The key is over its limit. The wait is in `Exchange::retry_after`.
    RateLimited { requests_per_minute: u32 },
    /// The end user is banned. The wait is in `Exchange::retry_after`.
    Banned,
    /// The request names a stored object that its key may not reach.
    NoSuchObject(ObjectKind),
    /// Too many long scans are waiting.
    Overloaded,
    /// A scan did not finish.
    ScanFailed,
    /// A plain text is larger than the engine takes.
    TextTooLarge,
    /// A provider's body cannot be read.
    Malformed(Malformed),
    /// The policy refuses these kinds of content, which cannot be scanned.
    Unscannable { kinds: Vec<String> },
    /// The verdicts' action is to block.
    Blocked(Box<Verdicts>),
}

impl Refusal {
    pub(crate) fn blocked(verdicts: &Verdicts) -> Self {
        Self::Blocked(Box::new(verdicts.clone()))
    }
}

impl From<Malformed> for Refusal {
    fn from(malformed: Malformed) -> Self {
        Self::Malformed(malformed)
    }
}

impl From<Unrecorded> for Refusal {
    fn from(_: Unrecorded) -> Self {
        Self::AuditUnavailable
    }
}
