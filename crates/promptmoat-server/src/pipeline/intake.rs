//! The queue of texts to keep for review or to scan in shadow, after their requests are answered.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use promptmoat::{CitadelReport, Role};
use tokio::sync::{mpsc, oneshot};

use super::tenants::Tenant;
use crate::pipeline::rewrite::Suspect;

/// With texts of the greatest length, 64 MiB.
const QUEUE_CAPACITY: usize = 2048;
const FLUSH_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub(crate) struct Intake {
    queue: mpsc::Sender<IntakeEntry>,
    dropped: Arc<AtomicU64>,
}

/// The worker's end of the queue.
pub(crate) struct IntakeReceiver {
    pub entries: mpsc::Receiver<IntakeEntry>,
    /// The requests that found the queue full.
    pub dropped: Arc<AtomicU64>,
}

/// A request's text, ready to be queued.
pub(crate) struct PendingIntake {
    intake: Intake,
    case: Box<IntakeText>,
}

pub(crate) enum IntakeEntry {
    Text(Box<IntakeText>),
    Flush(oneshot::Sender<()>),
}

pub(crate) struct IntakeText {
    pub request_id: String,
    pub tenant: Arc<Tenant>,
    pub text: String,
    pub role: Role,
    pub verdict: CitadelReport,
}

impl Intake {
    pub(crate) fn new() -> (Self, IntakeReceiver) {
        let (queue, entries) = mpsc::channel(QUEUE_CAPACITY);
        let dropped = Arc::<AtomicU64>::default();
        (Self { queue, dropped: dropped.clone() }, IntakeReceiver { entries, dropped })
    }

    /// Waits, though not for long, until everything queued so far has had its commit.
    pub(crate) async fn flush(&self) {
        let (done, committed) = oneshot::channel();
        let flushed = async {
            let _ = self.queue.send(IntakeEntry::Flush(done)).await;
            committed.await
        };
        let _ = tokio::time::timeout(FLUSH_TIMEOUT, flushed).await;
    }

    /// `None` if there is nothing to do with the text.
    pub(crate) fn prepare(&self, request_id: &str, tenant: &Arc<Tenant>, suspect: Suspect) -> Option<PendingIntake> {
        let Suspect { text, role, verdict } = suspect;
        let is_wanted = tenant.observer.shadow.is_some() || tenant.observer.redactor.is_some();
        let text = text.filter(|text| is_wanted && !text.trim().is_empty())?;
        let case = IntakeText { request_id: request_id.into(), tenant: tenant.clone(), text, role, verdict };
        Some(PendingIntake { intake: self.clone(), case: Box::new(case) })
    }
}

impl PendingIntake {
    pub(crate) fn send(self) {
        if self.intake.queue.try_send(IntakeEntry::Text(self.case)).is_err() {
            self.intake.dropped.fetch_add(1, Ordering::Relaxed);
        }
    }
}
