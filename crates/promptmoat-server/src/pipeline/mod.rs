//! Layer 3: the stages of one request, and the state that requests share. It knows no HTTP.
//!
//! An [`Exchange`](exchange::Exchange) takes a request through the stages. A stage that stops it gives a
//! [`Refusal`](refusal::Refusal), which the entrance turns into its own kind of error.

pub(crate) mod audit;
mod countries;
pub(crate) mod destinations;
pub(crate) mod exchange;
pub(crate) mod intake;
mod ledger;
pub(crate) mod metrics;
pub(crate) mod models;
pub(crate) mod observe;
pub(crate) mod redactor;
pub(crate) mod refusal;
pub(crate) mod rewrite;
pub(crate) mod screen;
pub(crate) mod stored;
pub(crate) mod tenants;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use tokio::{sync::Mutex, time::Instant};

use self::{
    audit::{AuditLog, AuditReceiver},
    countries::Countries,
    destinations::Destinations,
    intake::{Intake, IntakeReceiver},
    ledger::{Ledger, Redis},
    metrics::Metrics,
    screen::{JudgeClient, Screener},
    stored::VaultKey,
    tenants::Tenants,
};
use crate::{
    domain::{
        config::Config,
        error::{Error, Result},
        secret::Secret,
    },
    store::{Revisions, Store, Topic},
};

/// The state that every request shares.
pub(crate) struct Pipeline {
    pub config: Arc<Config>,
    pub store: Store,
    pub secret: Secret,
    pub tenants: Tenants,
    pub ledger: Ledger,
    pub screener: Screener,
    pub audit: AuditLog,
    pub intake: Intake,
    pub destinations: Arc<Destinations>,
    pub metrics: Arc<Metrics>,
    pub countries: Countries,
    vault_key: VaultKey,
    /// Reads on the reserved connection, so that no load on the store delays a revocation or fails `/readyz`.
    reserved_store: Store,
    refreshed: Mutex<LastRefresh>,
}

/// The receiving ends of the pipeline's queues. No request is answered until a worker reads them.
pub(crate) struct Queues {
    pub audit: AuditReceiver,
    pub intake: IntakeReceiver,
}

/// The latest attempt to read changes from the store.
struct LastRefresh {
    /// What has been applied.
    seen: Revisions,
    began: Instant,
    failed: bool,
}

impl Pipeline {
    /// Checks the settings, and loads the keys, models, bans and destinations.
    pub(crate) async fn new(
        config: Config,
        store: Store,
        judge_client: Box<dyn JudgeClient>,
    ) -> Result<(Arc<Self>, Queues)> {
        let config = Arc::new(config);
        let secret = store.secret().await?;
        let redis = match &config.redis_url {
            Some(url) => Some(Redis::connect(url, secret.clone()).await?),
            None => None,
        };
        let (audit, audit_receiver) = AuditLog::new();
        let (intake, intake_receiver) = Intake::new();
        let reserved_store = store.reserved();
        let pipeline = Self {
            tenants: Tenants::new(config.clone(), secret.clone(), reserved_store.clone())?,
            ledger: Ledger::new(reserved_store.clone(), redis),
            screener: Screener::new(&config, judge_client)?,
            countries: Countries::open(config.geoip.as_deref())?,
            refreshed: Mutex::new(LastRefresh { seen: store.revisions().await?, began: Instant::now(), failed: false }),
            destinations: Arc::default(),
            metrics: Arc::default(),
            vault_key: VaultKey::new(),
            audit,
            intake,
            config,
            store,
            reserved_store,
            secret,
        };
        pipeline.tenants.reload_models().await?;
        pipeline.ledger.reload_bans().await?;
        pipeline.destinations.reload(&pipeline.store).await?;
        Ok((Arc::new(pipeline), Queues { audit: audit_receiver, intake: intake_receiver }))
    }

    /// Applies every change that was committed before this call. Calls that wait together share one reading, and its
    /// failure too: a store that is down may take seconds to fail, and they would otherwise queue without end.
    pub(crate) async fn refresh(&self) -> Result<()> {
        let called = Instant::now();
        let mut last = self.refreshed.lock().await;
        if last.began > called {
            return if last.failed { Err(Error::store("its changes cannot be read")) } else { Ok(()) };
        }
        let began = Instant::now();
        let outcome = self.apply_changes_since(&last.seen).await;
        last.began = began;
        last.failed = outcome.is_err();
        last.seen = outcome?;
        Ok(())
    }

    async fn apply_changes_since(&self, seen: &Revisions) -> Result<Revisions> {
        let revisions = self.reserved_store.revisions().await?;
        if revisions.differ(seen, Topic::Keys) {
            self.tenants.reload().await?;
        }
        if revisions.differ(seen, Topic::Bans) {
            self.ledger.reload_bans().await?;
        }
        if revisions.differ(seen, Topic::Destinations) {
            self.destinations.reload(&self.reserved_store).await?;
        }
        if revisions.differ(seen, Topic::Models) {
            self.tenants.reload_models().await?;
        }
        Ok(revisions)
    }
}
