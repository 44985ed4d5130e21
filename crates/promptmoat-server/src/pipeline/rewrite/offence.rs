//! What the policy blocks in a request, and whether that refuses the request or is only taken out of it.
//!
//! A client sends its history again with each turn, so refusing a request for an old text would end the conversation.
//! Such a text is replaced by a notice, and counts as a threat only the first time that it is seen.

use promptmoat::{
    Action, CitadelReport, Policy,
    conversation::{Author, Item, Part},
    internal::stages::{Age, never_blocking},
    policy::OnToolResult,
};
use sha2::{Digest as _, Sha256};

use crate::domain::verdicts::Verdicts;

type Digest = [u8; 32];

/// One item that Citadel or Privacy Guard blocks. The rewritten body already has it removed.
pub(crate) struct Offence {
    pub remedy: Remedy,
    /// The hashes by which it is known when it comes again.
    pub texts: Vec<Digest>,
    pub(super) citadel: CitadelReport,
    pub(super) source: Source,
    pub(super) is_newest: bool,
    /// Privacy Guard's action on the item as it came, and once the removal is made.
    pub(super) privacy_action: Action,
    pub(super) privacy_action_if_removed: Action,
    pub(super) removed_texts: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Remedy {
    Refuse,
    /// It is in the newest message, with more from the user after it: the client may have merged two turns.
    RemoveIfRefusedBefore,
    Remove,
}

/// Whose account a finding goes to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// The end user's, whose suspicion it may raise.
    Sender,
    /// Nobody's, though it is new: the application sends it with every request, or a tool fetched it.
    Application,
    /// It was counted when it was new.
    History,
}

/// What the server remembers of an offence.
#[derive(Clone, Copy, Default)]
pub(crate) struct Past {
    pub was_refused: bool,
    pub was_seen: bool,
}

impl Offence {
    pub fn add_to(self, verdicts: &mut Verdicts, past: Past) {
        let is_removed = match self.remedy {
            Remedy::Refuse => false,
            Remedy::RemoveIfRefusedBefore => past.was_refused,
            Remedy::Remove => true,
        };
        if !is_removed {
            verdicts.privacy_action = verdicts.privacy_action.max(self.privacy_action);
            self.source.add(&self.citadel, verdicts);
            return;
        }
        verdicts.privacy_action = verdicts.privacy_action.max(self.privacy_action_if_removed);
        verdicts.replaced_messages += self.removed_texts;
        let is_first_sight = self.citadel.action() == Action::Block && !past.was_seen;
        let is_new_document = self.is_newest && self.remedy == Remedy::Remove;
        if is_first_sight || is_new_document {
            // Not the sender's, or persistence would refuse a request in which nothing is left to refuse.
            verdicts.add_unattributed(&never_blocking(self.citadel));
        } else {
            verdicts.history.merge(&self.citadel);
        }
    }
}

impl Source {
    pub fn of(item: &Item, policy: &Policy) -> Self {
        match item.age() {
            Age::Answered => Self::History,
            _ if is_senders_doing(item, policy) => Self::Sender,
            _ => Self::Application,
        }
    }

    pub fn add(self, report: &CitadelReport, verdicts: &mut Verdicts) {
        match self {
            Self::Sender => verdicts.add_senders(report),
            Self::Application => verdicts.add_unattributed(report),
            Self::History => verdicts.history.merge(report),
        }
    }
}

/// Whether a finding in this item, while it is new, counts against the end user.
pub(crate) fn is_senders_doing(item: &Item, policy: &Policy) -> bool {
    match item.author() {
        _ if item.age() == Age::Standing => false,
        Author::System => false,
        // Where no document refuses a request, neither may several.
        Author::Tool => policy.citadel.actions.on_tool_result == OnToolResult::Block,
        _ => true,
    }
}

/// One hash of these parts. That of a single part does not depend on the message around it.
pub(super) fn digest<'a>(parts: impl IntoIterator<Item = &'a Part>) -> Digest {
    let mut hash = Sha256::new();
    for part in parts {
        // Clients add line breaks to a block when they merge it with the next.
        let text = part.text().trim();
        hash.update(text.len().to_le_bytes());
        hash.update(text);
    }
    hash.finalize().into()
}
