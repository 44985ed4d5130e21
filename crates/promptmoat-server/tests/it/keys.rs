//! Keys, changed through another connection to the store while the server runs.

use serde_json::json;

use crate::harness::*;

#[tokio::test]
async fn edits_rotation_and_revocation_need_no_restart() {
    let gateway = Gateway::start().await;
    let admin = &gateway.site.admin;
    let (key, token) = gateway.site.key("shop", "{}").await;
    let client = gateway.client.with_token(&token);
    assert_eq!(client.say(BLOCKED).await.status, 400);

    // The same text again, so that a verdict cached under the old policy would show.
    let lenient = key_settings(json!({"name": "shop", "policy": "citadel: {actions: {on_detection: warn}}"}));
    admin.keys().edit(&key.id, |_| promptmoat_server::Result::<_>::Ok(lenient.clone())).await.unwrap();
    eventually(async || client.say(BLOCKED).await.header("x-promptmoat-action") == "warn").await;
    assert_ne!(client.say(BLOCKED).await.header("x-promptmoat-warning"), "");
    assert_eq!(gateway.client.say(BLOCKED).await.status, 400);

    let rotated = client.with_token(&admin.keys().rotate(&key.id).await.unwrap());
    assert_eq!(rotated.say(BLOCKED).await.status, 200);
    assert_eq!(client.say("Good day").await.refusal(), (401, "invalid_api_key".into()));

    admin.keys().revoke(&key.id).await.unwrap();
    eventually(async || rotated.say("Good day").await.status == 401).await;
    assert!(admin.keys().rotate(&key.id).await.is_err());
    assert!(admin.keys().list().await.unwrap()[1].is_revoked());
}

#[tokio::test]
async fn a_keys_policy_lies_over_the_global_one() {
    let global = json!({"privacy_guard": {"redaction_format": "generic", "detect": ["ssn"]}});
    let gateway = Gateway::with_config(json!({"policy": global})).await;
    gateway.client_with("privacy_guard: {detection: {email: true}}").await.say("I am ana@example.org").await;
    assert_eq!(gateway.upstream.last().body, chat(&["I am [REDACTED]"]).to_string());
}

#[tokio::test]
async fn a_saved_global_policy_applies_and_a_faulty_one_does_not_hold_up_a_revocation() {
    let gateway = Gateway::start().await;
    let save = async |yaml: &str| {
        let mut database = gateway.site.database().await;
        let sql = "INSERT INTO settings VALUES ('global_policy', $1) ON CONFLICT (name) DO UPDATE SET value = $1";
        sqlx::query(sql).bind(yaml).execute(&mut database).await.unwrap();
        sqlx::raw_sql("UPDATE revisions SET revision = revision + 1").execute(&mut database).await.unwrap();
    };
    save("citadel: {actions: {on_detection: flag}}").await;
    eventually(async || gateway.client.say(BLOCKED).await.status == 200).await;
    save("citadle: {}").await;
    let admin = &gateway.site.admin;
    admin.keys().revoke(&admin.keys().find("first").await.unwrap().id).await.unwrap();
    eventually(async || gateway.client.say(BLOCKED).await.status == 401).await;
}

#[tokio::test]
async fn a_keys_own_upstream_never_gets_the_operators_credential() {
    let (gateway, own) = (Gateway::start().await, Upstream::start().await);
    for (key_env, expected) in
        [(None, None), (Some("PROMPTMOAT_UPSTREAM_OWN"), Some(format!("Bearer {OWN_CREDENTIAL}")))]
    {
        let settings =
            json!({"name": "local", "openai_upstream": format!("{}/api/v1/", own.url()), "openai_key_env": key_env});
        let (_, token) = gateway.site.admin.keys().create(key_settings(settings)).await.unwrap();
        assert_eq!(gateway.client.with_token(&token).say("Good day").await.status, 200);
        assert_eq!(own.last().uri, "/api/v1/chat/completions");
        assert_eq!(own.last().headers.get("authorization").map(|value| value.to_str().unwrap().to_owned()), expected);
    }
    assert!(gateway.upstream.received().is_empty());
}

#[tokio::test]
async fn faulty_settings_are_refused_or_fail_closed() {
    let gateway = Gateway::start().await;
    for settings in [
        json!({"name": " "}),
        json!({"name": "k", "policy": "citadle: {}"}),
        json!({"name": "k", "openai_upstream": "localhost:11434"}),
        json!({"name": "k", "openai_upstream": "http://user:hunter2@127.0.0.1/v1"}),
        json!({"name": "k", "openai_key_env": "OPENAI_API_KEY"}),
    ] {
        let error = gateway.site.admin.keys().create(key_settings(settings)).await.unwrap_err();
        assert!(!error.to_string().contains("hunter2"));
    }
    for settings in [
        json!({"name": "k", "openai_key_env": "PROMPTMOAT_UPSTREAM_UNSET"}),
        json!({"name": "k", "policy": "citadel: {llm_validation: true}"}),
    ] {
        let (_, token) = gateway.site.admin.keys().create(key_settings(settings)).await.unwrap();
        assert_eq!(
            gateway.client.with_token(&token).say("Good day").await.refusal(),
            (503, "key_misconfigured".into())
        );
    }
    assert!(gateway.site.admin.keys().find("k").await.unwrap_err().to_string().contains("several keys"));
    assert_eq!(gateway.client.say("Good day").await.status, 200);
}
