//! The JSON of a report on a conversation.

use promptmoat::{Action, CitadelReport, ConversationReport, Redaction, Report, conversation::Part};
use serde::Serialize;
use serde_json::value::RawValue;

use super::ScanRequest;

/// The strictest verdict, every redaction, and each text's own report. For `text` alone, it is that text's report.
#[derive(Serialize)]
pub struct Answer<'a> {
    action: Action,
    complete: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sha256: Option<&'a str>,
    citadel: &'a CitadelReport,
    privacy_guard: PrivacySummary<'a>,
    #[serde(flatten)]
    details: Option<Details<'a>>,
}

#[derive(Serialize)]
struct PrivacySummary<'a> {
    pii_detected: bool,
    redactions: Vec<Located<'a, Redaction>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cleaned_text: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cleaned_conversation: Option<&'a RawValue>,
}

#[derive(Serialize)]
struct Details<'a> {
    unscannable: &'static [&'static str],
    reports: Vec<Located<'a, Report>>,
}

/// A value with the JSON Pointer of its text.
#[derive(Serialize)]
struct Located<'a, T> {
    #[serde(flatten)]
    value: &'a T,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<&'a str>,
}

struct Text<'a> {
    pointer: &'a str,
    part: &'a Part,
    report: &'a Report,
}

impl ScanRequest {
    /// Copies each value that was found into its redaction.
    pub fn add_originals(&self, report: &mut ConversationReport) {
        for (part, text) in self.parts().zip(&mut report.texts) {
            text.report.privacy_guard.include_originals(part.text());
        }
    }

    pub fn answer<'a>(&'a self, report: &'a ConversationReport) -> Answer<'a> {
        let texts = self.parts().zip(&self.pointers).zip(&report.texts);
        let texts = texts.map(|((part, pointer), text)| Text { pointer, part, report: &text.report });
        let mut texts: Vec<Text<'_>> = texts.filter(Text::is_listed).collect();
        let own_text = texts.last().filter(|_| self.has_text).map(|text| text.report);
        // Callers pair the reports with their messages by position, whatever else the body has.
        texts.sort_by_key(|text| !text.is_in_messages());

        let is_text_alone = own_text.is_some() && texts.len() == 1;
        let details = (!is_text_alone).then(|| Details {
            unscannable: if report.unscannable.is_empty() { &[] } else { &["media"] },
            reports: texts.iter().map(|text| Located { value: text.report, id: Some(text.pointer) }).collect(),
        });
        Answer {
            action: report.action,
            complete: report.complete,
            error: report.error.as_deref(),
            sha256: own_text.map(|own| own.sha256.as_str()),
            citadel: own_text.filter(|_| is_text_alone).map_or(&report.citadel, |own| &own.citadel),
            privacy_guard: own_text.map_or_else(|| PrivacySummary::of_all(&texts), PrivacySummary::of_one),
            details,
        }
    }
}

impl<'a> Answer<'a> {
    /// Adds the conversation as [`ScanRequest::cleaned`] gives it.
    #[must_use]
    pub fn with_cleaned(mut self, conversation: Option<&'a RawValue>) -> Self {
        self.privacy_guard.cleaned_conversation = conversation;
        self
    }
}

impl<'a> PrivacySummary<'a> {
    fn of_one(report: &'a Report) -> Self {
        let privacy = &report.privacy_guard;
        Self {
            pii_detected: privacy.pii_detected,
            redactions: privacy.redactions.iter().map(|value| Located { value, id: None }).collect(),
            cleaned_text: privacy.cleaned_text.as_deref(),
            cleaned_conversation: None,
        }
    }

    fn of_all(texts: &[Text<'a>]) -> Self {
        let mut redactions = Vec::new();
        for text in texts {
            let found = text.report.privacy_guard.redactions.iter();
            redactions.extend(found.map(|value| Located { value, id: Some(text.pointer) }));
        }
        let mut contents = texts.iter().filter(|text| text.is_in_messages() && text.part.label().is_none());
        let only_content = contents.next().filter(|_| contents.next().is_none());
        Self {
            pii_detected: !redactions.is_empty(),
            redactions,
            cleaned_text: only_content.and_then(|text| text.report.privacy_guard.cleaned_text.as_deref()),
            cleaned_conversation: None,
        }
    }
}

impl Text<'_> {
    /// Content and arguments always have a report. A name, a title or another labelled string has one if it matters.
    fn is_listed(&self) -> bool {
        self.part.label().is_none() || self.report.action != Action::Allow || !self.report.complete
    }

    fn is_in_messages(&self) -> bool {
        self.pointer.starts_with("/messages/")
    }
}
