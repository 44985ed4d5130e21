//! The state that every request shares, and the loops that keep it in step with the store.

use std::{sync::Arc, time::Duration};

use tokio::{
    sync::{Mutex, watch},
    time::{Instant, sleep},
};

use crate::{
    Config, Error, Result, alerts,
    audit::AuditLog,
    clock::now_ms,
    countries::Countries,
    delivery::{self, Destinations},
    http::BodyBudget,
    jobs,
    learning::Intake,
    lease::Leases,
    ledger::{Ledger, Redis},
    metrics::Metrics,
    portal::Portal,
    retention,
    screen::Screener,
    secret::Secret,
    store::{Revisions, Store, Topic},
    tenants::Tenants,
    upstream::{HttpClient, http_client},
};

/// How often a server looks for changes that another process made.
pub(crate) const REFRESH_INTERVAL: Duration = Duration::from_millis(100);
/// Under steady writes, a request has to finish the checkpoint before the log can begin again. Frequent ones leave
/// it little to do.
const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(100);
/// No stream is answered for longer, so a record that has been open for longer was left by a server that died.
pub(crate) const LONGEST_STREAM: Duration = Duration::from_secs(2 * 3600);

pub(crate) struct App {
    pub config: Arc<Config>,
    pub store: Store,
    pub secret: Secret,
    pub tenants: Tenants,
    pub ledger: Ledger,
    pub screener: Screener,
    pub audit: AuditLog,
    pub destinations: Arc<Destinations>,
    pub leases: Leases,
    pub metrics: Arc<Metrics>,
    pub client: HttpClient,
    pub bodies: BodyBudget,
    pub countries: Countries,
    pub portal: Portal,
    pub intake: Intake,
    pub phase: watch::Sender<Phase>,
    refreshed: Mutex<Reading>,
}

/// The latest attempt to read changes from the store.
struct Reading {
    /// What has been applied.
    seen: Revisions,
    began: Instant,
    failed: bool,
}

/// Where the server is in its life.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Phase {
    Serving,
    /// Requests under way may finish.
    Draining,
    /// Their time is up.
    Stopping,
}

impl App {
    pub(crate) async fn new(config: Config, store: Store) -> Result<Arc<Self>> {
        let config = Arc::new(config);
        let secret = store.secret().await?;
        let metrics = Arc::new(Metrics::default());
        let destinations = Arc::new(Destinations::default());
        let redis = match &config.redis_url {
            Some(url) => Some(Redis::connect(url, secret.clone()).await?),
            None => None,
        };
        let app = Self {
            tenants: Tenants::new(config.clone(), secret.clone(), store.clone())?,
            ledger: Ledger::new(store.clone(), redis),
            screener: Screener::new(&config)?,
            audit: AuditLog::start(store.clone(), destinations.clone(), metrics.clone()),
            leases: Leases::new(store.clone())?,
            destinations,
            client: http_client()?,
            bodies: BodyBudget::default(),
            countries: Countries::open(config.geoip.as_deref())?,
            portal: Portal::default(),
            intake: Intake::start(store.clone()),
            phase: watch::Sender::new(Phase::Serving),
            refreshed: Mutex::new(Reading { seen: store.revisions().await?, began: Instant::now(), failed: false }),
            config,
            store,
            secret,
            metrics,
        };
        app.tenants.reload_models().await?;
        app.ledger.reload_bans().await?;
        app.destinations.reload(&app.store).await?;
        Ok(Arc::new(app))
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
        (last.began, last.failed) = (began, outcome.is_err());
        last.seen = outcome?;
        Ok(())
    }

    async fn apply_changes_since(&self, seen: &Revisions) -> Result<Revisions> {
        let revisions = self.store.revisions().await?;
        if revisions.differ(seen, Topic::Keys) {
            self.tenants.reload().await?;
        }
        if revisions.differ(seen, Topic::Bans) {
            self.ledger.reload_bans().await?;
        }
        if revisions.differ(seen, Topic::Destinations) {
            self.destinations.reload(&self.store).await?;
        }
        if revisions.differ(seen, Topic::Models) {
            self.tenants.reload_models().await?;
        }
        Ok(revisions)
    }

    /// Resolves once the server has reached `phase`.
    pub(crate) async fn reached(&self, phase: Phase) {
        let _ = self.phase.subscribe().wait_for(|now| *now >= phase).await;
    }

    /// The server's background work. It ends only by being dropped.
    pub(crate) async fn maintain(&self) {
        tokio::join!(
            jobs::run_on_schedule(self),
            repeat("read changes from the store", REFRESH_INTERVAL, || self.refresh()),
            repeat("write the store to disk", CHECKPOINT_INTERVAL, || self.store.checkpoint()),
            repeat("raise alerts", self.config.intervals.delivery, || alerts::raise_due(self)),
            delivery::deliver_for_ever(self),
            retention::enforce_for_ever(self),
            repeat("close the records of interrupted streams", Duration::from_secs(600), || {
                self.close_abandoned_streams()
            }),
            self.ledger.stay_connected(),
        );
    }

    /// Closes the records of streams that are too old for any server to be answering, unless another is at it.
    pub(crate) async fn close_abandoned_streams(&self) -> Result<()> {
        let long_ago = now_ms() - (LONGEST_STREAM + Duration::from_secs(60)).as_millis() as i64;
        self.leases.run("abandoned streams", self.audit.close_interrupted(&self.store, long_ago)).await.map(drop)
    }
}

/// Logs the first failure of each run of them, for work that is tried again and again.
#[derive(Default)]
pub(crate) struct Trouble {
    was_failing: bool,
}

impl Trouble {
    pub(crate) fn note(&mut self, doing: &str, outcome: Result<()>) {
        if let (Err(error), false) = (&outcome, self.was_failing) {
            tracing::error!(%error, "cannot {doing}");
        }
        self.was_failing = outcome.is_err();
    }
}

/// Runs `job` for ever.
async fn repeat<F: Future<Output = Result<()>>>(doing: &str, pause: Duration, job: impl Fn() -> F) {
    let mut trouble = Trouble::default();
    loop {
        sleep(pause).await;
        trouble.note(doing, job().await);
    }
}
