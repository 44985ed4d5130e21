//! Guards a reply on its way to the client: detect, redact, restore. Whole and streamed texts take the same stages.

mod stored;

use std::{collections::BTreeMap, fmt, mem};

use promptmoat::{
    Action, Conversation, Direction, Finding, Guard, Vault,
    conversation::{Author, Media, Part},
    internal::stages::{Redactor, json::JsonFilter, never_blocking, rewrite_part},
    policy::PrivacyAction,
};
use promptmoat_wire::{Api, ApiError, Malformed, ReplyFilter, Rewrite, TextId, TextKind};

use super::{
    Excerpts, diagnostic, leak::Fingerprint, restore::Restorer, streamed_text::StreamedText, untrusted_readings,
};
use crate::domain::verdicts::Verdicts;

/// The stages of one reply, with what they need to know of its request.
pub(crate) struct ReplyGuard {
    guard: Guard,
    /// The operator's credential for the upstream that replies.
    credential: Option<String>,
    system_prompt: Fingerprint,
    /// Whether the system prompt has yet to be learnt from the reply, whose request came earlier.
    awaits_instructions: bool,
    restorer: Restorer,
    verdicts: Verdicts,
    /// The findings in events that repeat earlier text.
    repeated: Verdicts,
    excerpts: Excerpts,
    mask_count: usize,
    open_texts: BTreeMap<TextId, StreamedText>,
    opened_texts: u64,
}

/// A whole reply after the guards.
pub(crate) struct GuardedReply {
    /// What to send to the client, or `None` if that is the upstream's own bytes.
    pub body: Option<Vec<u8>>,
    pub verdicts: Verdicts,
    pub excerpts: Excerpts,
}

/// How many of the last characters of a reply's redacted text could still change if more of it came.
pub(crate) fn unsettled_characters(guard: &Guard, text: &str) -> usize {
    let mut redactor = Redactor::new(guard.privacy(), Direction::Output, Vault::default());
    let mut filter = JsonFilter::new("");
    filter.push(text, false, &mut redactor, &mut String::new());
    let mut unsettled = String::new();
    filter.push("", true, &mut redactor, &mut unsettled);
    unsettled.chars().count()
}

impl ReplyGuard {
    /// For a reply whose request is not known, so that nothing is restored and no system prompt is looked for.
    pub(crate) fn without_request(guard: Guard) -> Self {
        Self::new(guard, Vault::default(), Fingerprint::default())
    }

    /// Keeps a credential out of the upstream's errors and comments.
    pub(crate) fn hiding(self, credential: Option<&str>) -> Self {
        Self { credential: credential.map(str::to_owned), ..self }
    }

    pub(crate) fn guard_whole(mut self, api: Api, body: &[u8]) -> Result<GuardedReply, Malformed> {
        let body = promptmoat_wire::filter_reply(api, body, &mut self)?;
        Ok(GuardedReply { body, verdicts: self.verdicts, excerpts: self.excerpts })
    }

    /// The findings so far.
    pub(crate) fn verdicts(&self) -> Verdicts {
        let mut verdicts = self.verdicts.clone();
        verdicts.merge_repeated(self.repeated.clone());
        verdicts
    }

    /// What has come of the reply so far.
    pub(crate) fn take_excerpts(&mut self) -> Excerpts {
        mem::take(&mut self.excerpts)
    }

    pub(super) fn new(guard: Guard, vault: Vault, system_prompt: Fingerprint) -> Self {
        let redactor = Redactor::new(guard.privacy(), Direction::Output, Vault::default());
        Self {
            guard,
            credential: None,
            system_prompt,
            awaits_instructions: false,
            restorer: Restorer::new(redactor, vault),
            verdicts: Verdicts::default(),
            repeated: Verdicts::default(),
            excerpts: Excerpts::default(),
            mask_count: 0,
            open_texts: BTreeMap::new(),
            opened_texts: 0,
        }
    }

    /// Runs the reply rules on a text, and looks in it for the system prompt.
    fn detect(&mut self, text: &str, author: Author) {
        let Some(role) = author.role().filter(|_| author != Author::System) else { return };
        let by_rules = self.guard.judge(text, role);
        self.verdicts.add_error(by_rules.as_ref().err().map(ToString::to_string), &self.guard);
        if let (Ok(verdict), Author::Assistant) = (&by_rules, author) {
            self.excerpts.add_reply_verdict(text, verdict);
        }
        let is_leak = match author {
            Author::Assistant => self.system_prompt.is_reproduced_after(text),
            // What the model recalls while it reasons must not count against its answer.
            Author::Reasoning => self.system_prompt.is_recalled_after(text),
            _ => false,
        };
        let leak = if is_leak { self.guard.raise(Finding::PromptLeak) } else { None };
        for report in by_rules.into_iter().chain(leak) {
            let report = if author == Author::Reasoning { never_blocking(report) } else { report };
            self.verdicts.citadel.merge(&report);
        }
    }

    fn redact_and_restore(&mut self, part: &Part, rewrite: &mut Rewrite) {
        if part.is_signed() {
            self.restorer.redactor.find_only(part.text());
            self.record_findings();
            return;
        }
        let rewritten = rewrite_part(&mut self.restorer, part, Direction::Output);
        let is_masked = self.record_findings() >= Action::Redact;
        if let Some(text) = rewritten {
            rewrite.replace(part, &text, is_masked);
        }
    }

    /// Moves what the redactor has found into the verdicts, and returns the policy's action on it.
    fn record_findings(&mut self) -> Action {
        let findings = self.restorer.redactor.take_findings();
        self.verdicts.privacy_action = self.verdicts.privacy_action.max(findings.action);
        self.verdicts.count_values(Direction::Output, &findings.redactions);
        self.verdicts.add_error(findings.error, &self.guard);
        self.excerpts.add_reply_redactions(&findings.redactions);
        findings.action
    }

    fn may_block_values(&self) -> bool {
        let policy = &self.guard.policy().privacy_guard;
        policy.enabled && (policy.actions.on_output == PrivacyAction::Block || !policy.block.is_empty())
    }
}

impl ReplyFilter for ReplyGuard {
    fn filter(&mut self, reply: &Conversation, rewrite: &mut Rewrite) {
        for item in reply.items().iter().filter(|item| item.author() == Author::Assistant) {
            item.parts().iter().for_each(|part| self.excerpts.add_reply_text(part.text()));
        }
        for reading in untrusted_readings(reply) {
            self.detect(&reading.text, reply.items()[reading.item].author());
        }
        for part in reply.items().iter().flat_map(|item| item.parts()) {
            self.redact_and_restore(part, rewrite);
        }
        self.verdicts.unscannable.extend(reply.media().map(Media::as_str));
    }

    fn filter_repetition(&mut self, reply: &Conversation, rewrite: &mut Rewrite) {
        let earlier_verdicts = mem::take(&mut self.verdicts);
        let earlier_excerpts = self.take_excerpts();
        self.filter(reply, rewrite);
        let found_again = mem::replace(&mut self.verdicts, earlier_verdicts);
        self.repeated.merge_repeated(found_again);
        // A reply that came in no delta is known only from its repetitions.
        if !earlier_excerpts.reply.is_empty() {
            self.excerpts = earlier_excerpts;
        }
    }

    fn mask_diagnostic(&mut self, text: &str) -> String {
        let vault = self.restorer.vault().clone();
        let (masked, found) = diagnostic::mask(text, &self.guard, vault, self.credential.as_deref());
        // An error inside an event has been through `filter` too.
        self.repeated.merge_repeated(found);
        masked
    }

    fn filter_stored_item(&mut self, item: &Conversation, rewrite: &mut Rewrite) -> bool {
        self.filter_or_replace(item, rewrite)
    }

    fn note_instructions(&mut self, instructions: &str) {
        self.learn_system_prompt(instructions);
    }

    fn move_offsets(&self, text: &str, offsets: &[usize]) -> Vec<usize> {
        let report = self.guard.privacy().find(text, Direction::Output).ok().filter(|_| self.may_mask());
        let redactions = report.map(|report| report.redactions).unwrap_or_default();
        let move_offset = |&characters: &usize| {
            let end = text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at);
            let mut before = String::new();
            let mut copied = 0;
            for redaction in redactions.iter().take_while(|redaction| redaction.range.start < end) {
                before.extend([&text[copied..redaction.range.start], &redaction.redacted]);
                copied = redaction.range.end;
            }
            before.push_str(&text[copied..end.max(copied)]);
            self.restorer.restore(&before).chars().count()
        };
        offsets.iter().map(move_offset).collect()
    }

    fn open_text(&mut self, kind: TextKind) -> TextId {
        let id = TextId(self.opened_texts);
        self.opened_texts += 1;
        self.open_texts.insert(id, StreamedText::new(kind, self.guard.privacy()));
        id
    }

    fn push_text(&mut self, id: TextId, delta: &str, is_last: bool) -> String {
        let may_mask = self.may_mask();
        let may_block = self.may_block_values();
        let Some(text) = self.open_texts.get_mut(&id) else { return String::new() };
        let author = text.author();
        let is_signed = text.is_signed();
        let window = text.next_window(delta, is_last);
        let passed = text.rewrite(delta, is_last, &mut self.restorer, may_mask, may_block);
        if is_last {
            self.open_texts.remove(&id);
        }

        if let Some(window) = window {
            self.detect(&window, author);
        }
        if author == Author::Assistant {
            self.excerpts.add_reply_delta(delta);
        }
        let has_values = self.record_findings() != Action::Allow;
        self.mask_count += usize::from(has_values && may_mask && !is_signed);
        passed
    }

    fn undecided_bytes(&self, id: TextId) -> usize {
        self.open_texts.get(&id).map_or(0, StreamedText::undecided_bytes)
    }

    fn ends_a_sentence(&self, id: TextId) -> bool {
        self.open_texts.get(&id).is_some_and(StreamedText::ends_a_sentence)
    }

    fn may_mask(&self) -> bool {
        let policy = &self.guard.policy().privacy_guard;
        policy.enabled && policy.actions.on_output == PrivacyAction::Redact || self.may_block_values()
    }

    fn mask_count(&self) -> usize {
        self.mask_count
    }

    fn refusal(&self) -> Option<ApiError> {
        let is_blocked = self.verdicts.action().max(self.repeated.action()) == Action::Block;
        is_blocked.then(|| self.verdicts().refusal())
    }

    fn note_unreadable(&mut self, reason: String) {
        self.verdicts.error.get_or_insert(reason);
    }
}

impl fmt::Debug for ReplyGuard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("ReplyGuard").field("verdicts", &self.verdicts).finish_non_exhaustive()
    }
}
