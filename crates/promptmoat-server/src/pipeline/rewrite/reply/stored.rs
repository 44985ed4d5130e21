//! Guards what a provider has stored, when a client fetches it.

use std::{borrow::Cow, mem};

use promptmoat::{Action, Conversation, Guard, Vault};
use promptmoat_wire::{EchoedRequest, ReplyFilter, Rewrite};

use super::{
    super::{leak::Fingerprint, removal::NOTICE},
    ReplyGuard,
};

impl ReplyGuard {
    /// For an object that an earlier request made, whose values are in `vault`.
    pub(crate) fn for_stored_object(guard: Guard, vault: Vault) -> Self {
        Self { awaits_request: true, ..Self::new(guard, vault, Fingerprint::default()) }
    }

    /// The values that it restores.
    pub(crate) fn vault(&self) -> &Vault {
        self.restorer.vault()
    }

    pub(super) fn learn_request(&mut self, request: &EchoedRequest<'_>) {
        if !mem::take(&mut self.awaits_request) {
            return;
        }
        self.asks_for_json = request.asks_for_json;
        self.restorer.declare_types(|| request.declared_types());
        if self.guard.policy().citadel.enabled {
            self.system_prompt = Fingerprint::new(&[Cow::Borrowed(request.instructions)]);
        }
    }

    /// Filters one item, or puts a notice in its place and returns false.
    ///
    /// The provider keeps a reply that the gateway blocked, so refusing a list for it would lock the conversation.
    pub(super) fn filter_or_replace(&mut self, item: &Conversation, rewrite: &mut Rewrite) -> bool {
        let earlier = mem::take(&mut self.verdicts);
        // Matches with the system prompt add up over a reply, so one leak would condemn every later item.
        self.system_prompt = Fingerprint::default();
        self.filter(item, rewrite);
        let mut found = mem::replace(&mut self.verdicts, earlier);
        let is_blocked = found.citadel.action().max(found.privacy_action) == Action::Block;
        let parts = || item.items().iter().flat_map(|item| item.parts());
        // A signed part cannot be replaced, so the list is refused after all.
        let is_replaced = is_blocked && parts().all(|part| !part.is_signed());
        if is_replaced {
            parts().for_each(|part| rewrite.replace_with_notice(part, NOTICE));
            found.privacy_action = found.privacy_action.min(Action::Redact);
            found.replaced_messages += 1;
        }
        // A stored item's threats were counted when it was new.
        if is_replaced || !is_blocked {
            found.history = mem::take(&mut found.citadel);
        }
        self.verdicts.merge(found);
        !is_replaced
    }
}
