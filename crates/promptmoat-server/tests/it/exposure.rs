//! The settings that open the gateway to browsers, to more headers and to more routes.

use serde_json::json;

use crate::harness::*;

const ORIGIN: &str = "https://app.example.com";
const ALLOW_ORIGIN: &str = "access-control-allow-origin";

#[tokio::test]
async fn only_configured_origins_may_call_and_only_the_api() {
    let gateway = Gateway::with_config(json!({"cors_origins": [ORIGIN]})).await;
    let preflight = |gateway: &Gateway, path: &str, origin: &str| {
        let call = gateway.client.with_token("").get(path).method("OPTIONS").header("origin", origin);
        let call = call.header("access-control-request-method", "POST");
        call.header("access-control-request-headers", "authorization,x-stainless-os").send()
    };
    for path in ["/v1/chat/completions", "/v1/scan", "/openai/deployments/d/embeddings", "/v1/files", "/analyze"] {
        let answer = preflight(&gateway, path, ORIGIN).await;
        assert_eq!((answer.status, answer.header(ALLOW_ORIGIN)), (200, ORIGIN), "{path}");
        assert_eq!(answer.header("access-control-allow-headers"), "authorization,x-stainless-os");
        assert_eq!(answer.header("access-control-allow-credentials"), "");
        assert_eq!(preflight(&gateway, path, "https://app.example.com.example.org").await.header(ALLOW_ORIGIN), "");
    }
    for path in ["/portal/", "/admin/api/keys", "/admin/api/session", "/admin/api/none", "/metrics"] {
        assert_eq!(preflight(&gateway, path, ORIGIN).await.header(ALLOW_ORIGIN), "", "{path}");
        assert_eq!(gateway.client.get(path).header("origin", ORIGIN).send().await.header(ALLOW_ORIGIN), "");
    }
    for (text, status) in [("I am ana@example.org", 200), (BLOCKED, 400)] {
        let answer = gateway.client.chat(&[text]).header("origin", ORIGIN).send().await;
        assert_eq!((answer.status, answer.header(ALLOW_ORIGIN)), (status, ORIGIN));
        let exposed: Vec<_> = answer.header("access-control-expose-headers").split(',').collect();
        let mut ours = answer.headers.keys().filter(|name| name.as_str().starts_with("x-promptmoat-"));
        assert!(ours.all(|name| exposed.contains(&name.as_str())));
    }
    assert_eq!(gateway.client.with_token("").chat(&["Hi"]).header("origin", ORIGIN).send().await.status, 401);

    let answer = preflight(&Gateway::start().await, "/v1/chat/completions", ORIGIN).await;
    assert_eq!((answer.status, answer.header(ALLOW_ORIGIN)), (405, ""));
}

#[tokio::test]
async fn named_headers_go_upstream_and_no_others() {
    let gateway = Gateway::with_config(json!({"forward_headers": ["OpenAI-Project", "user-agent"]})).await;
    let call = gateway.client.chat(&["Hi"]).header("openai-project", "proj_1").header("user-agent", "test");
    call.header("openai-organization", "org-1").send().await;
    let headers = gateway.upstream.last().headers;
    assert!(headers["openai-project"] == "proj_1" && !headers.contains_key("openai-organization"));
    assert_eq!(headers.get_all("user-agent").iter().count(), 1);
}

#[tokio::test]
async fn a_passed_route_is_unscanned_and_says_so() {
    let gateway = Gateway::with_config(json!({"passthrough_routes": ["files", "batches"]})).await;
    let form = "--b\r\ncontent-disposition: form-data; name=\"file\"\r\n\r\nana@example.org\r\n--b--\r\n";
    gateway.upstream.script(Reply::new(201, "bo@example.org").header("content-type", "audio/mpeg"));
    let call = gateway.client.post("/v1/files?a=1", form).header("content-type", "multipart/form-data; boundary=b");
    let answer = call.send().await;
    assert_eq!((answer.status, answer.text.as_str()), (201, "bo@example.org"));
    assert_eq!((answer.header("content-type"), answer.header("x-promptmoat-unscanned")), ("audio/mpeg", "passthrough"));
    let received = gateway.upstream.last();
    assert_eq!((received.uri.as_str(), received.body.as_str()), ("/v1/files?a=1", form));
    assert_eq!(received.headers["content-type"], "multipart/form-data; boundary=b");
    assert_eq!(received.headers["authorization"], format!("Bearer {OPENAI_CREDENTIAL}"));
    let recorded = json!({"route": "passthrough/files", "status": 201, "unscannable": ["passthrough"]});
    assert_has(&gateway.site.last_event().await, recorded);

    let deletion = gateway.client.get("/v1/files/file_1").method("DELETE").header("anthropic-version", "2023-06-01");
    for call in [deletion, gateway.client.get("/v1/messages/batches/b_1/results")] {
        gateway.upstream.script(Reply::new(401, format!("Bad key {ANTHROPIC_CREDENTIAL}")));
        assert_eq!(call.send().await.text, "Bad key [CREDENTIAL]");
        assert_eq!(gateway.upstream.last().headers["x-api-key"], ANTHROPIC_CREDENTIAL);
    }
}

#[tokio::test]
async fn a_passed_route_is_under_the_key_and_its_policy() {
    let gateway = Gateway::with_config(json!({"passthrough_routes": ["files"]})).await;
    assert_eq!(gateway.client.with_token("").get("/v1/files").send().await.status, 401);
    assert_eq!(gateway.client.get("/v1/files").method("TRACE").send().await.status, 405);
    let strict = gateway.client_with("unscannable: block").await;
    assert_eq!(strict.get("/v1/files").send().await.refusal(), (400, "unscannable_blocked".into()));
    let banning = gateway.client_with("citadel: {actions: {auto_ban_threshold: 1}}").await;
    banning.say(BLOCKED).await;
    assert_eq!(banning.get("/v1/files").send().await.status, 403);
    assert!(gateway.upstream.received().is_empty());

    let limited = gateway.client_with("rate_limiting: {enabled: true, requests_per_minute: 1}").await;
    for status in [200, 429] {
        assert_eq!(limited.get("/v1/files").send().await.status, status);
    }
}

#[tokio::test]
async fn no_spelling_of_a_guarded_route_is_passed_through() {
    let gateway = Gateway::with_config(json!({"passthrough_routes": ["files", "batches"]})).await;
    for path in [
        "/v1/files/../chat/completions",
        "/v1/files/%2e%2e/chat/completions",
        "/v1/files/%252e%252e/chat/completions",
        "/v1/files/..;/chat/completions",
        "/v1/files/x%2f..%2f..%2fchat/completions",
        "/v1/files/x\\..\\..\\chat/completions",
        "/v1/files//chat/completions",
        "/v1//chat/completions",
        "/v1/Chat/Completions",
        "/v1/chat/completions/",
        "/v1/%63hat/completions",
        "/v1/messages/",
        "/v1/messages/batches/..",
        "/openai/deployments/d/files/../chat/completions",
        "/openai/v1/v1/chat/completions",
        "/v1/filesystem",
        "/v1/images/generations",
    ] {
        let answer = gateway.client.post(path, chat(&[BLOCKED])).send().await;
        assert!(answer.status == 404 && answer.text.contains("passthrough_routes"), "{path}: {}", answer.text);
    }
    assert!(gateway.upstream.received().is_empty());
}
