//! Guards plain texts under a key, for the scan API and for adapters.

use promptmoat::{Report, Role};

use super::{Screened, conclude, screen};
use crate::{
    pipeline::{exchange::Exchange, observe::observe_request, refusal::Refusal},
    wire::{Excerpts, Verdicts},
};

/// Judges and redacts `texts`, which are one conversation in order, and gives a report for each.
///
/// The verdicts go into the exchange's record, which the entrance commits. The caller is a server that speaks
/// for many people, so suspicion and bans apply only if it names an end user, here or in a header.
pub(crate) async fn guard_texts(
    exchange: &mut Exchange,
    end_user: Option<String>,
    texts: Vec<(String, Role)>,
) -> Result<Vec<Report>, Refusal> {
    if texts.iter().any(|(text, _)| text.len() > promptmoat::MAX_TEXT_BYTES) {
        return Err(Refusal::TextTooLarge);
    }
    // Each text costs something however short it is.
    let bytes = texts.iter().map(|(text, _)| text.len() + 64).sum();
    let roles: Vec<Role> = texts.iter().map(|&(_, role)| role).collect();
    // Only what follows the model's last reply is new, so only that counts towards suspicion.
    let newest = roles.iter().rposition(|&role| role == Role::Assistant).map_or(0, |reply| reply + 1);
    let Reports { mut reports, excerpts, .. } = screen(exchange, bytes, move |pass| {
        let reports = texts.iter().map(|(text, role)| {
            let mut report = pass.guard().redact(text, *role);
            if report.complete {
                let verdict = pass.scan_turn(text, *role, Some(report.citadel.clone()));
                report.citadel = verdict.map_err(|_| Refusal::ScanFailed)?;
                report.action = report.citadel.action().max(report.privacy_guard.action());
            }
            Ok(report)
        });
        let reports = reports.collect::<Result<Vec<_>, Refusal>>()?;
        Ok(Reports { excerpts: excerpts_of(&texts, &reports), reports, end_user: end_user.clone() })
    })
    .await?;
    observe_request(exchange, excerpts);

    let verdicts = |range: std::ops::Range<usize>| {
        let mut all = Verdicts::default();
        range.for_each(|index| all.merge(verdicts_of(&reports[index], roles[index])));
        all
    };
    let (history, latest) = (verdicts(0..newest), verdicts(newest..roles.len()));
    if exchange.caller.end_user.is_none() && exchange.caller.conversation.is_none() {
        exchange.record_verdicts(latest);
    } else {
        let concluded = &conclude(exchange, latest).await?.citadel;
        if concluded.detections.iter().any(|found| &*found.rule_id == "beh-001")
            && let Some(gravest) = reports[newest..].iter_mut().max_by_key(|report| report.citadel.severity)
        {
            gravest.citadel = concluded.clone();
            gravest.action = gravest.action.max(concluded.action());
        }
    }
    exchange.record_verdicts(history);
    Ok(reports)
}

struct Reports {
    reports: Vec<Report>,
    excerpts: Excerpts,
    end_user: Option<String>,
}

impl Screened for Reports {
    fn end_user(&self) -> Option<String> {
        self.end_user.clone()
    }
}

pub(crate) fn verdicts_of(report: &Report, role: Role) -> Verdicts {
    let mut verdicts = Verdicts {
        citadel: report.citadel.clone(),
        privacy_action: report.privacy_guard.action(),
        error: report.error.clone(),
        failed_closed: !report.complete && report.action == promptmoat::Action::Block,
        ..Verdicts::default()
    };
    let counts = if role == Role::Assistant { &mut verdicts.pii_output } else { &mut verdicts.pii_input };
    for redaction in &report.privacy_guard.redactions {
        *counts.entry(redaction.kind.to_string()).or_default() += 1;
    }
    verdicts
}

/// A conversation that ends in the model's turn is one exchange: that reply, and the texts that it answers.
fn excerpts_of(texts: &[(String, Role)], reports: &[Report]) -> Excerpts {
    let is_reply = |(_, role): &(String, Role)| *role == Role::Assistant;
    let reply_start = texts.iter().rposition(|text| !is_reply(text)).map_or(0, |last| last + 1);
    let newest = texts[..reply_start].iter().rposition(is_reply).map_or(0, |reply| reply + 1);
    let mut excerpts = Excerpts::default();
    for (index, ((text, role), report)) in texts.iter().zip(reports).enumerate() {
        if index < reply_start {
            excerpts.add_request_text(text, *role, &report.citadel, index >= newest);
        } else {
            excerpts.add_reply_text(text);
            excerpts.add_reply_redactions(&report.privacy_guard.redactions);
        }
    }
    excerpts
}
