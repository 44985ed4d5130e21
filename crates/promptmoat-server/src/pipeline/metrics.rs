//! The server's Prometheus metrics. Labels come from the server and its rules, never from a request.

use std::fmt;

use prometheus_client::{
    encoding::prometheus_text,
    metrics::{counter::Counter, family::Family, gauge::Gauge, histogram::Histogram},
    registry::{Metric, Registry},
};
use promptmoat::{Action, PiiType};

use crate::domain::event::Event;

const PREFIX: &str = "promptmoat";
const LATENCY_BOUNDS: [f64; 12] = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1.0, 2.5, 10.0, 60.0, 600.0];

const ACTIONS: [Action; 5] = [Action::Allow, Action::Flag, Action::Warn, Action::Redact, Action::Block];
/// The types of the built-in rules. An operator's rules can add others.
const THREAT_TYPES: [&str; 7] = [
    "command_injection",
    "data_extraction",
    "harmful_content",
    "jailbreak_attempt",
    "prompt_injection",
    "prompt_leaking",
    "role_manipulation",
];
/// The codes that an audit record can have. One that is missing here is still counted, from its first occurrence.
const ERROR_CODES: [&str; 25] = [
    "audit_unavailable",
    "citadel_blocked",
    "compressed_body",
    "end_user_banned",
    "incomplete_body",
    "invalid_api_key",
    "key_misconfigured",
    "malformed_request",
    "not_found",
    "overloaded",
    "pii_blocked",
    "rate_limited",
    "request_timeout",
    "scan_failed",
    "shutting_down",
    "store_unavailable",
    "too_large",
    "unknown_route",
    "unscannable_blocked",
    "upstream_broke_off",
    "upstream_interrupted",
    "upstream_redirected",
    "upstream_timeout",
    "upstream_unreachable",
    "upstream_unreadable",
];

/// Everything that `/metrics` shows. To add a counter, add a field and register it in [`Metrics::default`].
pub(crate) struct Metrics {
    pub connections: OpenCount,
    pub streams: OpenCount,
    pub cache_hits: Counter,
    pub cache_misses: Counter,
    pub judge_failures: Counter,
    pub unaudited_refusals: Counter,
    pub delivered: Counter,
    pub delivery_failures: Counter,
    audit_failures: Counter,
    audit_lost: Counter,
    tallies: Vec<Tally>,
    latency: Histogram,
    registry: Registry,
}

/// A gauge of the [`GaugeGuard`] values that are alive.
pub(crate) struct OpenCount(Gauge);

/// Counts towards its gauge until it is dropped.
pub(crate) struct GaugeGuard(Gauge);

impl Default for Metrics {
    /// The library appends `_total` to a counter's name, and a full stop to each help text.
    fn default() -> Self {
        let mut registry = Registry::with_prefix(PREFIX);
        let latency = Histogram::new(LATENCY_BOUNDS);
        registry.register(
            "request_duration_seconds",
            "Time to the end of the reply, upstream included",
            latency.clone(),
        );
        Self {
            connections: OpenCount(register(&mut registry, "open_connections", "Clients that are connected")),
            streams: OpenCount(register(&mut registry, "open_streams", "Streams that are being answered")),
            cache_hits: register(&mut registry, "verdict_cache_hits", "Texts whose verdict was remembered"),
            cache_misses: register(&mut registry, "verdict_cache_misses", "Texts that were judged"),
            judge_failures: register(&mut registry, "judge_failures", "Calls to the LLM judge that gave no opinion"),
            unaudited_refusals: register(
                &mut registry,
                "unaudited_refusals",
                "Requests without a valid key, past those recorded",
            ),
            delivered: register(&mut registry, "delivered", "Alerts and events that a destination took"),
            delivery_failures: register(&mut registry, "delivery_failures", "Attempts at delivery that failed"),
            audit_failures: register(&mut registry, "audit_failures", "Commits of the audit log that failed"),
            audit_lost: register(&mut registry, "audit_lost", "Records dropped while the store was down"),
            tallies: register_tallies(&mut registry),
            latency,
            registry,
        }
    }
}

impl Metrics {
    pub(crate) fn count_event(&self, event: &Event) {
        for (metric, value, count) in event.tallies() {
            if let Some(tally) = self.tallies.iter().find(|tally| tally.metric == metric) {
                tally.add(value, count as u64);
            }
        }
        self.latency.observe(event.latency_ms / 1000.0);
    }

    pub(crate) fn count_audit_failure(&self, lost_records: usize) {
        self.audit_failures.inc();
        self.audit_lost.inc_by(lost_records as u64);
    }

    /// The classic text format (0.0.4), which every scraper reads. `is_redis_up` is `None` without Redis.
    pub(crate) fn render(&self, is_redis_up: Option<bool>) -> String {
        let mut text = String::new();
        // Only the writer can fail, and a `String` does not.
        let _ = self.encode(&mut text, is_redis_up);
        text
    }

    fn encode(&self, text: &mut String, is_redis_up: Option<bool>) -> fmt::Result {
        prometheus_text::encode(text, &self.registry)?;
        let Some(is_up) = is_redis_up else { return Ok(()) };
        // A registry of its own, because a constant 0 on a server without Redis would look like an outage.
        let mut registry = Registry::with_prefix(PREFIX);
        let help = "1 while limits are shared through Redis, and 0 while they are this replica's own";
        let redis_up: Gauge = register(&mut registry, "redis_up", help);
        redis_up.set(is_up.into());
        prometheus_text::encode(text, &registry)
    }
}

impl OpenCount {
    pub(crate) fn hold(&self) -> GaugeGuard {
        self.0.inc();
        GaugeGuard(self.0.clone())
    }
}

impl Drop for GaugeGuard {
    fn drop(&mut self) {
        self.0.dec();
    }
}

/// The counters of one metric of [`Event::tallies`], which has one label.
struct Tally {
    metric: &'static str,
    label: &'static str,
    counters: Family<[(&'static str, String); 1], Counter>,
}

impl Tally {
    fn add(&self, value: &str, count: u64) {
        self.counters.get_or_create(&[(self.label, value.to_owned())]).inc_by(count);
    }
}

fn register<M: Metric + Clone + Default>(registry: &mut Registry, name: &str, help: &str) -> M {
    let metric = M::default();
    registry.register(name, help, metric.clone());
    metric
}

/// Known label values start at zero, because `rate` and `increase` miss the first event of a series that starts at 1.
fn register_tallies(registry: &mut Registry) -> Vec<Tally> {
    let actions = ACTIONS.map(Action::as_str);
    let pii_types: Vec<_> = PiiType::ALL.iter().map(|kind| kind.as_str()).collect();
    let mut tally = |metric, label, help, known_values: &[&str]| {
        let tally = Tally { metric, label, counters: register(registry, metric, help) };
        for value in known_values {
            tally.add(value, 0);
        }
        tally
    };
    vec![
        tally("requests", "action", "Requests, by what the policy did with them", &actions),
        tally("errors", "code", "Requests that the gateway refused or could not complete", &ERROR_CODES),
        tally("threats", "type", "Requests with a threat", &THREAT_TYPES),
        tally("blocked_threats", "type", "Requests that Citadel blocked", &THREAT_TYPES),
        tally("rules", "rule_id", "Requests that set off each rule", &[]),
        tally("threat_countries", "country", "Requests with a threat, from a known country", &[]),
        tally("pii_requests", "action", "Requests with personal data", &actions),
        tally("pii", "type", "Values of personal data found", &pii_types),
    ]
}
