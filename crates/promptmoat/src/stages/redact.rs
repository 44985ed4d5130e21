//! Redacts the parts of a conversation, whole or as they stream.

use std::{mem, sync::Arc};

use super::{
    Format, Usage,
    identifiers::KeepingIds,
    json::{self, JsonFilter},
    table,
};
use crate::{
    Action, Direction, PrivacyGuard, Redaction, StreamRedactor, Vault,
    conversation::{Author, Item, ItemKind, Part},
    privacy::KnownValues,
};

/// What is done to each plain text: a part, or one decoded string or number of the JSON in it.
pub trait TextRewriter {
    /// The state of one text that comes in chunks.
    type Stream;

    /// Rewrites a whole text, and returns the new one if it changed. `label` is its key, or empty.
    fn rewrite(&mut self, label: &str, text: &str) -> Option<String>;

    /// Begins a text that comes in chunks.
    fn begin_stream(&mut self, label: &str) -> Self::Stream;

    /// Takes the next chunk, and returns the text that is safe to pass on.
    fn push(&mut self, stream: &mut Self::Stream, chunk: &str, is_last: bool) -> String;

    /// At least as many of the last bytes received as are not yet known to be harmless, while nothing has been masked.
    fn undecided_bytes(stream: &Self::Stream) -> usize;

    /// The values found so far, whose ranges the caller moves from a decoded string to the text around it.
    fn redactions_mut(&mut self) -> &mut [Redaction];

    /// Says whether the texts that follow are strings and numbers of JSON.
    fn set_in_json(&mut self, is_in_json: bool);

    /// Whether a changed string keeps every escape outside its values. The text must then come whole.
    fn keeps_escapes(&self) -> bool;
}

/// Runs Privacy Guard on texts that travel one way, and collects what it finds.
pub struct Redactor {
    privacy: PrivacyGuard,
    pub(super) direction: Direction,
    /// Takes the values behind the reversible placeholders of an input.
    pub vault: Vault,
    /// What the next texts are, if they are output.
    pub writing: Writing,
    is_in_json: bool,
    /// Values that are hidden in whole texts wherever they stand, and the turn of those texts.
    pub(super) known: Option<(Arc<KnownValues>, usize)>,
    findings: Findings,
}

/// Which of the policy's two actions on output governs a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writing {
    /// `on_output`.
    Prose,
    /// `on_structured_output` for as long as the text is JSON, and `on_output` from there on.
    Answer,
    /// `on_structured_output`.
    Structured,
}

/// What a [`Redactor`] has found since it was last asked.
#[derive(Default)]
pub struct Findings {
    /// After [`rewrite_part`], their ranges are in that part's text.
    pub redactions: Vec<Redaction>,
    /// The policy's strictest action on them.
    pub action: Action,
    /// Why a scan could not finish.
    pub error: Option<String>,
}

/// One plain text that is redacted in chunks.
pub struct RedactorStream {
    redactor: StreamRedactor,
    undecided_bytes: usize,
}

/// Rewrites a part so that any JSON in it stays JSON, and returns its new text if it changed.
///
/// An object in the middle of prose is read as JSON only on the way in. A stream cannot tell ahead whether one is JSON,
/// and a whole reply must come out the same as a streamed one.
pub fn rewrite_part<R: TextRewriter>(rewriter: &mut R, part: &Part, direction: Direction) -> Option<String> {
    match part.usage() {
        Usage::Identifiers | Usage::EndUser => rewrite_text(&mut KeepingIds(rewriter), part, direction),
        Usage::Table if !json::may_be_json(part.text()) => table::rewrite(rewriter, part.text()),
        _ => rewrite_text(rewriter, part, direction),
    }
}

fn rewrite_text<R: TextRewriter>(rewriter: &mut R, part: &Part, direction: Direction) -> Option<String> {
    let text = part.text();
    let label = part.label().unwrap_or_default();
    let objects = match part.format() {
        Format::Plain => return rewriter.rewrite(label, text),
        Format::MayHoldJson if direction == Direction::Input => json::escaped_objects(text),
        Format::MayHoldJson | Format::Json => Vec::new(),
    };
    if objects.is_empty() && !json::may_be_json(text) {
        return rewriter.rewrite(label, text);
    }
    let mut rewritten = String::with_capacity(text.len());
    let mut start = 0;
    let cuts = objects.iter().flat_map(|object| [object.start, object.end]);
    for end in cuts.chain([text.len()]) {
        let mut filter = if part.format() == Format::Json { JsonFilter::for_json() } else { JsonFilter::new(label) };
        json::shifted(rewriter, start, |rewriter| filter.push(&text[start..end], true, rewriter, &mut rewritten));
        start = end;
    }
    (rewritten != text).then_some(rewritten)
}

impl Writing {
    /// Going by the item alone. The request may have asked for JSON too.
    pub fn of(item: &Item) -> Self {
        match item.author() {
            Author::Assistant if item.kind() == ItemKind::ToolCall => Self::Structured,
            Author::Assistant => Self::Answer,
            _ => Self::Prose,
        }
    }

    /// Of the model's answer to a request.
    pub fn of_answer(asks_for_json: bool) -> Self {
        if asks_for_json { Self::Structured } else { Self::Answer }
    }

    /// Whether any value in such a text is masked or blocked.
    pub fn may_mask(self, privacy: &PrivacyGuard) -> bool {
        self != Self::Structured && privacy.may_mask(Direction::Output)
            || self != Self::Prose && privacy.may_mask(Direction::StructuredOutput)
    }
}

impl Redactor {
    /// Values are added to those already in `vault`.
    pub fn new(privacy: &PrivacyGuard, direction: Direction, vault: Vault) -> Self {
        Self {
            privacy: privacy.clone(),
            direction,
            vault,
            writing: Writing::Prose,
            is_in_json: false,
            known: None,
            findings: Findings::default(),
        }
    }

    /// Notes the values in a text that has to be passed on as it is.
    pub fn find_only(&mut self, text: &str) {
        match self.privacy.find(text, self.governing_direction()) {
            Ok(report) => self.note_unaltered(&report.redactions, report.action()),
            Err(error) => self.note_error(&error),
        }
    }

    /// Notes values that are passed on as they are, so that nobody is told that they were redacted.
    pub fn note_unaltered(&mut self, redactions: &[Redaction], action: Action) {
        let action = if action == Action::Redact { Action::Flag } else { action };
        self.note(redactions.iter().cloned(), action);
    }

    /// Returns the findings, and starts again with none.
    pub fn take_findings(&mut self) -> Findings {
        mem::take(&mut self.findings)
    }

    /// The direction whose action applies to the next text.
    fn governing_direction(&self) -> Direction {
        let is_structured = self.writing == Writing::Structured || self.writing == Writing::Answer && self.is_in_json;
        if is_structured && self.direction == Direction::Output { Direction::StructuredOutput } else { self.direction }
    }

    fn note(&mut self, redactions: impl IntoIterator<Item = Redaction>, action: Action) {
        self.findings.redactions.extend(redactions);
        self.findings.action = self.findings.action.max(action);
    }

    fn note_error(&mut self, error: &crate::Error) {
        self.findings.error.get_or_insert_with(|| error.to_string());
    }
}

impl TextRewriter for Redactor {
    type Stream = RedactorStream;

    fn rewrite(&mut self, label: &str, text: &str) -> Option<String> {
        let direction = self.governing_direction();
        let report = match label {
            "" => self.privacy.redact(text, direction, &mut self.vault),
            _ => self.privacy.redact_field(label, text, direction, &mut self.vault),
        };
        let mut report = report.inspect_err(|error| self.note_error(error)).ok()?;
        if let Some((known, turn)) = &self.known {
            known.hide(text, *turn, &self.privacy, direction, &mut report, &mut self.vault);
        }
        if !report.pii_detected {
            return None;
        }
        let action = report.action();
        self.note(report.redactions, action);
        report.cleaned_text.filter(|cleaned| cleaned != text)
    }

    fn begin_stream(&mut self, label: &str) -> RedactorStream {
        let redactor = match label {
            "" => self.privacy.stream(self.governing_direction()),
            _ => self.privacy.stream_field(label, self.governing_direction()),
        };
        RedactorStream { redactor, undecided_bytes: 0 }
    }

    fn push(&mut self, stream: &mut RedactorStream, chunk: &str, is_last: bool) -> String {
        let known = stream.redactor.redactions().len();
        let mut cleaned = stream.redactor.push(chunk);
        if is_last {
            cleaned.push_str(&stream.redactor.finish());
            stream.undecided_bytes = 0;
        } else {
            stream.undecided_bytes = (stream.undecided_bytes + chunk.len()).saturating_sub(cleaned.len());
        }
        let found = &stream.redactor.redactions()[known..];
        if !found.is_empty() {
            self.note(found.iter().cloned(), stream.redactor.action());
        }
        cleaned
    }

    fn undecided_bytes(stream: &RedactorStream) -> usize {
        stream.undecided_bytes
    }

    fn redactions_mut(&mut self) -> &mut [Redaction] {
        &mut self.findings.redactions
    }

    fn set_in_json(&mut self, is_in_json: bool) {
        self.is_in_json = is_in_json;
    }

    /// The model may write the text back, and restoring should then give the original bytes.
    fn keeps_escapes(&self) -> bool {
        self.direction == Direction::Input && self.privacy.fills_vaults()
    }
}
