//! What is recorded of a request. Nothing here may hold any of its text.

use std::{collections::BTreeMap, net::IpAddr, sync::Arc, time::Duration};

use promptmoat::{Action, CitadelAction, CitadelReport, Severity};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{clock::as_rfc3339, schema};
use crate::domain::verdicts::Verdicts;

/// No stream is answered for longer, so a record that has been open for longer was left by a server that died.
pub(crate) const MAX_STREAM_DURATION: Duration = Duration::from_secs(2 * 3600);
/// The status and code that a client gets when its record cannot be committed.
pub(crate) const AUDIT_UNAVAILABLE: (u16, &str) = (503, "audit_unavailable");
/// nginx's status for a client that left before its answer.
const CLIENT_CLOSED: u16 = 499;

// This is also the stored and exported JSON, so fields may be added but not renamed.
/// One request, as the audit log records it. Its scores are further fields, named `gen_ai.*`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub(crate) struct Event {
    pub request_id: String,
    #[serde(rename = "time", with = "as_rfc3339")]
    #[schemars(with = "schema::Time")]
    pub time_ms: i64,
    /// `chat`, `messages`, `scan` and so on.
    pub route: String,
    pub key_id: Option<String>,
    pub key_name: Option<String>,
    pub end_user: Option<String>,
    pub address: Option<IpAddr>,
    /// The address's ISO 3166 code, if the operator's file knows it.
    pub country: Option<String>,
    pub model: Option<String>,
    pub streamed: bool,
    /// The status that the client was sent.
    pub status: u16,
    pub outcome: Outcome,
    /// The code of the gateway's own refusal, such as `rate_limited`.
    pub error: Option<String>,
    #[schemars(with = "schema::Action")]
    pub action: Action,
    /// False if a scan did not finish.
    pub complete: bool,
    pub citadel: CitadelSummary,
    pub privacy_guard: PrivacySummary,
    /// The kinds of content that could not be scanned, such as `image`.
    pub unscannable: Vec<String>,
    /// The rules that older messages set off. They were counted when they were new, so they are in no total.
    pub history_rule_ids: Vec<Arc<str>>,
    pub replaced_messages: usize,
    /// What the caller was warned of, such as `placeholder_in_tool_call`.
    pub warnings: Vec<String>,
    /// Whether the LLM judge was asked, and answered.
    pub judge: Option<JudgeUse>,
    /// Whether this request got its end user banned.
    pub banned: bool,
    /// From the request's headers to the end of the reply.
    pub latency_ms: f64,
    pub upstream_request_id: Option<String>,
    /// A keyed hash of the judged texts, which shows repeats and cannot be matched against guesses without the store.
    pub text_hmac: Option<String>,
    /// The flat `gen_ai.*` fields, if the request's texts were judged.
    #[serde(flatten)]
    pub scores: serde_json::Map<String, serde_json::Value>,
}

/// How a request ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Outcome {
    #[default]
    Answered,
    /// The gateway answered with an error of its own.
    Refused,
    UpstreamFailed,
    ClientClosed,
    /// A stream that is still being answered.
    Open,
    /// The server's end cut it short.
    Interrupted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum JudgeUse {
    Answered,
    Failed,
}

/// Citadel's verdict. Explanations are looked up by rule id.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub(crate) struct CitadelSummary {
    pub threat_detected: bool,
    pub threat_type: Option<Arc<str>>,
    #[schemars(with = "Option<schema::Severity>")]
    pub severity: Option<Severity>,
    pub confidence: f64,
    #[schemars(with = "schema::CitadelAction")]
    pub action: CitadelAction,
    pub rule_ids: Vec<Arc<str>>,
}

/// Privacy Guard's verdict, with the count of each type in each direction.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub(crate) struct PrivacySummary {
    pub pii_detected: bool,
    #[schemars(with = "schema::Action")]
    pub action: Action,
    pub input: BTreeMap<String, usize>,
    pub output: BTreeMap<String, usize>,
}

impl Event {
    /// The JSON of every export.
    pub(crate) fn exported(&self, cursor: Option<i64>) -> impl Serialize + '_ {
        #[derive(Serialize)]
        struct Exported<'a> {
            cursor: Option<i64>,
            #[serde(flatten)]
            event: &'a Event,
        }
        Exported { cursor, event: self }
    }

    pub(crate) fn set_verdicts(&mut self, verdicts: &Verdicts) {
        let citadel = &verdicts.citadel;
        let rule_ids = |report: &CitadelReport| report.detections.iter().map(|found| found.rule_id.clone()).collect();
        self.action = verdicts.action();
        self.complete = verdicts.error.is_none();
        self.citadel = CitadelSummary {
            threat_detected: citadel.threat_detected,
            threat_type: citadel.threat_type.clone().filter(|_| citadel.threat_detected),
            severity: citadel.severity,
            confidence: citadel.confidence,
            action: citadel.action,
            rule_ids: rule_ids(citadel),
        };
        self.privacy_guard = PrivacySummary {
            pii_detected: !verdicts.pii_input.is_empty() || !verdicts.pii_output.is_empty(),
            action: verdicts.privacy_action,
            input: verdicts.pii_input.clone(),
            output: verdicts.pii_output.clone(),
        };
        self.unscannable = verdicts.unscannable.iter().map(|&kind| kind.to_owned()).collect();
        self.warnings = verdicts.warnings.iter().map(|warning| warning.code().to_owned()).collect();
        self.history_rule_ids = rule_ids(&verdicts.history);
        self.replaced_messages = verdicts.replaced_messages;
    }

    /// Records that the request was dropped before its end. A stream keeps the status that it was sent.
    pub(crate) fn mark_abandoned(&mut self, outcome: Outcome) {
        self.outcome = outcome;
        if !self.streamed {
            self.status = CLIENT_CLOSED;
        }
    }

    /// Records that the commit failed, so the client got an error in place of the answer.
    pub(crate) fn mark_unanswered(&mut self) {
        let (status, code) = AUDIT_UNAVAILABLE;
        self.status = status;
        self.outcome = Outcome::Refused;
        self.error = Some(code.to_owned());
    }

    /// What this event adds to the hourly totals and the Prometheus counters, as (metric, name, count).
    ///
    /// | Metric | Name | Counts |
    /// |---|---|---|
    /// | `requests` | action | every request |
    /// | `errors` | the refusal's code | refused requests |
    /// | `threats`, `blocked_threats` | threat type | requests |
    /// | `threat_countries` | country | requests with a threat and a known country |
    /// | `rules` | rule id | requests |
    /// | `pii_requests` | Privacy Guard's action | requests with personal data |
    /// | `pii` | type | values, in both directions |
    pub(crate) fn tallies(&self) -> impl Iterator<Item = (&'static str, &str, usize)> {
        let threat_type = self.citadel.threat_type.as_deref();
        let privacy = &self.privacy_guard;
        let once_each = [
            ("requests", Some(self.action.as_str())),
            ("errors", self.error.as_deref()),
            ("threats", threat_type),
            ("blocked_threats", threat_type.filter(|_| self.citadel.action == CitadelAction::Blocked)),
            ("threat_countries", threat_type.and(self.country.as_deref())),
            ("pii_requests", privacy.pii_detected.then_some(privacy.action.as_str())),
        ];
        (once_each.into_iter().filter_map(|(metric, name)| Some((metric, name?, 1))))
            .chain(self.citadel.rule_ids.iter().map(|rule_id| ("rules", &**rule_id, 1)))
            .chain(privacy.counts().map(|(kind, count)| ("pii", kind, count)))
    }
}

impl PrivacySummary {
    pub(crate) fn counts(&self) -> impl Iterator<Item = (&str, usize)> {
        self.input.iter().chain(&self.output).map(|(kind, &count)| (kind.as_str(), count))
    }

    pub(crate) fn count(&self) -> usize {
        self.counts().map(|(_, count)| count).sum()
    }
}
