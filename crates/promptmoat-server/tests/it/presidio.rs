//! Presidio's routes. `tests/adapters` compares them with Presidio itself.

use promptmoat_server::Server;
use serde_json::{Value, json};

use crate::harness::*;

const TEXT: &str = "🌞 ana@example.org, SSN 536-90-4399";

async fn post(client: &Client, path: &str, body: Value) -> Value {
    let answer = client.post(path, body).send().await;
    assert_eq!(answer.status, 200, "{}", answer.text);
    answer.json()
}

fn spans(results: &Value) -> Value {
    results.as_array().unwrap().iter().map(|it| json!([it["entity_type"], it["start"], it["end"]])).collect()
}

fn span(entity: &str, start: usize, end: usize, score: f64) -> Value {
    json!({"entity_type": entity, "start": start, "end": end, "score": score})
}

#[tokio::test]
async fn what_analyze_finds_anonymize_replaces_and_both_are_audited() {
    let gateway = Gateway::start().await;
    let results = post(&gateway.client, "/analyze", json!({"text": TEXT, "language": "en"})).await;
    assert_eq!(spans(&results), json!([["EMAIL_ADDRESS", 2, 17], ["US_SSN", 23, 34]]));
    assert_has(
        &gateway.site.last_event().await,
        json!({"route": "presidio_analyze", "action": "flag", "privacy_guard": {"input": {"email": 1, "ssn": 1}}}),
    );
    let anonymized = post(&gateway.client, "/anonymize", json!({"text": TEXT, "analyzer_results": results})).await;
    assert_eq!(anonymized["text"], "🌞 <EMAIL_ADDRESS>, SSN <US_SSN>");
    assert_eq!(spans(&anonymized["items"]), json!([["US_SSN", 23, 31], ["EMAIL_ADDRESS", 2, 17]]));
    assert_has(&gateway.site.last_event().await, json!({"route": "presidio_anonymize", "action": "redact"}));

    let batch = post(&gateway.client, "/analyze", json!({"text": ["", TEXT]})).await;
    assert_eq!(batch, json!([[], results]));
}

#[tokio::test]
async fn a_caller_narrows_the_results_and_the_policy_decides_the_rest() {
    let gateway = Gateway::start().await;
    for (option, value, expected) in [
        ("entities", json!(["US_SSN", "URL"]), json!([["US_SSN", 23, 34]])),
        ("allow_list", json!(["536-90-4399", "ana"]), json!([["EMAIL_ADDRESS", 2, 17]])),
        ("score_threshold", json!(1.5), json!([])),
    ] {
        assert_eq!(spans(&post(&gateway.client, "/analyze", json!({"text": TEXT, option: value})).await), expected);
    }
    let policy =
        r"privacy_guard: {detect: [email], block: [ssn], custom_patterns: [{name: Staff no, regex: 'EMP\d+'}]}";
    let client = gateway.client_with(policy).await;
    assert_eq!(client.get("/supportedentities").send().await.json(), json!(["EMAIL_ADDRESS", "STAFF_NO", "US_SSN"]));
    assert_eq!(spans(&post(&client, "/analyze", json!({"text": "EMP12"})).await), json!([["STAFF_NO", 0, 5]]));
    let blocked = client.post("/analyze", json!({"text": TEXT, "entities": ["EMAIL_ADDRESS"]})).send().await;
    assert_eq!(blocked.status, 400);
    assert_has(&gateway.site.last_event().await, json!({"action": "block", "error": "pii_blocked"}));

    let switched_off = gateway.client_with("privacy_guard: {enabled: false}").await;
    assert_eq!(switched_off.post("/analyze", json!({"text": TEXT})).send().await.status, 400);
}

#[tokio::test]
async fn each_operator_and_each_kind_of_overlap_gives_its_text() {
    let gateway = Gateway::start().await;
    let anonymize = async |results: Value, operator: Value| {
        let body = json!({"text": "Ana Nuñez", "analyzer_results": results, "anonymizers": {"DEFAULT": operator}});
        post(&gateway.client, "/anonymize", body).await["text"].as_str().unwrap().to_owned()
    };
    let surname = || json!([span("A", 4, 9, 1.0)]);
    for (operator, expected) in [
        (json!({"type": "replace", "new_value": "X"}), "Ana X"),
        (json!({"type": "redact"}), "Ana "),
        (json!({"type": "keep"}), "Ana Nuñez"),
        (json!({"type": "mask", "masking_char": "*", "chars_to_mask": 3, "from_end": true}), "Ana Nu***"),
        (json!({"type": "mask", "masking_char": "*", "chars_to_mask": 99, "from_end": false}), "Ana *****"),
        (
            json!({"type": "hash", "salt": "0123456789abcdef"}),
            "Ana 0b90eb997c1567f18b0fa1d55355656bc0b903a6993a57b469d73166ded870e5",
        ),
    ] {
        assert_eq!(anonymize(surname(), operator).await, expected);
    }
    for operator in [json!({"type": "hash", "hash_type": "sha512"}), json!({"type": "encrypt", "key": "k".repeat(24)})]
    {
        assert_ne!(anonymize(surname(), operator.clone()).await, anonymize(surname(), operator).await);
    }
    for (results, expected) in [
        ([span("A", 0, 3, 0.5), span("A", 4, 9, 0.5)], "<A>"),
        ([span("A", 2, 6, 0.5), span("A", 0, 3, 0.5)], "<A>ñez"),
        ([span("A", 0, 6, 0.1), span("B", 1, 3, 0.9)], "<A>ñez"),
        ([span("A", 0, 3, 0.9), span("B", 0, 3, 0.1)], "<A> Nuñez"),
        ([span("A", 0, 6, 0.5), span("B", 4, 9, 0.5)], "<A><B>"),
    ] {
        assert_eq!(anonymize(json!(results), json!({"type": "replace"})).await, expected);
    }
}

#[tokio::test]
async fn a_bad_request_gets_presidios_error_without_a_quotation() {
    let gateway = Gateway::start().await;
    let anonymize =
        |result, operator| json!({"text": "canary", "analyzer_results": [result], "anonymizers": {"canary": operator}});
    let (whole, keep) = (|| span("canary", 0, 6, 1.0), || json!({"type": "keep"}));
    let amplified = json!({
        "text": "x-".repeat(100),
        "analyzer_results": (0..100).map(|at| span("A", 2 * at, 2 * at + 1, 1.0)).collect::<Value>(),
        "anonymizers": {"A": {"type": "replace", "new_value": "y".repeat(1 << 20)}},
    });
    for (path, body, status) in [
        ("/analyze", json!("canary"), 400),
        ("/analyze", json!({"text": {"canary": 1}}), 400),
        ("/analyze", json!({"text": "x", "entities": ["canary"]}), 400),
        ("/analyze", json!({"text": "x", "score_threshold": "canary"}), 400),
        ("/analyze", json!({"text": "x", "ad_hoc_recognizers": [{"name": "canary"}]}), 400),
        ("/analyze", json!({"text": "x", "allow_list": ["canary"], "allow_list_match": "regex"}), 400),
        ("/anonymize", json!({"text": "canary"}), 422),
        ("/anonymize", anonymize(span("canary", 0, 7, 1.0), keep()), 422),
        ("/anonymize", anonymize(span("canary", 3, 2, 1.0), keep()), 422),
        ("/anonymize", anonymize(whole(), json!({"type": "canary"})), 422),
        ("/anonymize", anonymize(whole(), json!({"type": "custom"})), 400),
        ("/anonymize", anonymize(whole(), json!({"type": "mask", "masking_char": "canary"})), 422),
        ("/anonymize", anonymize(whole(), json!({"type": "hash", "salt": "canary"})), 422),
        ("/anonymize", anonymize(whole(), json!({"type": "encrypt", "key": "canary"})), 422),
        ("/anonymize", amplified, 413),
    ] {
        let answer = gateway.client.post(path, &body).send().await;
        assert_eq!(answer.status, status, "{}", answer.text);
        assert!(answer.json()["error"].is_string() && !answer.text.contains("canary"), "{}", answer.text);
    }
    assert!(gateway.client.with_token("").post("/analyze", "{}").send().await.json()["error"].is_string());
}

#[tokio::test]
async fn the_keyless_listener_serves_only_these_routes_under_its_key() {
    assert!(Gateway::start().await.keyless.is_none());
    let gateway = Gateway::with_config(json!({"presidio": {"listen": "127.0.0.1:0", "key": "first"}})).await;
    let keyless = gateway.keyless.clone().unwrap();
    assert_eq!(keyless.get("/health").send().await.status, 200);

    let another_key = gateway.client_with("privacy_guard: {detect: [phone]}").await.token;
    for client in [keyless.clone(), keyless.with_token(&another_key)] {
        assert_eq!(spans(&post(&client, "/analyze", json!({"text": TEXT})).await)[0][0], "EMAIL_ADDRESS");
        assert_eq!(gateway.site.last_event().await["key_name"], "first");
    }
    for path in ["/v1/chat/completions", "/v1/scan", "/admin/api/session", "/portal/", "/metrics"] {
        assert_eq!(keyless.post(path, "{}").send().await.status, 404, "{path}");
    }
    assert_eq!(gateway.client.with_token("").post("/analyze", json!({"text": TEXT})).send().await.status, 401);

    let key = gateway.site.admin.keys().find("first").await.unwrap();
    gateway.site.admin.keys().revoke(&key.id).await.unwrap();
    eventually(async || keyless.post("/analyze", json!({"text": TEXT})).send().await.status == 401).await;
    let error = Server::bind(load_config(&gateway.site.config_file())).await.err().unwrap();
    assert!(error.to_string().contains("presidio.key"), "{error}");
}
