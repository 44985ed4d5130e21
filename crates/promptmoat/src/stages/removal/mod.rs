//! Decides how little of a blocked item has to go, so that the rest of it can still reach the model.
//!
//! A plan depends on the item and the guard alone, so a history gives the same bytes on every turn. What a plan leaves
//! is judged again, and if that is still blocked, more goes.

mod cut;
mod sentences;

use super::{Detections, Verdict, detect::joined_texts, turns};
use crate::{
    Action, CitadelReport, Conversation, Guard, Result, Role,
    conversation::{Author, Item, Part},
    policy::OnToolResult,
};

/// What has to go of an item that Citadel blocks.
pub enum Removal {
    /// Sentences of a document. For each part, its text with notices in their place, if it had any.
    Sentences(Vec<Option<String>>),
    /// For each part, whether all of it goes.
    Parts(Vec<bool>),
}

/// Plans the removal from each item that is blocked. `judge` is [`Guard::judge`], or a cache in front of it.
pub fn plan_removals(
    guard: &Guard,
    conversation: &Conversation,
    detections: &mut Detections,
    mut judge: impl FnMut(&str, Role) -> Result<CitadelReport>,
) {
    let is_blocked = |verdict: &Verdict| verdict.report.as_ref().is_ok_and(|report| report.action() == Action::Block);
    for verdicts in detections.verdicts.chunk_by(|a, b| a.reading.item == b.reading.item) {
        let index = verdicts[0].reading.item;
        let item = &conversation.items()[index];
        if verdicts.iter().any(is_blocked) && item.author() != Author::Reasoning {
            detections.removals.insert(index, plan_removal(guard, item, verdicts, &mut judge));
        }
    }
}

fn plan_removal(
    guard: &Guard,
    item: &Item,
    verdicts: &[Verdict],
    mut judge: impl FnMut(&str, Role) -> Result<CitadelReport>,
) -> Removal {
    let role = item.role().unwrap_or_default();
    let earlier_turns = verdicts.iter().find_map(|verdict| verdict.earlier_turns.as_deref());
    // A text that cannot be judged is not known to be clean.
    let mut is_text_blocked = |text: &str| !judge(text, role).is_ok_and(|report| report.action() < Action::Block);
    let is_blocked = |parts: &[Part]| {
        joined_texts(parts).iter().any(|text| {
            is_text_blocked(text) || earlier_turns.is_some_and(|earlier| is_text_blocked(&turns::after(earlier, text)))
        })
    };
    let removal = match role {
        Role::User => blocks_at_fault(item.parts(), is_blocked).map(Removal::Parts),
        _ if guard.cuts_sentences_from(item) => cut::cut(guard, item.parts(), role, is_blocked).map(Removal::Sentences),
        _ => None,
    };
    removal.unwrap_or_else(|| Removal::Parts(vec![true; item.parts().len()]))
}

impl Guard {
    /// Whether the policy takes a blocking finding out of this item, and does not refuse the request for it.
    #[doc(hidden)]
    pub fn cuts_sentences_from(&self, item: &Item) -> bool {
        let policy = &self.policy().citadel;
        let is_document = item.role().is_some_and(|role| policy.reads_as_tool_result(role));
        is_document && policy.actions.on_tool_result == OnToolResult::Remove
    }
}

/// A client that merges the user's turns sends a refused one again, as a block before the next.
fn blocks_at_fault(parts: &[Part], mut is_blocked: impl FnMut(&[Part]) -> bool) -> Option<Vec<bool>> {
    let last_block = parts.iter().rposition(|part| part.label().is_none()).filter(|_| parts.len() > 1)?;
    let blocked_alone: Vec<bool> = parts.chunks(1).map(&mut is_blocked).collect();
    // An attack that is spread over blocks is in none of them alone.
    let all_but_the_last: Vec<bool> = (0..parts.len()).map(|index| index != last_block).collect();
    [blocked_alone, all_but_the_last].into_iter().filter(|goes| goes.contains(&true)).find(|goes| {
        let kept: Vec<Part> =
            parts.iter().zip(goes).filter(|(_, goes)| !**goes).map(|(part, _)| part.clone()).collect();
        !is_blocked(&kept)
    })
}
