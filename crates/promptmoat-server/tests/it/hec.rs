//! The Splunk client, against a scripted collector.

use std::time::Duration;

use promptmoat_server::{Hec, HecSettings};
use serde_json::{Value, json};

use crate::harness::*;

const EVENTS: [&str; 4] = [r#"{"n":0,"time":"2026-01-31T09:30:00.250Z"}"#, r#"{"n":1}"#, r#"{"n":2}"#, r#"{"n":3}"#];
const TIMEOUT: Duration = Duration::from_secs(60);

async fn collector(script: impl IntoIterator<Item = (u16, Value)>) -> (Upstream, Hec) {
    let collector = Upstream::start().await;
    script.into_iter().for_each(|(status, body)| collector.script(Reply::new(status, body)));
    let mut settings = HecSettings::default();
    (settings.url, settings.token, settings.index) = (collector.url(), "a-token".into(), Some("gen_ai".into()));
    (collector, Hec::new(&settings).unwrap())
}

fn envelopes(body: &str) -> Vec<Value> {
    body.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn batches(collector: &Upstream) -> Value {
    let numbers = |body: &str| envelopes(body).iter().map(|envelope| envelope["event"]["n"].clone()).collect::<Value>();
    collector.received().iter().map(|request| numbers(&request.body)).collect()
}

#[tokio::test]
async fn events_go_in_envelopes_and_in_batches_under_a_megabyte() {
    let (collector, hec) = collector([]).await;
    assert!(hec.send(&EVENTS, TIMEOUT).await.unwrap().is_empty());
    let request = collector.last();
    assert_eq!(request.uri, "/services/collector/event");
    assert_eq!(request.headers["authorization"], "Splunk a-token");
    assert_has(&envelopes(&request.body)[0], json!({"time": 1_769_851_800.25, "index": "gen_ai", "event": {"n": 0}}));
    assert_eq!(envelopes(&request.body)[1], json!({"index": "gen_ai", "event": {"n": 1}}));

    let large = json!({"n": 9, "filler": "x".repeat(400_000)}).to_string();
    hec.send(&[&*large; 3], TIMEOUT).await.unwrap();
    assert_eq!(batches(&collector), json!([[0, 1, 2, 3], [9, 9], [9]]));
}

#[tokio::test]
async fn only_what_was_not_taken_is_sent_again() {
    let too_large = || (413, json!({}));
    for (script, sent, rejected) in [
        (vec![(400, json!({"code": 6, "invalid-event-number": 1}))], json!([[0, 1, 2, 3], [2, 3]]), vec![1]),
        (vec![(503, json!({"code": 9}))], json!([[0, 1, 2, 3], [0, 1, 2, 3]]), vec![]),
        (vec![(200, json!({"code": 24}))], json!([[0, 1, 2, 3]]), vec![]),
        (vec![too_large()], json!([[0, 1, 2, 3], [0, 1], [2, 3]]), vec![]),
        (vec![too_large(), too_large(), too_large()], json!([[0, 1, 2, 3], [0, 1], [0], [1, 2, 3]]), vec![0]),
    ] {
        let (collector, hec) = collector(script).await;
        assert_eq!(hec.send(&EVENTS, TIMEOUT).await.unwrap(), rejected);
        assert_eq!(batches(&collector), sent);
    }
}

#[tokio::test]
async fn a_wrong_setting_is_named_at_once_and_retries_time_out() {
    for (reply, timeout, advice) in [
        ((403, json!({"code": 4, "text": "a-token is invalid"})), TIMEOUT, "token is wrong"),
        ((400, json!({"code": 7, "invalid-event-number": 1})), TIMEOUT, "index"),
        ((400, json!({"code": 5, "text": "No data"})), TIMEOUT, "proxy"),
        ((200, json!({"code": 17, "text": "HEC is healthy"})), TIMEOUT, "event endpoint"),
        ((400, json!({"code": 16})), TIMEOUT, "out of the URL"),
        ((503, json!({"code": 9})), Duration::ZERO, "busy"),
    ] {
        let (collector, hec) = collector([reply]).await;
        let error = hec.send(&EVENTS, timeout).await.unwrap_err().to_string();
        assert!(error.contains(advice) && !error.contains("a-token"), "{error}");
        assert_eq!(collector.received().len(), 1);
    }
}

#[tokio::test]
async fn a_url_gets_the_event_path_before_its_query_and_may_not_be_the_raw_endpoint() {
    let collector = Upstream::start().await;
    let hec = |end: &str| {
        let mut settings = HecSettings::default();
        (settings.url, settings.token) = (collector.url() + end, "a-token".into());
        Hec::new(&settings)
    };
    for (end, uri) in
        [("/?channel=c", "/services/collector/event?channel=c"), ("/services/collector", "/services/collector")]
    {
        hec(end).unwrap().send(&EVENTS, TIMEOUT).await.unwrap();
        assert_eq!(collector.last().uri, uri);
    }
    assert!(hec("/services/collector/raw/1.0").is_err());
}
