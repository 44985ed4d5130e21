//! What the server's layers need of Citadel to add findings of their own.

use crate::{CitadelReport, Detection, Guard, normalize::Normalized};

/// A detection of a rule that another layer raises, unless the policy switches the rule off.
pub fn detection(guard: &Guard, rule_id: &str) -> Option<Detection> {
    guard.citadel().detection(rule_id)
}

/// The verdict on these detections under the guard's policy. `risk` is the least confidence to report.
pub fn conclude(guard: &Guard, detections: Vec<Detection>, risk: f64) -> CitadelReport {
    super::verdict::conclude(&guard.policy().citadel, detections, risk)
}

/// The folded text, and then each text that it hides.
pub fn views(text: &str) -> Vec<String> {
    Normalized::of(text).views.iter().map(|view| view.text().into()).collect()
}
