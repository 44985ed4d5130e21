//! Turns a protection level or a sensitivity into the confidence that a finding needs.

use crate::policy::ProtectionLevel;

/// The sensitivities at which thresholds are given: none, the three levels, and the most.
const STOPS: [f64; 5] = [0.0, 0.5, 0.85, 0.95, 1.0];

/// The confidence that a rule needs, at each stop.
pub const RULE_THRESHOLDS: [f64; 5] = [1.0, 0.85, MEDIUM_RULE, 0.5, 0.3];
pub const MEDIUM_RULE: f64 = 0.7;

pub fn threshold(thresholds: [f64; 5], level: ProtectionLevel, sensitivity: Option<f64>) -> f64 {
    let sensitivity = sensitivity.unwrap_or(match level {
        ProtectionLevel::Low => STOPS[1],
        ProtectionLevel::Medium => STOPS[2],
        ProtectionLevel::High => STOPS[3],
    });
    let upper = STOPS.partition_point(|&stop| stop < sensitivity).clamp(1, STOPS.len() - 1);
    let short_by = (STOPS[upper] - sensitivity) / (STOPS[upper] - STOPS[upper - 1]);
    thresholds[upper] + short_by * (thresholds[upper - 1] - thresholds[upper])
}
