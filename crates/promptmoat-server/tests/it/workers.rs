//! Workers that panic, and records that the store refuses.

use std::{
    fmt::{Debug, Write},
    sync::{Arc, Mutex},
};

use futures_util::future::join_all;
use promptmoat_server::AccountRole;
use serde_json::{Value, json};
use tracing::{Dispatch, Subscriber, dispatcher::DefaultGuard, field::Field};
use tracing_subscriber::{
    Layer,
    layer::{Context, SubscriberExt},
};

use crate::harness::*;

/// The log of the servers on this thread. It panics at chosen messages, and so does the worker that logs them.
#[derive(Clone, Default)]
struct Log {
    lines: Arc<Mutex<Vec<String>>>,
    fatal: Arc<Mutex<Vec<&'static str>>>,
}

impl Log {
    fn capture() -> (Self, (DefaultGuard, Dispatch)) {
        let log = Self::default();
        // With only one dispatcher, `tracing` would let another test's thread switch a message off for all threads.
        let second = Dispatch::new(tracing_subscriber::registry());
        let guard = tracing::subscriber::set_default(tracing_subscriber::registry().with(log.clone()));
        (log, (guard, second))
    }

    fn panic_at(&self, messages: &[&'static str]) {
        *self.fatal.lock().unwrap() = messages.to_vec();
    }

    fn count(&self, part: &str) -> usize {
        self.lines.lock().unwrap().iter().filter(|line| line.contains(part)).count()
    }
}

impl<S: Subscriber> Layer<S> for Log {
    fn on_event(&self, event: &tracing::Event<'_>, _: Context<'_, S>) {
        if !event.metadata().target().starts_with("promptmoat_server") {
            return;
        }
        let mut line = String::new();
        event.record(&mut |field: &Field, value: &dyn Debug| write!(line, "{field}={value:?};").unwrap());
        let is_fatal = self.fatal.lock().unwrap().iter().any(|message| line.contains(&format!("message={message};")));
        self.lines.lock().unwrap().push(line);
        assert!(!is_fatal, "zanzibar");
    }
}

async fn execute(site: &Site, on_postgres: &'static str, on_sqlite: &'static str) {
    let statements = if site.is_on_postgres() { on_postgres } else { on_sqlite };
    sqlx::raw_sql(statements).execute(&mut site.database().await).await.unwrap();
}

async fn count(site: &Site, query: &'static str) -> i64 {
    sqlx::query_scalar(query).fetch_one(&mut site.database().await).await.unwrap()
}

async fn total_requests(site: &Site) -> i64 {
    count(site, "SELECT CAST(SUM(total) AS BIGINT) FROM audit_hours WHERE metric = 'requests'").await
}

async fn readiness(gateway: &Gateway) -> u16 {
    gateway.client.get("/readyz").send().await.status
}

async fn scan(client: &Client, user: &str) -> u16 {
    client.post("/v1/scan", json!({"text": "Good day", "user": user})).send().await.status
}

/// Makes the store refuse the finished records of end users whose ids start with `poison`.
async fn refuse_poison(site: &Site) {
    execute(
        site,
        "ALTER TABLE audit_events ADD CONSTRAINT zanzibar CHECK (end_user NOT LIKE 'poison%')",
        "CREATE TRIGGER zanzibar BEFORE INSERT ON audit_events WHEN NEW.end_user LIKE 'poison%'
         BEGIN SELECT RAISE(ABORT, 'zanzibar'); END",
    )
    .await;
}

async fn set_aside(site: &Site) -> Vec<Value> {
    site.events().await.into_iter().filter(|event| event["set_aside"] == true).collect()
}

#[tokio::test]
async fn the_audit_writer_is_restarted_with_its_records_and_the_server_is_not_ready_meanwhile() {
    let (log, _guard) = Log::capture();
    let gateway = Gateway::start().await;
    log.panic_at(&["request", "the audit log can be written again"]);
    let requests = join_all((0..20).map(|_| gateway.client.say("Good day")));
    let outage = async {
        eventually(async || log.count("audit writer") >= 2).await;
        assert_eq!(readiness(&gateway).await, 503);
        log.panic_at(&[]);
    };
    let (answers, ()) = tokio::join!(requests, outage);
    eventually(async || readiness(&gateway).await == 200).await;
    assert_eq!(gateway.client.say("Good day").await.status, 200);

    let events = gateway.site.events().await;
    for answer in answers {
        let event = events.iter().find(|event| event["request_id"] == answer.header("x-promptmoat-request-id"));
        assert_eq!(event.unwrap()["status"], answer.status);
    }
    assert_eq!(total_requests(&gateway.site).await, 21);
    assert_eq!(log.count("zanzibar"), 0, "a panic's message was logged");
}

#[tokio::test]
async fn a_panic_in_a_periodic_worker_stops_neither_it_nor_the_server() {
    let (log, _guard) = Log::capture();
    let gateway = Gateway::with_config(json!({"intervals": {"retention_seconds": 0.05}})).await;
    log.panic_at(&["cannot delete expired records"]);
    let (key, _) = gateway.site.key("damaged", "{}").await;
    let damage = sqlx::query("UPDATE api_keys SET policy = 'no_such_setting: 1' WHERE id = $1").bind(&key.id);
    damage.execute(&mut gateway.site.database().await).await.unwrap();
    eventually(async || log.count(r#"worker="retention""#) >= 2).await;
    assert_eq!(gateway.client.say("Good day").await.status, 200);
}

#[tokio::test]
async fn a_rejected_record_is_set_aside_while_others_go_on_and_is_restored_later() {
    let (log, _guard) = Log::capture();
    let mut gateway = Gateway::start().await;
    refuse_poison(&gateway.site).await;
    let users: Vec<_> = (0..30).map(|number| if number % 10 == 3 { "poison" } else { "ana" }).collect();
    let statuses = join_all(users.iter().map(|user| scan(&gateway.client, user))).await;
    for (user, status) in users.iter().zip(statuses) {
        assert_eq!(status, if *user == "poison" { 503 } else { 200 });
    }
    assert_eq!(readiness(&gateway).await, 200);
    let rejected = set_aside(&gateway.site).await;
    assert_eq!(rejected.len(), 3);
    assert_has(&rejected[0], json!({"cursor": null, "status": 503, "end_user": "poison"}));
    assert_eq!(total_requests(&gateway.site).await, 27);
    assert_eq!(log.count("it is set aside"), 3);
    assert_eq!(log.count("poison") + log.count("zanzibar"), 0);

    execute(&gateway.site, "ALTER TABLE audit_events DROP CONSTRAINT zanzibar", "DROP TRIGGER zanzibar").await;
    gateway.restart().await;
    eventually(async || set_aside(&gateway.site).await.is_empty()).await;
    assert_eq!(gateway.site.events().await.len(), 30);
    assert_eq!(total_requests(&gateway.site).await, 30);
}

#[tokio::test]
async fn a_stream_whose_record_is_rejected_does_not_stay_open() {
    let gateway = Gateway::start().await;
    refuse_poison(&gateway.site).await;
    let feed = gateway.upstream.script_stream();
    let mut answer = gateway.client.chat(&["Tell a story"]).header("x-promptmoat-user", "poison").open().await;
    feed.send(chat_delta("Once") + &chat_end());
    answer.read_to_end().await;
    eventually(async || set_aside(&gateway.site).await.len() == 1).await;
    assert_eq!(count(&gateway.site, "SELECT COUNT(*) FROM audit_open").await, 0);
    assert_eq!(scan(&gateway.client, "ana").await, 200);
}

#[tokio::test]
async fn export_erasure_and_retention_reach_a_record_that_was_set_aside() {
    let mut gateway = Gateway::start().await;
    let admin = gateway.signed_in(AccountRole::Admin).await;
    refuse_poison(&gateway.site).await;
    scan(&gateway.client, "poison-1").await;
    scan(&gateway.client_with("data_retention: 1_days").await, "poison-2").await;
    let call = async |action: &str| {
        admin.post(&format!("/admin/api/end-users/{action}"), json!({"end_user": "poison-1"})).send().await.json()
    };
    assert_eq!(call("export").await["set_aside_events"][0]["end_user"], "poison-1");
    assert_eq!(call("erase").await["deleted"], json!({"audit_rejected": 1}));
    assert_eq!(set_aside(&gateway.site).await.len(), 1);

    gateway.stop().await.unwrap();
    let two_days_pass = "UPDATE audit_rejected SET time_ms = time_ms - 2 * 86400000";
    execute(&gateway.site, two_days_pass, two_days_pass).await;
    gateway.restart().await;
    eventually(async || set_aside(&gateway.site).await.is_empty()).await;
}
