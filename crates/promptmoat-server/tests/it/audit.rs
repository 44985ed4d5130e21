//! What is recorded, and what happens when it cannot be.

use serde_json::json;

use crate::harness::*;

#[tokio::test]
async fn every_request_has_one_record_by_the_time_it_is_answered() {
    let gateway = Gateway::start().await;
    let text = format!("{FLAGGED} Write to ana@example.org or bo@example.org");
    let answer = gateway.client.say(&text).await;
    let first = gateway.site.last_event().await;
    let expected = json!({
        "request_id": answer.header("x-promptmoat-request-id"), "route": "chat", "key_name": "first",
        "address": "127.0.0.1", "model": "test-model", "status": 200, "outcome": "answered", "action": "redact",
        "citadel": {"threat_type": "prompt_injection", "severity": "high", "rule_ids": ["test-high"]},
        "privacy_guard": {"input": {"email": 2}},
    });
    assert_has(&first, expected);
    assert!(first["latency_ms"].as_f64() > Some(0.0) && first["time"].as_str().unwrap().ends_with('Z'));

    gateway.client.say(&text).await;
    gateway.client.with_token("pm_wrong").say(&text).await;
    futures_util::future::join_all((0..40).map(|_| gateway.client.say("Good day"))).await;
    let later = export(&gateway.site.admin, first["cursor"].as_i64().unwrap()).await;
    assert_eq!(later.len(), 42);
    assert_eq!(later[0]["text_hmac"], first["text_hmac"]);
    assert_has(&later[1], json!({"status": 401, "key_id": null, "error": "invalid_api_key"}));
    assert_ne!(later[2]["text_hmac"], first["text_hmac"]);

    let another = Gateway::start().await;
    another.client.say(&text).await;
    assert_ne!(another.site.last_event().await["text_hmac"], first["text_hmac"]);

    let totals = sqlx::query_as(
        "SELECT metric || ' ' || name, CAST(SUM(total) AS BIGINT) FROM audit_hours GROUP BY 1 ORDER BY 1",
    );
    let totals: Vec<(String, i64)> = totals.fetch_all(&mut gateway.site.database().await).await.unwrap();
    let expected = [
        ("errors invalid_api_key", 1),
        ("pii email", 4),
        ("pii_requests redact", 2),
        ("requests allow", 40),
        ("requests block", 1),
        ("requests redact", 2),
        ("rules test-high", 2),
        ("threats prompt_injection", 2),
    ];
    assert_eq!(totals, expected.map(|(name, total)| (name.to_owned(), total)));
}

#[tokio::test]
async fn while_the_store_fails_nothing_is_answered_and_then_it_recovers() {
    let gateway = Gateway::start().await;
    let mut database = gateway.site.database().await;
    let (fail, mend) = if gateway.site.is_on_postgres() {
        (
            "ALTER TABLE audit_events ADD CONSTRAINT no_room CHECK (FALSE) NOT VALID;
             ALTER TABLE audit_open ADD CONSTRAINT no_room CHECK (FALSE) NOT VALID",
            "ALTER TABLE audit_open DROP CONSTRAINT no_room; ALTER TABLE audit_events DROP CONSTRAINT no_room",
        )
    } else {
        // A full disk too makes SQLite roll the whole transaction back.
        (
            "CREATE TRIGGER full BEFORE INSERT ON audit_events BEGIN SELECT RAISE(ROLLBACK, 'disk full'); END;
             CREATE TRIGGER full_too BEFORE INSERT ON audit_open BEGIN SELECT RAISE(ROLLBACK, 'disk full'); END",
            "DROP TRIGGER full; DROP TRIGGER full_too",
        )
    };
    for (round, streamed) in [(1, false), (2, true)] {
        sqlx::raw_sql(fail).execute(&mut database).await.unwrap();
        let _feed = streamed.then(|| gateway.upstream.script_stream());
        for _ in 0..3 {
            assert_eq!(gateway.client.say("Good day").await.refusal(), (503, "audit_unavailable".into()));
        }
        assert_eq!(gateway.upstream.received().len(), round, "only the request that found the fault went upstream");
        assert_eq!(gateway.client.get("/readyz").send().await.status, 503);
        assert_eq!(gateway.client.get("/healthz").send().await.status, 200);

        sqlx::raw_sql(mend).execute(&mut database).await.unwrap();
        eventually(async || gateway.client.get("/readyz").send().await.status == 200).await;
    }
    assert_eq!(gateway.client.say("Good day").await.status, 200);
    let statuses: Vec<_> = gateway.site.events().await.iter().map(|event| event["status"].clone()).collect();
    assert_eq!(statuses, [503, 503, 503, 503, 503, 503, 200]);
}
