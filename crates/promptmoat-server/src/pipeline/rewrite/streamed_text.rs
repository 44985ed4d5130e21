//! The state of one text of a reply that arrives in deltas.

use promptmoat::{
    Direction, PrivacyGuard, StreamRedactor,
    conversation::Author,
    internal::stages::{
        Format, Redactor, Writing,
        json::{self, JsonFilter},
    },
};
use promptmoat_wire::TextKind;

use super::{
    restore::{RestoredText, Restorer},
    tool_call_watch::ToolCallWatch,
};
use crate::domain::verdicts::{Verdicts, Warning};

/// The reply rules run whenever this much new text has come, on it and on [`OVERLAP_BYTES`] before it.
const STRIDE_BYTES: usize = 256;
const OVERLAP_BYTES: usize = 512;
/// A run of letters and digits this long is taken for base64 or hex, and not for a word.
const MIN_ENCODED_BYTES: usize = 32;
/// Base64 decodes in groups of four, which suits hex too.
const ENCODED_GROUP_BYTES: usize = 4;

pub(super) struct StreamedText {
    kind: TextKind,
    writing: Writing,
    redaction: Redaction,
    /// `None` if there is nothing to restore, or placeholders have to stay.
    restored: Option<RestoredText>,
    watch: Option<ToolCallWatch>,
    /// The end of the text, for the reply rules.
    window: String,
    unjudged_bytes: usize,
    /// `None` while the text is only white space.
    is_json: Option<bool>,
}

enum Redaction {
    /// Nothing is held back unless the policy may mask a value in this kind of text.
    Filtered { filter: JsonFilter<Redactor>, may_mask: bool },
    /// The redactor only finds values. `held` is the original text that it has not yet decided on.
    Signed { redactor: Box<StreamRedactor>, held: String, may_block: bool },
}

impl StreamedText {
    pub fn new(kind: TextKind, asks_for_json: bool, privacy: &PrivacyGuard, restorer: &Restorer) -> Self {
        let writing = match kind {
            TextKind::ToolCall => Writing::Structured,
            TextKind::Ordinary(Author::Assistant) => Writing::of_answer(asks_for_json),
            _ => Writing::Prose,
        };
        let redaction = match kind {
            TextKind::SignedReasoning => Redaction::Signed {
                redactor: Box::new(privacy.stream(Direction::Output)),
                held: String::new(),
                may_block: privacy.may_block(Direction::Output),
            },
            _ => Redaction::Filtered { filter: JsonFilter::new(""), may_mask: writing.may_mask(privacy) },
        };
        let may_be_signed = matches!(kind, TextKind::MaybeSignedReasoning | TextKind::SignedReasoning);
        Self {
            kind,
            writing,
            redaction,
            restored: if may_be_signed { None } else { restorer.begin(Format::MayHoldJson, "", writing) },
            watch: (kind == TextKind::ToolCall).then(ToolCallWatch::default),
            window: String::new(),
            unjudged_bytes: 0,
            is_json: None,
        }
    }

    pub fn author(&self) -> Author {
        match self.kind {
            TextKind::Ordinary(author) => author,
            TextKind::ToolCall => Author::Assistant,
            TextKind::MaybeSignedReasoning | TextKind::SignedReasoning => Author::Reasoning,
        }
    }

    pub fn is_signed(&self) -> bool {
        self.kind == TextKind::SignedReasoning
    }

    /// Takes a delta, and returns the text for the reply rules if it is time to run them.
    pub fn next_window(&mut self, delta: &str, is_last: bool) -> Option<String> {
        if self.is_json.is_none() && !delta.trim_ascii_start().is_empty() {
            self.is_json = Some(json::may_be_json(delta));
        }
        self.window.push_str(delta);
        self.unjudged_bytes += delta.len();
        // A client fetches an image as soon as its markup closes, so that cannot wait for the next stride.
        let closes_link = delta.contains([')', '>']) && self.last_word_is_an_address(delta.len());
        let is_due = self.unjudged_bytes >= STRIDE_BYTES || closes_link || is_last && self.unjudged_bytes > 0;
        if !is_due {
            return None;
        }
        let text =
            if self.is_json == Some(true) { json::decode(&self.window).into_owned() } else { self.window.clone() };
        self.unjudged_bytes = 0;
        self.window.drain(..overlap_start(&self.window));
        self.window.shrink_to(2 * (OVERLAP_BYTES + STRIDE_BYTES));
        Some(text)
    }

    /// Takes a delta, and returns the redacted text that is safe to pass on. `collector` gets the findings.
    pub fn redact(&mut self, delta: &str, is_last: bool, collector: &mut Redactor) -> String {
        match &mut self.redaction {
            Redaction::Filtered { filter, may_mask } => {
                collector.writing = self.writing;
                let mut redacted = String::new();
                filter.push(delta, is_last, collector, &mut redacted);
                if *may_mask { redacted } else { delta.to_owned() }
            }
            Redaction::Signed { redactor, held, may_block } => {
                let known = redactor.redactions().len();
                let mut decided = redactor.push(delta).len();
                if is_last {
                    redactor.finish();
                }
                let found = &redactor.redactions()[known..];
                if !found.is_empty() {
                    collector.note_unaltered(found, redactor.action());
                }
                if !*may_block {
                    return delta.to_owned();
                }
                // The text waits as long as the redactor holds it, so that a block comes before the value.
                for redaction in found {
                    decided = (decided + redaction.range.len()).saturating_sub(redaction.redacted.len());
                }
                held.push_str(delta);
                let released = if is_last { held.len() } else { held.floor_char_boundary(decided) };
                held.drain(..released).collect()
            }
        }
    }

    /// Takes what [`Self::redact`] gave, and returns the text for the client.
    pub fn restore(&mut self, redacted: String, is_last: bool, restorer: &Restorer, verdicts: &mut Verdicts) -> String {
        let Some(text) = &mut self.restored else { return redacted };
        let restored = restorer.push(text, &redacted, is_last);
        verdicts.warnings.extend(text.has_withheld.then_some(Warning::PlaceholderInUrl));
        restored
    }

    /// Takes what the client gets, and returns whether that shows a placeholder in a tool's arguments.
    pub fn passes_placeholder_to_tool(&mut self, passed: &str, is_last: bool, privacy: &PrivacyGuard) -> bool {
        self.watch.as_mut().is_some_and(|watch| watch.push(passed, is_last, privacy))
    }

    /// How many of the last bytes are not yet known to be harmless, while nothing has been masked.
    pub fn undecided_bytes(&self) -> usize {
        match &self.redaction {
            Redaction::Filtered { filter, .. } => filter.undecided_bytes(),
            Redaction::Signed { held, .. } => held.len(),
        }
    }

    /// Whether the text so far ends as a sentence does, rather than inside something like an address.
    pub fn ends_a_sentence(&self) -> bool {
        let word = self.window.split_whitespace().next_back().and_then(|word| word.strip_suffix(['.', '!', '?', '。']));
        word.is_some_and(|word| word.chars().all(char::is_alphabetic))
    }

    fn last_word_is_an_address(&self, delta_length: usize) -> bool {
        let before_delta = &self.window[..self.window.len() - delta_length];
        let word_start = before_delta.trim_end().rfind(' ').unwrap_or(0);
        self.window[word_start..].contains("//")
    }
}

/// Where the next window begins: at the start of a word or, in a long run of base64 or hex, of a group that decodes.
fn overlap_start(window: &str) -> usize {
    let cut = window.floor_char_boundary(window.len().saturating_sub(OVERLAP_BYTES));
    let is_encoded = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/-_".contains(byte);
    let run = window.as_bytes()[..cut].iter().rev().take_while(|byte| is_encoded(byte)).count();
    cut - if run < MIN_ENCODED_BYTES { run } else { run % ENCODED_GROUP_BYTES }
}
