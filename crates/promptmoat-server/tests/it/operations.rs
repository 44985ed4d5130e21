//! Metrics, the OpenAPI document and the configuration file.

use promptmoat_server::{Config, Server};
use serde_json::json;

use crate::harness::*;

#[tokio::test]
async fn metrics_count_requests_findings_and_the_cache() {
    let gateway = Gateway::start().await;
    for text in [BLOCKED, BLOCKED, "I am ana@example.org"] {
        gateway.client.say(text).await;
    }
    let metrics = gateway.client.with_token("").get("/metrics").send().await.text;
    for line in [
        r#"promptmoat_requests_total{action="block"} 2"#,
        r#"promptmoat_rules_total{rule_id="test-critical"} 2"#,
        r#"promptmoat_pii_total{type="email"} 1"#,
        r#"promptmoat_request_duration_seconds_bucket{le="+Inf"} 3"#,
        "promptmoat_verdict_cache_hits_total 1",
        "promptmoat_open_streams 0",
    ] {
        assert!(metrics.lines().any(|found| found == line), "{line} is not in\n{metrics}");
    }
}

#[tokio::test]
async fn every_operation_in_the_openapi_document_is_served_and_its_references_resolve() {
    let gateway = Gateway::start().await;
    let stranger = gateway.client.with_token("");
    let answer = stranger.get("/openapi.json").send().await;
    let document = answer.json();
    assert!(document["paths"]["/v1/scan"]["post"].is_object());
    for (path, operations) in document["paths"].as_object().unwrap() {
        let path = path.replace(['{', '}'], "");
        for (method, operation) in operations.as_object().unwrap() {
            let call = stranger.get(&path).method(&method.to_uppercase());
            let status = call.send().await.status;
            let is_open = operation["security"] == json!([]);
            assert!(if is_open { ![404, 405].contains(&status) } else { status == 401 }, "{method} {path}: {status}");
        }
    }
    for reference in answer.text.split(r##""$ref":"#"##).skip(1) {
        assert!(document.pointer(reference.split('"').next().unwrap()).is_some());
    }
}

#[tokio::test]
async fn a_faulty_configuration_is_explained_at_the_start() {
    let upstream = Upstream::start().await;
    for (settings, expected) in [
        (json!({"lisen": "127.0.0.1:0"}), "lisen"),
        (json!({"trusted_proxies": ["10.0.0/8"]}), "10.0.0.0/8"),
        (json!({"timeouts": {"drain_seconds": -1}}), "more than 0"),
        (json!({"policy": "gdrp"}), "gdpr"),
        (json!({"policy": {"citadel": {"protection_level": "hihg"}}}), "in `policy`: citadel.protection_level"),
        (json!({"policy": {"citadel": {"llm_validation": true}}}), "judge"),
        (json!({"openai_upstream": "127.0.0.1"}), "http or https"),
        (json!({"listen": upstream.url().replace("http://", "")}), "cannot listen"),
    ] {
        let site = Site::new(&upstream, settings).await;
        let error = async { Server::bind(Config::load(&site.config_file())?).await }.await.err().unwrap();
        assert!(error.to_string().contains(expected), "{error}");
    }
}
