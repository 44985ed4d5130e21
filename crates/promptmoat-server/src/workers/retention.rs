//! Enforces `data_retention`, and the lifetimes of stored objects' records and vaults.

use std::collections::BTreeMap;

use super::{failure_log::FailureLog, lease::Leases};
use crate::{
    domain::{
        clock::now_ms,
        config::Config,
        error::{Error, Result},
        policy_document::overlay,
        stored_object::{MAX_VAULT_BYTES_PER_KEY, vault_lifetime_ms},
    },
    pipeline::tenants::global_policy,
    store::Store,
};

const LEASE: &str = "retention";

/// Runs at the start and then once an interval among all servers. Ends only by being dropped.
pub(super) async fn run(config: &Config, store: &Store, leases: &Leases) {
    let interval = config.intervals.retention;
    let interval_ms = (interval.as_millis() as i64).max(1);
    let mut failures = FailureLog::default();
    let mut outcome = leases.run(LEASE, enforce(config, store)).await;
    loop {
        failures.note("delete expired records", outcome.map(drop));
        tokio::time::sleep(interval).await;
        let now_ms = now_ms();
        // Rounded down, so that all servers name the same scheduled time.
        let scheduled_ms = now_ms - now_ms % interval_ms;
        outcome = leases.once(LEASE, scheduled_ms, enforce(config, store)).await;
    }
}

async fn enforce(config: &Config, store: &Store) -> Result<()> {
    // As it is saved now. Unlike the gateway, deletion has no older policy to fall back on if this one is not valid.
    let global_policy = global_policy(config, store).await?;
    // Requests without a key are under the global policy. A revoked key's stay under its own.
    let mut key_ids = BTreeMap::from([(global_policy.data_retention, vec![String::new()])]);
    let mut outcome = Ok(());
    let mut vault_cutoffs = Vec::new();
    for key in store.keys().await? {
        match overlay(&global_policy, key.settings.policy.as_deref()) {
            Ok(policy) => {
                // A key that can no longer use its vaults keeps none.
                let lifetime_ms = vault_lifetime_ms(&policy).filter(|_| !key.is_revoked());
                let cutoff_ms = lifetime_ms.map_or(i64::MAX, |lifetime_ms| now_ms().saturating_sub(lifetime_ms));
                vault_cutoffs.push((key.id.clone(), cutoff_ms));
                key_ids.entry(policy.data_retention).or_default().push(key.id);
            }
            // Deleting cannot be undone, so this key's period is not guessed at. The others' still apply.
            Err(error) => outcome = Err(Error::Invalid(format!("the policy of {}: {error}", key.id))),
        }
    }
    let mut rows = 0;
    for (period, key_ids) in key_ids {
        let Some(period) = period else { continue };
        rows += store.expire(&key_ids, now_ms() - period.as_millis() as i64).await?.values().sum::<u64>();
    }
    for (key_id, cutoff_ms) in vault_cutoffs {
        rows += store.expire_vaults(&key_id, cutoff_ms, MAX_VAULT_BYTES_PER_KEY).await?;
    }
    rows += store.expire_objects(now_ms()).await?;
    store.delete_leftovers(now_ms()).await?;
    if rows > 0 {
        tracing::info!(rows, "deleted expired records");
        // If a reader is in the way, later commits overwrite the log.
        store.empty_log().await?;
    }
    outcome
}
