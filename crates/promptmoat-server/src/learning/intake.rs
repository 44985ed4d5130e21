//! The work on a request after its answer: the challenger judges it in shadow, and its text is kept if its key opts in.
//!
//! No request waits for this. When it falls behind, requests are left out, and the log says how many.

use std::{
    collections::BTreeMap,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use promptmoat::{CitadelReport, Role};
use tokio::sync::{mpsc, oneshot};

use super::{Reason, Shadow, TextKey};
use crate::{
    Result,
    app::Trouble,
    background::at_low_priority,
    store::{SealedText, Store},
    tenants::Tenant,
    wire::Suspect,
};

/// With texts of the greatest length, 64 MiB.
const QUEUE: usize = 2048;
const LARGEST_BATCH: usize = 128;
/// Lets a batch gather, so that a busy gateway shares the store's lock with few commits of ours.
const PAUSE: Duration = Duration::from_millis(25);
const FLUSH_WAIT: Duration = Duration::from_secs(10);
/// Findings that the text alone did not bring about, so that the challenger cannot be compared on it.
const OUTSIDE_RULES: [&str; 2] = ["beh-002", "llm-001"];

#[derive(Clone)]
pub(crate) struct Intake {
    queue: mpsc::Sender<Entry>,
    left_out: Arc<AtomicU64>,
}

/// A request's text, ready to be queued.
pub(super) struct Handover {
    intake: Intake,
    case: Box<Case>,
}

enum Entry {
    Case(Box<Case>),
    Flush(oneshot::Sender<()>),
}

struct Case {
    request_id: String,
    tenant: Arc<Tenant>,
    text: String,
    role: Role,
    verdict: CitadelReport,
}

#[derive(Default)]
struct Batch {
    texts: Vec<(String, Reason, SealedText)>,
    /// By the challenger's version.
    shadows: BTreeMap<i64, Shadow>,
}

impl Intake {
    pub(crate) fn start(store: Store) -> Self {
        let (queue, entries) = mpsc::channel(QUEUE);
        let left_out = Arc::<AtomicU64>::default();
        tokio::spawn(work(store, entries, left_out.clone()));
        Self { queue, left_out }
    }

    /// Waits, though not for long, until everything queued so far has had its commit.
    pub(crate) async fn flush(&self) {
        let (done, committed) = oneshot::channel();
        let flushed = async {
            let _ = self.queue.send(Entry::Flush(done)).await;
            committed.await
        };
        let _ = tokio::time::timeout(FLUSH_WAIT, flushed).await;
    }

    /// `None` if there is nothing to do with the text.
    pub(super) fn prepare(&self, request_id: &str, tenant: &Arc<Tenant>, suspect: Suspect) -> Option<Handover> {
        let Suspect { text, role, verdict } = suspect;
        let is_wanted = tenant.observer.shadow.is_some() || tenant.observer.redactor.is_some();
        let text = text.filter(|text| is_wanted && !text.trim().is_empty())?;
        let case = Case { request_id: request_id.into(), tenant: tenant.clone(), text, role, verdict };
        Some(Handover { intake: self.clone(), case: Box::new(case) })
    }
}

impl Handover {
    pub(super) fn send(self) {
        if self.intake.queue.try_send(Entry::Case(self.case)).is_err() {
            self.intake.left_out.fetch_add(1, Ordering::Relaxed);
        }
    }
}

async fn work(store: Store, mut entries: mpsc::Receiver<Entry>, left_out: Arc<AtomicU64>) {
    let (mut received, mut trouble) = (Vec::new(), Trouble::default());
    while entries.recv_many(&mut received, LARGEST_BATCH).await > 0 {
        let is_behind = received.len() == LARGEST_BATCH;
        let (mut cases, mut waiting) = (Vec::new(), Vec::new());
        for entry in received.drain(..) {
            match entry {
                Entry::Case(case) => cases.push(*case),
                Entry::Flush(done) => waiting.push(done),
            }
        }
        let outcome = if cases.is_empty() { Ok(()) } else { take_in(&store, cases).await };
        trouble.note("keep texts for review or judge them in shadow", outcome);
        for done in waiting {
            let _ = done.send(());
        }
        if !is_behind {
            if let requests @ 1.. = left_out.swap(0, Ordering::Relaxed) {
                tracing::warn!(requests, "under load, some requests were not kept for review or judged in shadow");
            }
            tokio::time::sleep(PAUSE).await;
        }
    }
}

async fn take_in(store: &Store, cases: Vec<Case>) -> Result<()> {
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
    fn add(&mut self, case: Case, key: Option<&TextKey>) -> Result<()> {
        let Case { request_id, tenant, text, role, verdict } = case;
        let stands_alone = verdict.detections.iter().all(|found| !OUTSIDE_RULES.contains(&&*found.rule_id));
        let mut challenger_differs = false;
        if let Some((version, guard)) = tenant.observer.shadow.as_ref().filter(|_| stands_alone) {
            let detected = guard.judge(&text, role)?.threat_detected;
            challenger_differs = detected != verdict.threat_detected;
            let shadow = self.shadows.entry(*version).or_default();
            shadow.texts += 1;
            shadow.added += i64::from(challenger_differs && detected);
            shadow.cleared += i64::from(challenger_differs && !detected);
        }
        if let (Some(redactor), Some(key)) = (&tenant.observer.redactor, key) {
            let reason = Reason::of(&verdict, challenger_differs);
            self.texts.push((request_id, reason, key.seal(&redactor.redact(&text)?, role)?));
        }
        Ok(())
    }
}
