//! What the server's layers need of Citadel to add findings of their own.

use crate::{CitadelReport, Detection, Guard, Result, Role, Rule, normalize::Normalized};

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

/// The rules that the text matches and the policy leaves on, with those too weak to be a detection.
pub(crate) fn matching_rules<'a>(guard: &'a Guard, text: &Normalized, role: Role) -> Result<Vec<&'a Rule>> {
    let citadel = guard.citadel();
    Ok(citadel.evidence(text, role)?.counts().iter().map(|&(at, _)| citadel.rules.rule(at)).collect())
}
