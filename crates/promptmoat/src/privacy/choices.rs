//! Keeps the values that a schema offers apart, under a format in which all placeholders of a type are alike.
//!
//! Such a value gets a placeholder with a tag all the same. It has that one wherever the request holds it, so that the
//! model can match what the user says to a choice, and so that its earlier choices read the same on the next turn.

use std::sync::Arc;

use super::{Config, Direction, PrivacyGuard, Vault, placeholder::Kind};
use crate::{Action, Conversation, conversation::part::Usage};

/// For promptmoat's own server, and no part of the public API.
#[doc(hidden)]
impl PrivacyGuard {
    /// Adds the personal data in a request's `enum` and `const` values to the vault with which it will be redacted.
    pub fn reserve_choices(&self, conversation: &Conversation, vault: &mut Vault) {
        let config = &*self.0;
        if config.placeholders.are_reversible() {
            return;
        }
        let parts = conversation.items().iter().flat_map(|item| item.parts());
        for choice in parts.filter(|part| part.usage() == Usage::Choice).map(|part| part.text()) {
            // A text that cannot be scanned is reported when it is redacted.
            let Ok(report) = self.find(choice, Direction::Input) else { continue };
            if report.action() < Action::Redact {
                continue;
            }
            for redaction in report.redactions {
                let Some(kind) = config.kinds.iter().find(|kind| kind.name == redaction.kind) else { continue };
                let value = &choice[redaction.range];
                vault.insert(&config.placeholders.write_choice(kind, value), value);
            }
        }
    }
}

impl Config {
    /// A value's placeholder: the one that `vault` has reserved for it, or else one in the policy's format.
    pub(super) fn placeholder(&self, kind: &Kind, value: &str, vault: &Vault) -> Arc<str> {
        let may_be_reserved = !self.placeholders.are_reversible() && !vault.is_empty();
        let tagged = may_be_reserved.then(|| self.placeholders.write_choice(kind, value));
        let reserved = tagged.filter(|placeholder| vault.get(placeholder).is_some());
        reserved.unwrap_or_else(|| self.placeholders.write(kind, value))
    }
}
