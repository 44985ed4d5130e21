//! Lengths of time as a policy spells them: `30_days`, `1_hour`, `15m`, `forever`.

use std::time::Duration;

use serde::Serializer;

const UNITS: [(&str, u64); 6] =
    [("year", 365 * 86_400), ("week", 7 * 86_400), ("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1)];

/// Short enough to add to any clock without overflow.
const MAX_SECONDS: u64 = 100 * UNITS[0].1;

pub(super) fn parse(text: &str) -> Result<Duration, String> {
    let lower = text.to_ascii_lowercase();
    let (count, unit) = lower.split_at(lower.bytes().take_while(u8::is_ascii_digit).count());
    let unit = unit.trim_start_matches(['_', ' ']);
    let named = |name: &str| unit == name || unit == &name[..1] || unit.strip_suffix('s') == Some(name);
    let (Ok(count), Some((_, each))) = (count.parse::<u64>(), UNITS.iter().find(|(name, _)| named(name))) else {
        return Err(format!(
            "`{text}` is not a length of time; write a whole number of seconds, minutes, hours, days, weeks or years, \
             such as `30_days`"
        ));
    };
    match count.saturating_mul(*each) {
        seconds @ 1..=MAX_SECONDS => Ok(Duration::from_secs(seconds)),
        _ => Err(format!("`{text}` is out of range; use between 1_second and 100_years")),
    }
}

pub(super) fn parse_optional(text: &str) -> Result<Option<Duration>, String> {
    if text == "forever" { Ok(None) } else { parse(text).map(Some).map_err(|error| error + ", or `forever`") }
}

pub(super) fn write<S: Serializer>(period: &Duration, serializer: S) -> Result<S::Ok, S::Error> {
    let seconds = period.as_secs();
    let (name, each) = UNITS[2..].iter().find(|(_, each)| seconds.is_multiple_of(*each)).unwrap_or(&UNITS[5]);
    let count = seconds / each;
    serializer.collect_str(&format_args!("{count}_{name}{}", if count == 1 { "" } else { "s" }))
}

pub(super) fn write_optional<S: Serializer>(period: &Option<Duration>, serializer: S) -> Result<S::Ok, S::Error> {
    match period {
        Some(period) => write(period, serializer),
        None => serializer.serialize_str("forever"),
    }
}
