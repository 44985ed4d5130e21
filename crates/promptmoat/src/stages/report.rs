//! Redacts a judged conversation, and reports on each of its texts.

use std::mem;

use super::{ConversationRedactor, Detections, Findings, ItemVerdict, Purpose, RedactedPart, detect::joined_texts};
use crate::{
    Action, CitadelReport, Conversation, Guard, PrivacyReport, Redaction, Vault,
    conversation::{ConversationReport, Item, Part, TextReport},
    policy::Unscannable,
};

/// Whether each report has its text with the personal data replaced.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CleanedText {
    /// As in redacting.
    Include,
    /// As in scanning.
    Omit,
}

/// The report on a conversation whose texts Citadel has judged.
pub fn report(
    guard: &Guard,
    conversation: &Conversation,
    detections: &Detections,
    vault: &mut Vault,
    cleaned_text: CleanedText,
) -> ConversationReport {
    let mut all = ConversationReport {
        action: Action::Allow,
        complete: true,
        error: None,
        citadel: CitadelReport::default(),
        pii_detected: false,
        unscannable: Vec::new(),
        texts: Vec::new(),
    };
    let mut redactor = ConversationRedactor::new(guard.privacy(), conversation, mem::take(vault), Purpose::Report);
    for (item_index, item) in conversation.items().iter().enumerate() {
        let verdict = detections.item_verdict(item_index, item);
        all.citadel.merge(&verdict.citadel);
        let part_verdicts = share_among_parts(guard, item, &verdict);
        for (part_index, (part, citadel)) in item.parts().iter().zip(part_verdicts).enumerate() {
            let (privacy, privacy_error) = privacy_report(part, redactor.redact(item_index, item, part), cleaned_text);
            let report = guard.compose(part.text(), citadel, privacy, verdict.error.clone().or(privacy_error));
            all.action = all.action.max(report.action);
            all.pii_detected |= report.privacy_guard.pii_detected;
            all.error = all.error.take().or_else(|| report.error.clone());
            all.texts.push(TextReport { item: item_index, part: part_index, report });
        }
    }
    *vault = mem::take(redactor.vault_mut());
    all.complete = all.error.is_none();
    for media in conversation.media() {
        if !all.unscannable.contains(&media) {
            all.unscannable.push(media);
        }
    }
    if !all.unscannable.is_empty() && guard.policy().unscannable == Unscannable::Block {
        all.action = Action::Block;
    }
    all
}

/// Gives each part its share of the verdict on its item, so that a caller can tell which part is at fault.
///
/// Only a threat in several parts costs a second look. If no part is as grave alone as all are together, the attack is
/// spread over them, and each gets the item's verdict.
fn share_among_parts(guard: &Guard, item: &Item, verdict: &ItemVerdict) -> Vec<CitadelReport> {
    let whole = &verdict.citadel;
    let parts = item.parts();
    let role = item.role().filter(|_| whole.threat_detected && parts.len() > 1);
    let Some(role) = role else { return vec![whole.clone(); parts.len()] };

    let judge_alone = |part: &Part| {
        let mut alone = CitadelReport::default();
        for text in joined_texts(std::slice::from_ref(part)) {
            // A part that cannot be judged alone keeps its item's verdict.
            alone.merge(guard.first_pass(&text, role).as_ref().map_or(whole, |first| &first.report));
        }
        alone
    };
    let alone: Vec<CitadelReport> = parts.iter().map(judge_alone).collect();
    let is_at_fault = |alone: &CitadelReport| alone.action >= whole.action;
    let is_spread = !alone.iter().any(is_at_fault);
    alone.into_iter().map(|alone| if is_spread || is_at_fault(&alone) { whole.clone() } else { alone }).collect()
}

/// Privacy Guard's report on a part, and why it could not finish.
fn privacy_report(part: &Part, redacted: RedactedPart, cleaned_text: CleanedText) -> (PrivacyReport, Option<String>) {
    let RedactedPart { text: rewritten, findings: Findings { mut redactions, action, error } } = redacted;
    count_code_points(part.text(), &mut redactions);
    let has_cleaned_text = cleaned_text == CleanedText::Include && error.is_none();
    let cleaned_text = has_cleaned_text.then(|| rewritten.unwrap_or_else(|| part.text().to_owned()));
    (PrivacyReport { pii_detected: !redactions.is_empty(), redactions, cleaned_text, action }, error)
}

/// Sets each redaction's position and length from its range. The ranges are in order, and do not overlap.
fn count_code_points(text: &str, redactions: &mut [Redaction]) {
    let count = |range| text.get(range).map_or(0, |piece: &str| piece.chars().count());
    let mut counted_bytes = 0;
    let mut position = 0;
    for redaction in redactions {
        position += count(counted_bytes..redaction.range.start);
        counted_bytes = redaction.range.start;
        redaction.position = position;
        redaction.length = count(redaction.range.clone());
    }
}
