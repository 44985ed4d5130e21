//! Gives a background job one owner at a time among all the servers on a store.
//!
//! A lease is renewed while its job runs. If its owner dies, it lapses and another server takes over, so a job must be
//! safe to begin again. The servers' clocks must agree to within [`CLOCK_MARGIN`].

use std::time::Duration;

use tokio::time::{Instant, sleep, timeout_at};

use crate::{
    domain::{
        clock::now_ms,
        error::{Error, Result},
        secret::random_hex,
    },
    store::Store,
};

const LEASE_DURATION: Duration = Duration::from_secs(15);
/// An owner that cannot renew its lease stops its job this long before the lease lapses.
const CLOCK_MARGIN: Duration = Duration::from_secs(3);
const RENEWAL_INTERVAL: Duration = Duration::from_secs(3);

pub(crate) struct Leases {
    store: Store,
    holder: String,
}

impl Leases {
    pub(crate) fn new(store: Store) -> Result<Self> {
        Ok(Self { store, holder: random_hex(8)? })
    }

    /// Runs `job`, or gives `None` if a job of that name is running here or elsewhere.
    pub(crate) async fn run<T>(&self, name: &str, job: impl Future<Output = Result<T>>) -> Result<Option<T>> {
        self.hold(name, None, job).await
    }

    /// As [`Leases::run`], but also gives `None` if the job has succeeded for this scheduled time or a later one.
    pub(crate) async fn once<T>(
        &self,
        name: &str,
        scheduled_ms: i64,
        job: impl Future<Output = Result<T>>,
    ) -> Result<Option<T>> {
        self.hold(name, Some(scheduled_ms), job).await
    }

    /// Gives up the leases of jobs that were dropped unfinished, so that others need not wait for them to lapse.
    pub(crate) async fn release_all(&self) -> Result<()> {
        self.store.end_leases_of(&self.holder).await
    }

    async fn hold<T>(
        &self,
        name: &str,
        scheduled_ms: Option<i64>,
        job: impl Future<Output = Result<T>>,
    ) -> Result<Option<T>> {
        let requested_at = Instant::now();
        if !self.store.take_lease(name, &self.holder, new_expiry_ms(), scheduled_ms.unwrap_or(i64::MAX)).await? {
            return Ok(None);
        }
        let outcome = tokio::select! {
            outcome = job => outcome,
            () = self.renew_until_lost(name, requested_at) => Err(Error::store(format!("the lease `{name}` was lost"))),
        };
        self.store.end_lease(name, &self.holder, scheduled_ms.filter(|_| outcome.is_ok())).await?;
        outcome.map(Some)
    }

    async fn renew_until_lost(&self, name: &str, mut renewed: Instant) {
        loop {
            let renewal = async {
                sleep(RENEWAL_INTERVAL).await;
                (Instant::now(), self.store.renew_lease(name, &self.holder, new_expiry_ms()).await)
            };
            match timeout_at(renewed + LEASE_DURATION - CLOCK_MARGIN, renewal).await {
                Ok((requested_at, Ok(true))) => renewed = requested_at,
                Ok((_, Err(_))) => {}
                Ok((_, Ok(false))) | Err(_) => return,
            }
        }
    }
}

fn new_expiry_ms() -> i64 {
    now_ms() + LEASE_DURATION.as_millis() as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    async fn two_servers() -> (Leases, Leases, tempfile::TempDir) {
        let (config, folder) = crate::testing::new_config().await;
        let server = async || Leases::new(Store::open_or_create(&config).await.unwrap()).unwrap();
        (server().await, server().await, folder)
    }

    async fn job() -> Result<()> {
        Ok(())
    }

    #[tokio::test]
    async fn a_job_has_one_owner_until_it_ends() {
        let (first, second, _folder) = two_servers().await;
        let meanwhile =
            async { Ok([first.run("a", job()).await?, second.run("a", job()).await?, second.run("b", job()).await?]) };
        assert_eq!(first.run("a", meanwhile).await.unwrap(), Some([None, None, Some(())]));
        assert_eq!(second.run("a", job()).await.unwrap(), Some(()));
    }

    #[tokio::test]
    async fn a_scheduled_job_succeeds_once() {
        let (first, second, _folder) = two_servers().await;
        assert!(first.once("a", 1000, async { Err::<(), _>(Error::store("down")) }).await.is_err());
        assert_eq!(second.once("a", 1000, job()).await.unwrap(), Some(()));
        assert_eq!(first.run("a", job()).await.unwrap(), Some(()));
        assert_eq!(first.once("a", 1000, job()).await.unwrap(), None);
        assert_eq!(first.once("a", 2000, job()).await.unwrap(), Some(()));
    }

    #[tokio::test]
    async fn a_lapsed_lease_is_taken_over_and_its_job_is_stopped() {
        let (first, second, _folder) = two_servers().await;
        let stalled = async {
            first.store.renew_lease("a", &first.holder, now_ms() - 1).await?;
            assert!(second.store.take_lease("a", &second.holder, new_expiry_ms(), i64::MAX).await?);
            // Waits for the renewal in real time: a paused clock would skip to the database's timeouts.
            std::future::pending::<Result<()>>().await
        };
        assert!(first.run("a", stalled).await.unwrap_err().to_string().contains("was lost"));
        assert_eq!(first.run("a", job()).await.unwrap(), None);
        second.release_all().await.unwrap();
        assert_eq!(first.run("a", job()).await.unwrap(), Some(()));
    }
}
