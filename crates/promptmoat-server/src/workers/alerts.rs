//! Decides which signals become alerts. To prevent floods, each kind has a minimum time between two alerts on a key.

use std::time::Duration;

use super::lease::Leases;
use crate::{
    domain::{
        alert::{Alert, AlertKind, Signal},
        clock::{HOUR_MS, now_ms},
        destination::{Destination, Sends},
        error::Result,
    },
    pipeline::Pipeline,
};

/// Raises the alerts that are due, unless another server is doing so.
pub(crate) async fn raise_due(pipeline: &Pipeline, leases: &Leases) -> Result<()> {
    // A read comes first, so that an idle server writes nothing.
    if due_signals(pipeline).await?.is_empty() {
        return Ok(());
    }
    let raise = async {
        // A destination that was added before the finding must get its alert.
        pipeline.refresh().await?;
        for signal in due_signals(pipeline).await? {
            let alert = alert_for(pipeline, &signal).await?;
            let destinations = pipeline.destinations.current();
            let wanting =
                destinations.iter().filter(|to| to.settings.sends() == Sends::Alerts && to.id != signal.subject);
            let receivers: Vec<&str> = wanting.map(|destination| destination.id.as_str()).collect();
            pipeline.store.settle_signal(&signal, alert.as_ref(), &receivers).await?;
            if let Some(Alert { id, kind, key_id, count, .. }) = alert {
                tracing::warn!(alert_id = id, r#type = kind.as_str(), key_id, count, "alert");
            }
        }
        Ok(())
    };
    leases.run("alerts", raise).await.map(drop)
}

async fn due_signals(pipeline: &Pipeline) -> Result<Vec<Signal>> {
    let pending = pipeline.store.pending_signals().await?;
    let now_ms = now_ms();
    let due = pending
        .into_iter()
        .filter(|(signal, alerted_ms)| is_due(signal, *alerted_ms, now_ms, pipeline.config.intervals.alert_quiet));
    Ok(due.map(|(signal, _)| signal).collect())
}

fn is_due(signal: &Signal, alerted_ms: i64, now_ms: i64, quiet: Duration) -> bool {
    match signal.kind {
        // These report a state. It takes a new cause, an hour on, to report it again.
        AlertKind::ThreatThreshold | AlertKind::PiiThreshold | AlertKind::DeliveryFailing => {
            signal.time_ms >= alerted_ms + HOUR_MS
        }
        // These report requests. The ones in the quiet time are reported together at its end.
        AlertKind::CriticalThreat | AlertKind::Ban | AlertKind::PiiDetected | AlertKind::Test => {
            now_ms >= alerted_ms + quiet.as_millis() as i64
        }
    }
}

/// `None` if the threshold is not reached, or the destination is no longer failing.
async fn alert_for(pipeline: &Pipeline, signal: &Signal) -> Result<Option<Alert>> {
    let Signal { kind, subject, threshold, .. } = signal;
    let count = match kind {
        AlertKind::ThreatThreshold => pipeline.store.threats_since(subject, signal.time_ms - HOUR_MS).await?,
        AlertKind::PiiThreshold => pipeline.store.pii_requests_since(subject, signal.time_ms - HOUR_MS).await?,
        _ => signal.count,
    };
    if count < *threshold {
        return Ok(None);
    }
    let counted = |one: &str, many: &str| format!("{count} {}", if count == 1 { one } else { many });
    let pii_requests = counted("request with personal data", "requests with personal data");
    let summary = match kind {
        AlertKind::CriticalThreat => counted("critical threat", "critical threats"),
        AlertKind::ThreatThreshold => {
            format!("{} in an hour (the threshold is {threshold})", counted("threat", "threats"))
        }
        AlertKind::Ban => counted("end user banned", "end users banned"),
        AlertKind::PiiDetected => pii_requests,
        AlertKind::PiiThreshold => format!("{pii_requests} in an hour (the threshold is {threshold})"),
        AlertKind::DeliveryFailing | AlertKind::Test => {
            let describe = |destination: Destination| {
                Some(format!("Cannot deliver to {}: {}", destination.settings.name, destination.failure?))
            };
            let destination = pipeline.store.destination(subject).await?;
            return Ok(destination.and_then(describe).map(|text| Alert::new(*kind, text)));
        }
    };
    let key_id = Some(subject.clone());
    let request_id = signal.request_id.clone();
    Ok(Some(Alert { count, key_id, request_id, ..Alert::new(*kind, summary) }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn requests_are_reported_late_and_states_only_afresh() {
        const MINUTE: i64 = 60_000;
        for (kind, caused, now, expected) in [
            (AlertKind::CriticalThreat, 1, 4, false),
            (AlertKind::CriticalThreat, 1, 5, true),
            (AlertKind::ThreatThreshold, 59, 59, false),
            (AlertKind::ThreatThreshold, 59, 600, false),
            (AlertKind::ThreatThreshold, 60, 60, true),
        ] {
            let signal = Signal { time_ms: caused * MINUTE, ..Signal::new(kind, "key") };
            assert_eq!(is_due(&signal, 0, now * MINUTE, Duration::from_secs(300)), expected, "{kind:?} at {now}");
        }
    }
}
