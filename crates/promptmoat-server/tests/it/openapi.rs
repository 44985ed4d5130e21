//! `/openapi.json` keeps what was released, and real requests and answers follow its schemas.

use promptmoat_server::AccountRole;
use serde_json::{Value, json};

use crate::harness::*;

/// A line for each operation of 0.1.0: its method, path, query parameters and statuses.
const RELEASED_OPERATIONS: &str = include_str!("released_operations.txt");
const RELEASED_SCHEMAS: &str = "Account Alert Comparison Count Error Feedback Figures JobRun Key LiteLlmAnswer \
                                LiteLlmRequest Model PresidioError ProviderBody Report Review Rule ScanRequest \
                                ScopedPolicy";
const PERSONAL: &str = "Write to ana@example.org";

#[tokio::test]
async fn released_operations_and_schema_names_are_kept() {
    let gateway = Gateway::start().await;
    let document = gateway.client.get("/openapi.json").send().await.json();
    for line in RELEASED_OPERATIONS.lines() {
        let words: Vec<_> = line.split(' ').collect();
        let operation = &document["paths"][words[1]][words[0]];
        let parameters = operation["parameters"].as_array().unwrap_or_else(|| panic!("{line} is gone"));
        for word in &words[2..] {
            let is_kept = match word.strip_prefix('?') {
                Some(name) => parameters.iter().any(|found| found["name"] == name && found["in"] == "query"),
                None => operation["responses"][word].is_object(),
            };
            assert!(is_kept, "{word} is gone from {line}");
        }
    }
    let schemas = document["components"]["schemas"].as_object().unwrap();
    for name in RELEASED_SCHEMAS.split(' ') {
        assert!(schemas.contains_key(name), "{name} is gone");
    }
    // schemars numbers the second of two types that have one name, and which is second depends on the routes' order.
    for name in schemas.keys() {
        assert!(!name.ends_with(|last: char| last.is_ascii_digit()), "{name} needs `#[schemars(rename)]`");
    }
}

#[tokio::test]
async fn the_routes_with_an_api_key_follow_their_schemas() {
    let gateway = Gateway::start().await;
    let api = Checked::new(gateway.client.clone()).await;
    let messages = json!([
        {"role": "user", "content": [{"type": "image_url", "image_url": {"url": "data:,"}}]},
        {"role": "user", "content": format!("{FLAGGED} {PERSONAL}")},
    ]);
    let tools = json!([{"type": "function", "function": {"name": "send", "description": PERSONAL}}]);

    api.post("/v1/scan", json!({"text": format!("{BLOCKED} {PERSONAL}"), "role": "tool", "user": "ana"})).await;
    api.post("/v1/scan", json!({"text": PERSONAL, "include_originals": true})).await;
    api.post("/v1/scan", json!({"messages": messages, "include_originals": true})).await;
    api.post("/v1/scan", json!({"messages": messages, "tools": tools, "system": "Be brief."})).await;
    api.call("post", "/v1/scan", json!({}), 400).await;
    api.call("post", "/v1/chat/completions", chat(&[BLOCKED]), 400).await;
    api.call("post", "/v1/messages", chat(&[BLOCKED]), 400).await;

    let answer = gateway.client.say("Hello").await;
    api.post("/v1/feedback", json!({"request_id": answer.header("x-promptmoat-request-id"), "label": "benign"})).await;
    api.call("post", "/v1/feedback", json!({"request_id": "pmr_0", "label": "attack"}), 404).await;

    for (call, action) in [
        (json!({"input_type": "request", "texts": ["Hello"], "model": "test-model"}), "NONE"),
        (json!({"input_type": "request", "texts": [BLOCKED]}), "BLOCKED"),
        (json!({"input_type": "request", "structured_messages": messages, "tools": tools}), "GUARDRAIL_INTERVENED"),
        (json!({"input_type": "response", "texts": [PERSONAL]}), "GUARDRAIL_INTERVENED"),
    ] {
        assert_eq!(api.post("/beta/litellm_basic_guardrail_api", call).await["action"], action);
    }

    api.post("/analyze", json!({"text": PERSONAL, "language": "en", "score_threshold": 0.1})).await;
    api.post("/analyze", json!({"text": [PERSONAL, "Hello"], "entities": ["EMAIL_ADDRESS"], "allow_list": []})).await;
    let anonymize = |end: usize, operator: Value| {
        let span = json!({"entity_type": "NAME", "start": 0, "end": end, "score": 1});
        json!({"text": "Ana", "analyzer_results": [span], "anonymizers": {"DEFAULT": operator}})
    };
    for operator in [
        json!({"type": "replace", "new_value": "someone"}),
        json!({"type": "redact"}),
        json!({"type": "keep"}),
        json!({"type": "mask", "masking_char": "*", "chars_to_mask": 2, "from_end": true}),
        json!({"type": "hash", "hash_type": "sha512", "salt": "s".repeat(16)}),
        json!({"type": "encrypt", "key": "k".repeat(16)}),
    ] {
        api.post("/anonymize", anonymize(3, operator)).await;
    }
    api.call("post", "/anonymize", anonymize(9, json!({"type": "keep"})), 422).await;
    for path in ["/supportedentities", "/healthz", "/readyz"] {
        api.get(path).await;
    }

    let stranger = Checked::new(gateway.client.with_token("")).await;
    stranger.call("get", "/supportedentities", Value::Null, 401).await;
    stranger.call("get", "/admin/api/keys", Value::Null, 401).await;
}

/// These answers come from the types that describe them, so this is mostly about fields under `#[schemars(with)]`.
#[tokio::test]
async fn the_admin_api_follows_its_schemas() {
    let gateway = Gateway::start().await;
    let text = format!("{BLOCKED} {PERSONAL}");
    let blocked = gateway.client.chat(&[&text]).header("x-promptmoat-user", "ana").send().await;
    gateway.client.say(PERSONAL).await;
    let event = format!("/admin/api/events/{}", blocked.header("x-promptmoat-request-id"));
    let api = Checked::new(gateway.signed_in(AccountRole::Admin).await).await;

    api.call("put", &format!("{event}/review"), json!({"label": "attack"}), 200).await;
    api.get(&event).await;
    api.post("/admin/api/test", json!({"text": text, "role": "user"})).await;
    api.post("/admin/api/accounts", json!({"name": "bo", "role": "reviewer"})).await;
    let key = api.post("/admin/api/keys", json!({"name": "second", "policy": "extends: gdpr"})).await;
    let key = format!("/admin/api/keys/{}", key["id"].as_str().unwrap());
    api.call("patch", &key, json!({"policy": null}), 200).await;
    api.call("delete", &key, Value::Null, 200).await;
    api.post("/admin/api/destinations", json!({"name": "log", "kind": "file", "file": "events.jsonl"})).await;
    api.post("/admin/api/jobs/combine_anomalies/run", Value::Null).await;
    for path in ["policies/global", "rules/test-critical", "reports/pii", "reports/threats"] {
        api.get(&format!("/admin/api/{path}")).await;
    }
    for (path, operations) in api.document["paths"].as_object().unwrap() {
        if path.starts_with("/admin/") && !path.contains('{') && operations["get"].is_object() {
            api.get(path).await;
        }
    }
    for action in ["find", "export", "erase"] {
        api.post(&format!("/admin/api/end-users/{action}"), json!({"end_user": "ana"})).await;
    }
}

#[test]
fn the_checker_finds_each_kind_of_drift() {
    let document = json!({"Action": {"enum": ["allow"]}});
    let properties = json!({"action": {"$ref": "#/Action"}, "counts": {"items": {"type": ["integer", "null"]}}});
    let schema = json!({"type": "object", "properties": properties, "required": ["action"]});
    assert_eq!(check_schema(&document, &schema, &json!({"action": "allow", "counts": [1, null]})), Ok(()));
    for drifted in [
        json!({}),
        json!({"action": "block"}),
        json!({"action": "allow", "counts": [0.5]}),
        json!({"action": "allow", "new": 1}),
    ] {
        assert!(check_schema(&document, &schema, &drifted).is_err(), "{drifted}");
    }
}

/// A client that checks each request and answer against the document.
struct Checked {
    client: Client,
    document: Value,
}

impl Checked {
    async fn new(client: Client) -> Self {
        let document = client.get("/openapi.json").send().await.json();
        Self { client, document }
    }

    async fn get(&self, path: &str) -> Value {
        self.call("get", path, Value::Null, 200).await
    }

    async fn post(&self, path: &str, body: Value) -> Value {
        self.call("post", path, body, 200).await
    }

    /// A `body` of null sends none.
    async fn call(&self, method: &str, path: &str, body: Value, status: u16) -> Value {
        let operation = self.operation(method, path);
        let call = if body.is_null() {
            self.client.get(path)
        } else {
            self.check(&operation["requestBody"], &body, path);
            self.client.post(path, body)
        };
        let answer = call.method(&method.to_uppercase()).send().await;
        assert_eq!(answer.status, status, "{method} {path}: {}", answer.text);
        assert_eq!(answer.header("content-type"), "application/json");
        self.check(&operation["responses"][status.to_string()], &answer.json(), path);
        answer.json()
    }

    fn operation(&self, method: &str, path: &str) -> &Value {
        let fits = |template: &str| {
            let mut segments = template.split('/').zip(path.split('/'));
            template.matches('/').count() == path.matches('/').count()
                && segments.all(|(expected, found)| expected == found || expected.starts_with('{'))
        };
        let mut paths = self.document["paths"].as_object().unwrap().iter();
        let (_, operations) = paths.find(|(template, _)| fits(template)).expect("the path is described");
        &operations[method]
    }

    fn check(&self, message: &Value, body: &Value, path: &str) {
        let schema = &message["content"]["application/json"]["schema"];
        if let Err(fault) = check_schema(&self.document, schema, body) {
            panic!("{path}: {fault}");
        }
    }
}
