//! The outbox: outages, restarts, several servers, and the settings of destinations.

use std::fs;

use promptmoat_server::Server;
use serde_json::{Value, json};

use crate::harness::*;

fn splunk(url: String) -> Value {
    json!({"kind": "splunk", "url": url, "secret": "collector-token"})
}

fn events_at(collector: &Upstream) -> Vec<Value> {
    bodies(collector).iter().map(|envelope| envelope["event"].clone()).collect()
}

#[tokio::test]
async fn an_outage_and_a_restart_lose_nothing() {
    let (mut gateway, admin) = Gateway::hurried(300.0).await;
    let outages = [Outage::begin(), Outage::begin(), Outage::begin()];
    admin.add_destination(splunk(outages[0].url())).await;
    admin.add_destination(json!({"kind": "webhook", "url": outages[1].url()})).await;
    admin.add_destination(json!({"kind": "slack", "url": outages[2].url()})).await;
    for text in ["Hello", BLOCKED, "Good night"] {
        gateway.client.say(text).await;
    }
    let down = admin.destinations_reach(|destination| destination["failure"].is_string()).await;
    assert_has(&down, json!({"waiting": 3, "delivered": 0}));
    admin.first_alert("delivery_failing").await;

    gateway.stop().await.unwrap();
    let [collector, webhook, slack] = outages.map(Outage::end);
    gateway.restart().await;
    gateway.client.say("Good morning").await;
    let admin = gateway.client.with_token(&admin.token);
    admin.destinations_reach(|destination| destination["waiting"] == 0 && destination["failure"].is_null()).await;
    assert_eq!(events_at(&collector), gateway.site.events().await);
    assert_eq!(events_at(&collector)[1]["gen_ai.prompt_injection.ml_detected"], "true");
    assert_eq!(bodies(&webhook)[0], admin.first_alert("critical_threat").await);
    assert!(slack.received()[0].body.contains("1 critical threat"));
}

#[tokio::test]
async fn a_receiver_that_hangs_holds_up_no_other_and_is_sent_its_message_again_after_a_restart() {
    let (mut gateway, admin) = Gateway::hurried(300.0).await;
    let (hanging, working) = (Upstream::start().await, Upstream::start().await);
    let _hold = hanging.script_held(Reply::new(200, ""));
    admin.add_destination(json!({"kind": "webhook", "url": hanging.url()})).await;
    admin.add_destination(splunk(working.url())).await;
    gateway.client.say(BLOCKED).await;
    eventually(async || hanging.received().len() == 1).await;
    gateway.client.say("Hello").await;
    eventually(async || events_at(&working).len() == 2).await;
    assert_eq!(hanging.received().len(), 1);

    gateway.restart().await;
    eventually(async || hanging.received().len() == 2).await;
    assert_eq!(bodies(&hanging)[0], bodies(&hanging)[1]);
}

#[tokio::test]
async fn two_servers_deliver_each_event_and_raise_each_alert_once() {
    let (gateway, admin) = Gateway::hurried(0.05).await;
    let collector = Upstream::start().await;
    admin.add_destination(splunk(collector.url())).await;
    let second = Server::bind(load_config(&gateway.site.config_file())).await.unwrap();
    let other = Client::new(second.address(), &gateway.client.token);
    tokio::spawn(second.run(std::future::pending()));
    for _ in 0..30 {
        tokio::join!(gateway.client.say(BLOCKED), other.say(BLOCKED));
    }
    admin.destinations_reach(|destination| destination["waiting"] == 0).await;
    assert_eq!(events_at(&collector), gateway.site.events().await);
    let alerted = async || {
        let sql = "SELECT CAST(COALESCE(SUM(total), 0) AS BIGINT) FROM alerts WHERE kind = 'critical_threat'";
        sqlx::query_scalar::<_, i64>(sql).fetch_one(&mut gateway.site.database().await).await.unwrap()
    };
    eventually(async || alerted().await >= 60).await;
    assert_eq!((alerted().await, admin.alerts("threat_threshold").await.len()), (60, 1));
}

#[tokio::test]
async fn a_wrong_token_keeps_the_events_and_raises_an_alert_until_it_is_mended() {
    let (gateway, admin) = Gateway::hurried(300.0).await;
    let collector = Upstream::start().await;
    collector.script(Reply::new(403, json!({"code": 4})).header("retry-after", "3000"));
    let path = format!(
        "/admin/api/destinations/{}",
        admin.add_destination(splunk(collector.url())).await["id"].as_str().unwrap()
    );
    gateway.client.say("Hello").await;
    assert!(admin.first_alert("delivery_failing").await["summary"].as_str().unwrap().contains("token is wrong"));
    gateway.client.say("Hello again").await;
    assert!(admin.destinations_reach(|destination| destination["waiting"] == 2).await["next_attempt"].is_string());
    assert_eq!(collector.received().len(), 1);

    let elsewhere = Outage::begin();
    let moved = admin.post(&path, json!({"url": elsewhere.url()})).method("PATCH").send().await;
    assert!(moved.text.contains("Give the token again"), "{}", moved.text);
    collector.script(Reply::new(400, json!({"code": 6, "invalid-event-number": 0})));
    assert_eq!(admin.post(&path, json!({"secret": "mended"})).method("PATCH").send().await.status, 200);
    let mended = admin.destinations_reach(|destination| destination["waiting"] == 0).await;
    assert_has(&mended, json!({"delivered": 1, "rejected": 1, "failure": null}));
    assert_eq!(collector.last().headers["authorization"], "Splunk mended");
}

#[tokio::test]
async fn a_file_gets_whole_lines_through_rotation_and_after_a_torn_one() {
    let (gateway, admin) = Gateway::hurried(300.0).await;
    admin.add_destination(json!({"kind": "file", "file": "findings.jsonl", "sends": "findings"})).await;
    let file = gateway.site.data_dir().join("exports/findings.jsonl");
    for (round, left_behind) in [(1, None), (2, Some(r#"{"cursor":"#))] {
        left_behind.inspect(|torn| fs::write(&file, torn).unwrap());
        gateway.client.say("Hello").await;
        gateway.client.say(FLAGGED).await;
        admin.destinations_reach(|destination| destination["delivered"] == round).await;
        let text = fs::read_to_string(&file).unwrap();
        let events: Vec<Value> = text.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
        assert_eq!(events, [gateway.site.last_event().await]);
        fs::rename(&file, file.with_extension("old")).unwrap();
    }
}

#[tokio::test]
async fn settings_are_checked_and_credentials_are_never_shown() {
    let (_gateway, admin) = Gateway::hurried(300.0).await;
    let receiver = Upstream::start().await;
    let url = format!("{}/services/private-path", receiver.url());
    for (mut settings, advice) in [
        (json!({"kind": "slack"}), "needs `url`"),
        (json!({"kind": "slack", "url": url.replace("http:", "ftp:")}), "https://"),
        (json!({"kind": "slack", "url": url, "sends": "events"}), "Splunk or a file"),
        (json!({"kind": "webhook", "url": url, "secret": "short"}), "whsec_"),
        (json!({"kind": "splunk", "url": url}), "needs `secret`"),
        (json!({"kind": "file", "file": "../outside.jsonl"}), "file name"),
        (json!({"kind": "file", "file": "a.jsonl", "url": url}), "takes no `url`"),
    ] {
        settings["name"] = "wrong".into();
        let answer = admin.post("/admin/api/destinations", settings).send().await;
        assert!(answer.status == 400 && answer.text.contains(advice), "{}", answer.text);
    }

    let added = admin.add_destination(json!({"kind": "webhook", "url": url})).await;
    let path = format!("/admin/api/destinations/{}", added["id"].as_str().unwrap());
    let elsewhere = Upstream::start().await;
    receiver.script(Reply::new(307, "").header("location", &elsewhere.url()));
    let test = async || admin.post(&format!("{path}/test"), "").send().await.status;
    assert_eq!([test().await, test().await], [502, 200]);
    assert!(elsewhere.received().is_empty() && bodies(&receiver)[1]["type"] == "test");
    assert_ne!(admin.post(&format!("{path}/rotate"), "").send().await.json()["secret"], added["secret"]);
    for shown in ["/admin/api/destinations", "/portal/alerts/destinations", "/admin/api/changes"] {
        let text = admin.get(shown).send().await.text;
        assert!(text.contains("127.0.0.1") && !text.contains("private-path") && !text.contains("whsec_"), "{text}");
    }
    let delete = async || admin.get(&path).method("DELETE").send().await.status;
    assert_eq!([delete().await, delete().await], [200, 404]);
}
