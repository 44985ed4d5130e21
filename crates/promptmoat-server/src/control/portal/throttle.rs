//! Slows down the guessing of passwords.

use std::{
    net::{IpAddr, Ipv6Addr},
    num::NonZeroUsize,
    sync::Mutex,
    time::Duration,
};

use lru::LruCache;
use tokio::time::Instant;

use crate::domain::sync::lock;

const FREE_ATTEMPTS: u32 = 5;
const FIRST_WAIT: Duration = Duration::from_secs(15);
const MAX_WAIT: Duration = Duration::from_secs(900);
const MAX_TRACKED_ENTRIES: NonZeroUsize = NonZeroUsize::new(50_000).unwrap();

/// Failures by network and name together, so that a stranger's guesses do not shut the owner out.
pub(super) struct Throttle(Mutex<LruCache<(IpAddr, String), (u32, Instant)>>);

impl Throttle {
    /// Counts an attempt as failed until [`Throttle::reset`], so that parallel ones gain nothing. Or gives the wait.
    pub(super) fn attempt(&self, address: IpAddr, name: &str) -> Result<(), Duration> {
        let mut table = lock(&self.0);
        let (failures, last) = table.get_or_insert_mut((network(address), name.into()), || (0, Instant::now()));
        let doubled = |doublings: u32| (FIRST_WAIT * (1 << doublings.min(10))).min(MAX_WAIT);
        let wait = failures.checked_sub(FREE_ATTEMPTS).map_or(Duration::ZERO, doubled).saturating_sub(last.elapsed());
        if !wait.is_zero() {
            return Err(wait);
        }
        (*failures, *last) = (*failures + 1, Instant::now());
        Ok(())
    }

    pub(super) fn reset(&self, address: IpAddr, name: &str) {
        lock(&self.0).pop(&(network(address), name.into()));
    }
}

impl Default for Throttle {
    fn default() -> Self {
        Self(Mutex::new(LruCache::sparse(MAX_TRACKED_ENTRIES)))
    }
}

/// One IPv6 subscriber has a whole /64.
pub(super) fn network(address: IpAddr) -> IpAddr {
    match address {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        IpAddr::V4(_) => address,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn the_wait_doubles_up_to_a_limit_for_one_network_and_name() {
        let throttle = Throttle::default();
        let attempt = |address: &str, name| throttle.attempt(address.parse().unwrap(), name);
        (0..FREE_ATTEMPTS).for_each(|_| attempt("2001:db8::1", "ana").unwrap());
        for seconds in [15, 30, 60, 120, 240, 480, 900, 900] {
            assert_eq!(attempt("2001:db8::2", "ana"), Err(Duration::from_secs(seconds)));
            tokio::time::advance(Duration::from_secs(seconds)).await;
            assert_eq!(attempt("2001:db8::1", "ana"), Ok(()));
        }
        assert_eq!((attempt("2001:db8:1::1", "ana"), attempt("2001:db8::1", "ben")), (Ok(()), Ok(())));
        throttle.reset("2001:db8::1".parse().unwrap(), "ana");
        assert_eq!(attempt("2001:db8::1", "ana"), Ok(()));
    }
}
