//! Redacts a request part by part, and keeps what its reply needs to have the values restored.

use std::mem;

use promptmoat::{
    Action, Conversation, Direction, Guard, Vault,
    conversation::{Author, Part},
    internal::stages::{ConversationRedactor, Detections, Purpose, Usage},
};
use promptmoat_wire::{Api, DeclaredTypes};

use super::{
    end_users::with_pseudonym,
    restore::{Restorer, RestorerBuilder},
};
use crate::domain::verdicts::Verdicts;

pub(super) struct RequestRedactor<'a> {
    guard: &'a Guard,
    conversation: &'a Conversation,
    redactor: ConversationRedactor,
    restorer: RestorerBuilder,
}

/// One part after Privacy Guard.
pub(super) struct RedactedPart {
    /// The new text, if it changed.
    pub text: Option<String>,
    pub action: Action,
}

impl<'a> RequestRedactor<'a> {
    /// `vault` holds the values of earlier turns that the request does not repeat.
    pub fn new(guard: &'a Guard, conversation: &'a Conversation, mut vault: Vault) -> Self {
        guard.privacy().reserve_choices(conversation, &mut vault);
        let redactor = ConversationRedactor::new(guard.privacy(), conversation, vault, Purpose::Forward);
        Self { guard, conversation, redactor, restorer: RestorerBuilder::default() }
    }

    /// Redacts a part of the item at `index`, or a copy of one with a shorter text, and counts its values in `verdicts`.
    pub fn redact(&mut self, index: usize, part: &Part, verdicts: &mut Verdicts) -> RedactedPart {
        let item = &self.conversation.items()[index];
        let redacted = self.redactor.redact(index, item, part);
        let findings = redacted.findings;
        let is_restorable = self.guard.privacy().fills_vaults() || part.usage() == Usage::Choice;
        if let Some(text) = redacted.text.as_ref().filter(|_| is_restorable) {
            self.restorer.add_values(item, part, text, &findings.redactions, self.redactor.vault_mut());
        }
        verdicts.count_values(Direction::Input, &findings.redactions);
        verdicts.add_error(findings.error, self.guard);
        let text = redacted.text.map(|text| with_pseudonym(part, text, self.guard.privacy()));
        RedactedPart { text, action: findings.action }
    }

    /// `body` is what the conversation was read from.
    pub fn into_restorer(mut self, api: Api, body: &[u8], detections: &Detections) -> Restorer {
        let policy = self.guard.policy();
        let vault = mem::take(self.redactor.vault_mut());
        // A later turn may bring the value for a host that this one names, and not repeat this one.
        let is_stored = matches!(api, Api::Responses | Api::Conversations | Api::Items);
        let may_be_continued =
            is_stored && policy.privacy_guard.stored_vaults.enabled && self.guard.privacy().fills_vaults();
        if may_be_continued || !vault.is_empty() {
            self.add_named_hosts(detections);
        }
        self.restorer.build(vault, policy, may_be_continued, || DeclaredTypes::read(body))
    }

    /// What a tool returns or the model writes names no host, and nor does a text that Citadel blocks.
    fn add_named_hosts(&mut self, detections: &Detections) {
        let trusts_system = !self.guard.policy().citadel.system_as_document;
        for (index, item) in self.conversation.items().iter().enumerate() {
            let is_trusted = item.author() == Author::User || item.author() == Author::System && trusts_system;
            if is_trusted && detections.item_verdict(index, item).citadel.action() != Action::Block {
                item.parts().iter().for_each(|part| self.restorer.add_hosts(part.text()));
            }
        }
    }
}
