//! The counts that replicas share. Each change is one script, so it is atomic and goes by Redis's clock.
//!
//! Every method gives `None` if Redis is down. Only the calls that find that out wait for it.

use std::{
    sync::{
        Mutex,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use redis::{AsyncConnectionConfig, Client, RedisError, RedisResult, Script, aio::MultiplexedConnection};
use tokio::time::{sleep, timeout};

use super::{HOUR, MINUTE, SLICES, SUSPICION_HALF_LIFE, Subject};
use crate::domain::{
    config::ServiceUrl,
    error::{Error, Result},
    secret::{Digest, Secret},
    sync::lock,
};

/// The version stands for the format of the values.
const KEY_PREFIX: &str = "promptmoat:v1:";
const RESPONSE_TIMEOUT: Duration = Duration::from_millis(500);
const MARK_LIFETIME: Duration = Duration::from_secs(24 * 3600);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
const CHECK_INTERVAL: Duration = Duration::from_secs(1);

pub(crate) struct Redis {
    client: Client,
    /// `None` while Redis is down.
    connection: Mutex<Option<MultiplexedConnection>>,
    was_reported_down: AtomicBool,
    secret: Secret,
    window: Script,
    suspicion: Script,
    marks: Script,
}

impl Redis {
    /// Fails only for a faulty URL, so that a replica can start during an outage.
    pub(crate) async fn connect(url: &ServiceUrl, secret: Secret) -> Result<Self> {
        // The parser's errors may quote the URL.
        let client = url.with_scheme(["redis", "rediss"]).and_then(|url| Client::open(url).ok()).ok_or_else(|| {
            Error::Invalid(
                "the Redis URL must be such as redis://:password@host:6379/0, or rediss://... for TLS".into(),
            )
        })?;
        let redis = Self {
            client,
            connection: Mutex::default(),
            was_reported_down: AtomicBool::new(false),
            secret,
            window: Script::new(include_str!("window.lua")),
            suspicion: Script::new(include_str!("suspicion.lua")),
            marks: Script::new(include_str!("marks.lua")),
        };
        redis.check().await;
        Ok(redis)
    }

    pub(super) fn is_up(&self) -> bool {
        lock(&self.connection).is_some()
    }

    pub(super) async fn stay_connected(&self) {
        loop {
            sleep(CHECK_INTERVAL).await;
            self.check().await;
        }
    }

    pub(super) async fn take_request(&self, bucket: &str, per_minute: u32) -> Option<Result<(), Duration>> {
        let (_, wait) = self.count(self.key("requests", [bucket]), MINUTE, per_minute).await?;
        Some(if wait.is_zero() { Ok(()) } else { Err(wait.min(MINUTE)) })
    }

    pub(super) async fn add_strike(&self, subject: &Subject) -> Option<u32> {
        Some(self.count(self.key("strikes", names(subject)), HOUR, u32::MAX).await?.0)
    }

    /// Multiplies a subject's suspicion by `factor`, adds `amount`, and gives the result.
    pub(super) async fn change_suspicion(&self, subject: &Subject, factor: f64, amount: f64) -> Option<f64> {
        let mut connection = self.connection()?;
        let mut call = self.suspicion.key(self.key("suspicion", names(subject)));
        call.arg(SUSPICION_HALF_LIFE.as_millis() as u64).arg(factor).arg(amount);
        self.answer(RESPONSE_TIMEOUT, call.invoke_async(&mut connection)).await
    }

    /// Sets each mark, and tells whether it was set before.
    pub(super) async fn remember(&self, marks: &[Digest]) -> Option<Vec<bool>> {
        let mut connection = self.connection()?;
        let mut call = self.marks.arg(MARK_LIFETIME.as_secs());
        for mark in marks {
            call.key(self.key("marks", [&hex::encode(mark)]));
        }
        self.answer(RESPONSE_TIMEOUT, call.invoke_async(&mut connection)).await
    }

    pub(super) async fn forget(&self, subject: &Subject) -> Option<()> {
        let mut connection = self.connection()?;
        let mut delete = redis::cmd("DEL");
        delete.arg(self.key("strikes", names(subject))).arg(self.key("suspicion", names(subject)));
        self.answer(RESPONSE_TIMEOUT, delete.exec_async(&mut connection)).await
    }

    /// Counts an event unless `limit` is reached. Gives the count, and the time until there is room if there was none.
    async fn count(&self, key: String, span: Duration, limit: u32) -> Option<(u32, Duration)> {
        let mut connection = self.connection()?;
        let mut call = self.window.key(key);
        call.arg(span.as_millis() as u64).arg(SLICES).arg(limit);
        let (count, wait_ms) = self.answer(RESPONSE_TIMEOUT, call.invoke_async(&mut connection)).await?;
        Some((count, Duration::from_millis(wait_ms)))
    }

    /// Tries a script that writes, since a Redis that is full or read-only still answers a ping.
    async fn check(&self) {
        let probe = |mut connection: MultiplexedConnection| async move {
            let mut call = self.suspicion.key(self.key("probe", []));
            call.arg(1000).arg(0).arg(1).invoke_async::<f64>(&mut connection).await
        };
        if let Some(connection) = self.connection() {
            self.answer(RESPONSE_TIMEOUT, probe(connection)).await;
            return;
        }
        let connecting = async {
            // `answer` sets the limits.
            let settings = AsyncConnectionConfig::new().set_connection_timeout(None).set_response_timeout(None);
            let connection = self.client.get_multiplexed_async_connection_with_config(&settings).await?;
            probe(connection.clone()).await.map(|_| connection)
        };
        if let Some(connection) = self.answer(CONNECT_TIMEOUT, connecting).await {
            *lock(&self.connection) = Some(connection);
            self.was_reported_down.store(false, Ordering::Relaxed);
            tracing::info!("Redis is up: rate limits and suspicion are shared");
        }
    }

    /// Waits for a call, and takes Redis to be down if it fails.
    async fn answer<T>(&self, wait: Duration, call: impl Future<Output = RedisResult<T>>) -> Option<T> {
        let error = match timeout(wait, call).await {
            Ok(Ok(answer)) => return Some(answer),
            Ok(Err(error)) => describe(&error),
            Err(_) => "no answer in time".into(),
        };
        *lock(&self.connection) = None;
        if !self.was_reported_down.swap(true, Ordering::Relaxed) {
            tracing::error!(error, "Redis is down: this replica counts rate limits and suspicion alone until it is up");
        }
        None
    }

    fn connection(&self) -> Option<MultiplexedConnection> {
        lock(&self.connection).clone()
    }

    /// A keyed hash, so that Redis holds no end user's id, and installations that share it stay apart.
    fn key<const N: usize>(&self, table: &str, names: [&str; N]) -> String {
        let hash = self.secret.hash("shared counts", names.map(str::as_bytes));
        format!("{KEY_PREFIX}{table}:{}", hex::encode(&hash[..16]))
    }
}

fn names(subject: &Subject) -> [&str; 3] {
    match subject {
        Subject::EndUser { key_id, name } => ["end user", key_id, name],
        Subject::Conversation { key_id, name } => ["conversation", key_id, name],
    }
}

/// Leaves out the server's own words, which may quote a command, and so the password.
fn describe(error: &RedisError) -> String {
    if error.is_io_error() { error.to_string() } else { error.code().unwrap_or(error.category()).to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{domain::secret::random_hex, testing::new_config};

    async fn connect() -> (Redis, MultiplexedConnection) {
        let url = new_config().await.0.redis_url.expect("the tests were given a Redis");
        let redis = Redis::connect(&url, Secret::new(random_hex(16).unwrap().as_bytes())).await.unwrap();
        let connection = redis.connection().expect("Redis is up");
        (redis, connection)
    }

    async fn now_ms(connection: &mut MultiplexedConnection) -> u64 {
        let (seconds, micros): (u64, u64) = redis::cmd("TIME").query_async(connection).await.unwrap();
        seconds * 1000 + micros / 1000
    }

    #[tokio::test]
    #[ignore = "needs Redis: see tests/replicas/services.py"]
    async fn old_slices_leave_the_window_and_the_wait_is_for_the_one_that_fills_it() {
        let (redis, mut connection) = connect().await;
        let (key, minute) = (redis.key("requests", ["a"]), now_ms(&mut connection).await / 60_000);
        let earlier = [(minute - 61, 100), (minute - 40, 1), (minute - 10, 2)];
        redis::cmd("HSET").arg(&key).arg(&earlier).exec_async(&mut connection).await.unwrap();
        assert_eq!(redis.count(key.clone(), HOUR, 4).await, Some((4, Duration::ZERO)));
        for (limit, slice) in [(4, minute - 40), (3, minute - 10)] {
            let before = now_ms(&mut connection).await;
            let (count, wait) = redis.count(key.clone(), HOUR, limit).await.unwrap();
            let asked = (slice + 61) * 60_000 - wait.as_millis() as u64;
            assert!(count == 4 && (before..=now_ms(&mut connection).await).contains(&asked));
        }
        let seconds_left: i64 = redis::cmd("TTL").arg(&key).query_async(&mut connection).await.unwrap();
        assert!((3600..=3660).contains(&seconds_left));
    }

    #[tokio::test]
    #[ignore = "needs Redis: see tests/replicas/services.py"]
    async fn a_mark_is_known_from_the_next_call_on_and_expires() {
        let (redis, mut connection) = connect().await;
        assert_eq!(redis.remember(&[[1; 32], [1; 32]]).await, Some(vec![false, false]));
        assert_eq!(redis.remember(&[[2; 32], [1; 32]]).await, Some(vec![false, true]));
        let key = redis.key("marks", [&hex::encode([2; 32])]);
        let seconds_left: u64 = redis::cmd("TTL").arg(key).query_async(&mut connection).await.unwrap();
        assert!((1..=MARK_LIFETIME.as_secs()).contains(&seconds_left));
    }

    #[tokio::test]
    #[ignore = "needs Redis: see tests/replicas/services.py"]
    async fn suspicion_halves_eases_and_is_forgotten() {
        let (redis, mut connection) = connect().await;
        let ana = Subject::EndUser { key_id: "key".into(), name: "ana".into() };
        let a_half_life_ago = now_ms(&mut connection).await - SUSPICION_HALF_LIFE.as_millis() as u64;
        let mut save = redis::cmd("HSET");
        save.arg(redis.key("suspicion", names(&ana))).arg(&[("value", 2), ("ms", a_half_life_ago)]);
        save.exec_async(&mut connection).await.unwrap();
        for (factor, amount, expected) in [(1.0, 0.5, 1.5), (0.5, 0.0, 0.75)] {
            assert!((redis.change_suspicion(&ana, factor, amount).await.unwrap() - expected).abs() < 0.02);
        }
        assert_eq!([redis.add_strike(&ana).await, redis.add_strike(&ana).await], [Some(1), Some(2)]);
        redis.forget(&ana).await.unwrap();
        assert_eq!((redis.change_suspicion(&ana, 1.0, 0.0).await, redis.add_strike(&ana).await), (Some(0.0), Some(1)));
    }
}
