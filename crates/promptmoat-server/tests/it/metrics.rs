//! What a scraper finds at `/metrics`.

use promptmoat::{PiiType, RuleSet};

use crate::harness::*;

#[tokio::test]
async fn released_names_types_and_bounds_are_kept_in_the_classic_format() {
    let gateway = Gateway::start().await;
    gateway.client.say(BLOCKED).await;
    // What Prometheus asks for first. It goes by the answer's content type.
    let answer = gateway.client.get("/metrics").header("accept", "application/openmetrics-text").send().await;
    assert_eq!(answer.header("content-type"), "text/plain; version=0.0.4; charset=utf-8");
    let counters = "verdict_cache_hits verdict_cache_misses judge_failures unaudited_refusals delivered \
                    delivery_failures audit_failures audit_lost requests errors threats blocked_threats rules \
                    pii_requests pii";
    for name in counters.split(' ') {
        assert_line(&answer.text, &format!("# TYPE promptmoat_{name}_total counter"));
    }
    assert_line(&answer.text, "# TYPE promptmoat_open_connections gauge");
    assert_line(&answer.text, "# TYPE promptmoat_open_streams gauge");
    assert_line(&answer.text, "# TYPE promptmoat_request_duration_seconds histogram");
    assert_line(&answer.text, "promptmoat_request_duration_seconds_count 1");

    let buckets = answer.text.lines().filter(|line| line.starts_with("promptmoat_request_duration_seconds_bucket"));
    let bounds: Vec<_> = buckets.filter_map(|line| line.split('"').nth(1)).collect();
    assert_eq!(bounds.join(" "), "0.001 0.0025 0.005 0.01 0.025 0.1 0.25 1 2.5 10 60 600 +Inf");
}

#[tokio::test]
async fn known_label_values_start_at_zero() {
    let gateway = Gateway::start().await;
    let text = gateway.client.get("/metrics").send().await.text;
    let assert_zero = |name: &str, label: &str, value: &str| {
        assert_line(&text, &format!("promptmoat_{name}_total{{{label}=\"{value}\"}} 0"));
    };
    for action in ["allow", "flag", "warn", "redact", "block"] {
        assert_zero("requests", "action", action);
        assert_zero("pii_requests", "action", action);
    }
    for rule in RuleSet::builtin().iter() {
        assert_zero("threats", "type", &rule.threat_type);
        assert_zero("blocked_threats", "type", &rule.threat_type);
    }
    for kind in PiiType::ALL {
        assert_zero("pii", "type", kind.as_str());
    }
    for code in ["citadel_blocked", "rate_limited", "upstream_timeout"] {
        assert_zero("errors", "code", code);
    }
}

#[track_caller]
fn assert_line(text: &str, line: &str) {
    assert!(text.lines().any(|found| found == line), "{line} is not in\n{text}");
}
