//! Upstreams that mislabel their replies, pause at the end of a text, or say too much in an error.

use serde_json::json;

use crate::harness::*;

#[tokio::test]
async fn a_stream_is_known_by_its_bytes_and_not_by_its_label() {
    let gateway = Gateway::start().await;
    let events = [chat_delta("Ask bo@exa"), chat_delta("mple.org"), chat_end()].concat();
    for start in ["", "\u{feff}\n", ": ping\n\n"] {
        let reply = || Reply::new(200, format!("{start}{events}"));
        for reply in [reply(), reply().header("content-type", "text/plain"), reply().without_header("content-type")] {
            gateway.upstream.script(reply);
            let answer = gateway.client.say("Who can help?").await;
            assert_eq!(answer.content(), "Ask [EMAIL_REDACTED]");
            assert!(answer.header("content-type").starts_with("text/event-stream"));
        }
    }
}

#[tokio::test]
async fn json_that_is_labelled_as_a_stream_is_guarded_whole() {
    let gateway = Gateway::start().await;
    gateway.upstream.script(Reply::chat("Ask bo@example.org").header("content-type", "text/event-stream"));
    let answer = gateway.client.say("Who can help?").await;
    assert_eq!(
        (answer.content().as_str(), answer.header("content-type")),
        ("Ask [EMAIL_REDACTED]", "application/json")
    );

    let feed = gateway.upstream.script_stream();
    let mut answer = gateway.client.chat(&["Who can help?"]).open().await;
    feed.send(json!({"choices": [{"message": {"content": "Ask bo@example.org"}}]}).to_string());
    drop(feed);
    answer.read_to_end().await;
    assert_eq!(answer.json()["choices"][0]["message"]["content"], "Ask [EMAIL_REDACTED]");
    assert_has(&gateway.site.last_event().await, json!({"outcome": "answered"}));
}

#[tokio::test]
async fn the_last_words_arrive_though_the_upstream_is_quiet_after_them() {
    let gateway = Gateway::start().await;
    let feed = gateway.upstream.script_stream();
    feed.send(chat_delta("Take bus 12") + chat_end().trim_end_matches("data: [DONE]\n\n"));
    let mut answer = gateway.client.chat(&["How do I get there?"]).open().await;
    answer.read_until("Take bus 12").await;
    drop(feed);
    answer.read_to_end().await;
    assert!(!answer.text.contains("error"), "{}", answer.text);
    assert_has(&gateway.site.last_event().await, json!({"outcome": "answered"}));
}

#[tokio::test]
async fn an_errors_body_is_masked_and_keeps_its_status() {
    let gateway = Gateway::start().await;
    let blocking = gateway.client_with("privacy_guard: {actions: {on_output: block}}").await;
    let bodies = |value: &str, number: serde_json::Value| {
        [
            json!({"error": {"message": format!("Bad\n{value}"), "ssn": number}}).to_string(),
            format!("<p>Bad {value}</p>"),
        ]
    };
    let masked = bodies("[EMAIL_REDACTED]", json!("[SSN_REDACTED]"));
    for client in [&gateway.client, &blocking] {
        for (body, expected) in bodies("bo@example.org", json!(536904399)).into_iter().zip(&masked) {
            for call in [client.chat(&["Hi"]), client.post("/v1/messages", chat(&["Hi"])), client.get("/v1/models")] {
                gateway.upstream.script(Reply::new(422, &body));
                let answer = call.send().await;
                assert_eq!((answer.status, &answer.text), (422, expected));
                let recorded = json!({"outcome": "upstream_failed", "privacy_guard": {"output": {"email": 1}}});
                assert_has(&gateway.site.last_event().await, recorded);
            }
        }
    }
}

#[tokio::test]
async fn an_error_with_the_status_200_does_not_carry_the_credential() {
    let gateway = Gateway::start().await;
    for (path, credential) in [
        ("/v1/chat/completions", OPENAI_CREDENTIAL),
        ("/v1/responses", OPENAI_CREDENTIAL),
        ("/v1/embeddings", OPENAI_CREDENTIAL),
        ("/v1/messages", ANTHROPIC_CREDENTIAL),
    ] {
        let error = json!({"error": {"message": format!("Bad key {credential}")}});
        for body in [error.to_string(), format!("data: {error}\n\n")] {
            gateway.upstream.script(Reply::new(200, body));
            let answer = gateway.client.post(path, chat(&["Hi"])).send().await;
            assert!(answer.text.contains("Bad key [CREDENTIAL]"), "{path}: {}", answer.text);
        }
    }
}
