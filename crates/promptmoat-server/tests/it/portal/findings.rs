//! The index of rule ids and PII types, and the cap on searches.

use promptmoat_server::{Admin, Server};
use serde_json::json;

use super::*;

const WITH_PII: &str = "Mail a@example.org";

async fn scan(client: &Client, text: &str, user: &str) -> String {
    client.post("/v1/scan", json!({"text": text, "user": user})).send().await.header("x-promptmoat-request-id").into()
}

async fn search(admin: &Client, query: &str) -> Value {
    column(&read(admin, &format!("events?{query}")).await["events"], "request_id")
}

async fn execute(site: &Site, statements: &'static str) {
    sqlx::raw_sql(statements).execute(&mut site.database().await).await.unwrap();
}

async fn indexed_names(site: &Site) -> Vec<String> {
    let names = sqlx::query_scalar("SELECT name FROM audit_findings ORDER BY name");
    names.fetch_all(&mut site.database().await).await.unwrap()
}

#[tokio::test]
async fn a_search_by_rule_or_type_combines_with_other_filters_and_pages() {
    let (gateway, admin) = gateway_and_admin().await;
    let (key, token) = gateway.site.key("second", "{}").await;
    let both = format!("{FLAGGED} {WITH_PII}");
    let first = scan(&gateway.client, &both, "ana").await;
    let second = scan(&gateway.client, FLAGGED, "ben").await;
    let third = scan(&gateway.client.with_token(&token), &both, "ben").await;
    done(&admin, &format!("PUT events/{first}/review"), json!({"label": "attack"})).await;
    for (query, expected) in [
        ("rule=TEST-High", json!([third, second, first])),
        ("rule=test-high&pii_type=email", json!([third, first])),
        ("rule=test-high&action=redact&threat_type=prompt_injection", json!([third, first])),
        ("rule=email", json!([])),
        ("rule=test-high&to=2020-01-01", json!([])),
        ("pii_type=email&q=ben", json!([third])),
        ("pii_type=email&review=right", json!([first])),
        ("pii_type=email&review=pending", json!([third])),
        (&format!("pii_type=email&key={}", key.id), json!([third])),
    ] {
        assert_eq!(search(&admin, query).await, expected, "{query}");
    }
    let page = read(&admin, "events?rule=test-high&limit=2").await;
    let rest = format!("rule=test-high&cursor={}", page["next_cursor"].as_str().unwrap());
    assert_eq!(search(&admin, &rest).await, json!([first]));
}

#[tokio::test]
async fn the_index_follows_streams_erasure_and_retention() {
    let (mut gateway, admin) = gateway_and_admin().await;
    scan(&gateway.client, "Good day", "ana").await;
    scan(&gateway.client, FLAGGED, "ana").await;
    scan(&gateway.client_with("data_retention: 1_days").await, BLOCKED, "ben").await;
    scan(&gateway.client, WITH_PII, "cleo").await;
    assert_eq!(indexed_names(&gateway.site).await, ["email", "test-critical", "test-high"]);

    done(&admin, "POST end-users/erase", json!({"end_user": "ana"})).await;
    assert_eq!(indexed_names(&gateway.site).await, ["email", "test-critical"]);

    // Two abandoned streams, one of which already has its finished record.
    let abandon = "INSERT INTO audit_open SELECT request_id, 0, end_user, record FROM audit_events WHERE pii_count > 0;
                   INSERT INTO audit_open SELECT 'pmr_0', 0, end_user, replace(record, request_id, 'pmr_0') FROM audit_open;
                   UPDATE audit_events SET time_ms = time_ms - 2 * 86400000";
    gateway.stop().await.unwrap();
    execute(&gateway.site, abandon).await;
    gateway.restart().await;
    eventually(async || indexed_names(&gateway.site).await == ["email", "email"]).await;
}

#[tokio::test]
async fn the_migration_indexes_odd_names_and_passes_over_a_damaged_record() {
    let (mut gateway, admin) = gateway_and_admin().await;
    let long = "É".repeat(2000);
    let names = ["Order", "a\0b", r"c\u0000d", &long];
    let mut ids = Vec::new();
    for name in names {
        let policy = json!({"privacy_guard": {"custom_patterns": [{"name": name, "regex": r"ORD-\d+"}]}});
        ids.push(scan(&gateway.client_with(&policy.to_string()).await, "Where is ORD-42?", "ana").await);
    }
    let flagged = scan(&gateway.client, FLAGGED, "ana").await;
    let before = indexed_names(&gateway.site).await;
    gateway.stop().await.unwrap();
    let drop_triggers = if gateway.site.is_on_postgres() {
        "DROP FUNCTION audit_findings_update, audit_findings_in CASCADE"
    } else {
        "DROP TRIGGER audit_findings_insert; DROP TRIGGER audit_findings_delete"
    };
    execute(&gateway.site, drop_triggers).await;
    let back_to_version_4 =
        "DROP TABLE audit_findings; DROP TABLE audit_rejected; DELETE FROM migrations WHERE version >= 5;
                             DROP TABLE stored_objects; DROP TABLE stored_vaults;
                             INSERT INTO audit_events (request_id, time_ms, action, threat_type, pii_count, record)
                             VALUES ('pmr_0', 0, 'block', 'jailbreak', 1, '{damaged')";
    execute(&gateway.site, back_to_version_4).await;
    gateway.restart().await;

    assert_eq!(indexed_names(&gateway.site).await, before);
    let admin = gateway.client.with_token(&admin.token);
    assert_eq!(search(&admin, "rule=test-high").await, json!([flagged]));
    for (name, id) in names.iter().zip(ids) {
        let query = serde_urlencoded::to_string([("pii_type", name)]).unwrap();
        assert_eq!(search(&admin, &query).await, json!([id]));
    }
}

#[tokio::test]
async fn an_event_that_an_older_release_writes_is_indexed() {
    let (gateway, admin) = gateway_and_admin().await;
    let insert = r#"INSERT INTO audit_events (request_id, time_ms, action, pii_count, record) VALUES ('pmr_0', 0, 'redact', 2,
                    '{"request_id":"pmr_0","privacy_guard":{"input":{"ssn":1},"output":{"ssn":1,"phone":1}}}')"#;
    execute(&gateway.site, insert).await;
    assert_eq!(search(&admin, "pii_type=phone").await, json!(["pmr_0"]));
    assert_eq!(indexed_names(&gateway.site).await, ["phone", "ssn"]);
}

#[tokio::test]
async fn the_events_of_released_stores_are_found_by_rule_and_type() {
    for dump in [include_str!("../../fixtures/store-v1.sql"), include_str!("../../fixtures/store-v4.sql")] {
        let folder = tempfile::tempdir().unwrap();
        sqlx::raw_sql(dump).execute(&mut connect(folder.path()).await).await.unwrap();
        let mut config = sqlite_in(folder.path());
        config.listen = "127.0.0.1:0".into();
        let store = Admin::open(&config).await.unwrap();
        let events = export(&store, 0).await;
        let password = store.accounts().create("tester", AccountRole::Admin).await.unwrap();
        let server = Server::bind(config).await.unwrap();
        let client = Client::new(server.address(), "");
        tokio::spawn(server.run(std::future::pending()));
        let session = done(&client, "POST session", json!({"name": "tester", "password": password})).await;
        let admin = client.with_token(session["token"].as_str().unwrap());

        assert_eq!(search(&admin, "pii_type=email").await, json!([events[0]["request_id"]]));
        assert_eq!(search(&admin, "rule=pi-001").await, json!([events[1]["request_id"]]));
    }
}

#[tokio::test]
async fn stuck_searches_are_capped_and_delay_neither_readiness_nor_a_revocation() {
    let (gateway, admin) = gateway_and_admin().await;
    // SQLite has no lock that holds up a reader. The pipeline's unit tests cover its connections.
    if !gateway.site.is_on_postgres() {
        return;
    }
    let (key, token) = gateway.site.key("leaked", "{}").await;
    let mut blocker = gateway.site.database().await;
    sqlx::raw_sql("BEGIN; LOCK TABLE reviews").execute(&mut blocker).await.unwrap();
    let mut searches = tokio::task::JoinSet::new();
    for _ in 0..32 {
        let admin = admin.clone();
        searches.spawn(async move { admin.get("/admin/api/events").send().await.refusal() });
    }
    for _ in 0..30 {
        assert_eq!(searches.join_next().await.unwrap().unwrap(), (503, "store_busy".into()));
    }
    assert_eq!(gateway.client.get("/readyz").send().await.status, 200);
    gateway.site.admin.keys().revoke(&key.id).await.unwrap();
    eventually(async || gateway.client.with_token(&token).say("Good day").await.status == 401).await;
}
