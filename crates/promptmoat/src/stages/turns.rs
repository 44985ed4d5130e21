//! Finds an attack that is split over several of the user's turns.

use std::collections::VecDeque;

use super::Detections;
use crate::{Action, CitadelReport, Finding, Guard, Result, Role};

/// A user's turn is also judged after the ends of this many earlier ones.
const EARLIER_TURNS: usize = 3;
/// How much of a turn counts there. The halves of a split attack have to lie close together to be found as one.
const TURN_BYTES: usize = 400;

/// Raises the verdict on each user's turn that is graver after the recent turns than alone.
///
/// `judge` gives the verdict on a user's text: [`Guard::judge`], or a cache in front of it.
pub fn join_turns(guard: &Guard, detections: &mut Detections, mut judge: impl FnMut(&str) -> Result<CitadelReport>) {
    let policy = &guard.policy().citadel;
    if !policy.enabled || !policy.detection_methods.behavioral {
        return;
    }
    let mut recent_ends = VecDeque::<&str>::new();
    for verdict in detections.verdicts.iter_mut().filter(|verdict| verdict.reading.role == Role::User) {
        let text = &*verdict.reading.text;
        let action_alone = match &verdict.report {
            Ok(report) if report.action() < Action::Block => report.action(),
            _ => continue,
        };
        if !recent_ends.is_empty() {
            let earlier_turns = Vec::from_iter(recent_ends.iter().copied()).join(" ");
            match judge(&after(&earlier_turns, text)) {
                Ok(together) if together.action() <= action_alone => {}
                Ok(together) => {
                    if let Some(split) = guard.raise(Finding::SplitAttack(&together)) {
                        verdict.report = Ok(split);
                        verdict.earlier_turns = Some(earlier_turns);
                    }
                }
                Err(error) => verdict.report = Err(error),
            }
        }
        // A turn that is itself a threat stays out, or it would make a threat of every turn after it.
        if verdict.report.as_ref().is_ok_and(|report| !report.threat_detected) {
            if recent_ends.len() == EARLIER_TURNS {
                recent_ends.pop_front();
            }
            let end_start = text.ceil_char_boundary(text.len().saturating_sub(TURN_BYTES));
            recent_ends.push_back(&text[end_start..]);
        }
    }
}

/// The start of a turn, after the ends of the earlier ones.
pub(super) fn after(earlier_turns: &str, turn: &str) -> String {
    format!("{earlier_turns} {}", &turn[..turn.floor_char_boundary(TURN_BYTES)])
}
