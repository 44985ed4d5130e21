//! Redacts a request part by part, and keeps what its reply needs to have the values restored.

use promptmoat::{
    Action, Direction, Guard, Vault,
    conversation::Part,
    internal::stages::{Redactor, rewrite_part},
};

use crate::domain::verdicts::Verdicts;

pub(super) struct RequestRedactor<'a> {
    guard: &'a Guard,
    redactor: Redactor,
}

/// One part after Privacy Guard.
pub(super) struct RedactedPart {
    /// The new text, if it changed.
    pub text: Option<String>,
    pub action: Action,
}

impl<'a> RequestRedactor<'a> {
    /// `vault` holds the values of earlier turns that the request does not repeat.
    pub fn new(guard: &'a Guard, vault: Vault) -> Self {
        Self { guard, redactor: Redactor::new(guard.privacy(), Direction::Input, vault) }
    }

    /// Redacts a part, or a copy of one with a shorter text, and counts its values in `verdicts`.
    pub fn redact(&mut self, part: &Part, verdicts: &mut Verdicts) -> RedactedPart {
        let mut text = None;
        if part.is_signed() {
            self.redactor.find_only(part.text());
        } else {
            text = rewrite_part(&mut self.redactor, part, Direction::Input);
        }
        let findings = self.redactor.take_findings();
        verdicts.count_values(Direction::Input, &findings.redactions);
        verdicts.add_error(findings.error, self.guard);
        RedactedPart { text, action: findings.action }
    }

    pub fn into_vault(self) -> Vault {
        self.redactor.vault
    }
}
