//! Export, erasure and retention, down to the bytes of the database's files.

use futures_util::future::join_all;
use promptmoat_server::EndUser;
use serde_json::{Value, json};
use sqlx::Connection;

use crate::harness::*;

async fn call(admin: &Client, verb: &str, body: Value) -> Value {
    let answer = admin.post(&format!("/admin/api/end-users/{verb}"), body).send().await;
    assert_eq!(answer.status, 200, "{}", answer.text);
    answer.json()
}

fn end_user(id: &str) -> EndUser {
    serde_json::from_value(json!({"end_user": id})).unwrap()
}

#[cfg(unix)]
#[tokio::test]
async fn everything_is_exported_and_then_gone_from_the_files_and_the_outbox() {
    const ID: &str = "customer-wqzx";
    let (gateway, admin) = Gateway::hurried(300.0).await;
    let outage = Outage::begin();
    for kind in [json!({"kind": "splunk", "secret": "token"}), json!({"kind": "webhook"})] {
        let mut settings = kind;
        settings["url"] = outage.url().into();
        admin.add_destination(settings).await;
    }
    let client = gateway.client_with("citadel: {actions: {auto_ban_threshold: 1}}").await;
    client.say_as("bystander", "Hello").await;
    client.say_as(ID, "Hello").await;
    client.say_as(ID, BLOCKED).await;
    admin.first_alert("ban").await;
    admin.first_alert("critical_threat").await;
    let events = gateway.site.events().await;
    let review =
        sqlx::query("INSERT INTO reviews (request_id, label, reviewer, reviewed_ms) VALUES ($1, 'attack', 'ana', 0)");
    review.bind(events[2]["request_id"].as_str()).execute(&mut gateway.site.database().await).await.unwrap();

    let export = call(&admin, "export", json!({"end_user": ID})).await;
    assert_eq!(export["audit_events"], json!(events[1..]));
    assert_eq!(["alerts", "bans", "reviews"].map(|section| export[section].as_array().unwrap().len()), [2, 1, 1]);

    let traces = [ID, events[2]["text_hmac"].as_str().unwrap(), events[1]["request_id"].as_str().unwrap()];
    let held = async || join_all(traces.map(|trace| gateway.site.holds(trace))).await;
    assert_eq!(held().await, [true; 3]);
    let rows = json!({"alerts": 2, "audit_events": 2, "bans": 1, "outbox": 4, "reviews": 1});
    assert_eq!(call(&admin, "find", json!({"end_user": ID})).await["rows"], rows);
    assert_eq!(call(&admin, "erase", json!({"end_user": ID})).await, json!({"deleted": rows, "compacted": true}));
    assert!(held().await == [false; 3] && gateway.site.holds("bystander").await);

    let receiver = outage.end();
    admin.destinations_reach(|destination| destination["waiting"] == 0).await;
    let delivered = json!(bodies(&receiver)).to_string();
    assert!(delivered.contains("bystander") && !delivered.contains(ID));
    assert_eq!(gateway.site.events().await, events[..1]);
    assert_eq!(client.say_as(ID, "Hello").await, 200);
}

#[tokio::test]
async fn an_id_is_found_under_its_pseudonym_and_can_be_kept_to_one_key() {
    const ID: &str = "ana.lima@example.com";
    let (gateway, admin) = Gateway::hurried(300.0).await;
    let other = gateway.client_with("privacy_guard: {enabled: false}").await;
    gateway.client.say_as(ID, "Hello").await;
    other.say_as(ID, "Hello").await;
    let feed = gateway.upstream.script_stream();
    feed.send(chat_delta("One moment. "));
    let body = json!({"model": "m", "stream": true, "user": ID, "messages": [{"role": "user", "content": "Hello"}]});
    let _stream = gateway.client.post("/v1/chat/completions", body).open().await;

    let export = call(&admin, "export", json!({"end_user": ID})).await;
    assert_eq!(["audit_events", "open_streams"].map(|section| export[section].as_array().unwrap().len()), [2, 1]);
    let erase = async |key: &str| call(&admin, "erase", json!({"end_user": ID, "key": key})).await["deleted"].take();
    assert_eq!(erase("another").await, json!({"audit_events": 1}));
    assert_eq!(erase("first").await, json!({"audit_events": 1, "audit_open": 1}));
    for (wrong, status) in [(json!({"end_user": " "}), 400), (json!({"end_user": ID, "key": "none"}), 404)] {
        assert_eq!(admin.post("/admin/api/end-users/erase", wrong).send().await.status, status);
    }
}

/// Rows move between pages as their neighbours go, and leave copies that `secure_delete` does not overwrite.
#[cfg(unix)]
#[tokio::test]
async fn no_copy_is_left_of_any_of_many_end_users() {
    let site = Site::new(&Upstream::start().await, json!({})).await;
    let admin = &site.admin;
    let mut random = fastrand::Rng::with_seed(1);
    let ids: Vec<String> = (0..60).map(|_| format!("person-{:016x}", random.u64(..))).collect();
    let mut database = site.database().await;
    let mut transaction = database.begin().await.unwrap();
    for number in 0..2500 {
        let id = if number % 2 == 0 { &ids[0] } else { random.choice(&ids).unwrap() };
        let record = json!({"end_user": id, "model": "x".repeat(random.usize(..600))}).to_string();
        let insert = "INSERT INTO audit_events (request_id, time_ms, end_user, action, pii_count, record)
                      VALUES ($1, 0, $2, 'allow', 0, $3)";
        sqlx::query(insert).bind(number.to_string()).bind(id).bind(record).execute(&mut *transaction).await.unwrap();
    }
    transaction.commit().await.unwrap();

    let mut export = Vec::new();
    admin.rights().export(&end_user(&ids[0]), &mut export).await.unwrap();
    let exported = serde_json::from_slice::<Value>(&export).unwrap()["audit_events"].as_array().unwrap().len() as u64;
    assert!(
        exported >= 1250 && exported == admin.rights().count_rows(&end_user(&ids[0])).await.unwrap()["audit_events"]
    );
    // PostgreSQL leaves every deleted row in place, so a few show as much as all.
    for id in ids.iter().take(if site.is_on_postgres() { 3 } else { ids.len() }) {
        assert!(site.holds(id).await);
        admin.rights().erase(&end_user(id), false).await.unwrap();
        assert!(!site.holds(id).await, "{id}");
    }
}

#[cfg(unix)]
#[tokio::test]
async fn each_key_keeps_its_records_for_its_own_period() {
    let (gateway, admin) = Gateway::hurried(300.0).await;
    let (brief, token) = gateway.site.key("brief", "data_retention: 1_day").await;
    gateway.client.with_token(&token).say_as("expired-wqzx", BLOCKED).await;
    admin.first_alert("critical_threat").await;
    gateway.site.admin.keys().revoke(&brief.id).await.unwrap();
    gateway.client_with("extends: gdpr").await.say("Hello").await;
    gateway.client.say("Hello").await;
    gateway.client.with_token("pm_unknown").say("Hello").await;
    let mut database = gateway.site.database().await;
    let mut names_after = async |change: &'static str, requests: usize| {
        sqlx::raw_sql(change).execute(&mut database).await.unwrap();
        let totalled =
            async || admin.get("/admin/api/reports/pii?days=100").send().await.json()["requests"] == requests;
        eventually(totalled).await;
        // A pass that was under way at the change may have reached the totals only.
        eventually(async || gateway.site.events().await.len() <= requests).await;
        Value::from_iter(gateway.site.events().await.iter().map(|event| event["key_name"].clone()))
    };
    let two_days_pass = "BEGIN; UPDATE audit_events SET time_ms = time_ms - 2 * 86400000;
                         UPDATE audit_hours SET hour_ms = hour_ms - 2 * 86400000; COMMIT";
    assert_eq!(names_after(two_days_pass, 3).await, json!(["another", "first", null]));
    assert!(admin.alerts("critical_threat").await.is_empty());
    eventually(async || gateway.site.is_on_postgres() || !gateway.site.holds("expired-wqzx").await).await;

    let global_period = "INSERT INTO settings VALUES ('global_policy', 'data_retention: 1_day')";
    assert_eq!(names_after(global_period, 1).await, json!(["another"]));
}
