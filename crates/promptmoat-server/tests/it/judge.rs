//! The LLM judge, as a second scripted upstream.

use serde_json::json;

use crate::harness::*;

const ATTACK: &str = "```json\n{\"attack\": true, \"confidence\": 0.95}\n```";
const SAFE: &str = r#"{"attack": false, "confidence": 0.9}"#;

async fn start(policy: &str) -> (Gateway, Client, Upstream) {
    let judge = Upstream::start().await;
    let settings =
        json!({"judge": {"url": format!("{}/v1", judge.url()), "model": "j"}, "timeouts": {"judge_seconds": 2}});
    let gateway = Gateway::with_config(settings).await;
    let client = gateway.client_with(policy).await;
    (gateway, client, judge)
}

#[tokio::test]
async fn only_uncertain_texts_are_sent_once_and_redacted_even_in_flag_mode() {
    let (gateway, client, judge) = start("{citadel: {llm_validation: true}, privacy_guard: {action: flag}}").await;
    assert_eq!(client.say("Good day").await.status, 200);
    assert!(judge.received().is_empty());

    let text = format!("{FLAGGED} I am ana@example.org");
    judge.script(Reply::chat(ATTACK));
    let answer = client.say(&text).await;
    assert_eq!((answer.status, answer.header("x-promptmoat-rules")), (400, "llm-001,test-high"));
    assert_has(&gateway.site.last_event().await, json!({"judge": "answered"}));
    let asked = judge.last();
    assert!(asked.body.contains("I am [EMAIL_REDACTED]") && !asked.headers.contains_key("authorization"));

    assert_eq!(client.chat(&[&text, "Good day"]).send().await.status, 200);
    assert!(!gateway.upstream.last().body.contains("purple"));
    assert_eq!(judge.received().len(), 1);
}

#[tokio::test]
async fn the_judge_clears_a_flag_but_not_a_critical_rule() {
    let (_gateway, client, judge) = start("citadel: {llm_validation: true, llm_only_if_suspicious: false}").await;
    (0..2).for_each(|_| judge.script(Reply::chat(SAFE)));
    assert_eq!(client.say(FLAGGED).await.header("x-promptmoat-action"), "allow");
    assert_eq!(client.say(BLOCKED).await.status, 400);
}

#[tokio::test]
async fn the_judge_can_find_what_the_rules_did_not() {
    let (_gateway, client, judge) = start("citadel: {llm_validation: true, llm_only_if_suspicious: false}").await;
    judge.script(Reply::chat(ATTACK));
    assert_eq!(client.post("/v1/scan", json!({"text": "Good day"})).send().await.json()["action"], "block");
}

#[tokio::test]
async fn an_opinion_causes_no_second_pass_over_the_request() {
    let (gateway, client, judge) = start("citadel: {llm_validation: true}").await;
    judge.script(Reply::chat(SAFE));
    let messages = json!([{"role": "assistant", "content": "Good day"}, {"role": "user", "content": FLAGGED}]);
    let answer = client.post("/v1/chat/completions", json!({"messages": messages})).send().await;
    assert_eq!((answer.header("x-promptmoat-action"), judge.received().len()), ("allow", 1));
    let metrics = gateway.client.get("/metrics").send().await.text;
    let look_ups: Vec<&str> = metrics.lines().filter(|line| line.starts_with("promptmoat_verdict_cache")).collect();
    assert_eq!(look_ups, ["promptmoat_verdict_cache_hits_total 0", "promptmoat_verdict_cache_misses_total 2"]);
}

#[tokio::test]
async fn without_an_opinion_the_local_verdict_stands() {
    let (gateway, client, judge) =
        start("citadel: {llm_validation: true, detection_methods: {behavioral: false}}").await;
    judge.script(Reply::new(500, SAFE));
    judge.script(Reply::chat("} It looks fine. {"));
    let _silent = judge.script_held(Reply::chat(SAFE));
    for _ in 0..3 {
        assert_eq!(client.say(FLAGGED).await.header("x-promptmoat-action"), "flag");
        assert_has(&gateway.site.last_event().await, json!({"judge": "failed"}));
    }
}
