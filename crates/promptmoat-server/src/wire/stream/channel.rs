//! One text that arrives in deltas: a choice's content, a tool call's arguments, a block of thinking.

use promptmoat::{Direction, StreamRedactor};

use crate::wire::{
    ReplyContext, escape,
    filter::{TextFilter, may_be_json},
    voice::Voice,
};

/// The reply rules run whenever this much new text has come, on it and on [`OVERLAP`] bytes before it.
const STRIDE: usize = 256;
const OVERLAP: usize = 512;

pub(super) struct Channel {
    redaction: Redaction,
    voice: Voice,
    /// Whether the request's values are put back in place of their placeholders.
    restores: bool,
    /// The end of the text, for the reply rules.
    window: String,
    unjudged: usize,
    is_json: Option<bool>,
    /// The bytes so far.
    pub received: usize,
    pub deltas: usize,
}

impl Channel {
    pub fn new(voice: Voice) -> Self {
        Self::with(voice, Redaction::Filtered(TextFilter::new("")))
    }

    /// For thinking that the provider will sign, which can be reported or blocked but not altered.
    pub fn signed(context: &ReplyContext) -> Self {
        let redactor = Box::new(context.scanner.guard.privacy().stream(Direction::Output));
        Self::with(Voice::Reasoning, Redaction::Signed { redactor, held: String::new() })
    }

    /// For reasoning that may turn out to be signed. The client would send it back, and it would go upstream as it is.
    pub fn unrestored() -> Self {
        Self { restores: false, ..Self::new(Voice::Reasoning) }
    }

    /// Takes a delta, and returns the text that is safe to pass on.
    pub fn push(&mut self, delta: &str, is_last: bool, context: &mut ReplyContext) -> String {
        self.received += delta.len();
        self.deltas += 1;
        self.judge(delta, is_last, context);
        let scanner = &mut context.scanner;
        if self.voice == Voice::Assistant {
            scanner.excerpts.add_reply_delta(delta);
        }
        match &mut self.redaction {
            Redaction::Filtered(filter) => {
                let mut cleaned = String::new();
                let vault = (!self.restores).then(|| std::mem::take(&mut scanner.vault));
                filter.push(delta, is_last, scanner, &mut cleaned);
                let alters = scanner.masks_replies() || scanner.restores();
                if let Some(vault) = vault {
                    scanner.vault = vault;
                }
                if alters { cleaned } else { delta.to_owned() }
            }
            Redaction::Signed { redactor, held } => {
                let known = redactor.redactions().len();
                let mut decided = redactor.push(delta).len();
                if is_last {
                    redactor.finish();
                }
                let found = &redactor.redactions()[known..];
                scanner.tally_unaltered(found, redactor.action());
                if !scanner.blocks_replies() {
                    return delta.to_owned();
                }
                // The text waits as long as the redactor holds it, so that a block comes before the value.
                for redaction in found {
                    decided = (decided + redaction.range.len()).saturating_sub(redaction.redacted.len());
                }
                held.push_str(delta);
                held.drain(..if is_last { held.len() } else { held.floor_char_boundary(decided) }).collect()
            }
        }
    }

    /// How many of the bytes so far are known to be harmless, while nothing has been masked.
    pub fn decided(&self) -> usize {
        self.received.saturating_sub(match &self.redaction {
            Redaction::Filtered(filter) => filter.undecided(),
            Redaction::Signed { held, .. } => held.len(),
        })
    }

    /// Whether the text so far ends as a sentence does, rather than inside something like an address.
    pub fn ends_a_sentence(&self) -> bool {
        let word = self.window.split_whitespace().next_back().and_then(|word| word.strip_suffix(['.', '!', '?', '。']));
        word.is_some_and(|word| word.chars().all(char::is_alphabetic))
    }

    fn with(voice: Voice, redaction: Redaction) -> Self {
        Self {
            redaction,
            voice,
            restores: true,
            window: String::new(),
            unjudged: 0,
            is_json: None,
            received: 0,
            deltas: 0,
        }
    }

    fn judge(&mut self, delta: &str, is_last: bool, context: &mut ReplyContext) {
        if self.is_json.is_none() && !delta.trim_ascii_start().is_empty() {
            self.is_json = Some(may_be_json(delta));
        }
        self.window.push_str(delta);
        self.unjudged += delta.len();
        // A client fetches an image as soon as its markup closes, so that cannot wait for the next stride.
        let closes_link = delta.contains([')', '>']) && self.last_word_is_an_address(delta.len());
        if self.unjudged >= STRIDE || closes_link || is_last && self.unjudged > 0 {
            match self.is_json {
                Some(true) => context.judge(&escape::decode(&self.window), self.voice),
                _ => context.judge(&self.window, self.voice),
            }
            self.unjudged = 0;
            self.window.drain(..overlap_start(&self.window));
            self.window.shrink_to(2 * (OVERLAP + STRIDE));
        }
    }

    fn last_word_is_an_address(&self, delta_length: usize) -> bool {
        let before_delta = &self.window[..self.window.len() - delta_length];
        self.window[before_delta.trim_end().rfind(' ').unwrap_or(0)..].contains("//")
    }
}

enum Redaction {
    Filtered(TextFilter),
    Signed { redactor: Box<StreamRedactor>, held: String },
}

/// Where the next window begins: at the start of a word or, in a long run of base64 or hex, of a group that decodes.
fn overlap_start(window: &str) -> usize {
    let cut = window.floor_char_boundary(window.len().saturating_sub(OVERLAP));
    let is_encoded = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/-_".contains(byte);
    let run = window.as_bytes()[..cut].iter().rev().take_while(|byte| is_encoded(byte)).count();
    cut - if run < 32 { run } else { run % 4 }
}
