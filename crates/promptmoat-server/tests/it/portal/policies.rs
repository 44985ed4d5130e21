use serde_json::json;

use super::*;

async fn cleaned(client: &Client, text: &str) -> Value {
    client.post("/v1/scan", json!({"text": text})).send().await.json()["privacy_guard"]["cleaned_text"].take()
}

#[tokio::test]
async fn a_key_follows_the_global_policy_in_all_that_it_does_not_set() {
    let (gateway, admin) = gateway_and_admin().await;
    let id = gateway.site.admin.keys().find("first").await.unwrap().id;
    let (text, own) = ("EMP123456, ORD-7, ana@example.org", format!("policies/{id}"));

    done(&admin, &format!("PATCH {own}"), json!({"privacy_guard": {"detection": {"email": false}}})).await;
    done(&admin, &format!("POST {own}/patterns"), json!({"name": "Order", "regex": r"ORD-\d"})).await;
    done(&admin, "POST policies/global/patterns", json!({"name": "Staff", "regex": r"EMP\d+", "redaction": null}))
        .await;
    done(&admin, "PATCH policies/global", json!({"privacy_guard": {"redaction_format": {"custom": "#"}}})).await;
    assert_eq!(cleaned(&gateway.client, text).await, "#, #, ana@example.org");

    // Without its last pattern the key must not be left with an empty list, which would clear the global one.
    done(&admin, &format!("DELETE {own}/patterns?entry=Order"), json!({})).await;
    assert_eq!(cleaned(&gateway.client, text).await, "#, ORD-7, ana@example.org");
    assert_eq!(call(&admin, &format!("DELETE {own}/patterns?entry=Staff"), json!({})).await.0, 404);

    done(&admin, &format!("PATCH {own}"), json!({"privacy_guard": {"detect": ["email"]}, "extends": "gdpr"})).await;
    assert_eq!(cleaned(&gateway.client, text).await, "EMP123456, ORD-7, [EMAIL_REDACTED]");
    done(&admin, &format!("PATCH {own}"), json!({"extends": null})).await;
    assert_eq!(cleaned(&gateway.client, text).await, "#, ORD-7, #");
    done(&admin, "PUT policies/global", json!({"yaml": ""})).await;
    assert_eq!(cleaned(&gateway.client, text).await, "EMP123456, ORD-7, [EMAIL_REDACTED]");
}

#[tokio::test]
async fn what_the_server_could_not_apply_is_explained_and_not_saved() {
    let (gateway, admin) = gateway_and_admin().await;
    let id = gateway.site.admin.keys().find("first").await.unwrap().id;
    for scope in ["global", &id] {
        let before = read(&admin, &format!("policies/{scope}")).await;
        for (method, list, body, expected) in [
            ("PUT", "", json!({"yaml": "citadel:\n  protection_levl: high"}), "line 2"),
            ("PUT", "", json!({"yaml": "- a list"}), "keys and their values"),
            ("PATCH", "", json!({"privacy_guard": {"detection": {"emial": true}}}), "`email`"),
            ("PATCH", "", json!({"citadel": {"sensitivity": {"keyword": 2}}}), "keyword"),
            ("PATCH", "", json!({"citadel": {"disabled_rules": ["no-such-rule"]}}), "no-such-rule"),
            ("PATCH", "", json!({"citadel": {"llm_validation": true}}), "judge"),
            ("PATCH", "", json!({"citadel": 3}), "keys and their values"),
            ("POST", "/patterns", json!({"name": "Open", "regex": "(a"}), "unclosed group"),
            ("POST", "/whitelist", json!({"reason": "none"}), "`pattern`"),
        ] {
            let (status, answer) = call(&admin, &format!("{method} policies/{scope}{list}"), body).await;
            let message = answer["error"]["message"].as_str().unwrap_or_default();
            assert!(status == 400 && message.contains(expected), "{status}: {message}");
            assert!(method == "PUT" || !message.starts_with("line"), "{message}");
        }
        assert_eq!(read(&admin, &format!("policies/{scope}")).await, before);
    }
    for body in [json!({"name": " "}), json!({"nmae": "x"}), json!({"openai_key_env": "PROMPTMOAT_UPSTREAM_UNSET"})] {
        assert_eq!(call(&admin, &format!("PATCH keys/{id}"), body).await.0, 400);
    }
}

#[tokio::test]
async fn edits_at_the_same_time_all_count() {
    let (_gateway, admin) = gateway_and_admin().await;
    let add = |number| done(&admin, "POST policies/global/phrases", json!({"phrase": format!("phrase {number}")}));
    futures_util::future::join_all((0..6).map(add)).await;
    let policy = done(&admin, "DELETE policies/global/phrases?entry=phrase+3", json!({})).await;
    assert_eq!(policy["resolved"]["citadel"]["whitelist"].as_array().unwrap().len(), 5);
}

#[tokio::test]
async fn the_tester_keeps_nothing_and_gives_away_no_keys_placeholders() {
    let gateway = Gateway::start().await;
    let reviewer = gateway.signed_in(AccountRole::Reviewer).await;
    let (key, token) = gateway.site.key("vault", "privacy_guard: {redaction_format: reversible}").await;
    let text = "Zebra ORD-42 for ana@example.org";
    let trial = json!({"text": text, "scope": key.id, "pattern": {"name": "Order", "regex": r"ORD-\d+"}});
    let found = &done(&reviewer, "POST test", trial).await["privacy_guard"]["redactions"];
    assert_eq!((column(found, "type"), column(found, "position")), (json!(["Order", "email"]), json!([6, 17])));

    assert!(gateway.site.events().await.is_empty());
    for file in std::fs::read_dir(gateway.site.data_dir()).unwrap() {
        let bytes = std::fs::read(file.unwrap().path()).unwrap();
        assert!(["Zebra", "ORD-"].iter().all(|part| memchr::memmem::find(&bytes, part.as_bytes()).is_none()));
    }
    assert_ne!(cleaned(&gateway.client.with_token(&token), "ana@example.org").await, found[1]["redacted"]);
}
