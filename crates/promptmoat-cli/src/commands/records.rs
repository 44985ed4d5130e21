//! What `scan` and `redact` make of a row, and its line of JSON.

use promptmoat::{Action, CitadelReport, ConversationReport, Guard, PrivacyReport, Report, Role};
use promptmoat_wire::scan::ScanRequest;
use serde::Serialize;
use serde_json::{Value, value::RawValue};

pub struct ScannedRow {
    /// For a conversation, its summary.
    pub report: Report,
    pub conversation: Option<ScannedConversation>,
}

pub struct ScannedConversation {
    pub request: ScanRequest,
    pub report: ConversationReport,
    /// The row's `system`, `tools` and `messages`, redacted.
    pub cleaned: Option<Box<RawValue>>,
}

impl ScannedRow {
    pub fn write_record(&self, output: &mut Vec<u8>, id: &Value) {
        match &self.conversation {
            Some(ScannedConversation { request, report, cleaned }) => {
                write_record(output, id, &request.answer(report).with_cleaned(cleaned.as_deref()));
            }
            None => write_record(output, id, &self.report),
        }
    }
}

impl ScannedConversation {
    /// All findings as if they were on one text, for the text format and the exit code.
    pub fn summary(&self, guard: &Guard) -> Report {
        let mut summary = guard.scan("", Role::System);
        summary.action = self.report.action;
        summary.complete = self.report.complete;
        summary.error.clone_from(&self.report.error);
        summary.citadel.clone_from(&self.report.citadel);
        let privacy = &mut summary.privacy_guard;
        privacy.pii_detected = self.report.pii_detected;
        for text in &self.report.texts {
            privacy.redactions.extend_from_slice(&text.report.privacy_guard.redactions);
        }
        privacy.cleaned_text = self.cleaned.as_ref().map(|json| json.get().to_owned());
        summary
    }
}

/// The record of a text that could not be read has the shape of a report, so that one reader serves both.
#[derive(Serialize)]
pub struct Unscanned {
    action: Action,
    complete: bool,
    error: String,
    sha256: (),
    citadel: CitadelReport,
    privacy_guard: PrivacyReport,
}

impl Unscanned {
    pub fn new(cause: &impl ToString, guard: &Guard) -> Self {
        Self {
            action: if guard.policy().fail_open { Action::Allow } else { Action::Block },
            complete: false,
            error: cause.to_string(),
            sha256: (),
            citadel: CitadelReport::default(),
            privacy_guard: PrivacyReport::default(),
        }
    }
}

pub fn write_record<R: Serialize>(output: &mut Vec<u8>, id: &Value, report: &R) {
    #[derive(Serialize)]
    struct Record<'a, R> {
        id: &'a Value,
        #[serde(flatten)]
        report: &'a R,
    }
    serde_json::to_writer(&mut *output, &Record { id, report }).expect("a report is a map with string keys");
    output.push(b'\n');
}
