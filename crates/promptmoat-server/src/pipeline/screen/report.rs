//! Scans a conversation under a key for a caller who wants a report, and passes nothing on.

use std::sync::Arc;

use promptmoat::{
    Conversation, ConversationReport, Role, Vault,
    conversation::TextReport,
    internal::stages::{self, Age, CleanedText, Detections},
};
use promptmoat_wire::scan::ScanRequest;

use super::{behaviour, detect::Detected, second_opinion};
use crate::{
    domain::verdicts::Verdicts,
    pipeline::{
        exchange::Exchange,
        observe::observe_request,
        refusal::Refusal,
        rewrite::{Excerpts, is_senders_doing},
    },
};

/// Each text costs about as much as this many bytes, however short it is.
const BYTES_PER_TEXT: usize = 64;

/// Judges and redacts a conversation, and records the verdicts.
///
/// The caller is a server that speaks for many people, so suspicion and bans apply only if it names an end user.
pub(crate) async fn report_on(
    exchange: &mut Exchange,
    request: Arc<ScanRequest>,
) -> Result<ConversationReport, Refusal> {
    let pipeline = exchange.pipeline.clone();
    let tenant = exchange.tenant.clone();
    let parts = request.conversation.items().iter().flat_map(|item| item.parts());
    let mut slot = pipeline.screener.slot(&tenant, parts.map(|part| part.text().len() + BYTES_PER_TEXT).sum());

    let shared = request.clone();
    let detected = slot.run(move || Detected::detect(pipeline, tenant, stages::readings(&shared.conversation))).await?;
    exchange.trail.event.text_hmac = detected.text_hmac.clone();
    exchange.identify(request.end_user.clone()).await?;

    let mut detected = second_opinion::review(exchange, &mut slot, &request.conversation, detected).await?;

    let shared = request.clone();
    let join_and_report = move || {
        detected.join_turns();
        let Detected { tenant, detections, .. } = &detected;
        let conversation = &shared.conversation;
        let report =
            stages::report(&tenant.guard, conversation, detections, &mut Vault::default(), CleanedText::Include);
        let excerpts = excerpts_of(conversation, detections, &report);
        (report, excerpts)
    };
    let (mut report, excerpts) = slot.run(join_and_report).await?;
    slot.release();
    observe_request(exchange, excerpts);
    record(exchange, &request.conversation, &mut report).await?;
    Ok(report)
}

/// Weighs the newest texts against their end user's past, which may make the report graver, and records all verdicts.
async fn record(
    exchange: &mut Exchange,
    conversation: &Conversation,
    report: &mut ConversationReport,
) -> Result<(), Refusal> {
    let items = conversation.items();
    // Only what follows the model's last reply counts, so a caller who scans that reply too does not count it twice.
    let first_new = after_last_reply(conversation, items.len());
    let tenant = exchange.tenant.clone();
    let is_senders = |text: &TextReport| text.item >= first_new && is_senders_doing(&items[text.item], tenant.policy());
    let mut senders = Verdicts::default();
    let mut others = Verdicts::default();
    for text in &report.texts {
        let found = Verdicts::of_report(&text.report, items[text.item].author().role().unwrap_or_default());
        if is_senders(text) { senders.merge(found) } else { others.merge(found) }
    }

    let is_named = exchange.caller.end_user.is_some() || exchange.caller.conversation.is_some();
    if is_named && let Some(escalation) = behaviour::observe(exchange, &senders.citadel).await? {
        senders.citadel.merge(&escalation);
        let newest = report.texts.iter_mut().filter(|text| is_senders(text));
        if let Some(gravest) = newest.max_by_key(|text| text.report.citadel.severity) {
            gravest.report.citadel = senders.citadel.clone();
            gravest.report.action = gravest.report.action.max(senders.citadel.action());
        }
        report.citadel.merge(&escalation);
        report.action = report.action.max(escalation.action());
    }

    if !report.unscannable.is_empty() {
        others.unscannable.insert("media");
    }
    senders.merge(others);
    exchange.record_verdicts(senders);
    exchange.blocks_unscannable();
    Ok(())
}

/// A conversation that ends in the model's turn is one exchange: that reply, and the texts that it answers.
fn excerpts_of(conversation: &Conversation, detections: &Detections, report: &ConversationReport) -> Excerpts {
    let items = conversation.items();
    let is_turn = |index: &usize| {
        let item = &items[*index];
        matches!(item.author().role(), Some(Role::User | Role::Tool)) && item.age() != Age::Standing
    };
    let reply_start = (0..items.len()).rfind(is_turn).map_or(0, |last| last + 1);
    let first_new = after_last_reply(conversation, reply_start);
    let mut excerpts = Excerpts::default();
    for verdict in &detections.verdicts {
        let reading = &verdict.reading;
        if let Ok(found) = &verdict.report {
            let is_standing = items[reading.item].age() == Age::Standing;
            let is_new = if is_standing { found.threat_detected } else { reading.item >= first_new };
            excerpts.add_request_text(&reading.text, reading.role, found, is_new);
        }
    }
    for text in report.texts.iter().filter(|text| text.item >= reply_start) {
        let item = &items[text.item];
        if item.author().role() == Some(Role::Assistant) {
            excerpts.add_reply_text(item.parts()[text.part].text());
            excerpts.add_reply_redactions(&text.report.privacy_guard.redactions);
        }
    }
    excerpts
}

/// The index that follows the model's last item among the first `count`.
fn after_last_reply(conversation: &Conversation, count: usize) -> usize {
    let mut items = conversation.items()[..count].iter();
    items.rposition(|item| item.author().role() == Some(Role::Assistant)).map_or(0, |reply| reply + 1)
}
