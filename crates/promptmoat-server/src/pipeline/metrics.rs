//! Counters in Prometheus's text format. Labels come from the server and its rules, never from a request.

use std::{
    collections::BTreeMap,
    fmt::Write,
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use crate::domain::{event::Event, sync::lock};

/// Each metric of [`Event::tallies`], with its label and help text.
const TALLIES: [(&str, &str, &str); 8] = [
    ("requests", "action", "Requests, by what the policy did with them."),
    ("errors", "code", "Requests that the gateway refused or could not complete."),
    ("threats", "type", "Requests with a threat."),
    ("blocked_threats", "type", "Requests that Citadel blocked."),
    ("rules", "rule_id", "Requests that set off each rule."),
    ("threat_countries", "country", "Requests with a threat, from a known country."),
    ("pii_requests", "action", "Requests with personal data."),
    ("pii", "type", "Values of personal data found."),
];
const LATENCY_BOUNDS: [f64; 12] = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1.0, 2.5, 10.0, 60.0, 600.0];

#[derive(Default)]
pub(crate) struct Metrics {
    pub connections: Gauge,
    pub streams: Gauge,
    pub cache_hits: AtomicU64,
    pub cache_misses: AtomicU64,
    pub judge_failures: AtomicU64,
    pub unaudited_refusals: AtomicU64,
    pub delivered: AtomicU64,
    pub delivery_failures: AtomicU64,
    audit_failures: AtomicU64,
    audit_lost: AtomicU64,
    events: Mutex<EventCounts>,
}

/// Counts the [`GaugeGuard`] values that are alive.
#[derive(Default)]
pub(crate) struct Gauge(Arc<()>);

pub(crate) struct GaugeGuard {
    _count: Arc<()>,
}

#[derive(Default)]
struct EventCounts {
    tallies: BTreeMap<&'static str, BTreeMap<String, u64>>,
    latency_within: [u64; LATENCY_BOUNDS.len()],
    latency_sum: f64,
    count: u64,
}

impl Gauge {
    pub(crate) fn hold(&self) -> GaugeGuard {
        GaugeGuard { _count: self.0.clone() }
    }

    fn value(&self) -> u64 {
        Arc::strong_count(&self.0) as u64 - 1
    }
}

impl Metrics {
    pub(crate) fn count_event(&self, event: &Event) {
        let mut counts = lock(&self.events);
        for (metric, name, count) in event.tallies() {
            *counts.tallies.entry(metric).or_default().entry(name.to_owned()).or_default() += count as u64;
        }
        let seconds = event.latency_ms / 1000.0;
        for (within, bound) in counts.latency_within.iter_mut().zip(LATENCY_BOUNDS) {
            *within += u64::from(seconds <= bound);
        }
        counts.latency_sum += seconds;
        counts.count += 1;
    }

    pub(crate) fn count_audit_failure(&self, lost_records: usize) {
        self.audit_failures.fetch_add(1, Relaxed);
        self.audit_lost.fetch_add(lost_records as u64, Relaxed);
    }

    pub(crate) fn render(&self, is_redis_up: Option<bool>) -> String {
        let mut text = String::new();
        let mut family = |name: &str, kind: &str, help: &str, samples: &mut dyn Iterator<Item = (String, f64)>| {
            let _ = writeln!(text, "# HELP promptmoat_{name} {help}\n# TYPE promptmoat_{name} {kind}");
            for (suffix, value) in samples {
                let _ = writeln!(text, "promptmoat_{name}{suffix} {value}");
            }
        };
        let load = |counter: &AtomicU64| counter.load(Relaxed);
        for (name, help, value) in [
            ("open_connections", "Clients that are connected.", self.connections.value()),
            ("open_streams", "Streams that are being answered.", self.streams.value()),
            ("verdict_cache_hits_total", "Texts whose verdict was remembered.", load(&self.cache_hits)),
            ("verdict_cache_misses_total", "Texts that were judged.", load(&self.cache_misses)),
            ("judge_failures_total", "Calls to the LLM judge that gave no opinion.", load(&self.judge_failures)),
            (
                "unaudited_refusals_total",
                "Requests without a valid key, past those recorded.",
                load(&self.unaudited_refusals),
            ),
            ("delivered_total", "Alerts and events that a destination took.", load(&self.delivered)),
            ("delivery_failures_total", "Attempts at delivery that failed.", load(&self.delivery_failures)),
            ("audit_failures_total", "Commits of the audit log that failed.", load(&self.audit_failures)),
            ("audit_lost_total", "Records dropped while the store was down.", load(&self.audit_lost)),
        ] {
            let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
            family(name, kind, help, &mut [(String::new(), value as f64)].into_iter());
        }
        if let Some(is_up) = is_redis_up {
            let help = "1 while limits are shared through Redis, and 0 while they are this replica's own.";
            family("redis_up", "gauge", help, &mut [(String::new(), f64::from(is_up))].into_iter());
        }
        let counts = lock(&self.events);
        for (metric, label, help) in TALLIES {
            let sample = |(name, &count): (&String, &u64)| (format!("{{{label}=\"{}\"}}", escape(name)), count as f64);
            family(
                &format!("{metric}_total"),
                "counter",
                help,
                &mut counts.tallies.get(metric).into_iter().flatten().map(sample),
            );
        }
        let buckets = LATENCY_BOUNDS.iter().zip(counts.latency_within);
        let totals = [
            ("_bucket{le=\"+Inf\"}", counts.count as f64),
            ("_sum", counts.latency_sum),
            ("_count", counts.count as f64),
        ];
        let mut samples = (buckets.map(|(bound, count)| (format!("_bucket{{le=\"{bound}\"}}"), count as f64)))
            .chain(totals.map(|(suffix, value)| (suffix.to_owned(), value)));
        family(
            "request_duration_seconds",
            "histogram",
            "Time to the end of the reply, upstream included.",
            &mut samples,
        );
        text
    }
}

fn escape(label: &str) -> String {
    label.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
}
