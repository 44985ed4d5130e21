//! What Privacy Guard answers.

use std::{fmt, ops::Range, sync::Arc};

use serde::Serialize;

use super::PiiType;
use crate::{Action, Severity};

/// Where a text is going. A policy has an action for each direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Direction {
    /// To the model.
    Input,
    /// From the model.
    Output,
    /// To storage.
    Log,
    /// From the model, in a tool's arguments or a structured reply. No part of the public API.
    #[doc(hidden)]
    StructuredOutput,
}

/// The personal data in one text.
#[derive(Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PrivacyReport {
    /// Whether `redactions` has any entry, whatever the policy does about it.
    pub pii_detected: bool,
    /// In the order of the text. They never overlap.
    pub redactions: Vec<Redaction>,
    /// The text to pass on. Only redacting gives it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cleaned_text: Option<String>,
    #[serde(skip)]
    pub(crate) action: Action,
}

/// One value, and what stands in for it.
#[derive(Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Redaction {
    /// The name of a built-in type or of a custom pattern.
    #[serde(rename = "type")]
    pub kind: Arc<str>,
    /// The built-in type, if it is one.
    #[serde(skip)]
    pub pii_type: Option<PiiType>,
    /// The value's bytes in the original text.
    #[serde(skip)]
    pub range: Range<usize>,
    /// The code points before the value.
    pub position: usize,
    /// The code points in the value.
    pub length: usize,
    /// The placeholder.
    pub redacted: Arc<str>,
    /// From 0 to 1. A valid checksum or a label beside the value raises it, and a custom pattern gives 1.
    pub confidence: f64,
    /// How much harm a leak of the value would do.
    #[serde(skip)]
    pub sensitivity: Severity,
    /// The value itself, after [`PrivacyReport::include_originals`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub original: Option<String>,
}

impl PrivacyReport {
    /// What the policy does with the text: `Allow` if nothing was found.
    pub fn action(&self) -> Action {
        self.action
    }

    /// Copies each value into its redaction. `text` is the text that was scanned.
    pub fn include_originals(&mut self, text: &str) {
        for redaction in &mut self.redactions {
            redaction.original = text.get(redaction.range.clone()).map(str::to_owned);
        }
    }
}

impl fmt::Debug for PrivacyReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("PrivacyReport")
            .field("action", &self.action)
            .field("redactions", &self.redactions)
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Redaction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Redaction")
            .field("kind", &self.kind)
            .field("range", &self.range)
            .field("confidence", &self.confidence)
            .finish_non_exhaustive()
    }
}
