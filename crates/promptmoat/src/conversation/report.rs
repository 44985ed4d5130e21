//! What a scan of a conversation answers.

use super::Media;
use crate::{Action, CitadelReport, Report};

/// The strictest verdict on a conversation, and a report for each of its texts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConversationReport {
    /// The strictest action on any text. Media makes it `Block` under a policy with `unscannable: block`.
    pub action: Action,
    /// False if the scan of a text could not finish.
    pub complete: bool,
    /// Why the first such scan could not finish.
    pub error: Option<String>,
    /// Citadel's findings on all the texts, merged.
    pub citadel: CitadelReport,
    /// Whether any text holds personal data.
    pub pii_detected: bool,
    /// The kinds of content that were not scanned, because they are not text.
    pub unscannable: Vec<Media>,
    /// A report for each part of each item, in order.
    pub texts: Vec<TextReport>,
}

/// The report on one part of an item.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TextReport {
    /// The item's index in [`Conversation::items`](super::Conversation::items).
    pub item: usize,
    /// The part's index in [`Item::parts`](super::Item::parts).
    pub part: usize,
    /// The findings. An attack that is spread over an item's parts is in the report on each of them.
    pub report: Report,
}
