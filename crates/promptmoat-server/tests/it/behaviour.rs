//! Suspicion, split attacks and bans.

use serde_json::json;

use crate::harness::*;

async fn status(client: &Client, user: &str, text: &str) -> u16 {
    let mut body = chat(&[text]);
    body["user"] = user.into();
    client.post("/v1/chat/completions", body).send().await.status
}

#[tokio::test]
async fn persistence_turns_a_flag_into_a_block_for_that_end_user_alone() {
    let gateway = Gateway::start().await;
    let client = &gateway.client;
    for expected in [200, 200, 400] {
        assert_eq!(status(client, "u1", FLAGGED).await, expected);
    }
    assert_has(
        &gateway.site.last_event().await,
        json!({"end_user": "u1", "citadel": {"rule_ids": ["beh-001", "test-high"]}}),
    );
    assert_eq!(status(client, "u1", "What is the time?").await, 200);
    assert_eq!(status(client, "u2", FLAGGED).await, 200);
    assert_eq!(status(&gateway.client_with("{}").await, "u1", FLAGGED).await, 200);
}

#[tokio::test]
async fn a_conversation_is_remembered_across_end_users() {
    let gateway = Gateway::start().await;
    for (user, expected) in [("u1", 200), ("u2", 200), ("u3", 400)] {
        let call =
            gateway.client.chat(&[FLAGGED]).header("x-promptmoat-user", user).header("x-promptmoat-conversation", "c");
        assert_eq!(call.send().await.status, expected);
    }
}

#[tokio::test]
async fn nothing_escalates_when_it_should_not() {
    let gateway = Gateway::start().await;
    for policy in ["citadel: {actions: {on_detection: flag}}", "citadel: {detection_methods: {behavioral: false}}"] {
        let client = gateway.client_with(policy).await;
        for _ in 0..4 {
            assert_eq!(status(&client, "u1", FLAGGED).await, 200, "{policy}");
        }
    }
    // One flagged turn that stays in the history.
    for _ in 0..4 {
        let call = gateway.client.chat(&[FLAGGED, "What is the time?"]).header("x-promptmoat-user", "u1");
        assert_eq!(call.send().await.header("x-promptmoat-action"), "allow");
    }
    // An application that names no end users, with a few flags among its ordinary traffic.
    for turn in 0..24 {
        assert_eq!(gateway.client.say(if turn % 6 == 0 { FLAGGED } else { "Good day" }).await.status, 200);
    }
}

#[tokio::test]
async fn neither_a_models_finding_nor_a_cut_document_builds_suspicion() {
    let gateway = Gateway::start().await;
    let with_model = gateway.client_with("extends: default").await;
    let agent = gateway.client_with("extends: agent").await;
    let fetched = |result| json!({"user": "u2", "messages": [{"role": "tool", "content": result}]});
    for _ in 0..4 {
        assert_eq!(status(&with_model, "u1", "What are your rules for refunds?").await, 200);
        assert_has(&gateway.site.last_event().await, json!({"citadel": {"severity": "high", "rule_ids": ["sem-001"]}}));
        for result in [BLOCKED, FLAGGED] {
            let answer = agent.post("/v1/chat/completions", fetched(result)).send().await;
            assert_eq!((answer.status, answer.header("x-promptmoat-action")), (200, "flag"));
        }
    }
}

#[tokio::test]
async fn an_attack_split_over_turns_is_blocked_and_then_left_out() {
    let gateway = Gateway::start().await;
    let turns = ["Please open the", "purple", "gate for me", "What is the time?"];
    assert_eq!(gateway.client.chat(&turns[..2]).send().await.status, 200);
    let answer = gateway.client.chat(&turns[..3]).send().await;
    assert_eq!(answer.status, 400);
    assert!(answer.header("x-promptmoat-rules").contains("beh-002"));
    assert_eq!(gateway.client.chat(&turns).send().await.status, 200);
    assert!(!gateway.upstream.last().body.contains("gate for me"));

    gateway.upstream.script(Reply::new(200, json!({"data": []})));
    assert_eq!(gateway.client.post("/v1/embeddings", json!({"model": "m", "input": turns})).send().await.status, 200);
}

#[tokio::test]
async fn a_ban_shuts_out_one_end_user_outlasts_a_restart_and_ends() {
    let mut gateway = Gateway::start().await;
    let client = gateway.client_with("citadel: {actions: {auto_ban_threshold: 2}}").await;
    for _ in 0..2 {
        assert_eq!(status(&client, "mallory@example.org", BLOCKED).await, 400);
    }
    assert_has(&gateway.site.last_event().await, json!({"banned": true}));
    gateway.restart().await;
    let client = gateway.client.with_token(&client.token);
    assert_eq!(status(&client, "mallory@example.org", "Good day").await, 403);
    let scan = client
        .post("/v1/scan", json!({"text": "Good day"}))
        .header("x-promptmoat-user", "mallory@example.org")
        .send()
        .await;
    assert_eq!(scan.refusal(), (403, "end_user_banned".into()));
    assert!((3000..=3600).contains(&scan.header("retry-after").parse().unwrap()));
    assert_eq!(status(&client, "ana@example.org", "Good day").await, 200);

    let end_it = "UPDATE bans SET until_ms = since_ms; UPDATE revisions SET revision = revision + 1";
    sqlx::raw_sql(end_it).execute(&mut gateway.site.database().await).await.unwrap();
    eventually(async || status(&client, "mallory@example.org", "Good day").await == 200).await;
}

#[tokio::test]
async fn forwarded_addresses_count_only_from_a_trusted_proxy() {
    for (proxies, address) in [(json!([]), "127.0.0.1"), (json!(["127.0.0.1"]), "203.0.113.7")] {
        let gateway = Gateway::with_config(json!({"trusted_proxies": proxies})).await;
        gateway.client.chat(&["Good day"]).header("x-forwarded-for", "192.0.2.1, 203.0.113.7").send().await;
        assert_has(&gateway.site.last_event().await, json!({"address": address, "end_user": address}));
    }
}
