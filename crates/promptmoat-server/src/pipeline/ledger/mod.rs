//! Rate limits, suspicion, blocked texts and bans: the state that requests share.
//!
//! Bans are in the store. The rest is counted in Redis if there is one, and always here too, so that a replica that
//! loses Redis goes on from what it has seen itself.

mod redis;

use std::{
    collections::{HashMap, VecDeque},
    num::NonZeroUsize,
    sync::Mutex,
    time::Duration,
};

use lru::LruCache;
use tokio::time::Instant;

pub(crate) use self::redis::Redis;
use crate::{
    domain::{clock::now_ms, error::Result, secret::Digest, sync::lock},
    store::{Ban, Store},
};

const MINUTE: Duration = Duration::from_secs(60);
const HOUR: Duration = Duration::from_secs(3600);
const SUSPICION_HALF_LIFE: Duration = Duration::from_secs(600);
/// The most keys, end users or conversations that one table remembers. The least recently seen make room.
const MAX_TRACKED_ENTRIES: NonZeroUsize = NonZeroUsize::new(50_000).unwrap();
/// A window is counted in this many slices, so its memory does not grow with its limit.
const SLICES: u32 = 60;

/// Who is counted. Each is counted apart under each key.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Subject {
    EndUser { key_id: String, name: String },
    Conversation { key_id: String, name: String },
}

pub(crate) struct Ledger {
    store: Store,
    redis: Option<Redis>,
    requests: Mutex<LruCache<String, Window>>,
    strikes: Mutex<LruCache<Subject, Window>>,
    suspicion: Mutex<LruCache<Subject, Score>>,
    /// Keyed hashes of blocked texts.
    marks: Mutex<LruCache<Digest, ()>>,
    /// When each ban ends. A copy of the store's table.
    bans: Mutex<HashMap<Subject, i64>>,
}

impl Ledger {
    pub(crate) fn new(store: Store, redis: Option<Redis>) -> Self {
        Self {
            store,
            redis,
            requests: Mutex::new(LruCache::sparse(MAX_TRACKED_ENTRIES)),
            strikes: Mutex::new(LruCache::sparse(MAX_TRACKED_ENTRIES)),
            suspicion: Mutex::new(LruCache::sparse(MAX_TRACKED_ENTRIES)),
            marks: Mutex::new(LruCache::sparse(MAX_TRACKED_ENTRIES)),
            bans: Mutex::default(),
        }
    }

    /// Counts a request against `bucket`, or gives the time until there is room. No minute holds more than the limit.
    pub(crate) async fn take_request(&self, bucket: &str, per_minute: u32) -> Result<(), Duration> {
        let shared = self.shared(|redis| redis.take_request(bucket, per_minute)).await.transpose()?;
        let mut requests = lock(&self.requests);
        let window = requests.get_or_insert_mut_ref(bucket, || Window::new(MINUTE));
        if window.count() >= per_minute && shared.is_none() {
            return Err(window.time_until_below(per_minute));
        }
        window.add();
        Ok(())
    }

    /// Adds to a subject's suspicion, and gives the sum.
    pub(crate) async fn raise_suspicion(&self, subject: &Subject, amount: f64) -> f64 {
        let shared = self.shared(|redis| redis.change_suspicion(subject, 1.0, amount)).await;
        let mut suspicion = lock(&self.suspicion);
        let score = suspicion.get_or_insert_mut_ref(subject, || Score { value: 0.0, at: Instant::now() });
        let half_lives = score.at.elapsed().div_duration_f64(SUSPICION_HALF_LIFE);
        *score = Score { value: score.value * (-half_lives).exp2() + amount, at: Instant::now() };
        shared.unwrap_or(score.value)
    }

    /// Multiplies a subject's suspicion by `factor`.
    pub(crate) async fn ease_suspicion(&self, subject: &Subject, factor: f64) {
        self.shared(|redis| redis.change_suspicion(subject, factor, 0.0)).await;
        if let Some(score) = lock(&self.suspicion).peek_mut(subject) {
            score.value *= factor;
        }
    }

    /// Counts a threat, and gives the number in the last hour.
    pub(crate) async fn add_strike(&self, subject: &Subject) -> u32 {
        let shared = self.shared(|redis| redis.add_strike(subject)).await;
        let mut strikes = lock(&self.strikes);
        let window = strikes.get_or_insert_mut_ref(subject, || Window::new(HOUR));
        window.add();
        let own = window.count();
        shared.unwrap_or(own)
    }

    /// Remembers each mark, and tells whether it was known before this call.
    pub(crate) async fn remember(&self, marks: &[Digest]) -> Vec<bool> {
        let mut were_known: Vec<bool> = {
            let mut remembered = lock(&self.marks);
            let were_known = marks.iter().map(|mark| remembered.contains(mark)).collect();
            marks.iter().for_each(|&mark| _ = remembered.put(mark, ()));
            were_known
        };
        // A history repeats its marks on every turn, and only the first needs a round trip.
        if were_known.contains(&false)
            && let Some(shared) = self.shared(|redis| redis.remember(marks)).await
        {
            were_known.iter_mut().zip(shared).for_each(|(was_known, was_shared)| *was_known |= was_shared);
        }
        were_known
    }

    /// Bans an end user. The ban is the penalty for what went before, so they start afresh when it ends or is lifted.
    pub(crate) async fn ban(&self, key_id: &str, end_user: &str, duration: Duration) -> Result<()> {
        let since_ms = now_ms();
        let until_ms = since_ms.saturating_add(duration.as_millis().try_into().unwrap_or(i64::MAX));
        self.store.add_ban(&Ban { key_id: key_id.into(), end_user: end_user.into(), since_ms, until_ms }).await?;
        let subject = Subject::EndUser { key_id: key_id.into(), name: end_user.into() };
        self.forget_here(&subject);
        lock(&self.bans).insert(subject.clone(), until_ms);
        self.shared(|redis| redis.forget(&subject)).await;
        Ok(())
    }

    /// What is left of a subject's ban.
    pub(crate) async fn ban_remaining(&self, subject: &Subject) -> Option<Duration> {
        let remaining_ms = lock(&self.bans).get(subject)? - now_ms();
        (remaining_ms > 0).then(|| Duration::from_millis(remaining_ms as u64))
    }

    /// Reads the bans from the store again.
    pub(crate) async fn reload_bans(&self) -> Result<()> {
        let entry = |ban: Ban| (Subject::EndUser { key_id: ban.key_id, name: ban.end_user }, ban.until_ms);
        let bans: HashMap<_, _> = self.store.bans().await?.into_iter().map(entry).collect();
        bans.keys().for_each(|subject| self.forget_here(subject));
        *lock(&self.bans) = bans;
        Ok(())
    }

    /// Whether Redis is answering, if there is one.
    pub(crate) fn is_redis_up(&self) -> Option<bool> {
        self.redis.as_ref().map(Redis::is_up)
    }

    /// Watches Redis, if there is one. Ends only by being dropped.
    pub(crate) async fn stay_connected(&self) {
        match &self.redis {
            Some(redis) => redis.stay_connected().await,
            None => std::future::pending().await,
        }
    }

    /// Redis's answer, if there is one and it is up.
    async fn shared<'a, T, F>(&'a self, ask: impl FnOnce(&'a Redis) -> F) -> Option<T>
    where
        F: Future<Output = Option<T>>,
    {
        // Boxed, so that its size is not added to every request's future.
        let asking = Box::pin(ask(self.redis.as_ref()?));
        asking.await
    }

    fn forget_here(&self, subject: &Subject) {
        lock(&self.strikes).pop(subject);
        lock(&self.suspicion).pop(subject);
    }
}

struct Score {
    value: f64,
    at: Instant,
}

/// Counts what happened within a span of time. An event is forgotten at most one slice late, and never early.
struct Window {
    span: Duration,
    /// When each slice began, when its latest event was, and its count.
    slices: VecDeque<(Instant, Instant, u32)>,
}

impl Window {
    fn new(span: Duration) -> Self {
        Self { span, slices: VecDeque::new() }
    }

    fn add(&mut self) {
        let now = Instant::now();
        match self.slices.back_mut() {
            Some((began, latest, count)) if now - *began < self.span / SLICES => (*latest, *count) = (now, *count + 1),
            _ => self.slices.push_back((now, now, 1)),
        }
    }

    fn count(&mut self) -> u32 {
        while self.slices.front().is_some_and(|(_, latest, _)| latest.elapsed() >= self.span) {
            self.slices.pop_front();
        }
        self.slices.iter().map(|(.., count)| count).sum()
    }

    fn time_until_below(&self, limit: u32) -> Duration {
        let mut newer = 0;
        let filling = self.slices.iter().rev().find(|(.., count)| {
            newer += count;
            newer >= limit
        });
        filling.map_or(Duration::ZERO, |(_, latest, _)| self.span.saturating_sub(latest.elapsed()))
    }
}

#[cfg(test)]
mod tests {
    use tokio::time::{advance, pause};

    use super::*;

    async fn paused_ledger() -> (Ledger, tempfile::TempDir) {
        let (store, folder) = crate::testing::sqlite_store().await;
        let ledger = Ledger::new(store, None);
        pause();
        (ledger, folder)
    }

    fn end_user(name: &str) -> Subject {
        Subject::EndUser { key_id: "key".into(), name: name.into() }
    }

    #[tokio::test]
    async fn the_rate_limit_slides_and_says_how_long_to_wait() {
        let (ledger, _folder) = paused_ledger().await;
        assert_eq!(ledger.take_request("a", 2).await, Ok(()));
        advance(Duration::from_secs(40)).await;
        assert_eq!(ledger.take_request("a", 2).await, Ok(()));
        assert_eq!(ledger.take_request("a", 2).await, Err(Duration::from_secs(20)));
        assert_eq!(ledger.take_request("b", 2).await, Ok(()));
        advance(Duration::from_secs(20)).await;
        assert_eq!(ledger.take_request("a", 2).await, Ok(()));
        assert_eq!(ledger.take_request("a", 2).await, Err(Duration::from_secs(40)));
        assert_eq!(ledger.take_request("a", 1).await, Err(Duration::from_secs(60)));
    }

    #[tokio::test]
    async fn suspicion_halves_and_strikes_lapse() {
        let (ledger, _folder) = paused_ledger().await;
        let ana = end_user("ana");
        ledger.raise_suspicion(&ana, 2.0).await;
        assert_eq!(ledger.add_strike(&ana).await, 1);
        advance(SUSPICION_HALF_LIFE).await;
        assert_eq!(ledger.raise_suspicion(&ana, 0.5).await, 1.5);
        assert_eq!(ledger.add_strike(&ana).await, 2);
        advance(Duration::from_secs(3000)).await;
        assert_eq!(ledger.add_strike(&ana).await, 2);
    }

    #[tokio::test]
    async fn ever_new_end_users_do_not_grow_the_tables() {
        let (ledger, _folder) = paused_ledger().await;
        for number in 0..MAX_TRACKED_ENTRIES.get() + 10 {
            ledger.raise_suspicion(&end_user(&number.to_string()), 1.0).await;
        }
        assert_eq!(lock(&ledger.suspicion).len(), MAX_TRACKED_ENTRIES.get());
    }
}
