//! Redacts a judged request, and takes out the old messages that the policy blocks.

use std::{borrow::Cow, fmt};

use promptmoat::{
    Action, CitadelReport, Guard, Vault,
    conversation::{Author, Item, Media},
    internal::stages::{Age, Detections},
};
use promptmoat_wire::{Api, Malformed, Request, Rewrite};

use super::{
    Excerpts, ReplyGuard,
    leak::Fingerprint,
    redact::{RedactedPart, RequestRedactor},
};
use crate::domain::verdicts::Verdicts;

/// What the model reads in place of an old message that the policy blocks.
pub(super) const NOTICE: &str = "This message was removed by the security policy.";

/// A request after the guards.
pub(crate) struct GuardedRequest {
    /// What to send upstream, or `None` if that is the client's own bytes.
    pub body: Option<Vec<u8>>,
    pub verdicts: Verdicts,
    pub excerpts: Excerpts,
    pub model: Option<String>,
    /// The id of a conversation that the provider keeps.
    pub conversation_id: Option<String>,
    pub reply: ReplyGuard,
}

/// Rewrites the request that was read from `body`, whose texts Citadel has judged.
///
/// `vault` has the values of any history that the provider keeps.
pub(crate) fn rewrite_request(
    api: Api,
    body: &[u8],
    request: Request,
    guard: &Guard,
    detections: &Detections,
    vault: Vault,
) -> Result<GuardedRequest, Malformed> {
    let mut rewriter = RequestRewriter {
        guard,
        redactor: RequestRedactor::new(guard, &request.conversation, vault),
        rewrite: Rewrite::default(),
        verdicts: Verdicts::default(),
        excerpts: Excerpts::default(),
        definitions: CitadelReport::default(),
        system_prompt: Vec::new(),
    };
    for (index, item) in request.conversation.items().iter().enumerate() {
        rewriter.rewrite_item(index, item, detections);
    }
    let RequestRewriter { redactor, rewrite, mut verdicts, excerpts, definitions, system_prompt, .. } = rewriter;

    verdicts.add_definitions(&definitions);
    verdicts.unscannable = request.conversation.media().map(Media::as_str).collect();
    let can_leak = guard.policy().citadel.enabled && api.route().reply_has_text;
    let system_prompt = Fingerprint::new(if can_leak { &system_prompt } else { &[] });
    let restorer = redactor.into_restorer(api, body, detections);
    Ok(GuardedRequest {
        body: request.write(body, rewrite)?,
        verdicts,
        excerpts,
        model: request.model,
        conversation_id: request.conversation_id,
        reply: ReplyGuard::after_request(guard.clone(), restorer, system_prompt, request.asks_for_json),
    })
}

impl fmt::Debug for GuardedRequest {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("GuardedRequest").field("verdicts", &self.verdicts).finish_non_exhaustive()
    }
}

struct RequestRewriter<'a> {
    guard: &'a Guard,
    redactor: RequestRedactor<'a>,
    rewrite: Rewrite,
    verdicts: Verdicts,
    excerpts: Excerpts,
    /// Citadel on the items that come with every request.
    definitions: CitadelReport,
    /// As the model will read it.
    system_prompt: Vec<Cow<'a, str>>,
}

impl<'a> RequestRewriter<'a> {
    fn rewrite_item(&mut self, index: usize, item: &'a Item, detections: &Detections) {
        self.keep_excerpts(index, item, detections);
        let verdict = detections.item_verdict(index, item);
        self.verdicts.add_error(verdict.error, self.guard);
        let mut privacy_action = self.redact(index, item);

        // A client sends its history again with each turn, so blocking for an old message would end the conversation.
        let is_old = matches!(item.age(), Age::Answered | Age::Unanswered);
        let is_replaced = is_old && verdict.citadel.action().max(privacy_action) == Action::Block;
        if is_replaced {
            privacy_action = privacy_action.min(self.replace_with_notice(item));
        }
        self.verdicts.privacy_action = self.verdicts.privacy_action.max(privacy_action);
        let merged = match item.age() {
            Age::Standing => &mut self.definitions,
            age if is_replaced || age == Age::Answered => &mut self.verdicts.history,
            _ => &mut self.verdicts.citadel,
        };
        merged.merge(&verdict.citadel);
    }

    fn keep_excerpts(&mut self, index: usize, item: &Item, detections: &Detections) {
        for verdict in detections.of_item(index) {
            let Ok(report) = &verdict.report else { continue };
            let is_new = match item.age() {
                Age::Standing => report.threat_detected,
                Age::Answered => false,
                Age::Unanswered => report.action() != Action::Block,
                Age::Newest => true,
            };
            self.excerpts.add_request_text(&verdict.reading.text, verdict.reading.role, report, is_new);
        }
    }

    /// Returns Privacy Guard's action on this item alone.
    fn redact(&mut self, index: usize, item: &'a Item) -> Action {
        let mut action = Action::Allow;
        for part in item.parts() {
            let RedactedPart { text: cleaned, action: part_action } =
                self.redactor.redact(index, part, &mut self.verdicts);
            action = action.max(part_action);
            if let Some(cleaned) = &cleaned {
                self.rewrite.replace(part, cleaned, true);
            }
            if item.author() == Author::System {
                self.system_prompt.push(cleaned.map_or(Cow::Borrowed(part.text()), Cow::Owned));
            }
        }
        action
    }

    /// Returns the most that can be claimed for the item's personal data: signed parts go upstream as they are.
    fn replace_with_notice(&mut self, item: &Item) -> Action {
        let mut replaced_parts = 0;
        for part in item.parts().iter().filter(|part| !part.is_signed()) {
            self.rewrite.replace_with_notice(part, NOTICE);
            replaced_parts += 1;
        }
        self.verdicts.replaced_messages += usize::from(replaced_parts > 0);
        if replaced_parts == item.parts().len() { Action::Redact } else { Action::Flag }
    }
}
