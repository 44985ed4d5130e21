//! What the guards found in all the texts of a request, a reply or a stream.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet},
};

use promptmoat::{Action, CitadelReport};
use serde_json::{Value, json};

/// The findings on many texts, merged. It holds nothing of the texts.
#[derive(Clone, Debug, Default)]
pub struct Verdicts {
    /// Citadel on the newest messages and the tool definitions, or on the reply.
    pub citadel: CitadelReport,
    /// Citadel on the newest messages alone, if a definition has findings too. See [`Self::of_sender`].
    pub without_definitions: Option<Box<CitadelReport>>,
    /// Citadel on older messages. It has no bearing on the action.
    pub history: CitadelReport,
    pub privacy_action: Action,
    /// How many values of each type the request held.
    pub pii_input: BTreeMap<String, usize>,
    /// How many values of each type the reply held.
    pub pii_output: BTreeMap<String, usize>,
    /// The kinds of content that are not text: `image`, `audio`, `video`, `file` or `tokens`.
    pub unscannable: BTreeSet<&'static str>,
    /// How many old messages were blocked, and replaced by a notice.
    pub replaced_messages: usize,
    /// Why a scan did not finish.
    pub error: Option<String>,
    /// A scan did not finish, and the policy does not fail open.
    pub failed_closed: bool,
}

impl Verdicts {
    /// The strictest action of all.
    pub fn action(&self) -> Action {
        if self.failed_closed { Action::Block } else { self.citadel.action().max(self.privacy_action) }
    }

    /// The findings that count against the end user. A flagged tool definition comes with every request of an
    /// application, and would soon have all its users blocked for persistence.
    pub fn of_sender(&self) -> &CitadelReport {
        self.without_definitions.as_deref().unwrap_or(&self.citadel)
    }

    /// Adds the findings on other texts.
    pub fn merge(&mut self, other: Self) {
        self.combine(other, |ours, theirs| ours + theirs);
    }

    pub fn add_citadel(&mut self, report: &CitadelReport) {
        merge_reports(&mut self.citadel, report);
    }

    /// The `privacy_guard` field of a reply or an error.
    pub fn privacy_json(&self) -> Value {
        let redactions = [("input", &self.pii_input), ("output", &self.pii_output)]
            .into_iter()
            .flat_map(|(direction, counts)| {
                counts.iter().map(move |(kind, count)| json!({"type": kind, "direction": direction, "count": count}))
            })
            .collect::<Vec<_>>();
        json!({"pii_detected": !redactions.is_empty(), "action": self.privacy_action, "redactions": redactions})
    }

    /// Adds the findings on a repetition of the same texts, whose values must not count twice.
    pub(super) fn merge_repeated(&mut self, other: Self) {
        self.combine(other, usize::max);
    }

    pub(super) fn fields(&self) -> [(&'static str, Value); 2] {
        [("citadel", json!(self.citadel)), ("privacy_guard", self.privacy_json())]
    }

    fn combine(&mut self, other: Self, total: fn(usize, usize) -> usize) {
        merge_reports(&mut self.citadel, &other.citadel);
        merge_reports(&mut self.history, &other.history);
        self.privacy_action = self.privacy_action.max(other.privacy_action);
        for (ours, theirs) in [(&mut self.pii_input, other.pii_input), (&mut self.pii_output, other.pii_output)] {
            for (kind, count) in theirs {
                let ours = ours.entry(kind).or_default();
                *ours = total(*ours, count);
            }
        }
        self.unscannable.extend(other.unscannable);
        self.replaced_messages += other.replaced_messages;
        self.error = self.error.take().or(other.error);
        self.failed_closed |= other.failed_closed;
    }
}

/// Keeps each report's own action instead of deriving it again, since a second opinion may have changed it.
pub(super) fn merge_reports(merged: &mut CitadelReport, report: &CitadelReport) {
    let rank = |report: &CitadelReport| (report.action, report.severity, report.confidence);
    if rank(report) > rank(merged) {
        merged.action = report.action;
        merged.severity = report.severity;
        merged.threat_type.clone_from(&report.threat_type);
        merged.message.clone_from(&report.message);
    }
    merged.threat_detected |= report.threat_detected;
    merged.confidence = merged.confidence.max(report.confidence);
    if report.detections.is_empty() {
        return;
    }
    for detection in &report.detections {
        match merged.detections.iter_mut().find(|known| known.rule_id == detection.rule_id) {
            // The windows of a stream overlap, so a sum would count a match several times.
            Some(known) => {
                known.matches = known.matches.max(detection.matches);
                known.severity = known.severity.max(detection.severity);
                known.confidence = known.confidence.max(detection.confidence);
            }
            None => merged.detections.push(detection.clone()),
        }
    }
    merged.detections.sort_by_key(|detection| Reverse(detection.severity));
    merged.indicators = merged.detections.iter().map(|detection| detection.name.clone()).collect();
}
