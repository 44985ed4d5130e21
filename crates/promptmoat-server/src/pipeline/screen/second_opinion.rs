//! The one stage for second opinions: first the guard's own second model, then the LLM judge.
//!
//! Each revises verdicts of the first pass in place, and its result is cached in their stead. No text is scanned again.

use std::collections::HashSet;

use promptmoat::Conversation;

use super::{
    cache::CacheKey,
    detect::Detected,
    llm_judge::{JudgeQuestion, LlmJudge},
    slot::ScanSlot,
};
use crate::{
    domain::event::JudgeUse,
    pipeline::{exchange::Exchange, refusal::Refusal},
};

/// The most texts of one request that the LLM judge is asked about. They are the latest.
const MAX_QUESTIONS: usize = 8;
/// A conversation with more parts takes far more memory than its body did, so it keeps its slot while it waits.
const MAX_PARTS_WITHOUT_SLOT: usize = 10_000;

pub(super) async fn review(
    exchange: &mut Exchange,
    slot: &mut ScanSlot,
    conversation: &Conversation,
    mut detected: Detected,
) -> Result<Detected, Refusal> {
    if detected.detections.verdicts.iter().any(|verdict| verdict.question.is_some()) {
        detected = slot.run(move || ask_local_model(detected)).await?;
    }

    let pipeline = exchange.pipeline.clone();
    let llm_judge = pipeline.screener.llm_judge.as_ref().filter(|_| exchange.tenant.judge_guard.is_some());
    let Some(llm_judge) = llm_judge else { return Ok(detected) };
    let (questions, mut detected) = slot.run(move || (prepare_questions(&detected), detected)).await?;
    if questions.is_empty() {
        return Ok(detected);
    }
    let parts: usize = conversation.items().iter().map(|item| item.parts().len()).sum();
    if parts <= MAX_PARTS_WITHOUT_SLOT {
        slot.release();
    }
    exchange.trail.event.judge = Some(ask_llm_judge(llm_judge, questions, &mut detected).await);
    Ok(detected)
}

fn ask_local_model(mut detected: Detected) -> Detected {
    let cache = &detected.pipeline.screener.cache;
    let verdicts = detected.detections.verdicts.iter_mut().zip(&detected.entries);
    for (verdict, entry) in verdicts.filter(|(verdict, _)| verdict.question.is_some()) {
        // The same text may have come earlier in this request.
        if let Some(cached) = cache.get(entry.key) {
            verdict.question = None;
            verdict.report = Ok(cached.report);
            continue;
        }
        verdict.ask_local_model(&detected.tenant.guard);
        if let Ok(report) = &verdict.report {
            cache.put(entry.key, report, false);
        }
    }
    detected
}

fn prepare_questions(detected: &Detected) -> Vec<(CacheKey, JudgeQuestion)> {
    let mut seen = HashSet::new();
    let latest_first = detected.detections.verdicts.iter().zip(&detected.entries).rev();
    let unreviewed = latest_first.filter(|(_, entry)| !entry.is_reviewed && seen.insert(entry.key));
    let questions = unreviewed.filter_map(|(verdict, entry)| {
        let question = JudgeQuestion::about(&detected.tenant, &verdict.reading, verdict.report.as_ref().ok()?)?;
        Some((entry.key, question))
    });
    questions.take(MAX_QUESTIONS).collect()
}

/// Asks about all the texts at once. Where the judge gives no opinion in time, the local verdict stands.
async fn ask_llm_judge(
    llm_judge: &LlmJudge,
    questions: Vec<(CacheKey, JudgeQuestion)>,
    detected: &mut Detected,
) -> JudgeUse {
    let answers = futures_util::future::join_all(questions.iter().map(|(_, question)| llm_judge.ask(question))).await;
    let mut judge_use = JudgeUse::Answered;
    for ((key, question), answer) in questions.into_iter().zip(answers) {
        let opinion = match answer {
            Ok(opinion) => opinion,
            Err(reason) => {
                tracing::warn!(reason, "the LLM judge gave no opinion");
                detected.pipeline.metrics.judge_failures.inc();
                judge_use = JudgeUse::Failed;
                continue;
            }
        };
        let report = question.settle(&detected.tenant.guard, opinion);
        detected.pipeline.screener.cache.put(key, &report, true);
        let verdicts = detected.detections.verdicts.iter_mut().zip(&detected.entries);
        for (verdict, _) in verdicts.filter(|(_, entry)| entry.key == key) {
            verdict.report = Ok(report.clone());
        }
    }
    judge_use
}
