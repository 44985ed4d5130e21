//! Puts notices in the place of the parts of a request that the policy blocks.

use std::ops::Range;

use promptmoat::{
    Action, CitadelReport, Conversation, Guard,
    conversation::{Author, Item, Part},
    internal::stages::{Age, Removal},
};
use promptmoat_wire::Rewrite;

use super::offence::{Offence, Remedy, Source, digest};

/// What the model reads in place of a text that the policy blocks.
pub(super) const NOTICE: &str = "This message was removed by the security policy.";

pub(super) struct Remover<'a> {
    guard: &'a Guard,
    /// The bytes of the user's newest message that come before its last block.
    earlier_blocks: Range<usize>,
    offences: Vec<Offence>,
}

/// An item that Citadel or Privacy Guard blocks.
pub(super) struct Fault<'a> {
    pub item: &'a Item,
    pub citadel: CitadelReport,
    /// What Citadel wants gone. Any sentences have been cut already.
    pub removal: Option<&'a Removal>,
    /// For each part.
    pub privacy_actions: Vec<Action>,
}

impl<'a> Remover<'a> {
    pub fn new(guard: &'a Guard, conversation: &Conversation) -> Self {
        let newest =
            conversation.items().iter().filter(|item| item.author() == Author::User && item.age() == Age::Newest);
        let before_last_block = |message: &Item| {
            let last_block = message.parts().iter().rfind(|part| part.label().is_none())?;
            Some(message.span()?.start..last_block.span()?.start)
        };
        // Unknown fields of the request are the user's too, in an item that starts with the body.
        let earlier_blocks = newest.filter_map(before_last_block).max_by_key(|bytes| bytes.start).unwrap_or_default();
        Self { guard, earlier_blocks, offences: Vec::new() }
    }

    pub fn remove(&mut self, fault: Fault<'_>, rewrite: &mut Rewrite) {
        let item = fault.item;
        let parts = item.parts();
        let going: Vec<&Part> =
            (0..parts.len()).filter(|&index| fault.goes_whole(index)).map(|index| &parts[index]).collect();
        let (signed, replaced): (Vec<&Part>, Vec<&Part>) = going.iter().partition(|part| part.is_signed());
        for part in &replaced {
            rewrite.replace_with_notice(part, NOTICE);
        }

        let privacy_action = fault.privacy_actions.iter().copied().max().unwrap_or_default();
        // Signed parts go upstream as they are, so nobody is told that their values were redacted.
        let most_that_can_be_claimed = if signed.is_empty() { Action::Redact } else { Action::Flag };
        let is_cut = matches!(fault.removal, Some(Removal::Sentences(_)));
        // A user's blocks may each have been a turn. Anything else is one text.
        let (texts, removed_texts) = if item.author() == Author::User {
            let blocks = going.iter().filter(|part| part.label().is_none() || going.len() == 1);
            let texts: Vec<_> = blocks.map(|&part| digest([part])).collect();
            let count = texts.len().max(1);
            (texts, count)
        } else {
            (vec![digest(parts)], usize::from(is_cut || !replaced.is_empty()))
        };
        self.offences.push(Offence {
            remedy: self.remedy(item, &going, privacy_action),
            texts,
            citadel: fault.citadel,
            source: Source::of(item, self.guard.policy()),
            is_newest: item.age() == Age::Newest,
            privacy_action,
            privacy_action_if_removed: privacy_action.min(most_that_can_be_claimed),
            removed_texts,
        });
    }

    pub fn into_offences(self) -> Vec<Offence> {
        self.offences
    }

    fn remedy(&self, item: &Item, going: &[&Part], privacy_action: Action) -> Remedy {
        let is_earlier = |part: &&Part| part.span().is_some_and(|span| self.earlier_blocks.contains(&span.start));
        let is_followed = going.iter().all(is_earlier);
        match item.age() {
            Age::Answered | Age::Unanswered => Remedy::Remove,
            _ if privacy_action < Action::Block && self.guard.cuts_sentences_from(item) => Remedy::Remove,
            Age::Newest if is_followed && matches!(item.author(), Author::User | Author::Tool) => {
                Remedy::RemoveIfRefusedBefore
            }
            Age::Newest | Age::Standing => Remedy::Refuse,
        }
    }
}

impl Fault<'_> {
    fn goes_whole(&self, index: usize) -> bool {
        let for_citadel = match self.removal {
            Some(Removal::Parts(goes)) => goes[index],
            Some(Removal::Sentences(_)) => false,
            None => self.citadel.action() == Action::Block,
        };
        for_citadel || self.privacy_actions[index] == Action::Block
    }
}
