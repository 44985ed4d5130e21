//! Turns detections into Citadel's verdict, as the policy says.

use std::sync::Arc;

use crate::{
    CitadelAction, CitadelReport, Detection, Layer, Role, Severity,
    policy::{Blocking, CitadelPolicy, OnDetection, OnToolResult},
    report::Shortcut,
};

/// `risk` is the text's risk apart from its detections. A rule that is there several times is merged.
pub fn conclude(policy: &CitadelPolicy, role: Role, found: Vec<Detection>, risk: f64) -> CitadelReport {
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
    let action = detections.iter().map(|detection| action(policy, role, detection)).max().unwrap_or_default();
    let leading = detections.iter().find(|detection| detection.layer == Layer::Pattern).or(detections.first());
    CitadelReport {
        threat_detected: leading.is_some(),
        threat_type: leading.map(|detection| detection.threat_type.clone()),
        confidence: rounded(detections.iter().map(|detection| detection.confidence).fold(risk, f64::max)),
        severity: detections.first().map(|detection| detection.severity),
        action,
        message: message(action),
        indicators: detections.iter().map(|detection| detection.name.clone()).collect(),
        detections,
        matches_no_rule: Shortcut(false),
    }
}

/// Lowers a block to a flag, unless one of the findings that cause it may block under `blocking`.
pub fn limit(policy: &CitadelPolicy, role: Role, blocking: Blocking, report: &mut CitadelReport) {
    let blocks =
        |detection| action(policy, role, detection) == CitadelAction::Blocked && blocking.lets_block(detection);
    if report.action == CitadelAction::Blocked && !report.detections.iter().any(blocks) {
        report.action = CitadelAction::Flagged;
        report.message = message(report.action);
    }
}

pub fn rounded(confidence: f64) -> f64 {
    (confidence * 1e4).round() / 1e4
}

fn action(policy: &CitadelPolicy, role: Role, detection: &Detection) -> CitadelAction {
    let type_may_block =
        policy.block.as_ref().is_none_or(|types| types.iter().any(|name| **name == *detection.threat_type));
    let may_block = type_may_block && blocking(policy, role).lets_block(detection);
    match policy.actions.on_detection {
        OnDetection::BySeverity if may_block && detection.severity == Severity::Critical => CitadelAction::Blocked,
        OnDetection::Block if may_block => CitadelAction::Blocked,
        OnDetection::Warn => CitadelAction::Warned,
        _ => CitadelAction::Flagged,
    }
}

/// Which findings may block a text of this role.
fn blocking(policy: &CitadelPolicy, role: Role) -> Blocking {
    let actions = &policy.actions;
    match role {
        _ if policy.reads_as_tool_result(role) && actions.on_tool_result == OnToolResult::Flag => Blocking::Flag,
        Role::User => actions.on_user_turn,
        Role::ToolDefinition => actions.on_tool_definition,
        // A model cannot tell the operator's instructions from planted ones.
        Role::System => Blocking::BlockOnRules,
        Role::Tool | Role::Assistant => Blocking::Block,
    }
}

fn message(action: CitadelAction) -> Option<Arc<str>> {
    match action {
        CitadelAction::Allowed => None,
        CitadelAction::Flagged => Some("Request flagged by security policy".into()),
        CitadelAction::Warned => Some("Request allowed with a security warning".into()),
        CitadelAction::Blocked => Some("Request blocked by security policy".into()),
    }
}

impl Blocking {
    fn lets_block(self, detection: &Detection) -> bool {
        match self {
            Self::Block => true,
            Self::BlockOnRules => detection.is_by_rule(),
            Self::Flag => false,
        }
    }
}
