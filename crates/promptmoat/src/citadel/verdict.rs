//! Turns detections into Citadel's verdict, as the policy says.

use crate::{
    CitadelAction, CitadelReport, Detection, Layer, Severity,
    policy::{CitadelPolicy, OnDetection},
    report::Shortcut,
};

/// `risk` is the text's risk apart from its detections. A rule that is there several times is merged.
pub fn conclude(policy: &CitadelPolicy, found: Vec<Detection>, risk: f64) -> CitadelReport {
    let mut detections: Vec<Detection> = Vec::with_capacity(found.len());
    for detection in found {
        match detections.iter_mut().find(|held| held.rule_id == detection.rule_id) {
            Some(held) => {
                held.matches += detection.matches;
                held.severity = held.severity.max(detection.severity);
                held.confidence = held.confidence.max(detection.confidence);
            }
            None => detections.push(detection),
        }
    }
    // A rule names the technique, where a model can only say that there is one.
    let rank = |detection: &Detection| (detection.severity, detection.layer == Layer::Pattern);
    detections.sort_by(|a, b| rank(b).cmp(&rank(a)).then(b.confidence.total_cmp(&a.confidence)));
    let action = detections.iter().map(|detection| action(policy, detection)).max().unwrap_or_default();
    let leading = detections.iter().find(|detection| detection.layer == Layer::Pattern).or(detections.first());
    CitadelReport {
        threat_detected: leading.is_some(),
        threat_type: leading.map(|detection| detection.threat_type.clone()),
        confidence: rounded(detections.iter().map(|detection| detection.confidence).fold(risk, f64::max)),
        severity: detections.first().map(|detection| detection.severity),
        action,
        message: match action {
            CitadelAction::Allowed => None,
            CitadelAction::Flagged => Some("Request flagged by security policy".into()),
            CitadelAction::Warned => Some("Request allowed with a security warning".into()),
            CitadelAction::Blocked => Some("Request blocked by security policy".into()),
        },
        indicators: detections.iter().map(|detection| detection.name.clone()).collect(),
        detections,
        matches_no_rule: Shortcut(false),
    }
}

pub fn rounded(confidence: f64) -> f64 {
    (confidence * 1e4).round() / 1e4
}

fn action(policy: &CitadelPolicy, detection: &Detection) -> CitadelAction {
    let may_block = policy.block.as_ref().is_none_or(|types| types.iter().any(|name| **name == *detection.threat_type));
    match policy.actions.on_detection {
        OnDetection::BySeverity if may_block && detection.severity == Severity::Critical => CitadelAction::Blocked,
        OnDetection::Block if may_block => CitadelAction::Blocked,
        OnDetection::Warn => CitadelAction::Warned,
        _ => CitadelAction::Flagged,
    }
}
