//! The database file, across releases and processes.

use promptmoat_server::Admin;
use serde_json::json;

use crate::harness::*;

#[tokio::test]
async fn a_store_of_the_first_version_opens() {
    let folder = tempfile::tempdir().unwrap();
    let dump = include_str!("../fixtures/store-v1.sql");
    sqlx::raw_sql(dump).execute(&mut connect(folder.path()).await).await.unwrap();
    let admin = Admin::open(folder.path()).await.unwrap();
    assert_eq!(admin.find_key("shop").await.unwrap().settings.policy.as_deref(), Some("extends: gdpr\n"));
    let events = export(&admin, 0).await;
    assert_has(&events[0], json!({"cursor": 1, "key_name": "shop", "privacy_guard": {"input": {"email": 1}}}));
    assert_has(&events[1], json!({"action": "block", "citadel": {"threat_type": "prompt_injection"}}));
}

#[tokio::test]
async fn a_missing_damaged_or_newer_store_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = async || Admin::open(folder.path()).await.err().unwrap().to_string();
    assert!(refusal().await.contains("there is no store"));
    std::fs::write(folder.path().join("promptmoat.db"), "not a database ".repeat(100)).unwrap();
    assert!(refusal().await.contains("not a database"));

    std::fs::remove_file(folder.path().join("promptmoat.db")).unwrap();
    let _admin = Admin::open_or_create(folder.path()).await.unwrap();
    sqlx::raw_sql("INSERT INTO migrations VALUES (999, 0)").execute(&mut connect(folder.path()).await).await.unwrap();
    assert!(refusal().await.contains("upgrade promptmoat"));
}

#[tokio::test]
async fn several_may_make_the_same_store_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let create =
        async |_| Admin::open_or_create(folder.path()).await?.create_key(key_settings(json!({"name": "k"}))).await;
    futures_util::future::try_join_all((0..6).map(create)).await.unwrap();
    assert_eq!(Admin::open(folder.path()).await.unwrap().keys().await.unwrap().len(), 6);
    #[cfg(unix)]
    for file in std::fs::read_dir(folder.path()).unwrap() {
        use std::os::unix::fs::MetadataExt;
        assert!(file.unwrap().metadata().ok().is_none_or(|file| file.mode() & 0o077 == 0));
    }
}
