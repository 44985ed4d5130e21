//! Asks before an edit sends a credential to a new host.
//!
//! The server decides whether to ask, since a page may be older than the settings that it edits. A caller opts in with
//! `?confirm=ask`, so programs that know nothing of this are never asked.

use schemars::JsonSchema;
use serde::Deserialize;
use sha2::{Digest, Sha256};

use super::error::PortalError;

/// What status 409 means on a route that takes a [`Confirmation`].
pub(super) const EDIT_CONFLICT: &str =
    "Others kept editing this at the same time, or, with `confirm`, a credential would go to a new host.";

/// The query of an edit that may need a confirmation.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Confirmation {
    /// `ask`, or the `confirmation` from an earlier refusal.
    confirm: Option<String>,
}

impl Confirmation {
    /// Fails if the caller wants to be asked and has not yet agreed to exactly this warning.
    pub(super) fn require(&self, warning: String) -> Result<(), PortalError> {
        let Some(given) = &self.confirm else { return Ok(()) };
        // The token is no secret. It ties the answer to the warning, so that a different move is asked about again.
        let token = hex::encode(Sha256::digest(&warning));
        if *given == token { Ok(()) } else { Err(PortalError::unconfirmed(warning, token)) }
    }
}
