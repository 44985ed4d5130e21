//! Enforces `data_retention`.

use std::collections::BTreeMap;

use crate::{
    Error, Result,
    app::{App, Trouble},
    clock::now_ms,
    policy_document::lay,
    tenants::global_policy,
};

const LEASE: &str = "retention";

/// Runs at the start and then once an interval among all servers. Ends only by being dropped.
pub(crate) async fn enforce_for_ever(app: &App) {
    let (interval, mut trouble) = (app.config.intervals.retention, Trouble::default());
    let mut outcome = app.leases.run(LEASE, enforce(app)).await;
    loop {
        trouble.note("delete expired records", outcome.map(drop));
        tokio::time::sleep(interval).await;
        let now_ms = now_ms();
        outcome = app.leases.once(LEASE, now_ms - now_ms % (interval.as_millis() as i64).max(1), enforce(app)).await;
    }
}

async fn enforce(app: &App) -> Result<()> {
    // As it is saved now. Unlike the gateway, deletion has no older policy to fall back on if this one is not valid.
    let global_policy = global_policy(&app.config, &app.store).await?;
    // Requests without a key are under the global policy. A revoked key's stay under its own.
    let mut key_ids = BTreeMap::from([(global_policy.data_retention, vec![String::new()])]);
    let mut outcome = Ok(());
    for key in app.store.keys().await? {
        match lay(&global_policy, key.settings.policy.as_deref()) {
            Ok(policy) => key_ids.entry(policy.data_retention).or_default().push(key.id),
            // Deleting cannot be undone, so this key's period is not guessed at. The others' still apply.
            Err(error) => outcome = Err(Error::Invalid(format!("the policy of {}: {error}", key.id))),
        }
    }
    let mut rows = 0;
    for (period, key_ids) in key_ids {
        let Some(period) = period else { continue };
        rows += app.store.expire(&key_ids, now_ms() - period.as_millis() as i64).await?.values().sum::<u64>();
    }
    app.store.delete_leftovers(now_ms()).await?;
    if rows > 0 {
        tracing::info!(rows, "deleted expired records");
        // If a reader is in the way, later commits overwrite the log.
        app.store.empty_log().await?;
    }
    outcome
}
