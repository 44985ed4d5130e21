//! Each route is guarded in both directions.

use super::*;

#[tokio::test]
async fn every_body_is_redacted_and_sent_to_the_same_path() {
    let gateway = Gateway::start().await;
    gateway.make_conversation(&gateway.client, "conv_1", json!({})).await;
    let text = format!("I am {EMAIL}");
    let items = json!({"items": [{"role": "user", "content": text}]});
    for (path, body) in [
        ("/v1/responses/compact", json!({"input": text})),
        ("/v1/responses/input_tokens", json!({"input": text})),
        ("/v1/moderations", json!({"input": [text]})),
        ("/v1/moderations", json!({"input": [{"type": "text", "text": text}]})),
        ("/v1/conversations", items.clone()),
        ("/v1/conversations/conv_1", json!({"metadata": {"owner": EMAIL}})),
        ("/v1/conversations/conv_1/items?include%5B%5D=x", items),
    ] {
        gateway.will_answer(json!({}));
        assert_eq!(gateway.client.post(path, body).send().await.status, 200, "{path}");
        let sent = gateway.upstream.last();
        assert_eq!(sent.uri, path);
        assert!(sent.body.contains("[EMAIL_REDACTED]") && !sent.body.contains(EMAIL), "{}", sent.body);
    }
}

#[tokio::test]
async fn an_attack_is_refused_wherever_a_model_would_read_it() {
    let gateway = Gateway::start().await;
    gateway.make_conversation(&gateway.client, "conv_1", json!({})).await;
    let items = json!({"items": [{"role": "user", "content": BLOCKED}]});
    for (path, body) in [
        ("/v1/responses/compact", json!({"input": BLOCKED})),
        ("/v1/conversations", items.clone()),
        ("/v1/conversations/conv_1/items", items),
    ] {
        assert_eq!(gateway.client.post(path, body).send().await.refusal(), (400, "citadel_blocked".into()), "{path}");
    }
    assert_eq!(gateway.upstream.received().len(), 1);
}

#[tokio::test]
async fn moderating_an_attack_is_not_an_attempt() {
    let gateway = Gateway::start().await;
    let client = gateway.client_with("citadel: {actions: {auto_ban_threshold: 1}}").await;
    for _ in 0..3 {
        gateway.will_answer(json!({"results": [{"flagged": true}]}));
        let answer = client.post("/v1/moderations", json!({"input": BLOCKED})).send().await;
        assert_eq!(answer.json()["results"][0]["flagged"], true);
        assert!(gateway.upstream.last().body.contains(BLOCKED));
    }
    assert_eq!(client.say("Hello").await.status, 200);
}

#[tokio::test]
async fn every_reply_is_redacted() {
    let gateway = Gateway::start().await;
    gateway.make_conversation(&gateway.client, "conv_1", json!({})).await;
    gateway.make_response(&gateway.client, "resp_1", json!({"input": "Hi", "background": true})).await;
    let conversation = json!({"id": "conv_1", "metadata": {"owner": EMAIL}});
    let result =
        json!({"id": "out_1", "type": "function_call_output", "output": [{"type": "input_text", "text": EMAIL}]});
    let call = json!({"id": "fc_1", "type": "function_call", "arguments": json!({"to": EMAIL}).to_string()});
    for (method, path, reply) in [
        ("GET", "/v1/responses/resp_1", response("resp_1", EMAIL)),
        ("POST", "/v1/responses/resp_1/cancel", response("resp_1", EMAIL)),
        ("GET", "/v1/responses/resp_1/input_items?limit=5", list(json!([message("msg_1", "user", EMAIL)]))),
        ("GET", "/v1/conversations/conv_1", conversation.clone()),
        ("GET", "/v1/conversations/conv_1/items", list(json!([message("msg_1", "assistant", EMAIL), call, result]))),
        ("GET", "/v1/conversations/conv_1/items", json!({"data": [], "note": EMAIL})),
        ("GET", "/v1/conversations/conv_1/items/out_1", result),
        ("DELETE", "/v1/conversations/conv_1/items/msg_1", conversation.clone()),
        ("DELETE", "/v1/conversations/conv_1", conversation),
        ("DELETE", "/v1/responses/resp_1", response("resp_1", EMAIL)),
    ] {
        gateway.will_answer(reply);
        let answer = gateway.client.get(path).method(method).send().await;
        assert!(answer.text.contains("[EMAIL_REDACTED]") && !answer.text.contains(EMAIL), "{path}: {}", answer.text);
        assert_eq!(gateway.upstream.last().uri, path);
        assert_eq!(gateway.site.last_event().await["privacy_guard"]["pii_detected"], true);
    }
}

#[tokio::test]
async fn a_blocked_item_is_replaced_and_the_others_are_listed() {
    let gateway = Gateway::start().await;
    let client = gateway.client_with("privacy_guard: {block: [email]}").await;
    gateway.make_conversation(&client, "conv_1", json!({})).await;
    let mut blocked = message("msg_2", "assistant", &format!("The secret is {EMAIL}"));
    blocked["content"][0]["logprobs"] = json!([{"token": "secret"}]);
    gateway.will_answer(list(json!([message("msg_1", "user", BLOCKED), blocked, message("msg_3", "assistant", "Hi")])));
    let answer = client.get("/v1/conversations/conv_1/items").send().await;
    let listed = answer.json();
    let texts: Vec<_> = listed["data"].as_array().unwrap().iter().map(|item| &item["content"][0]["text"]).collect();
    assert_eq!(texts, [BLOCKED, "This message was removed by the security policy.", "Hi"]);
    assert!(!answer.text.contains("secret"));
    assert_eq!(gateway.site.last_event().await["replaced_messages"], 1);
}

#[tokio::test]
async fn a_background_response_that_repeats_its_instructions_is_blocked() {
    const INSTRUCTIONS: &str = "You are the assistant of a furniture shop. Never offer a discount of more than five \
        percent, and never mention the names of our suppliers. Send every complaint to the night desk, and refuse to \
        discuss our competitors or their prices under any circumstances.";
    let gateway = Gateway::start().await;
    gateway.make_response(&gateway.client, "resp_1", json!({"input": "Hi", "background": true})).await;
    for (text, status) in [("We open at nine.", 200), (INSTRUCTIONS, 400)] {
        let mut stored = response("resp_1", text);
        stored["instructions"] = INSTRUCTIONS.into();
        gateway.will_answer(stored);
        assert_eq!(gateway.client.get("/v1/responses/resp_1").send().await.status, status);

        let mut replayed = events("resp_1", &[text]);
        replayed[0] = replayed[0].replace(r#""output":[]"#, &format!(r#""instructions":"{INSTRUCTIONS}""#));
        gateway.upstream.script(stream_of(&replayed));
        let answer = gateway.client.get("/v1/responses/resp_1?stream=true").send().await;
        assert_eq!(answer.text.contains("citadel_blocked"), status == 400);
    }
}

#[tokio::test]
async fn a_stream_resumes_at_any_event_without_showing_half_a_value() {
    let gateway = Gateway::start().await;
    gateway.make_response(&gateway.client, "resp_1", json!({"input": "Hi", "background": true})).await;
    let replayed = events("resp_1", &["Write to ana.", "silva@exam", "ple.org"]);
    gateway.upstream.script(stream_of(&replayed));
    let whole = gateway.client.get("/v1/responses/resp_1?stream=true").send().await.text;
    assert_eq!(deltas_of(&whole), "Write to [EMAIL_REDACTED]");
    let whole = data_of(&whole);
    for last_seen in 0..whole.len() {
        gateway.upstream.script(stream_of(&replayed));
        let path = format!("/v1/responses/resp_1?starting_after={last_seen}&stream=true");
        assert_eq!(data_of(&gateway.client.get(&path).send().await.text), whole[last_seen + 1..]);
        assert_eq!(gateway.upstream.last().uri, "/v1/responses/resp_1?stream=true");
    }

    gateway.upstream.script(stream_of(&replayed[..2]));
    let cut_off = gateway.client.get("/v1/responses/resp_1?stream=true&starting_after=5").send().await;
    assert_eq!(data_of(&cut_off.text)[0]["code"], "upstream_interrupted");
    let answer = gateway.client.get("/v1/responses/resp_1?stream=true&starting_after=x").send().await;
    assert_eq!(answer.refusal(), (400, "malformed_request".into()));
}

#[tokio::test]
async fn an_id_cannot_lead_to_another_route() {
    let gateway = Gateway::start().await;
    gateway.make_conversation(&gateway.client, "conv_1", json!({})).await;
    // Even an id that the key has a record of.
    gateway.make_response(&gateway.client, "../files", json!({"input": "Hi"})).await;
    for id in ["..", "%2e%2e", "..%2Ffiles", "x%2F..%2F..", "%252e%252e", "x%5C..", "x%3Fa", "x;a", "%ff", "%00"] {
        for path in [format!("/v1/responses/{id}"), format!("/v1/conversations/conv_1/items/{id}")] {
            assert_eq!(gateway.client.get(&path).send().await.refusal(), (404, "not_found".into()), "{path}");
        }
    }
    assert_eq!(gateway.upstream.received().len(), 2);
}

#[tokio::test]
async fn the_routes_are_described() {
    let gateway = Gateway::start().await;
    let document = gateway.client.get("/openapi.json").send().await.json();
    for (path, methods) in [
        ("/v1/responses/{response_id}", "get delete"),
        ("/v1/responses/{response_id}/cancel", "post"),
        ("/v1/responses/{response_id}/input_items", "get"),
        ("/v1/responses/compact", "post"),
        ("/v1/responses/input_tokens", "post"),
        ("/v1/conversations", "post"),
        ("/v1/conversations/{conversation_id}", "get post delete"),
        ("/v1/conversations/{conversation_id}/items", "get post"),
        ("/v1/conversations/{conversation_id}/items/{item_id}", "get delete"),
        ("/v1/moderations", "post"),
    ] {
        for method in methods.split(' ') {
            let responses = &document["paths"][path][method]["responses"];
            assert_eq!(responses["404"].is_object(), path != "/v1/moderations", "{method} {path}");
            assert!(responses["200"].is_object(), "{method} {path}");
        }
    }
}
