//! What goes to the upstream and what comes back, for whole replies.

use serde_json::json;

use crate::harness::*;

#[tokio::test]
async fn an_untouched_request_goes_byte_for_byte_with_the_operators_credential() {
    let gateway = Gateway::start().await;
    let body = r#"{ "model":"m", "new_field":[1.50,"\u00e9"],  "messages":[{"role":"user","content":"Good day"}] }"#;
    let call = gateway
        .client
        .post("/v1/chat/completions", body)
        .header("cookie", "a=b")
        .header("openai-organization", "other");
    let answer = call.header("x-forwarded-host", "elsewhere.invalid").send().await;
    assert_eq!((answer.status, answer.content().as_str()), (200, "Hello."));
    assert_eq!(answer.header("x-promptmoat-action"), "allow");
    assert_has(
        &answer.json(),
        json!({"citadel": {"threat_detected": false}, "privacy_guard": {"pii_detected": false}}),
    );

    let received = gateway.upstream.last();
    assert_eq!((received.uri.as_str(), received.body.as_str()), ("/v1/chat/completions", body));
    assert_eq!(received.headers["authorization"], format!("Bearer {OPENAI_CREDENTIAL}"));
    let mut names: Vec<_> = received.headers.keys().map(|name| name.as_str()).collect();
    names.sort_unstable();
    assert_eq!(names, ["accept-encoding", "authorization", "content-length", "content-type", "host"]);
}

#[tokio::test]
async fn anthropic_calls_keep_their_headers_query_and_error_shape() {
    let gateway = Gateway::start().await;
    let send = |text| {
        let call = gateway.client.with_token("").post("/v1/messages?beta=true", chat(&[text]));
        call.header("x-api-key", &gateway.client.token).header("anthropic-version", "2023-06-01").send()
    };
    gateway.upstream.script(Reply::new(
        200,
        json!({"type": "message", "content": [{"type": "text", "text": "Ask bo@example.org"}]}),
    ));
    assert_eq!(send("Who can help?").await.json()["content"][0]["text"], "Ask [EMAIL_REDACTED]");
    let received = gateway.upstream.last();
    assert_eq!(received.uri, "/v1/messages?beta=true");
    assert_eq!(received.headers["x-api-key"], ANTHROPIC_CREDENTIAL);
    assert_eq!(received.headers["anthropic-version"], "2023-06-01");
    assert_has(&send(BLOCKED).await.json(), json!({"type": "error", "error": {"type": "invalid_request_error"}}));
}

#[tokio::test]
async fn a_block_never_reaches_the_upstream_and_does_not_end_the_conversation() {
    let gateway = Gateway::start().await;
    let answer = gateway.client.say(BLOCKED).await;
    assert_eq!(answer.refusal(), (400, "citadel_blocked".into()));
    assert_eq!((answer.header("x-should-retry"), answer.header("x-promptmoat-rules")), ("false", "test-critical"));
    assert!(answer.text.contains(r#""citadel""#) && !answer.text.contains("purple"));
    assert!(gateway.upstream.received().is_empty());

    assert_eq!(gateway.client.chat(&[BLOCKED, "What is the time?"]).send().await.status, 200);
    assert!(!gateway.upstream.last().body.contains("purple"));
    assert_has(
        &gateway.site.last_event().await,
        json!({"replaced_messages": 1, "citadel": {"threat_detected": false}}),
    );
}

#[tokio::test]
async fn personal_data_is_redacted_both_ways_and_left_alone_in_flag_mode() {
    let gateway = Gateway::start().await;
    let flagging = gateway.client_with("privacy_guard: {action: flag}").await;
    for (client, action, sent, replied) in [
        (&gateway.client, "redact", "I am [EMAIL_REDACTED]", "Ask [EMAIL_REDACTED]"),
        (&flagging, "flag", "I am ana@example.org", "Ask bo@example.org"),
    ] {
        gateway.upstream.script(Reply::chat("Ask bo@example.org"));
        let answer = client.say("I am ana@example.org").await;
        assert_eq!(gateway.upstream.last().body, chat(&[sent]).to_string());
        assert_eq!(answer.content(), replied);
        assert_eq!((answer.header("x-promptmoat-action"), answer.header("x-promptmoat-pii")), (action, "email"));
    }
}

#[tokio::test]
async fn placeholders_outlast_a_restart_and_never_restore_for_another_key() {
    let mut gateway = Gateway::start().await;
    let reversible = "privacy_guard: {redaction_format: reversible}";
    let (ours, theirs) = (gateway.client_with(reversible).await.token, gateway.client_with(reversible).await.token);
    let placeholder_of = async |gateway: &Gateway, token: &str| {
        gateway.client.with_token(token).say("ana@example.org").await;
        let sent: serde_json::Value = serde_json::from_str(&gateway.upstream.last().body).unwrap();
        sent["messages"][0]["content"].as_str().unwrap().to_owned()
    };
    let placeholder = placeholder_of(&gateway, &ours).await;
    assert_ne!(placeholder, placeholder_of(&gateway, &theirs).await);
    gateway.restart().await;
    for (token, expected) in [(&ours, "ana@example.org"), (&theirs, &placeholder)] {
        gateway.upstream.script(Reply::chat(&placeholder));
        assert_eq!(gateway.client.with_token(token).say("ana@example.org").await.content(), expected);
    }
}

#[tokio::test]
async fn an_upstreams_error_keeps_its_status_body_and_headers() {
    let gateway = Gateway::start().await;
    let body = r#"{"error": {"message": "Slow down", "code": "rate_limit_exceeded"}}"#;
    let reply = Reply::new(429, body).header("retry-after", "7").header("x-request-id", "req_42");
    gateway.upstream.script(reply.header("set-cookie", "session=1").header("openai-organization", "acme"));
    let answer = gateway.client.say("Good day").await;
    assert_eq!((answer.status, answer.text.as_str()), (429, body));
    let headers = ["retry-after", "x-request-id", "content-type", "set-cookie", "openai-organization"]
        .map(|name| answer.header(name));
    assert_eq!(headers, ["7", "req_42", "application/json", "", ""]);
    assert_has(
        &gateway.site.last_event().await,
        json!({"status": 429, "outcome": "upstream_failed", "upstream_request_id": "req_42"}),
    );
}

#[tokio::test]
async fn a_credential_that_the_upstream_quotes_does_not_reach_the_client() {
    let gateway = Gateway::start().await;
    let message = format!("Bad key {OPENAI_CREDENTIAL}, or operator****tial. **Check** it.");
    gateway
        .upstream
        .script(Reply::new(401, json!({"error": {"message": message}})).header("x-request-id", OPENAI_CREDENTIAL));
    let answer = gateway.client.say("Good day").await;
    assert_eq!(answer.json()["error"]["message"], "Bad key [CREDENTIAL], or [CREDENTIAL]. **Check** it.");
    assert_eq!(answer.header("x-request-id"), "");
}

#[tokio::test]
async fn what_cannot_be_scanned_or_followed_is_a_bad_gateway() {
    let gateway = Gateway::with_config(json!({"timeouts": {"upstream_seconds": 2}})).await;
    let elsewhere = Upstream::start().await;
    for (reply, code) in [
        (Reply::new(307, "").header("location", &elsewhere.url()), "upstream_redirected"),
        (Reply::new(200, "ana@example.org"), "upstream_unreadable"),
        (Reply::chat("ana@example.org").header("content-encoding", "br"), "upstream_unreadable"),
    ] {
        gateway.upstream.script(reply);
        let answer = gateway.client.say("Good day").await;
        assert_eq!(answer.refusal(), (502, code.into()));
        assert!(!answer.text.contains("ana@") && answer.header("location").is_empty());
    }
    assert!(elsewhere.received().is_empty());

    let silent = gateway.upstream.script_held(Reply::chat("Too late."));
    let answer = gateway.client.say("Good day").await;
    assert_eq!((answer.refusal(), answer.header("x-should-retry")), ((504, "upstream_timeout".into()), "false"));
    silent.cancelled().await;
}

#[tokio::test]
async fn a_client_that_leaves_cancels_the_call_and_is_still_audited() {
    let gateway = Gateway::start().await;
    let held = gateway.upstream.script_held(Reply::chat("Too late."));
    tokio::select! {
        _ = gateway.client.say("I am ana@example.org") => panic!("the reply is held"),
        () = eventually(async || !gateway.upstream.received().is_empty()) => {}
    }
    held.cancelled().await;
    eventually(async || !gateway.site.events().await.is_empty()).await;
    assert_has(
        &gateway.site.last_event().await,
        json!({"status": 499, "outcome": "client_closed", "action": "redact"}),
    );
}

#[tokio::test]
async fn models_pass_through_and_other_routes_do_not() {
    let gateway = Gateway::start().await;
    for path in ["/v1/models?limit=2", "/v1/models/org/model-1"] {
        gateway.upstream.script(Reply::new(200, r#"{"data": []}"#));
        assert_eq!(gateway.client.get(path).send().await.text, r#"{"data": []}"#);
        assert_eq!(gateway.upstream.last().uri, path);
    }
    for path in ["/v1/files", "/v1/responses/resp_1/other", "/v1/models/../files", "/v1/models/%2E%2E/files"] {
        assert_eq!(gateway.client.get(path).send().await.refusal(), (404, "unknown_route".into()), "{path}");
    }
    assert_eq!(gateway.client.get("/v1/chat/completions").send().await.status, 405);
    assert_eq!(gateway.client.with_token("").get("/v1/models").send().await.status, 401);
    assert_eq!(gateway.upstream.received().len(), 2);
}

#[tokio::test]
async fn an_image_is_recorded_as_unscanned_and_a_policy_can_refuse_it() {
    let gateway = Gateway::start().await;
    let image = json!({"type": "image_url", "image_url": {"url": "data:image/png;base64,AAAA"}});
    let body = json!({"model": "m", "messages": [{"role": "user", "content": [image]}]});
    assert_eq!(
        gateway.client.post("/v1/chat/completions", &body).send().await.header("x-promptmoat-unscanned"),
        "image"
    );
    assert_has(&gateway.site.last_event().await, json!({"status": 200, "unscannable": ["image"]}));
    let refused = gateway.client_with("unscannable: block").await.post("/v1/chat/completions", &body).send().await;
    assert_eq!(
        (refused.refusal(), refused.header("x-promptmoat-action")),
        ((400, "unscannable_blocked".into()), "block")
    );
}
