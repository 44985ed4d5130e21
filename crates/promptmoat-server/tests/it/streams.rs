//! Streams over real sockets: promptness, broken upstreams, clients that leave, and shutdown.

use serde_json::json;

use crate::harness::*;

/// Long enough that its start is let through while the redactor holds back its end.
pub const OPENING: &str = "Once upon a time there was a quiet village by the sea where nothing much ever happened and the \
                           people liked it that way until one fine morning a letter came and it said to write to ";

#[tokio::test]
async fn text_flows_before_the_end_and_a_value_cut_at_every_byte_is_redacted() {
    let gateway = Gateway::start().await;
    let feed = gateway.upstream.script_stream();
    let mut answer = gateway.client.chat(&["Tell a story"]).open().await;
    assert_has(
        &gateway.site.last_event().await,
        json!({"request_id": answer.header("x-promptmoat-request-id"), "outcome": "open"}),
    );
    feed.send(chat_delta(OPENING));
    answer.read_until("Once upon").await;
    for byte in [chat_delta("ana@exa"), chat_delta("mple.org, señora."), chat_end()].concat().bytes() {
        feed.send([byte]);
        tokio::task::yield_now().await;
    }
    answer.read_to_end().await;
    assert_eq!(answer.content(), format!("{OPENING}[EMAIL_REDACTED], señora."));
    assert!(answer.text.trim_end().ends_with("data: [DONE]"));
    let events = gateway.site.events().await;
    assert_eq!(events.len(), 1);
    assert_has(&events[0], json!({"outcome": "answered", "streamed": true, "privacy_guard": {"output": {"email": 1}}}));
}

#[tokio::test]
async fn a_stream_that_dies_ends_in_an_error_and_drops_what_was_held_back() {
    let gateway = Gateway::with_config(json!({"timeouts": {"upstream_seconds": 2}})).await;
    for (death, code) in
        [("reset", "upstream_broke_off"), ("early end", "upstream_broke_off"), ("silence", "upstream_timeout")]
    {
        let mut feed = Some(gateway.upstream.script_stream());
        let mut answer = gateway.client.chat(&["Tell a story"]).open().await;
        feed.as_ref().unwrap().send(chat_delta(&format!("{OPENING}ana@exam")));
        answer.read_until("Once upon").await;
        match death {
            "reset" => feed.as_ref().unwrap().break_off(),
            "early end" => feed = None,
            _ => {}
        }
        answer.read_to_end().await;
        assert!(!answer.text.contains("ana@") && answer.text.contains(r#""error""#), "{death}: {}", answer.text);
        assert_has(&gateway.site.last_event().await, json!({"outcome": "upstream_failed", "error": code}));
        drop(feed);
    }
}

#[tokio::test]
async fn a_blocked_reply_stops_the_stream_and_the_upstream() {
    let gateway = Gateway::start().await;
    let client = gateway.client_with("privacy_guard: {actions: {on_output: block}}").await;
    let feed = gateway.upstream.script_stream();
    feed.send(chat_delta(&format!("{OPENING}ana@example.org. {OPENING}")));
    let answer = client.say("Tell a story").await;
    assert!(answer.text.contains("pii_blocked") && !answer.text.contains("ana@"), "{}", answer.text);
    feed.cancelled().await;
    assert_has(&gateway.site.last_event().await, json!({"action": "block", "outcome": "refused"}));
}

#[tokio::test]
async fn a_client_that_leaves_a_stream_cancels_it_and_its_findings_are_audited() {
    let gateway = Gateway::start().await;
    let feed = gateway.upstream.script_stream();
    let mut answer = gateway.client.chat(&["Tell a story"]).open().await;
    feed.send(chat_delta(&format!("Ask ana@example.org. {OPENING}")));
    answer.read_until("Once upon").await;
    drop(answer);
    feed.cancelled().await;
    eventually(async || gateway.site.last_event().await["outcome"] == "client_closed").await;
    assert_has(&gateway.site.last_event().await, json!({"status": 200, "privacy_guard": {"output": {"email": 1}}}));
}

#[tokio::test]
async fn requests_that_outlast_the_drain_are_told_so() {
    let mut gateway = Gateway::with_config(json!({"timeouts": {"drain_seconds": 0.1}})).await;
    let feed = gateway.upstream.script_stream();
    let mut answer = gateway.client.chat(&["Tell a story"]).open().await;
    feed.send(chat_delta(&format!("{OPENING}ana@exam")));
    answer.read_until("Once upon").await;
    let _held = gateway.upstream.script_held(Reply::chat("Too late."));
    let whole = tokio::spawn(gateway.client.chat(&["Good day"]).send());
    eventually(async || gateway.upstream.received().len() == 2).await;
    let stopped = gateway.stop();
    assert_eq!(whole.await.unwrap().refusal(), (503, "shutting_down".into()));
    answer.read_to_end().await;
    assert!(answer.text.contains("shutting_down") && !answer.text.contains("ana@"), "{}", answer.text);
    patiently(stopped).await.unwrap();
    assert_has(&gateway.site.last_event().await, json!({"outcome": "interrupted"}));
}

#[tokio::test]
async fn a_delta_on_which_a_detector_fails_is_not_passed_on() {
    let gateway = Gateway::start().await;
    let client = gateway.client_with("privacy_guard: {enabled: false}").await;
    let feed = gateway.upstream.script_stream();
    feed.send(chat_delta(&"z".repeat(promptmoat::MAX_TEXT_BYTES + 1)) + &chat_end());
    let answer = client.say("Tell a story").await;
    assert!(answer.text.contains("scan_failed") && answer.content().is_empty());
    assert_has(&gateway.site.last_event().await, json!({"action": "block", "complete": false}));
}
