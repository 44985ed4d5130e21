//! Edits through two servers on one store, and their rows in the change log.

use futures_util::future::join_all;
use promptmoat_server::{Error, KeySettings, ModelKind, Server};
use serde_json::json;
use sqlx::{AssertSqlSafe, Row};

use super::*;

const EDITS: usize = 20;

/// A gateway, with an admin's client for it and one for a second server on the same store.
async fn replicas() -> (Gateway, [Client; 2]) {
    let (gateway, admin) = gateway_and_admin().await;
    let server = Server::bind(load_config(&gateway.site.config_file())).await.unwrap();
    let other = Client::new(server.address(), &admin.token);
    tokio::spawn(server.run(std::future::pending()));
    (gateway, [admin, other])
}

async fn execute(site: &Site, sql: &'static str) {
    sqlx::raw_sql(sql).execute(&mut site.database().await).await.unwrap();
}

async fn count(site: &Site, rows: &str) -> usize {
    let query = sqlx::query(AssertSqlSafe(format!("SELECT COUNT(*) FROM {rows}")));
    query.fetch_one(&mut site.database().await).await.unwrap().get::<i64, _>(0) as usize
}

async fn first_key(gateway: &Gateway) -> String {
    gateway.site.admin.keys().find("first").await.unwrap().id
}

/// Returns the new destination's route.
async fn add_webhook(gateway: &Gateway, admin: &Client) -> String {
    let added = admin.add_destination(json!({"kind": "webhook", "url": gateway.upstream.url()})).await;
    format!("destinations/{}", added["id"].as_str().unwrap())
}

#[tokio::test]
async fn every_concurrent_edit_of_a_policy_is_saved_and_logged_once() {
    let (gateway, admins) = replicas().await;
    for (scope, action) in [("global".to_owned(), "settings.edit"), (first_key(&gateway).await, "key.edit")] {
        let route = format!("POST policies/{scope}/patterns");
        let pattern = |number| json!({"name": format!("{scope} {number}"), "regex": format!("ORD{number}-")});
        join_all((0..EDITS).map(|number| done(&admins[number % 2], &route, pattern(number)))).await;

        let policy = read(&admins[0], &format!("policies/{scope}")).await;
        assert_eq!(policy["yaml"].as_str().unwrap().matches("regex:").count(), EDITS, "{scope}");
        assert_eq!(count(&gateway.site, &format!("admin_changes WHERE action = '{action}'")).await, EDITS);
    }
}

#[tokio::test]
async fn concurrent_edits_of_different_fields_all_count() {
    let (gateway, admins) = replicas().await;
    let url = gateway.upstream.url();
    let splunk = admins[0].add_destination(json!({"kind": "splunk", "url": url, "secret": "token"})).await;
    let splunk = format!("PATCH destinations/{}", splunk["id"].as_str().unwrap());
    let id = first_key(&gateway).await;
    let key = format!("PATCH keys/{id}");
    let keys = gateway.site.admin.keys();

    for round in 0..3 {
        let value = format!("value{round}");
        let own_url = format!("{url}/{value}");
        let edits = [
            (&splunk, "name", &value),
            (&splunk, "index", &value),
            (&splunk, "sourcetype", &value),
            (&key, "openai_upstream", &own_url),
            (&key, "anthropic_upstream", &own_url),
        ];
        let calls = edits.iter().zip(admins.iter().cycle());
        let calls = calls.map(|(&(route, field, value), admin)| done(admin, route, json!({field: value})));
        let rename = |before: &KeySettings| {
            let mut after = before.clone();
            after.name.clone_from(&value);
            Ok::<_, Error>(after)
        };
        tokio::join!(join_all(calls), keys.edit(&id, rename)).1.unwrap();

        let destination = &read(&admins[0], "destinations").await["destinations"][0];
        assert_has(destination, json!({"name": value, "index": value, "sourcetype": value}));
        let key = read(&admins[0], &format!("keys/{id}")).await;
        assert_has(&key, json!({"name": value, "openai_upstream": own_url, "anthropic_upstream": own_url}));
    }
}

#[tokio::test]
async fn an_edit_does_not_bring_back_a_deleted_destination() {
    let (gateway, [one, other]) = replicas().await;
    let webhook = add_webhook(&gateway, &one).await;
    let edit = format!("PATCH {webhook}");
    let delete = format!("DELETE {webhook}");
    let edits = (0..EDITS).map(|number| call(&one, &edit, json!({"name": format!("name {number}")})));
    let (answers, _) = tokio::join!(join_all(edits), done(&other, &delete, json!({})));
    assert!(answers.iter().all(|(status, _)| [200, 404].contains(status)), "{answers:?}");
    assert_eq!(count(&gateway.site, "destinations").await, 0);
}

#[tokio::test]
async fn two_admins_cannot_remove_each_other() {
    let (gateway, _) = gateway_and_admin().await;
    let other = promptmoat_server::Admin::open(&load_config(&gateway.site.config_file())).await.unwrap();
    let here = gateway.site.admin.accounts();
    let there = other.accounts();
    here.create("ana", AccountRole::Admin).await.unwrap();
    let (deleted, demoted) = tokio::join!(here.delete("ana"), there.set_role("admin", AccountRole::Reviewer));
    assert_ne!(deleted.is_ok(), demoted.is_ok());
    assert_eq!(count(&gateway.site, "accounts WHERE role = 'admin'").await, 1);
    assert_eq!(count(&gateway.site, "admin_changes WHERE action IN ('account.delete', 'account.role')").await, 1);
}

#[tokio::test]
async fn replacing_a_policy_that_has_changed_since_it_was_read_is_a_conflict() {
    let (_gateway, admin) = gateway_and_admin().await;
    let stale = read(&admin, "policies/global").await["version"].take();
    let added = done(&admin, "POST policies/global/phrases", json!({"phrase": "purple gate"})).await;

    let (status, answer) = call(&admin, "PUT policies/global", json!({"yaml": "", "version": stale})).await;
    assert_eq!((status, &answer["error"]["code"]), (409, &json!("conflict")));
    assert_eq!(read(&admin, "policies/global").await, added);
    done(&admin, "PUT policies/global", json!({"yaml": "", "version": added["version"]})).await;
}

#[tokio::test]
async fn nothing_changes_if_the_change_cannot_be_logged() {
    let (gateway, admin) = gateway_and_admin().await;
    let site = &gateway.site;
    let key = first_key(&gateway).await;
    let webhook = add_webhook(&gateway, &admin).await;
    let password = site.admin.accounts().create("ana", AccountRole::Reviewer).await.unwrap();
    assert_eq!(gateway.client.say_as("bo", "Good day").await, 200);
    let event = format!("events/{}", site.last_event().await["request_id"].as_str().unwrap());
    done(&admin, &format!("PUT {event}/review"), json!({"label": "benign"})).await;
    let kind = ModelKind::PromptInjection.as_str();
    read(&admin, "models").await;
    execute(
        site,
        "INSERT INTO alerts (id, time_ms, kind, total, summary) VALUES ('a', 4000000000000, 'test', 1, '');
         INSERT INTO bans VALUES ('k', 'bo', 0, 4000000000000);
         INSERT INTO models (kind, version, status, sha256, metrics, created_ms, created_by)
             SELECT kind, 1, 'challenger', sha256, metrics, 0, '' FROM models WHERE kind = 'prompt_injection_model';
         UPDATE models SET status = 'retired' WHERE kind = 'prompt_injection_model' AND version = 0;
         UPDATE models SET status = 'champion', replaced = 0 WHERE version = 1;
         ALTER TABLE admin_changes RENAME TO unreachable",
    )
    .await;

    let state = async || {
        let paths = ["keys", "policies/global", "destinations", "accounts", "models", "bans", &event];
        let mut state = join_all(paths.map(|path| read(&admin, path))).await;
        for rows in ["sessions", "alerts WHERE acknowledged_by IS NULL", "job_runs WHERE job = 'gather_feedback'"] {
            state.push(count(site, rows).await.into());
        }
        state
    };
    let before = state().await;
    for (route, body) in [
        ("POST keys".to_owned(), json!({"name": "new"})),
        (format!("PATCH keys/{key}"), json!({"name": "renamed"})),
        (format!("POST keys/{key}/rotate"), json!({})),
        (format!("DELETE keys/{key}"), json!({})),
        (format!("POST policies/{key}/phrases"), json!({"phrase": "purple"})),
        ("POST policies/global/phrases".into(), json!({"phrase": "purple"})),
        ("POST destinations".into(), json!({"name": "log", "kind": "file", "file": "audit.jsonl"})),
        (format!("PATCH {webhook}"), json!({"name": "renamed"})),
        (format!("DELETE {webhook}"), json!({})),
        ("POST accounts".into(), json!({"name": "cy", "role": "admin"})),
        ("PATCH accounts/ana".into(), json!({"role": "admin"})),
        ("POST accounts/admin/reset".into(), json!({})),
        ("POST session".into(), json!({"name": "ana", "password": password})),
        ("DELETE accounts/ana".into(), json!({})),
        (format!("PUT {event}/review"), json!({"label": "attack"})),
        (format!("DELETE {event}/review"), json!({})),
        ("POST alerts/acknowledge".into(), json!({"id": "a"})),
        ("POST bans/lift".into(), json!({"key_id": "k", "end_user": "bo"})),
        (format!("POST models/{kind}/promote"), json!({"version": 0})),
        (format!("POST models/{kind}/rollback"), json!({})),
        ("POST jobs/gather_feedback/run".into(), json!({})),
        ("POST end-users/erase".into(), json!({"end_user": "bo"})),
    ] {
        let (status, answer) = call(&admin, &route, body).await;
        assert_eq!(status, 500, "{route}: {answer}");
        assert_eq!(state().await, before, "{route}");
    }
}
