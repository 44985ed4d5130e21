//! What raises an alert, what it says, and what keeps a flood from becoming many.

use base64::{Engine, prelude::BASE64_STANDARD};
use hmac::{Hmac, Mac};
use promptmoat_server::AccountRole;
use serde_json::json;

use crate::harness::*;

const WITH_PII: &str = "Write to ana.lima@example.com today.";

#[tokio::test]
async fn a_critical_threat_reaches_a_signed_webhook_slack_and_the_portal() {
    let (gateway, admin) = Gateway::hurried(300.0).await;
    let (webhook, slack) = (Upstream::start().await, Upstream::start().await);
    let added = admin.add_destination(json!({"kind": "webhook", "url": webhook.url()})).await;
    admin.add_destination(json!({"kind": "slack", "url": slack.url()})).await;
    assert_eq!(gateway.client.say_as("<!channel>", BLOCKED).await, 400);
    admin.destinations_reach(|destination| destination["delivered"] == 1).await;

    let (alert, event) = (admin.first_alert("critical_threat").await, gateway.site.last_event().await);
    assert_has(
        &alert,
        json!({
            "count": 1, "request_id": event["request_id"], "request_time": event["time"], "key_name": "first",
            "threat_type": event["citadel"]["threat_type"], "confidence": event["citadel"]["confidence"],
            "rule_ids": event["citadel"]["rule_ids"], "severity": "critical", "action": "block",
            "end_user": "<!channel>", "address": "127.0.0.1", "location": "Unknown",
        }),
    );
    assert_eq!(bodies(&webhook), std::slice::from_ref(&alert));

    let request = webhook.last();
    let header = |name: &str| request.headers[name].to_str().unwrap();
    let key = BASE64_STANDARD.decode(&added["secret"].as_str().unwrap()["whsec_".len()..]).unwrap();
    let signed = format!("{}.{}.{}", header("webhook-id"), header("webhook-timestamp"), request.body);
    let mac = Hmac::<sha2::Sha256>::new_from_slice(&key).unwrap().chain_update(signed).finalize().into_bytes();
    assert_eq!(header("webhook-signature"), format!("v1,{}", BASE64_STANDARD.encode(mac)));
    assert_eq!(header("webhook-id"), alert["id"]);

    let message = slack.last().body;
    assert!(message.contains("1 critical threat") && message.contains("End user: &lt;!channel&gt;"), "{message}");
    assert!(!message.contains('<') && !(message + &request.body).contains("purple"));
}

#[tokio::test]
async fn a_flood_is_one_alert_at_once_and_one_for_the_rest_even_across_a_restart() {
    let (mut gateway, admin) = Gateway::hurried(300.0).await;
    gateway.client.say(BLOCKED).await;
    admin.first_alert("critical_threat").await;
    futures_util::future::join_all((0..40).map(|_| gateway.client.say(BLOCKED))).await;
    gateway.restart().await;
    let admin = gateway.client.with_token(&admin.token);
    // Another key is not held back, and its alert shows that the flood's signals have been looked at.
    gateway.client_with("{}").await.say(BLOCKED).await;
    eventually(async || admin.alerts("critical_threat").await.iter().any(|alert| alert["key_name"] == "another")).await;
    assert_eq!((admin.alerts("critical_threat").await.len(), admin.alerts("threat_threshold").await.len()), (2, 1));

    let five_minutes_pass = "UPDATE alert_signals SET alerted_ms = alerted_ms - 300000";
    sqlx::raw_sql(five_minutes_pass).execute(&mut gateway.site.database().await).await.unwrap();
    eventually(async || admin.alerts("critical_threat").await.len() == 3).await;
    assert_has(&admin.alerts("critical_threat").await[2], json!({"count": 40, "summary": "40 critical threats"}));
    assert_eq!(admin.alerts("threat_threshold").await.len(), 1);
}

#[tokio::test]
async fn each_policy_setting_raises_its_alert_and_no_sooner() {
    let (gateway, admin) = Gateway::hurried(300.0).await;
    let policy = "
        privacy_guard: {logging: {alert_threshold: 3}}
        citadel: {detection_methods: {behavioral: false}, actions: {alert_threshold: 2, auto_ban_threshold: 2}}";
    let watched = gateway.client_with(policy).await;
    for text in [FLAGGED, WITH_PII, WITH_PII] {
        watched.say_as("bo", text).await;
        gateway.client.say(text).await;
    }
    gateway.client_with("privacy_guard: {logging: {alert_on_detection: true}}").await.say(WITH_PII).await;
    let detection = admin.first_alert("pii_detected").await;
    assert_has(&detection, json!({"pii_types": ["email"], "action": "redact", "threat_type": null}));
    assert!(!detection.to_string().contains("ana.lima"));
    assert_eq!(admin.get("/admin/api/alerts").send().await.json()["open"], 1);

    watched.say_as("bo", WITH_PII).await;
    assert_eq!(admin.first_alert("pii_threshold").await["count"], 3);
    watched.say_as("bo", FLAGGED).await;
    assert_eq!(admin.first_alert("threat_threshold").await["summary"], "2 threats in an hour (the threshold is 2)");
    assert_eq!(admin.first_alert("ban").await["end_user"], "bo");
    assert_eq!(admin.get("/admin/api/alerts").send().await.json()["open"], 4);
}

#[tokio::test]
async fn an_admin_acknowledges_alerts_and_a_reviewer_only_reads() {
    let (gateway, admin) = Gateway::hurried(300.0).await;
    gateway.client.say(BLOCKED).await;
    let seen = json!({"through": admin.first_alert("critical_threat").await["id"]});
    gateway.client_with("{}").await.say(BLOCKED).await;
    eventually(async || admin.alerts("critical_threat").await.len() == 2).await;

    let reviewer = gateway.signed_in(AccountRole::Reviewer).await;
    for path in ["alerts/acknowledge", "destinations", "destinations/x/test", "end-users/export", "end-users/erase"] {
        assert_eq!(reviewer.post(&format!("/admin/api/{path}"), &seen).send().await.status, 403, "{path}");
    }
    for page in ["alerts", "alerts/destinations", "reports", "reports?kind=threats", "data-rights"] {
        for (client, status) in [(&admin, 200), (&reviewer, 200), (&gateway.client, 303)] {
            assert_eq!(client.get(&format!("/portal/{page}")).send().await.status, status, "{page}");
        }
    }
    assert_eq!(admin.post("/admin/api/alerts/acknowledge", seen).send().await.json()["acknowledged"], 1);
    let open = reviewer.get("/admin/api/alerts?open=true").send().await.json();
    assert_eq!((&open["open"], &open["alerts"][0]["key_name"]), (&json!(1), &json!("another")));
}
