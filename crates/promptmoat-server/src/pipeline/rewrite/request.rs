//! Redacts a judged request, and takes out what the policy blocks.

use std::{borrow::Cow, fmt};

use promptmoat::{
    Action, Guard, Vault,
    conversation::{Author, Item, Media, Part},
    internal::stages::{Age, Detections, Removal},
};
use promptmoat_wire::{Api, Malformed, Request, Rewrite};

use super::{
    Excerpts, ReplyGuard,
    leak::Fingerprint,
    offence::{Offence, Source},
    redact::{RedactedPart, RequestRedactor},
    removal::{Fault, Remover},
};
use crate::domain::verdicts::Verdicts;

/// A request after the guards.
pub(crate) struct GuardedRequest {
    /// What to send upstream, or `None` if that is the client's own bytes.
    pub body: Option<Vec<u8>>,
    /// They lack the offences until those are added.
    pub verdicts: Verdicts,
    pub offences: Vec<Offence>,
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
        remover: Remover::new(guard, &request.conversation),
        system_prompt: Vec::new(),
    };
    for (index, item) in request.conversation.items().iter().enumerate() {
        rewriter.rewrite_item(index, item, detections);
    }
    let RequestRewriter { redactor, rewrite, mut verdicts, excerpts, remover, system_prompt, .. } = rewriter;

    verdicts.unscannable = request.conversation.media().map(Media::as_str).collect();
    let can_leak = guard.policy().citadel.enabled && api.route().reply_has_text;
    let system_prompt = Fingerprint::new(if can_leak { &system_prompt } else { &[] });
    let restorer = redactor.into_restorer(api, body, detections);
    Ok(GuardedRequest {
        body: request.write(body, rewrite)?,
        verdicts,
        offences: remover.into_offences(),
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
    remover: Remover<'a>,
    /// As the model will read it.
    system_prompt: Vec<Cow<'a, str>>,
}

impl<'a> RequestRewriter<'a> {
    fn rewrite_item(&mut self, index: usize, item: &'a Item, detections: &Detections) {
        self.keep_excerpts(index, item, detections);
        let verdict = detections.item_verdict(index, item);
        self.verdicts.add_error(verdict.error, self.guard);

        let removal = detections.removals.get(&index);
        let mut privacy_actions = Vec::with_capacity(item.parts().len());
        for (number, part) in item.parts().iter().enumerate() {
            let shortened = match removal {
                Some(Removal::Sentences(texts)) => texts[number].as_deref(),
                _ => None,
            };
            privacy_actions.push(self.redact(index, item, part, shortened));
        }

        let privacy_action = privacy_actions.iter().copied().max().unwrap_or_default();
        if verdict.citadel.action().max(privacy_action) == Action::Block {
            let fault = Fault { item, citadel: verdict.citadel, removal, privacy_actions };
            self.remover.remove(fault, &mut self.rewrite);
        } else {
            self.verdicts.privacy_action = self.verdicts.privacy_action.max(privacy_action);
            Source::of(item, self.guard.policy()).add(&verdict.citadel, &mut self.verdicts);
        }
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

    /// Rewrites a part, or what is left of it once sentences are cut, and returns Privacy Guard's action on that.
    fn redact(&mut self, index: usize, item: &Item, part: &'a Part, shortened: Option<&str>) -> Action {
        let shortened_part = shortened.map(|text| part.with_text(text));
        let RedactedPart { text, action } =
            self.redactor.redact(index, shortened_part.as_ref().unwrap_or(part), &mut self.verdicts);
        let text = text.or_else(|| shortened.map(str::to_owned));
        if let Some(text) = &text {
            self.rewrite.replace(part, text, true);
        }
        if item.author() == Author::System {
            self.system_prompt.push(text.map_or(Cow::Borrowed(part.text()), Cow::Owned));
        }
        action
    }
}
