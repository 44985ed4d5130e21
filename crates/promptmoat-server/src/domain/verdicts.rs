//! What the guards found in all the texts of a request, a reply or a stream.

use std::collections::{BTreeMap, BTreeSet};

use promptmoat::{Action, CitadelReport, Direction, Guard, Redaction, Report, Role};
use promptmoat_wire::ApiError;
use serde::Serialize;
use serde_json::json;

/// The findings on many texts, merged. It holds nothing of the texts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Verdicts {
    /// Citadel on the newest messages and the tool definitions, or on the reply.
    pub citadel: CitadelReport,
    /// The part of `citadel` that is the end user's doing, if that is not all of it. See [`Self::of_sender`].
    pub senders: Option<Box<CitadelReport>>,
    /// Citadel on older messages. It has no bearing on the action.
    pub history: CitadelReport,
    pub privacy_action: Action,
    /// How many values of each type the request held.
    pub pii_input: BTreeMap<String, usize>,
    /// How many values of each type the reply held.
    pub pii_output: BTreeMap<String, usize>,
    /// The kinds of content that are not text: `image`, `audio`, `video`, `file` or `tokens`.
    pub unscannable: BTreeSet<&'static str>,
    /// How many texts were cut, or replaced by a notice.
    pub replaced_messages: usize,
    pub warnings: BTreeSet<Warning>,
    /// Why a scan did not finish.
    pub error: Option<String>,
    /// A scan did not finish, and the policy does not fail open.
    pub failed_closed: bool,
}

/// Something that the caller should know of, though it is no finding and has no bearing on the action.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Warning {
    PlaceholderInToolCall,
    PlaceholderInUrl,
    ThinkingDropped,
}

/// What a reply or an error says of the verdicts.
#[derive(Serialize)]
pub(crate) struct VerdictFields<'a> {
    citadel: &'a CitadelReport,
    privacy_guard: PrivacyFields<'a>,
}

#[derive(Serialize)]
struct PrivacyFields<'a> {
    pii_detected: bool,
    action: Action,
    redactions: Vec<ValueCount<'a>>,
}

#[derive(Serialize)]
struct ValueCount<'a> {
    #[serde(rename = "type")]
    kind: &'a str,
    direction: &'static str,
    count: usize,
}

impl Warning {
    const ALL: &[Self] = &[Self::PlaceholderInToolCall, Self::PlaceholderInUrl, Self::ThinkingDropped];

    /// The spelling in audit records.
    pub fn code(self) -> &'static str {
        match self {
            Self::PlaceholderInToolCall => "placeholder_in_tool_call",
            Self::PlaceholderInUrl => "placeholder_in_url",
            Self::ThinkingDropped => "thinking_dropped",
        }
    }

    /// `None` for a code that a later release recorded.
    pub fn from_code(code: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|warning| warning.code() == code)
    }

    /// It goes in a header, so it is ASCII, and has no semicolon.
    pub fn message(self) -> &'static str {
        match self {
            Self::PlaceholderInToolCall => {
                "A tool call holds a placeholder instead of a value. The agent preset gives tools the real values"
            }
            Self::PlaceholderInUrl => {
                "A placeholder in a URL was not restored, since neither the request nor \
                 privacy_guard.restore_url_hosts names its host"
            }
            Self::ThinkingDropped => {
                "The provider refused earlier thinking, since the history before it has changed or was redacted. \
                 The request was sent without that thinking"
            }
        }
    }
}

impl Verdicts {
    /// The findings on one text.
    pub fn of_report(report: &Report, role: Role) -> Self {
        let mut verdicts = Self {
            citadel: report.citadel.clone(),
            privacy_action: report.privacy_guard.action(),
            error: report.error.clone(),
            failed_closed: !report.complete && report.action == Action::Block,
            ..Self::default()
        };
        let direction = if role == Role::Assistant { Direction::Output } else { Direction::Input };
        verdicts.count_values(direction, &report.privacy_guard.redactions);
        verdicts
    }

    /// The strictest action of all.
    pub fn action(&self) -> Action {
        if self.failed_closed { Action::Block } else { self.citadel.action().max(self.privacy_action) }
    }

    /// The findings that count against the end user. A flagged tool definition comes with every request of an
    /// application, and would soon have all its users blocked for persistence.
    pub fn of_sender(&self) -> &CitadelReport {
        self.senders.as_deref().unwrap_or(&self.citadel)
    }

    /// Adds the findings on other texts.
    pub fn merge(&mut self, other: Self) {
        self.combine(other, |ours, theirs| ours + theirs);
    }

    /// Adds the findings on the same texts when they are repeated, whose values must not count twice.
    pub fn merge_repeated(&mut self, other: Self) {
        self.combine(other, usize::max);
    }

    /// Adds Citadel's findings on a text that the end user answers for.
    pub fn add_senders(&mut self, report: &CitadelReport) {
        self.citadel.merge(report);
        if let Some(senders) = &mut self.senders {
            senders.merge(report);
        }
    }

    /// Adds Citadel's findings on a text that does not count against the end user.
    pub fn add_unattributed(&mut self, report: &CitadelReport) {
        if report.threat_detected && self.senders.is_none() {
            self.senders = Some(Box::new(self.citadel.clone()));
        }
        self.citadel.merge(report);
    }

    pub fn count_values(&mut self, direction: Direction, redactions: &[Redaction]) {
        let counts = if direction == Direction::Input { &mut self.pii_input } else { &mut self.pii_output };
        for redaction in redactions {
            *counts.entry(redaction.kind.to_string()).or_default() += 1;
        }
    }

    /// Records why a scan under `guard` did not finish, if it did not.
    pub fn add_error(&mut self, error: Option<String>, guard: &Guard) {
        if let Some(error) = error {
            self.error.get_or_insert(error);
            self.failed_closed |= !guard.policy().fail_open;
        }
    }

    /// The value of `x-promptmoat-warning`: Citadel's message if it warns, and then each warning's.
    pub fn warning_text(&self) -> String {
        let citadel_warns = self.citadel.action() == Action::Warn;
        let citadel = citadel_warns.then(|| self.citadel.message.as_deref().unwrap_or("Threat detected"));
        let messages: Vec<_> = citadel.into_iter().chain(self.warnings.iter().map(|kind| kind.message())).collect();
        messages.join("; ")
    }

    /// The `citadel` and `privacy_guard` fields of a reply or an error.
    pub fn fields(&self) -> VerdictFields<'_> {
        let mut redactions = Vec::new();
        for (direction, counts) in [("input", &self.pii_input), ("output", &self.pii_output)] {
            redactions.extend(counts.iter().map(|(kind, &count)| ValueCount { kind, direction, count }));
        }
        let pii_detected = !redactions.is_empty();
        let privacy_guard = PrivacyFields { pii_detected, action: self.privacy_action, redactions };
        VerdictFields { citadel: &self.citadel, privacy_guard }
    }

    /// What the client is told when the action is `Block`.
    pub fn refusal(&self) -> ApiError {
        let (code, message) = if self.citadel.action() == Action::Block {
            ("citadel_blocked", self.citadel.message.as_deref().unwrap_or("Request blocked by security policy"))
        } else if self.privacy_action == Action::Block {
            ("pii_blocked", "Blocked by privacy policy: the text holds personal data")
        } else {
            ("scan_failed", "Blocked by security policy: the scan could not finish")
        };
        let VerdictFields { citadel, privacy_guard } = self.fields();
        ApiError::blocked(code, message, vec![("citadel", json!(citadel)), ("privacy_guard", json!(privacy_guard))])
    }

    fn combine(&mut self, other: Self, total: fn(usize, usize) -> usize) {
        self.citadel.merge(&other.citadel);
        self.history.merge(&other.history);
        self.privacy_action = self.privacy_action.max(other.privacy_action);
        for (ours, theirs) in [(&mut self.pii_input, other.pii_input), (&mut self.pii_output, other.pii_output)] {
            for (kind, count) in theirs {
                let ours = ours.entry(kind).or_default();
                *ours = total(*ours, count);
            }
        }
        self.unscannable.extend(other.unscannable);
        self.replaced_messages += other.replaced_messages;
        self.warnings.extend(other.warnings);
        self.error = self.error.take().or(other.error);
        self.failed_closed |= other.failed_closed;
    }
}
