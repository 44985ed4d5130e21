//! The work on a request after its answer: the challenger scans it in shadow, and its text is kept if its key opts in.
//!
//! No request waits for this. When it falls behind, requests are left out, and the log says how many.

use std::{collections::BTreeMap, sync::atomic::Ordering, time::Duration};

use tokio::sync::Mutex;

use super::{
    background::at_low_priority,
    failure_log::FailureLog,
    supervisor::{Exit, supervise},
};
use crate::{
    domain::{
        error::Result,
        model::Shadow,
        review::ReviewReason,
        text_key::{SealedText, TextKey},
    },
    pipeline::intake::{IntakeEntry, IntakeReceiver, IntakeText},
    store::Store,
};

const MAX_BATCH_ENTRIES: usize = 128;
/// Lets a batch gather, so that a busy gateway shares the store's lock with few commits of ours.
const BATCH_INTERVAL: Duration = Duration::from_millis(25);
/// Findings that the text alone did not bring about, so that the challenger cannot be compared on it.
const CONTEXT_RULES: [&str; 2] = ["beh-002", "llm-001"];

#[derive(Default)]
struct Batch {
    texts: Vec<(String, ReviewReason, SealedText)>,
    /// By the challenger's version.
    shadows: BTreeMap<i64, Shadow>,
}

/// Works through the queue until the pipeline is dropped.
pub(super) async fn process_intake(store: Store, receiver: IntakeReceiver) {
    // The queue survives a panic. The batch in hand does not: a text that caused one would cause it again.
    let receiver = Mutex::new(receiver);
    supervise("intake", || async { run(&store, &mut *receiver.lock().await).await }).await;
}

async fn run(store: &Store, receiver: &mut IntakeReceiver) -> Exit {
    let IntakeReceiver { entries, dropped } = receiver;
    let mut received = Vec::new();
    let mut failures = FailureLog::default();
    while entries.recv_many(&mut received, MAX_BATCH_ENTRIES).await > 0 {
        let is_behind = received.len() == MAX_BATCH_ENTRIES;
        let mut cases = Vec::new();
        let mut waiting = Vec::new();
        for entry in received.drain(..) {
            match entry {
                IntakeEntry::Text(case) => cases.push(*case),
                IntakeEntry::Flush(done) => waiting.push(done),
            }
        }
        let outcome = if cases.is_empty() { Ok(()) } else { process_batch(store, cases).await };
        failures.note("keep texts for review or judge them in shadow", outcome);
        for done in waiting {
            let _ = done.send(());
        }
        if !is_behind {
            if let requests @ 1.. = dropped.swap(0, Ordering::Relaxed) {
                tracing::warn!(requests, "under load, some requests were not kept for review or judged in shadow");
            }
            tokio::time::sleep(BATCH_INTERVAL).await;
        }
    }
    Exit::Finished
}

async fn process_batch(store: &Store, cases: Vec<IntakeText>) -> Result<()> {
    let keeps_text = cases.iter().any(|case| case.tenant.observer.redactor.is_some());
    let key = keeps_text.then(|| store.text_key()).transpose()?;
    let batch = at_low_priority(move || {
        let mut batch = Batch::default();
        cases.into_iter().try_for_each(|case| batch.add(case, key.as_ref()))?;
        Ok(batch)
    });
    let Batch { texts, shadows } = batch.await?;
    store.commit_intake(texts, shadows).await
}

impl Batch {
    fn add(&mut self, case: IntakeText, key: Option<&TextKey>) -> Result<()> {
        let IntakeText { request_id, tenant, text, role, verdict } = case;
        let is_comparable = verdict.detections.iter().all(|found| !CONTEXT_RULES.contains(&&*found.rule_id));
        let mut challenger_differs = false;
        if let Some((version, guard)) = tenant.observer.shadow.as_ref().filter(|_| is_comparable) {
            let detected = guard.judge(&text, role)?.threat_detected;
            challenger_differs = detected != verdict.threat_detected;
            let shadow = self.shadows.entry(*version).or_default();
            shadow.texts += 1;
            shadow.added += i64::from(challenger_differs && detected);
            shadow.cleared += i64::from(challenger_differs && !detected);
        }
        if let (Some(redactor), Some(key)) = (&tenant.observer.redactor, key) {
            let reason = ReviewReason::of(&verdict, challenger_differs);
            self.texts.push((request_id, reason, key.seal(&redactor.redact(&text)?, role)?));
        }
        Ok(())
    }
}
