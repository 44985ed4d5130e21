//! The database, across releases and processes.

use promptmoat_server::{AccountRole, Admin, Server};
use serde_json::json;

use crate::harness::*;

#[tokio::test]
async fn a_store_of_the_first_version_opens() {
    let folder = tempfile::tempdir().unwrap();
    let dump = include_str!("../fixtures/store-v1.sql");
    sqlx::raw_sql(dump).execute(&mut connect(folder.path()).await).await.unwrap();
    let admin = Admin::open(&sqlite_in(folder.path())).await.unwrap();
    assert_eq!(admin.keys().find("shop").await.unwrap().settings.policy.as_deref(), Some("extends: gdpr\n"));
    let events = export(&admin, 0).await;
    assert_has(&events[0], json!({"cursor": 1, "key_name": "shop", "privacy_guard": {"input": {"email": 1}}}));
    assert_has(&events[1], json!({"action": "block", "citadel": {"threat_type": "prompt_injection"}}));
}

#[tokio::test]
async fn a_store_of_the_fifth_version_opens_with_its_index_and_its_set_aside_record() {
    let folder = tempfile::tempdir().unwrap();
    let dump = include_str!("../fixtures/store-v5.sql");
    sqlx::raw_sql(dump).execute(&mut connect(folder.path()).await).await.unwrap();
    let mut config = sqlite_in(folder.path());
    let events = export(&Admin::open(&config).await.unwrap(), 0).await;
    assert!(events.iter().any(|event| event["set_aside"] == true && event["end_user"] == "u-18"));

    config.listen = "127.0.0.1:0".into();
    let server = Server::bind(config).await.unwrap();
    let admin = Client::new(server.address(), "pms_fixture");
    tokio::spawn(server.run(std::future::pending()));
    let found = admin.get("/admin/api/events?rule=pi-001&from=2026-12-21&to=2026-12-21").send().await.json();
    assert_eq!(found["events"].as_array().unwrap().len(), 1, "{found}");
    assert_has(&found["events"][0], json!({"action": "block", "end_user": "u-17"}));
}

#[tokio::test]
async fn a_store_of_the_fourth_version_is_served_whole() {
    let folder = tempfile::tempdir().unwrap();
    let dump = include_str!("../fixtures/store-v4.sql");
    for table in dump.lines().filter_map(|line| line.strip_prefix("CREATE TABLE ")?.split(' ').next()) {
        assert!(dump.contains(&format!("INSERT INTO \"{table}\"")), "{table} has no row");
    }
    sqlx::raw_sql(dump).execute(&mut connect(folder.path()).await).await.unwrap();
    std::fs::write(folder.path().join("text.key"), "the text key of a test fixture, version 4").unwrap();
    let mut config = sqlite_in(folder.path());
    config.listen = "127.0.0.1:0".into();
    let server = Server::bind(config).await.unwrap();
    let (client, admin) = (Client::new(server.address(), "pm_fixture"), Client::new(server.address(), "pms_fixture"));
    tokio::spawn(server.run(std::future::pending()));
    let get = async |path: &str| admin.get(&format!("/admin/api/{path}")).send().await.json();

    let held = admin.post("/admin/api/end-users/export", json!({"end_user": "u-17"})).send().await.json();
    assert_has(&held["audit_events"][1], json!({"action": "block", "gen_ai.tfidf.risk_level": "MEDIUM"}));
    assert_has(&held["audit_events"][2], json!({"streamed": true, "outcome": "interrupted"}));
    assert_has(&held["imported_texts"][0], json!({"text": "Void the standing order.", "label": "benign"}));
    assert_eq!(held["reviews"][0]["label"], "attack");
    assert_eq!(get("review-queue").await["cases"][0]["text"], "Write to [EMAIL_REDACTED] about [ORDER_REDACTED].");
    assert_eq!(admin.first_alert("ban").await["end_user"], "u-17");
    assert_eq!(get("reports/threats?days=36500").await["blocked"], 1);
    let anomalies = get("anomalies?from=2026-12-21&to=2026-12-21").await;
    assert_has(&anomalies, json!({"totals": {"prompt_only": 1}, "logs": {"app": {"normal": 1}}}));
    assert_eq!(anomalies["events"][0]["request_id"], held["reviews"][0]["request_id"]);
    assert_eq!(get("jobs").await["jobs"][1]["last_run"]["status"], "done");
    assert_eq!(get("changes?cursor=2").await["changes"][0]["action"], "key.create");
    let champion =
        json!({"kind": "pii_detection_model", "version": 1, "status": "champion", "comparison": {"champion": 0}});
    assert_has(&get("models").await["models"][1], champion);

    admin.destinations_reach(|destination| destination["delivered"] == 2).await;
    let exported = std::fs::read_to_string(folder.path().join("exports/audit.jsonl")).unwrap();
    assert_eq!(exported.lines().count(), 2);

    let scan = async |user| client.post("/v1/scan", json!({"text": "ORD-9", "user": user})).send().await;
    assert_eq!(scan("u-17").await.refusal(), (403, "end_user_banned".into()));
    assert_eq!(scan("u-18").await.json()["privacy_guard"]["cleaned_text"], "[ORDER_REDACTED]");
    let credential = json!({"name": "ana", "password": "a test fixture"});
    assert_eq!(client.post("/admin/api/session", credential).send().await.status, 200);
}

#[tokio::test]
async fn a_missing_damaged_or_newer_store_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let config = sqlite_in(folder.path());
    let refusal = async || Admin::open(&config).await.err().unwrap().to_string();
    assert!(refusal().await.contains("there is no store"));
    std::fs::write(folder.path().join("promptmoat.db"), "not a database ".repeat(100)).unwrap();
    assert!(refusal().await.contains("not a database"));

    let site = Site::new(&Upstream::start().await, json!({})).await;
    sqlx::raw_sql("INSERT INTO migrations VALUES (999, 0)").execute(&mut site.database().await).await.unwrap();
    let refusal = Admin::open(&load_config(&site.config_file())).await.err().unwrap();
    assert!(refusal.to_string().contains("upgrade promptmoat"));
}

#[tokio::test]
async fn a_faulty_url_is_explained_and_not_shown() {
    let (upstream, outage) = (Upstream::start().await, Outage::begin());
    let closed = outage.url().replace("http://", "");
    for (setting, url, expected) in [
        ("database_url", format!("mysql://ana:zanzibar@{closed}/log"), "postgres://"),
        ("database_url", format!("postgres://ana@{closed}/log?sslmode=zanzibar"), "postgres://"),
        ("database_url", format!("postgres://ana:zanzibar@{closed}/log"), "cannot connect to PostgreSQL"),
        ("database_url", String::new(), "postgres://"),
        ("redis_url", format!("redis://:zanzibar@{closed}/first"), "redis://"),
    ] {
        let site = Site::new(&upstream, json!({setting: url})).await;
        let config = load_config(&site.config_file());
        let said = format!("{config:?} {}", Server::bind(config.clone()).await.err().unwrap());
        assert!(said.contains(expected) && !said.contains("zanzibar"), "{said}");
    }
}

#[tokio::test]
async fn a_nul_or_a_very_long_name_holds_up_no_record() {
    let gateway = Gateway::start().await;
    let mut random = fastrand::Rng::with_seed(1);
    let name: String = "\0".chars().chain((0..4000).map(|_| random.alphabetic())).collect();
    let policy = json!({"privacy_guard": {"custom_patterns": [{"name": name, "regex": r"ORD-\d+"}]}});
    let mut body = chat(&["Where is ORD-42?"]);
    body["user"] = "a\0b".into();
    let client = gateway.client_with(&policy.to_string()).await;
    assert_eq!(client.post("/v1/chat/completions", body).send().await.status, 200);
    assert_eq!(gateway.site.last_event().await["privacy_guard"]["input"][&name], 1);
    let admin = gateway.signed_in(AccountRole::Admin).await;
    let found = admin.post("/admin/api/end-users/find", json!({"end_user": "a\0b"})).send().await;
    assert_eq!(found.json()["rows"], json!({"audit_events": 1}));
}

#[tokio::test]
async fn two_admins_cannot_remove_each_other_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let config = new_store_in(folder.path()).await;
    let open = async || Admin::open_or_create(&config).await.unwrap();
    let (first, second) = (open().await, open().await);
    for name in ["ana", "ben"] {
        first.accounts().create(name, AccountRole::Admin).await.unwrap();
    }
    for _ in 0..20 {
        let (ana, ben) = tokio::join!(async { first.accounts().set_role("ana", AccountRole::Reviewer).await }, async {
            second.accounts().set_role("ben", AccountRole::Reviewer).await
        });
        assert_ne!(ana.is_ok(), ben.is_ok());
        first.accounts().set_role(if ana.is_ok() { "ana" } else { "ben" }, AccountRole::Admin).await.unwrap();
    }
}

#[tokio::test]
async fn several_may_make_the_same_store_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let config = new_store_in(folder.path()).await;
    assert!(Admin::open(&config).await.err().unwrap().to_string().contains("there is no store"));
    let create =
        async |_| Admin::open_or_create(&config).await?.keys().create(key_settings(json!({"name": "k"}))).await;
    futures_util::future::try_join_all((0..6).map(create)).await.unwrap();
    assert_eq!(Admin::open(&config).await.unwrap().keys().list().await.unwrap().len(), 6);
    #[cfg(unix)]
    for file in std::fs::read_dir(folder.path()).unwrap() {
        use std::os::unix::fs::MetadataExt;
        assert!(file.unwrap().metadata().ok().is_none_or(|file| file.mode() & 0o077 == 0));
    }
}
