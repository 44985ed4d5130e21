//! Replaces every kind of personal data in a text before it is stored.

use promptmoat::{Direction, Policy, PrivacyGuard, Vault};

use crate::domain::error::Result;

/// Whatever a key lets through to its upstream, nothing that can be found is stored. Its own patterns still apply.
const MASK_EVERYTHING: &str =
    "privacy_guard: {enabled: true, detect: all, block: [], action: redact, redaction_format: typed}";

/// Replaces the personal data in a text that is to be stored.
pub(crate) struct Redactor(PrivacyGuard);

impl Redactor {
    pub(crate) fn new(policy: &Policy) -> Result<Self> {
        Ok(Self(PrivacyGuard::new(&policy.overlay(MASK_EVERYTHING)?.privacy_guard, None)?))
    }

    pub(crate) fn redact(&self, text: &str) -> Result<String> {
        Ok(self.0.redact(text, Direction::Log, &mut Vault::default())?.cleaned_text.unwrap_or_default())
    }
}
