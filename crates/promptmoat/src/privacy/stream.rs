//! Turns the pipeline's pieces into redacted text and a list of redactions.

use std::{fmt, mem};

use super::{
    Direction, PrivacyGuard, PrivacyReport, Redaction, Vault,
    pipeline::{Piece, Pipeline},
};
use crate::Action;

/// Redacts a text that arrives in chunks. However the text is cut, the output is that of redacting it whole.
///
/// It holds back only what could still become part of a finding. Dropping it releases nothing.
pub struct StreamRedactor {
    guard: PrivacyGuard,
    direction: Direction,
    pipeline: Pipeline,
    redactions: Vec<Redaction>,
    action: Action,
    vault: Vault,
    /// How much of the text has left the pipeline.
    bytes: usize,
    code_points: usize,
}

impl StreamRedactor {
    /// Takes the next chunk and returns the text that is safe to pass on.
    pub fn push(&mut self, chunk: &str) -> String {
        self.redact(chunk, false)
    }

    /// Ends the text and returns the rest of it, redacted. Anything pushed afterwards is a new text.
    pub fn finish(&mut self) -> String {
        let rest = self.redact("", true);
        self.pipeline = Pipeline::new(&self.guard.0, None);
        rest
    }

    /// The findings so far, with offsets from the start of the stream.
    pub fn redactions(&self) -> &[Redaction] {
        &self.redactions
    }

    /// What the policy does with the findings so far. When it is `Block`, the output is still redacted.
    pub fn action(&self) -> Action {
        self.action
    }

    /// The values behind the reversible placeholders of an input stream.
    pub fn vault(&self) -> &Vault {
        &self.vault
    }

    pub(super) fn new(guard: &PrivacyGuard, label: Option<&str>, direction: Direction) -> Self {
        Self {
            guard: guard.clone(),
            direction,
            pipeline: Pipeline::new(&guard.0, label),
            redactions: Vec::new(),
            action: Action::Allow,
            vault: Vault::new(),
            bytes: 0,
            code_points: 0,
        }
    }

    /// Reports on a whole text, and redacts it if there is a vault.
    pub(super) fn report(mut self, text: &str, vault: Option<&mut Vault>) -> PrivacyReport {
        let cleaned_text = match vault {
            Some(vault) => {
                mem::swap(vault, &mut self.vault);
                let cleaned = self.redact(text, true);
                mem::swap(vault, &mut self.vault);
                Some(cleaned)
            }
            None => {
                self.scan(text, true, None);
                None
            }
        };
        let action = self.action;
        PrivacyReport { pii_detected: !self.redactions.is_empty(), redactions: self.redactions, cleaned_text, action }
    }

    fn redact(&mut self, chunk: &str, is_last: bool) -> String {
        if self.guard.may_mask(self.direction) {
            let mut cleaned = String::with_capacity(chunk.len());
            self.scan(chunk, is_last, Some(&mut cleaned));
            cleaned
        } else {
            self.scan(chunk, is_last, None);
            chunk.to_owned()
        }
    }

    fn scan(&mut self, chunk: &str, is_last: bool, mut cleaned: Option<&mut String>) {
        let config = &*self.guard.0;
        if config.actions.is_none() {
            return;
        }
        let fills_vault =
            cleaned.is_some() && self.direction == Direction::Input && config.placeholders.are_reversible();
        self.pipeline.push(config, chunk, is_last, &mut |piece| {
            let (Piece::Plain(text) | Piece::Value(text, _)) = piece;
            let position = self.code_points;
            let length = text.chars().count();
            self.code_points += length;
            self.bytes += text.len();
            let mut shown = text;
            if let Piece::Value(value, finding) = piece {
                let kind = &config.kinds[finding.kind];
                let redaction = self.redactions.push_mut(Redaction {
                    kind: kind.name.clone(),
                    pii_type: kind.pii_type,
                    range: self.bytes - value.len()..self.bytes,
                    position,
                    length,
                    redacted: config.placeholder(kind, value, &self.vault),
                    confidence: f64::from(finding.percent) / 100.0,
                    sensitivity: kind.sensitivity,
                    original: None,
                });
                let action = config.action(self.direction, finding.kind);
                self.action = self.action.max(action);
                if action >= Action::Redact {
                    shown = &redaction.redacted;
                    if fills_vault {
                        self.vault.insert(&redaction.redacted, value);
                    }
                }
            }
            if let Some(cleaned) = &mut cleaned {
                cleaned.push_str(shown);
            }
        });
    }
}

impl fmt::Debug for StreamRedactor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("StreamRedactor").field("redactions", &self.redactions).finish_non_exhaustive()
    }
}
