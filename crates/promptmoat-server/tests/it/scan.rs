//! `POST /v1/scan`

use serde_json::{Value, json};

use crate::harness::*;

async fn scan(client: &Client, body: Value) -> Value {
    let answer = client.post("/v1/scan", body).send().await;
    assert_eq!(answer.status, 200, "{}", answer.text);
    answer.json()
}

#[tokio::test]
async fn a_text_gets_a_report_with_originals_only_on_request() {
    let gateway = Gateway::start().await;
    let text = "Señora: ana@example.org";
    let report = scan(&gateway.client, json!({"text": text})).await;
    assert_has(
        &report,
        json!({"action": "redact", "complete": true, "privacy_guard": {"cleaned_text": "Señora: [EMAIL_REDACTED]"}}),
    );
    assert!(!report.to_string().contains("ana@"));
    let report = scan(&gateway.client, json!({"text": text, "include_originals": true})).await;
    assert_has(
        &report["privacy_guard"]["redactions"][0],
        json!({"position": 8, "length": 15, "original": "ana@example.org"}),
    );

    assert_eq!(scan(&gateway.client, json!({"text": BLOCKED, "role": "system"})).await["action"], "allow");
    assert_eq!(
        scan(&gateway.client, json!({"text": BLOCKED, "policy": {"citadel": {"enabled": false}}})).await["action"],
        "block"
    );
    assert_has(&gateway.site.last_event().await, json!({"route": "scan", "status": 200, "action": "block"}));
    assert!(gateway.upstream.received().is_empty());
}

#[tokio::test]
async fn messages_get_the_strictest_verdict_and_a_report_for_each_text() {
    let gateway = Gateway::start().await;
    let messages = json!([
        {"role": "user", "content": [{"type": "text", "text": "Good day"}, {"type": "image_url", "image_url": {"url": "x"}}]},
        {"role": "assistant", "content": null, "tool_calls": [{"function": {"arguments": r#"{"to": "ana\u0040example.org"}"#}}]},
        {"role": "user", "content": [{"type": "tool_result", "content": BLOCKED}]},
    ]);
    let report = scan(&gateway.client, json!({"messages": messages})).await;
    assert_has(&report, json!({"action": "block", "unscannable": ["media"], "privacy_guard": {"pii_detected": true}}));
    let each: Vec<_> =
        report["reports"].as_array().unwrap().iter().map(|one| json!([one["id"], one["action"]])).collect();
    let expected = [
        json!(["/messages/0/content/0/text", "allow"]),
        json!(["/messages/1/tool_calls/0/function/arguments", "redact"]),
        json!(["/messages/2/content/0/content", "block"]),
    ];
    assert_eq!(each, expected);
}

#[tokio::test]
async fn suspicion_builds_only_for_a_named_end_user() {
    let gateway = Gateway::start().await;
    for expected in ["flag", "flag", "block"] {
        assert_eq!(scan(&gateway.client, json!({"text": FLAGGED})).await["action"], "flag");
        assert_eq!(scan(&gateway.client, json!({"text": FLAGGED, "user": "u1"})).await["action"], expected);
    }
}

#[tokio::test]
async fn a_bad_request_is_explained_without_quoting_it() {
    let gateway = Gateway::start().await;
    let secret = "canary";
    for body in [
        json!({}),
        json!(secret),
        json!({"text": [secret]}),
        json!({"text": "x", "role": secret}),
        json!({"text": "x", "messages": []}),
        json!({"messages": [secret]}),
        json!({"messages": [{"content": 7}]}),
    ] {
        let answer = gateway.client.post("/v1/scan", &body).send().await;
        assert_eq!(answer.refusal(), (400, "malformed_request".into()), "{body}");
        assert!(!answer.text.contains(secret));
    }
    let many = format!(r#"{{"text": "x", "pad": [{}0]}}"#, "0,".repeat(1_000_000));
    assert_eq!(gateway.client.post("/v1/scan", many).send().await.status, 413);
}
