//! Redacts the parts of one conversation so that a value which is recognized in one is hidden in all.
//!
//! With reversible placeholders, a value that was restored in a reply comes back in the history without its label. So
//! all parts are redacted once to fill the vault, and those in which one of its values may be left are redacted again.

use std::{collections::HashMap, sync::Arc};

use super::{Age, Findings, Redactor, Writing, rewrite_part};
use crate::{
    Conversation, Direction, PrivacyGuard, Vault,
    conversation::{Author, Item, Part},
    privacy::KnownValues,
};

/// Runs Privacy Guard on the parts of one conversation, in any order.
pub struct ConversationRedactor {
    redactor: Redactor,
    purpose: Purpose,
    known: Option<Arc<KnownValues>>,
    /// The parts after the first pass, by the address of their text. Holding the text keeps the address its own.
    first_pass: HashMap<usize, (Arc<str>, RedactedPart)>,
    /// The index of the first of the model's items at the end.
    reply_start: usize,
}

/// What a conversation is redacted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// To be sent to the model. All of it is input, and signed parts stay as they are.
    Forward,
    /// To be reported on. What the model wrote is output.
    Report,
}

/// One part after Privacy Guard.
pub struct RedactedPart {
    /// The new text, if it changed.
    pub text: Option<String>,
    /// Their ranges are in the part's own text.
    pub findings: Findings,
}

impl ConversationRedactor {
    /// Values are added to those already in `vault`, which are hidden too.
    pub fn new(privacy: &PrivacyGuard, conversation: &Conversation, vault: Vault, purpose: Purpose) -> Self {
        let items = conversation.items();
        let is_the_models = |item: &&Item| matches!(item.author(), Author::Assistant | Author::Reasoning);
        let mut this = Self {
            redactor: Redactor::new(privacy, Direction::Input, vault),
            purpose,
            known: None,
            first_pass: HashMap::new(),
            reply_start: items.len() - items.iter().rev().take_while(is_the_models).count(),
        };
        if privacy.fills_vaults() {
            this.learn_values(items);
        }
        this
    }

    /// Redacts a part of the item at `index`, or a copy of one with another text.
    pub fn redact(&mut self, index: usize, item: &Item, part: &Part) -> RedactedPart {
        let goes_to_model = self.purpose == Purpose::Forward || index < self.reply_start;
        let known = self.known.clone().filter(|_| goes_to_model && !self.must_stay(part));
        if let Some((_, redacted)) = self.first_pass.remove(&address(part)) {
            let replaced = if redacted.text.is_some() { &redacted.findings.redactions[..] } else { &[] };
            if known.as_ref().is_none_or(|known| !known.may_be_left_in(part.text(), turn(index, item), replaced)) {
                return redacted;
            }
        }
        self.redactor.known = known.map(|known| (known, turn(index, item)));
        self.redact_part(item, part)
    }

    /// The values so far.
    pub fn vault_mut(&mut self) -> &mut Vault {
        &mut self.redactor.vault
    }

    fn learn_values(&mut self, items: &[Item]) {
        let stored = self.redactor.vault.placeholders();
        let mut first_turns: HashMap<_, _> = stored.map(|(placeholder, _)| (placeholder.clone(), 1)).collect();
        for (index, item) in items.iter().enumerate() {
            for part in item.parts() {
                let redacted = self.redact_part(item, part);
                for redaction in &redacted.findings.redactions {
                    let first_turn = first_turns.entry(redaction.redacted.clone()).or_insert(usize::MAX);
                    *first_turn = turn(index, item).min(*first_turn);
                }
                self.first_pass.insert(address(part), (part.shared_text(), redacted));
            }
        }
        self.known = KnownValues::new(&self.redactor.vault, &first_turns).map(Arc::new);
    }

    fn redact_part(&mut self, item: &Item, part: &Part) -> RedactedPart {
        let direction = match self.purpose {
            Purpose::Forward => Direction::Input,
            Purpose::Report => item.author().role().map_or(Direction::Input, Direction::of),
        };
        self.redactor.direction = direction;
        self.redactor.writing = Writing::of(item);
        let mut text = None;
        if self.must_stay(part) {
            self.redactor.find_only(part.text());
        } else {
            text = rewrite_part(&mut self.redactor, part, direction);
        }
        RedactedPart { text, findings: self.redactor.take_findings() }
    }

    fn must_stay(&self, part: &Part) -> bool {
        self.purpose == Purpose::Forward && part.is_signed()
    }
}

/// An item's place in the order in which the conversation grew, which is not always that of the body.
fn turn(index: usize, item: &Item) -> usize {
    if item.age() == Age::Standing || item.author() == Author::System { 0 } else { index + 1 }
}

fn address(part: &Part) -> usize {
    part.text().as_ptr().addr()
}
