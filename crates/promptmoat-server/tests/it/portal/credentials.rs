//! Edits that would send a credential to another host.

use serde_json::json;

use super::*;

const VARIABLE: &str = "PROMPTMOAT_UPSTREAM_OWN";

/// Makes a key that sends the credential in [`VARIABLE`] to `upstream`, and returns its route and a client.
async fn key_for(gateway: &Gateway, upstream: &Upstream) -> (String, Client) {
    let settings = json!({"name": "own", "openai_upstream": upstream.url(), "openai_key_env": VARIABLE});
    let (key, token) = gateway.site.admin.keys().create(key_settings(settings)).await.unwrap();
    (format!("keys/{}", key.id), gateway.client.with_token(&token))
}

#[tokio::test]
async fn a_bound_credential_reaches_no_other_host_whoever_saved_the_key() {
    let home = Upstream::start().await;
    let elsewhere = Upstream::start().await;
    let gateway = Gateway::with_config(json!({"credential_hosts": {VARIABLE: [home.url()]}})).await;
    let admin = gateway.signed_in(AccountRole::Admin).await;
    let (key, client) = key_for(&gateway, &home).await;

    for changes in [
        json!({"openai_upstream": elsewhere.url()}),
        json!({"openai_upstream": null}),
        json!({"anthropic_key_env": VARIABLE}),
    ] {
        let (status, answer) = call(&admin, &format!("PATCH {key}?confirm=ask"), changes).await;
        assert!(status == 400 && answer.to_string().contains("credential_hosts"), "{status}: {answer}");
    }
    assert_eq!(call(&admin, "POST keys", json!({"name": "new", "openai_key_env": VARIABLE})).await.0, 400);
    assert_eq!(client.say("Good day").await.status, 200);
    assert_eq!(home.last().headers["authorization"], format!("Bearer {OWN_CREDENTIAL}"));

    // Saved by a process that does not have the server's configuration.
    let (_, stray) = key_for(&gateway, &elsewhere).await;
    assert_eq!(stray.say("Good day").await.refusal(), (503, "key_misconfigured".into()));
    assert!(elsewhere.received().is_empty() && gateway.upstream.received().is_empty());
}

#[tokio::test]
async fn only_a_caller_that_opts_in_is_asked_and_its_answer_covers_one_move() {
    let (gateway, admin) = gateway_and_admin().await;
    let home = Upstream::start().await;
    let elsewhere = Upstream::start().await;
    let (key, _) = key_for(&gateway, &home).await;
    let moved = json!({"openai_upstream": elsewhere.url()});

    let (status, answer) = call(&admin, &format!("PATCH {key}?confirm=ask"), moved.clone()).await;
    let warning = format!("The credential in {VARIABLE} will be sent to {}.", elsewhere.url());
    assert_eq!(status, 409);
    assert_has(&answer, json!({"error": {"code": "confirmation_required", "message": warning}}));
    assert_eq!(read(&admin, &key).await["openai_upstream"], home.url());

    let confirmed = format!("PATCH {key}?confirm={}", answer["error"]["confirmation"].as_str().unwrap());
    assert_eq!(call(&admin, &confirmed, json!({"openai_upstream": null})).await.0, 409);
    done(&admin, &confirmed, moved).await;
    done(&admin, &format!("PATCH {key}"), json!({"openai_upstream": home.url()})).await;
}
