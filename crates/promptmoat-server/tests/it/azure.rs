//! Azure OpenAI's conventions, from a client and towards an upstream.

use serde_json::{Value, json};

use crate::harness::*;

const DATED_CHAT: &str = "/openai/deployments/shop/chat/completions?api-version=2025-01-01";

async fn client_of(gateway: &Gateway, path: &str) -> Client {
    let url = format!("{}{path}", gateway.upstream.url());
    let settings = json!({"name": "azure", "openai_upstream": url, "openai_key_env": "PROMPTMOAT_UPSTREAM_OWN"});
    gateway.client.with_token(&gateway.site.admin.keys().create(key_settings(settings)).await.unwrap().1)
}

fn sent(gateway: &Gateway) -> (String, Value) {
    let received = gateway.upstream.last();
    (received.uri, serde_json::from_str::<Value>(&received.body).unwrap_or_default()["model"].take())
}

#[tokio::test]
async fn an_azure_client_reaches_another_upstream_with_its_deployment_as_the_model() {
    let gateway = Gateway::start().await;
    for (path, uri, model) in [
        (DATED_CHAT, "/v1/chat/completions", "shop"),
        ("/openai/deployments/org%2Fllama%3A8b/embeddings?a=1&api-version=1&b", "/v1/embeddings?a=1&b", "org/llama:8b"),
        ("/openai/v1/chat/completions?api-version=preview", "/v1/chat/completions", "test-model"),
        ("/openai/responses?api-version=2025-01-01", "/v1/responses", "test-model"),
    ] {
        let call = gateway.client.with_token("").post(path, chat(&["I am ana@example.org"]));
        assert_eq!(call.header("api-key", &gateway.client.token).send().await.status, 200);
        assert_eq!(sent(&gateway), (uri.into(), json!(model)));
        let received = gateway.upstream.last();
        assert!(!received.body.contains("ana@") && !received.headers.contains_key("api-key"));
        assert_has(&gateway.site.last_event().await, json!({"model": model, "action": "redact"}));
    }
    assert_eq!(gateway.client.post(DATED_CHAT, chat(&[BLOCKED])).send().await.status, 400);
    for path in ["/openai/deployments/../chat/completions", "/openai/deployments/shop", "/openai/admin/api/keys"] {
        assert_eq!(gateway.client.post(path, chat(&["Hi"])).send().await.status, 404, "{path}");
    }
}

#[tokio::test]
async fn an_azure_upstream_gets_its_own_paths_version_and_header() {
    let gateway = Gateway::start().await;
    let chat_at =
        |deployment, version| format!("/openai/deployments/{deployment}/chat/completions?api-version={version}");
    for (base, path, uri, model) in [
        ("?api-version=2024-10-21", "/v1/chat/completions", chat_at("test-model", "2024-10-21"), "test-model"),
        ("?api-version=2024-10-21", DATED_CHAT, chat_at("shop", "2025-01-01"), "shop"),
        (
            "?api-version=2024-10-21",
            "/v1/responses?a=1",
            "/openai/responses?a=1&api-version=2024-10-21".into(),
            "test-model",
        ),
        ("/openai/deployments/own?api-version=2024-10-21", DATED_CHAT, chat_at("own", "2025-01-01"), "own"),
        (
            "/openai/v1?api-version=preview",
            DATED_CHAT,
            "/openai/v1/chat/completions?api-version=preview".into(),
            "shop",
        ),
    ] {
        let answer = client_of(&gateway, base).await.post(path, chat(&["Hi"])).send().await;
        assert_eq!((answer.status, sent(&gateway)), (200, (uri, json!(model))));
        let headers = gateway.upstream.last().headers;
        assert!(headers["api-key"] == OWN_CREDENTIAL && !headers.contains_key("authorization"));
    }
}

#[tokio::test]
async fn a_models_name_cannot_choose_another_route() {
    let gateway = Gateway::start().await;
    let client = client_of(&gateway, "?api-version=2024-10-21").await;
    for model in [json!("../files"), json!("a?b"), json!(".."), json!("%2e%2e"), json!(""), Value::Null] {
        let answer = client.post("/v1/chat/completions", json!({"model": model, "messages": []})).send().await;
        assert_eq!(answer.refusal(), (400, "malformed_request".into()));
    }
    assert!(gateway.upstream.received().is_empty());
}

#[tokio::test]
async fn a_stored_response_is_reached_through_the_servers_own_azure_upstream() {
    let azure = Upstream::start().await;
    let gateway = Gateway::with_config(json!({"openai_upstream": azure.url() + "?api-version=2025-01-01"})).await;
    let stored = || Reply::new(200, json!({"id": "resp_1", "output": [{"content": [{"text": "bo@example.org"}]}]}));
    azure.script(stored());
    gateway.client.post("/openai/v1/responses", json!({"model": "shop", "input": "Hi"})).send().await;
    azure.script(stored());
    let path = "/openai/responses/resp_1?api-version=2025-04-01-preview";
    assert!(gateway.client.get(path).send().await.text.contains("[EMAIL_REDACTED]"));
    let received = azure.last();
    assert!(received.uri == path && received.headers["api-key"] == OPENAI_CREDENTIAL, "{}", received.uri);
    assert_eq!(gateway.client_with("{}").await.get(path).send().await.status, 404);
}
