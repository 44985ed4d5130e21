//! The behavioural layer's memory: suspicion that turns persistent flags into a block, and strikes that end in a ban.

use promptmoat::{CitadelReport, Detection, Finding, policy::ProtectionLevel};

use crate::pipeline::{audit::Unrecorded, exchange::Exchange, ledger::Subject};

/// An address may stand for all the users of an application, whose rare false alarms must not add up. So each clean
/// request from it leaves this much of its suspicion.
const LEFT_BY_A_CLEAN_REQUEST: f64 = 0.8;
/// What a clean but anomalous prompt adds to a named end user's suspicion, where a threat adds 1.
const ODD_PROMPT: f64 = 0.25;
/// All such prompts together count as one threat at most, since a whole application may be unlike the model's normal.
const MAX_SUSPICION_FROM_ODD_PROMPTS: f64 = 1.0;
/// For suspicion times sensitivity. In quick succession that is the fifth threat at the low protection level, the third
/// at medium and the second at high.
const ESCALATION_THRESHOLD: f64 = 1.9;

/// Notes the verdict on a request's newest texts. Gives a finding if it is one threat too many.
///
/// Suspicion only makes a threat graver. Ordinary text passes whatever its sender did before, short of a ban.
pub(super) async fn observe(
    exchange: &mut Exchange,
    verdict: &CitadelReport,
) -> Result<Option<CitadelReport>, Unrecorded> {
    let ledger = &exchange.pipeline.ledger;
    let tenant = &exchange.tenant;
    let end_user = exchange.end_user();
    let citadel = &tenant.policy().citadel;
    if !verdict.threat_detected {
        if exchange.caller.end_user.is_none() {
            ledger.ease_suspicion(&end_user, LEFT_BY_A_CLEAN_REQUEST).await;
        } else if citadel.detection_methods.behavioral && exchange.trail.observed.is_odd_prompt() {
            let room = MAX_SUSPICION_FROM_ODD_PROMPTS - ledger.raise_suspicion(&end_user, 0.0).await;
            ledger.raise_suspicion(&end_user, room.clamp(0.0, ODD_PROMPT)).await;
        }
        return Ok(None);
    }

    // A model that is wrong about a harmless question is wrong each time that it is asked.
    let is_suspicious = verdict.detections.iter().any(Detection::is_grave_by_rule);
    let mut escalation = None;
    if citadel.detection_methods.behavioral && is_suspicious {
        let mut suspicion = ledger.raise_suspicion(&end_user, 1.0).await;
        if let Some(conversation) = &exchange.caller.conversation {
            let name = exchange.pipeline.secret.pseudonym(conversation);
            let conversation = Subject::Conversation { key_id: tenant.key.id.clone(), name };
            suspicion = suspicion.max(ledger.raise_suspicion(&conversation, 1.0).await);
        }
        let sensitivity = citadel.sensitivity.behavioral.unwrap_or(match citadel.protection_level {
            ProtectionLevel::Low => 0.45,
            ProtectionLevel::High => 1.0,
            _ => 0.8,
        });
        if suspicion * sensitivity >= ESCALATION_THRESHOLD {
            escalation = tenant.guard.raise(Finding::Persistence(verdict));
        }
    }

    let threshold = citadel.actions.auto_ban_threshold;
    let event = &mut exchange.trail.event;
    if threshold > 0 && ledger.add_strike(&end_user).await >= threshold {
        let name = event.end_user.as_deref().unwrap_or_default();
        ledger.ban(&tenant.key.id, name, citadel.actions.ban_duration).await.map_err(|_| Unrecorded)?;
        event.banned = true;
    }
    Ok(escalation)
}
