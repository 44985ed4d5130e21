use serde_json::json;

use super::*;

/// Gives the request's id.
async fn scan(client: &Client, text: &str, user: &str) -> String {
    client.post("/v1/scan", json!({"text": text, "user": user})).send().await.header("x-promptmoat-request-id").into()
}

/// Sends a clean request, a flagged, two blocked and one with personal data. The last two are under a second key.
async fn traffic(gateway: &Gateway) -> (Vec<String>, String) {
    let (key, token) = gateway.site.key("second", "{}").await;
    let (first, second, mut ids) = (&gateway.client, &gateway.client.with_token(&token), Vec::new());
    for (client, text, user) in [
        (first, "Good morning.", "ana"),
        (first, FLAGGED, "ben"),
        (first, BLOCKED, "cleo@example.org"),
        (second, BLOCKED, "dev"),
        (second, "Mail a@example.org or b@example.org", "ana"),
    ] {
        ids.push(scan(client, text, user).await);
    }
    (ids, key.id)
}

#[tokio::test]
async fn dashboards_add_up_the_traffic_and_its_reviews() {
    let (gateway, admin) = gateway_and_admin().await;
    assert_has(&read(&admin, "analytics/threats").await, json!({"requests": 0, "false_positive_rate": null}));
    let (ids, second) = traffic(&gateway).await;
    for (index, label) in [(0, "attack"), (1, "attack"), (1, "benign"), (2, "attack")] {
        done(&admin, &format!("PUT events/{}/review", ids[index]), json!({"label": label})).await;
    }

    let threats = read(&admin, "analytics/threats?range=24h").await;
    assert_has(
        &threats,
        json!({
            "requests": 5, "threats": 3, "blocked_threats": 2, "false_positive_rate": 0.5,
            "reviews": {"confirmed": 1, "false_alarms": 1, "missed": 1}, "countries": [{"country": null, "count": 3}],
        }),
    );
    assert_has(&threats["top_rules"][0], json!({"id": "test-critical", "count": 2}));
    assert_has(&threats["top_keys"][0], json!({"name": "first", "count": 2, "requests": 3}));
    let points = threats["series"].as_array().unwrap();
    let latest = |field: &str| points[22..].iter().map(|point| point[field].as_i64().unwrap()).sum::<i64>();
    assert_eq!((points.len(), latest("blocked"), latest("flagged")), (24, 2, 1));

    assert_has(
        &read(&admin, &format!("analytics/privacy?key={second}")).await,
        json!({"requests": 2, "requests_with_pii": 1, "detections": 2, "redaction_rate": 0.5, "types": [{"name": "email", "count": 2}]}),
    );
    let past = read(&admin, "analytics/overview?from=2020-02-01&to=2020-02-29").await;
    assert_has(&past, json!({"requests": 0, "to": "2020-03-01T00:00:00.000Z", "step_hours": 24}));
    assert_eq!(past["series"].as_array().unwrap().len(), 29);
    for query in ["range=0d", "range=9999d", "range=%C3%A9", "from=2020-02-30", "from=2021-01-02&to=2021-01-01"] {
        assert_eq!(call(&admin, &format!("GET analytics/overview?{query}"), json!({})).await.0, 400);
    }
}

#[tokio::test]
async fn each_filter_finds_its_events() {
    let (gateway, admin) = gateway_and_admin().await;
    let (ids, second) = traffic(&gateway).await;
    for (index, label) in [(0, "attack"), (1, "benign"), (2, "attack"), (3, "attack")] {
        done(&admin, &format!("PUT events/{}/review", ids[index]), json!({"label": label})).await;
    }
    done(&admin, &format!("DELETE events/{}/review", ids[3]), json!({})).await;
    for (query, expected) in [
        ("q=&key=&action=", &[4, 3, 2, 1, 0][..]),
        ("q=ana", &[4, 0]),
        ("q=cleo@example.org", &[2]),
        (&format!("q={}", ids[1]), &[1]),
        (&format!("key={second}&action=block"), &[3]),
        ("action=allow", &[0]),
        ("finding=threat&range=2h", &[3, 2, 1]),
        ("finding=pii", &[4]),
        ("threat_type=prompt_injection&action=flag", &[1]),
        ("rule=test-critical", &[3, 2]),
        ("rule=test-%25", &[]),
        ("rule=first", &[]),
        ("pii_type=email", &[4]),
        ("pii_type=address", &[]),
        ("review=wrong", &[1, 0]),
        ("review=right", &[2]),
        ("review=pending&finding=threat", &[3]),
        ("to=2020-01-01", &[]),
    ] {
        let found = read(&admin, &format!("events?{query}")).await;
        assert_eq!(
            column(&found["events"], "request_id"),
            Value::from_iter(expected.iter().map(|&at| &*ids[at])),
            "{query}"
        );
    }
    let event = read(&admin, &format!("events/{}", ids[1])).await;
    assert_has(&event, json!({"review": {"label": "benign", "reviewer": "admin"}}));
    assert_eq!(column(&event["explanations"], "name"), json!(["A made-up attack that flags"]));
    assert_eq!(call(&admin, "PUT events/pmr_0/review", json!({"label": "attack"})).await.0, 404);
}

#[tokio::test]
async fn paging_neither_skips_nor_repeats_events_of_the_same_instant() {
    let (gateway, admin) = gateway_and_admin().await;
    let (mut ids, _) = traffic(&gateway).await;
    sqlx::raw_sql("UPDATE audit_events SET time_ms = 1000").execute(&mut gateway.site.database().await).await.unwrap();
    let (mut cursor, mut seen) = (Some(String::new()), Vec::new());
    while let Some(at) = cursor {
        let page = read(&admin, &format!("events?limit=2&cursor={at}")).await;
        seen.extend(page["events"].as_array().unwrap().iter().map(|event| event["request_id"].clone()));
        cursor = page["next_cursor"].as_str().map(str::to_owned);
        scan(&gateway.client, "A newer request.", "ana").await;
    }
    ids.reverse();
    assert_eq!(seen, ids);
}

#[tokio::test]
async fn a_lifted_ban_ends_at_once_and_the_log_does_not_name_the_end_user() {
    let (gateway, admin) = gateway_and_admin().await;
    let client = gateway.client_with("citadel: {actions: {auto_ban_threshold: 1}}").await;
    let status = async || client.post("/v1/scan", json!({"text": "Hello", "user": "mallory"})).send().await.status;
    scan(&client, BLOCKED, "mallory").await;
    assert_eq!(status().await, 403);
    let ban = &read(&admin, "bans").await["bans"][0];
    let lift = json!({"key_id": ban["key_id"], "end_user": ban["end_user"]});
    done(&admin, "POST bans/lift", lift.clone()).await;
    assert_eq!((status().await, call(&admin, "POST bans/lift", lift).await.0), (200, 404));
    let change = &read(&admin, "changes").await["changes"][0];
    assert!(change["action"] == "ban.lift" && !change.to_string().contains("mallory"));
}
