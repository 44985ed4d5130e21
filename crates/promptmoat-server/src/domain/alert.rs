//! Alerts. A finding leaves a [`Signal`] in its event's own commit, and one server turns signals into alerts.

use std::{collections::BTreeMap, net::IpAddr, sync::Arc};

use promptmoat::{Action, Policy, Severity};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    clock::{as_rfc3339, now_ms, rfc3339, timed_id},
    event::Event,
    schema,
};

/// What an alert is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum AlertKind {
    CriticalThreat,
    ThreatThreshold,
    Ban,
    PiiDetected,
    PiiThreshold,
    DeliveryFailing,
    /// Sent to try a destination, and not kept.
    Test,
}

/// Causes for an alert, summed.
#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub kind: AlertKind,
    /// The id of a key, or of a destination that is failing.
    pub subject: String,
    pub count: i64,
    /// The latest of them.
    pub request_id: Option<String>,
    pub time_ms: i64,
    /// The policy's `alert_threshold`, for the kinds that have one.
    pub threshold: i64,
}

// This is also the JSON that receivers get, so fields may be added but not renamed.
/// An alert. It holds no scanned text.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Alert {
    pub id: String,
    #[serde(rename = "type")]
    pub kind: AlertKind,
    #[serde(rename = "time", with = "as_rfc3339")]
    #[schemars(with = "schema::Time")]
    pub time_ms: i64,
    pub summary: String,
    /// How many requests it stands for.
    pub count: i64,
    pub key_id: Option<String>,
    pub request_id: Option<String>,
    #[serde(flatten)]
    pub request: AlertRequest,
    pub acknowledged_by: Option<String>,
}

/// What an alert tells of its latest request. It is read from the audit log, and empty if that has no such request.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub(crate) struct AlertRequest {
    pub request_time: Option<String>,
    pub key_name: Option<String>,
    pub end_user: Option<String>,
    pub address: Option<IpAddr>,
    /// An ISO 3166 code, or `Unknown`.
    pub location: Option<String>,
    #[schemars(with = "Option<schema::Action>")]
    pub action: Option<Action>,
    pub threat_type: Option<Arc<str>>,
    #[schemars(with = "Option<schema::Severity>")]
    pub severity: Option<Severity>,
    pub confidence: Option<f64>,
    pub rule_ids: Vec<Arc<str>>,
    pub pii_types: Vec<String>,
}

/// The signals of events that are committed together, each with the policy that it was judged under. They are sorted,
/// so that two replicas lock rows in the same order.
pub(crate) fn signals<'a>(events: impl Iterator<Item = (&'a Event, Option<&'a Policy>)>) -> Vec<Signal> {
    let mut sums = BTreeMap::<_, (i64, &Event, u32)>::new();
    for (event, policy) in events {
        let Some(key_id) = event.key_id.as_deref() else { continue };
        let has_threat = event.citadel.threat_detected;
        let has_pii = event.privacy_guard.pii_detected;
        let threat_threshold = policy.map_or(0, |policy| policy.citadel.actions.alert_threshold);
        let logging = policy.map(|policy| policy.privacy_guard.logging);
        let pii_threshold = logging.map_or(0, |logging| logging.alert_threshold);
        let causes = [
            (AlertKind::CriticalThreat, has_threat && event.citadel.severity == Some(Severity::Critical), 0),
            (AlertKind::ThreatThreshold, has_threat && threat_threshold > 0, threat_threshold),
            (AlertKind::Ban, event.banned, 0),
            (AlertKind::PiiDetected, has_pii && logging.is_some_and(|logging| logging.alert_on_detection), 0),
            (AlertKind::PiiThreshold, has_pii && pii_threshold > 0, pii_threshold),
        ];
        for (kind, _, threshold) in causes.into_iter().filter(|&(_, holds, _)| holds) {
            let earlier = sums.get(&(kind, key_id)).map_or(0, |sum| sum.0);
            sums.insert((kind, key_id), (earlier + 1, event, threshold));
        }
    }
    let signal = |((kind, key_id), (count, latest, threshold)): ((AlertKind, &str), (i64, &Event, u32))| Signal {
        count,
        request_id: Some(latest.request_id.clone()),
        threshold: threshold.into(),
        ..Signal::new(kind, key_id)
    };
    sums.into_iter().map(signal).collect()
}

impl AlertKind {
    pub(crate) const ALL: [Self; 7] = [
        Self::CriticalThreat,
        Self::ThreatThreshold,
        Self::Ban,
        Self::PiiDetected,
        Self::PiiThreshold,
        Self::DeliveryFailing,
        Self::Test,
    ];

    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::CriticalThreat => "critical_threat",
            Self::ThreatThreshold => "threat_threshold",
            Self::Ban => "ban",
            Self::PiiDetected => "pii_detected",
            Self::PiiThreshold => "pii_threshold",
            Self::DeliveryFailing => "delivery_failing",
            Self::Test => "test",
        }
    }
}

impl Signal {
    pub(crate) fn new(kind: AlertKind, subject: &str) -> Self {
        Self { kind, subject: subject.to_owned(), count: 1, request_id: None, time_ms: now_ms(), threshold: 0 }
    }
}

impl Alert {
    /// An alert about no key or request.
    pub(crate) fn new(kind: AlertKind, summary: String) -> Self {
        let time_ms = now_ms();
        Self {
            id: timed_id("pma", time_ms, fastrand::u64(..)),
            kind,
            time_ms,
            summary,
            count: 1,
            key_id: None,
            request_id: None,
            request: AlertRequest::default(),
            acknowledged_by: None,
        }
    }
}

impl From<Event> for AlertRequest {
    fn from(event: Event) -> Self {
        let pii_types: std::collections::BTreeSet<_> = event.privacy_guard.counts().map(|(kind, _)| kind).collect();
        let has_threat = event.citadel.threat_detected;
        Self {
            pii_types: pii_types.into_iter().map(str::to_owned).collect(),
            request_time: Some(rfc3339(event.time_ms)),
            key_name: event.key_name,
            end_user: event.end_user,
            address: event.address,
            location: Some(event.country.unwrap_or_else(|| "Unknown".into())),
            action: Some(event.action),
            threat_type: event.citadel.threat_type,
            severity: event.citadel.severity.filter(|_| has_threat),
            confidence: has_threat.then_some(event.citadel.confidence),
            rule_ids: if has_threat { event.citadel.rule_ids } else { Vec::new() },
        }
    }
}
