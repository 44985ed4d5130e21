//! Guards a reply on its way to the client: detect, redact, restore. Whole and streamed texts take the same stages.

mod stored;

use std::{collections::BTreeMap, fmt, mem};

use promptmoat::{
    Action, Conversation, Direction, Finding, Guard, Vault,
    conversation::{Author, Item, ItemKind, Media, Part},
    internal::stages::{Format, Redactor, Writing, json::JsonFilter, never_blocking, rewrite_part},
};
use promptmoat_wire::{Api, ApiError, EchoedRequest, Malformed, ReplyFilter, Rewrite, TextId, TextKind};

use super::{
    Excerpts, diagnostic::DiagnosticMasker, leak::Fingerprint, restore::Restorer, streamed_text::StreamedText,
    tool_call_watch::has_placeholder, untrusted_readings,
};
use crate::domain::verdicts::{Verdicts, Warning};

/// The stages of one reply, with what they need to know of its request.
pub(crate) struct ReplyGuard {
    guard: Guard,
    diagnostics: DiagnosticMasker,
    system_prompt: Fingerprint,
    /// Whether the request came earlier, and has yet to be learnt from what the reply repeats of it.
    awaits_request: bool,
    asks_for_json: bool,
    /// Whether the policy masks or blocks a value in any kind of text.
    may_mask: bool,
    redactor: Redactor,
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
    redactor.writing = Writing::Answer;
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
    pub(crate) fn hiding(mut self, credential: Option<&str>) -> Self {
        self.diagnostics.credential = credential.map(str::to_owned);
        self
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
        let restorer = Restorer::new(vault, guard.policy());
        Self::after_request(guard, restorer, system_prompt, false)
    }

    pub(super) fn after_request(
        guard: Guard,
        restorer: Restorer,
        system_prompt: Fingerprint,
        asks_for_json: bool,
    ) -> Self {
        let redactor = Redactor::new(guard.privacy(), Direction::Output, Vault::default());
        let may_mask = Writing::Answer.may_mask(guard.privacy());
        Self {
            guard,
            diagnostics: DiagnosticMasker::default(),
            system_prompt,
            awaits_request: false,
            asks_for_json,
            may_mask,
            redactor,
            restorer,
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

    fn redact_and_restore(&mut self, item: &Item, part: &Part, rewrite: &mut Rewrite) {
        let writing = match Writing::of(item) {
            Writing::Answer => Writing::of_answer(self.asks_for_json),
            other => other,
        };
        self.redactor.writing = writing;
        if part.is_signed() {
            self.redactor.find_only(part.text());
            self.record_findings();
            return;
        }
        let mut rewritten = rewrite_part(&mut self.redactor, part, Direction::Output);
        let is_masked = self.record_findings() >= Action::Redact;

        let redacted = rewritten.as_deref().unwrap_or(part.text());
        if let Some(mut text) = self.restorer.begin(part.format(), part.label().unwrap_or_default(), writing) {
            rewritten = Some(self.restorer.push(&mut text, redacted, true)).filter(|restored| restored != part.text());
            self.verdicts.warnings.extend(text.has_withheld.then_some(Warning::PlaceholderInUrl));
        }
        let passed = rewritten.as_deref().unwrap_or(part.text());
        if item.kind() == ItemKind::ToolCall && has_placeholder(passed, self.guard.privacy()) {
            self.verdicts.warnings.insert(Warning::PlaceholderInToolCall);
        }
        if let Some(text) = rewritten {
            rewrite.replace(part, &text, is_masked);
        }
    }

    /// Moves what the redactor has found into the verdicts, and returns the policy's action on it.
    fn record_findings(&mut self) -> Action {
        let findings = self.redactor.take_findings();
        self.verdicts.privacy_action = self.verdicts.privacy_action.max(findings.action);
        self.verdicts.count_values(Direction::Output, &findings.redactions);
        self.verdicts.add_error(findings.error, &self.guard);
        self.excerpts.add_reply_redactions(&findings.redactions);
        findings.action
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
        for item in reply.items() {
            item.parts().iter().for_each(|part| self.redact_and_restore(item, part, rewrite));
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
        let (masked, found) = self.diagnostics.mask(text, &self.guard, self.restorer.vault());
        // An error inside an event has been through `filter` too.
        self.repeated.merge_repeated(found);
        masked
    }

    fn filter_stored_item(&mut self, item: &Conversation, rewrite: &mut Rewrite) -> bool {
        self.filter_or_replace(item, rewrite)
    }

    fn note_request(&mut self, request: &EchoedRequest<'_>) {
        self.learn_request(request);
    }

    fn move_offsets(&self, text: &str, offsets: &[usize]) -> Vec<usize> {
        let writing = Writing::of_answer(self.asks_for_json);
        let mut redactor = Redactor::new(self.guard.privacy(), Direction::Output, Vault::default());
        redactor.writing = writing;
        let is_masked = rewrite_part(&mut redactor, &Part::new(text, Format::MayHoldJson), Direction::Output).is_some();
        let redactions = if is_masked { redactor.take_findings().redactions } else { Vec::new() };
        let move_offset = |&characters: &usize| {
            let end = text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at);
            let mut before = String::new();
            let mut copied = 0;
            for redaction in redactions.iter().take_while(|redaction| redaction.range.start < end) {
                before.extend([&text[copied..redaction.range.start], &redaction.redacted]);
                copied = redaction.range.end;
            }
            before.push_str(&text[copied..end.max(copied)]);
            if let Some(mut restored) = self.restorer.begin(Format::MayHoldJson, "", writing) {
                before = self.restorer.push(&mut restored, &before, true);
            }
            before.chars().count()
        };
        offsets.iter().map(move_offset).collect()
    }

    fn open_text(&mut self, kind: TextKind) -> TextId {
        let id = TextId(self.opened_texts);
        self.opened_texts += 1;
        self.open_texts.insert(id, StreamedText::new(kind, self.asks_for_json, self.guard.privacy(), &self.restorer));
        id
    }

    fn push_text(&mut self, id: TextId, delta: &str, is_last: bool) -> String {
        let Some(text) = self.open_texts.get_mut(&id) else { return String::new() };
        let author = text.author();
        let is_signed = text.is_signed();
        let window = text.next_window(delta, is_last);
        let redacted = text.redact(delta, is_last, &mut self.redactor);
        let passed = text.restore(redacted, is_last, &self.restorer, &mut self.verdicts);
        if text.passes_placeholder_to_tool(&passed, is_last, self.guard.privacy()) {
            self.verdicts.warnings.insert(Warning::PlaceholderInToolCall);
        }
        if is_last {
            self.open_texts.remove(&id);
        }

        if let Some(window) = window {
            self.detect(&window, author);
        }
        if author == Author::Assistant {
            self.excerpts.add_reply_delta(delta);
        }
        let is_masked = self.record_findings() >= Action::Redact;
        self.mask_count += usize::from(is_masked && !is_signed);
        passed
    }

    fn undecided_bytes(&self, id: TextId) -> usize {
        self.open_texts.get(&id).map_or(0, StreamedText::undecided_bytes)
    }

    fn ends_a_sentence(&self, id: TextId) -> bool {
        self.open_texts.get(&id).is_some_and(StreamedText::ends_a_sentence)
    }

    fn may_mask(&self) -> bool {
        self.may_mask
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
