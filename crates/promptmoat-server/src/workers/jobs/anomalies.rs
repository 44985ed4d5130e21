//! Combines the prompt's and the reply's anomalies of new audit events into totals by the hour.

use super::JobOutcome;
use crate::{
    domain::error::Result,
    store::{AnomalyBatch, Store},
};

const CURSOR_SETTING: &str = "anomaly_cursor";
/// Few enough that parsing them does not hold up the requests that share the thread.
const PAGE_SIZE: i64 = 100;

pub(super) async fn combine(store: &Store) -> Result<JobOutcome> {
    let mut cursor = store.setting(CURSOR_SETTING).await?.and_then(|cursor| cursor.parse().ok()).unwrap_or(0);
    let mut scored = 0;
    let mut anomalous = 0;
    loop {
        let events = store.events_after(cursor, PAGE_SIZE).await?;
        let Some(&(last, _)) = events.last() else { break };
        let mut batch = AnomalyBatch::default();
        events.iter().for_each(|(_, event)| batch.add_request(event));
        let (page_scored, page_anomalous) = batch.sizes();
        scored += page_scored;
        anomalous += page_anomalous;
        cursor = last;
        store.commit_anomalies(batch, CURSOR_SETTING, cursor.to_string()).await?;
        if events.len() < PAGE_SIZE as usize {
            break;
        }
    }
    Ok(JobOutcome::done(format!("New scored requests: {scored}, of which anomalous: {anomalous}.")))
}
