//! Wall-clock time, as milliseconds since 1970 in the store and RFC 3339 in JSON.

use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Serialize, Serializer};

pub(crate) const HOUR_MS: i64 = 3_600_000;

pub(crate) fn now_ms() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |elapsed| elapsed.as_millis() as i64)
}

/// The time comes first so that an index of such ids grows at one end.
pub(crate) fn timed_id(prefix: &str, time_ms: i64, random: u64) -> String {
    format!("{prefix}_{time_ms:011x}{random:016x}")
}

/// Such as `2026-01-31T09:30:00.250Z`. The width is fixed, so these sort as text.
pub(crate) fn rfc3339(time_ms: i64) -> String {
    format!("{:.3}", jiff::Timestamp::from_millisecond(time_ms).unwrap_or_default())
}

/// For `#[serde(with)]` on a field of milliseconds.
pub(crate) mod as_rfc3339 {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub(crate) fn serialize<S: Serializer>(time_ms: &i64, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&super::rfc3339(*time_ms))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<i64, D::Error> {
        let time: jiff::Timestamp = String::deserialize(deserializer)?.parse().map_err(D::Error::custom)?;
        Ok(time.as_millisecond())
    }
}

pub(crate) fn optional_time<S: Serializer>(time_ms: &Option<i64>, serializer: S) -> Result<S::Ok, S::Error> {
    time_ms.map(rfc3339).serialize(serializer)
}
