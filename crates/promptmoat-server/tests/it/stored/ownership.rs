//! An object is reachable only by the key that made it.

use super::*;

async fn assert_unreachable(gateway: &Gateway, client: &Client, method: &str, path: &str, body: impl ToString) {
    let calls = gateway.upstream.received().len();
    let body = body.to_string();
    let answer = client.post(path, &body).method(method).send().await;
    assert_eq!(answer.refusal(), (404, "not_found".into()), "{method} {path} {body}");
    assert_eq!(answer.json()["error"]["type"], "invalid_request_error");
    assert_eq!(gateway.upstream.received().len(), calls);
}

async fn assert_passes(client: &Client, body: Value) {
    assert_eq!(client.post(RESPONSES, &body).send().await.status, 200, "{body}");
}

#[tokio::test]
async fn another_key_cannot_name_an_object_in_a_path() {
    let gateway = Gateway::start().await;
    let other = gateway.client_with("{}").await;
    gateway.make_response(&gateway.client, "resp_1", json!({"input": "Hi"})).await;
    gateway.make_conversation(&gateway.client, "conv_1", json!({})).await;
    gateway.make_conversation(&other, "conv_2", json!({})).await;
    for (method, path) in [
        ("GET", "/v1/responses/resp_1"),
        ("GET", "/v1/responses/resp_1?stream=true"),
        ("DELETE", "/v1/responses/resp_1"),
        ("POST", "/v1/responses/resp_1/cancel"),
        ("GET", "/v1/responses/resp_1/input_items"),
        ("GET", "/v1/conversations/conv_1"),
        ("POST", "/v1/conversations/conv_1"),
        ("DELETE", "/v1/conversations/conv_1"),
        ("GET", "/v1/conversations/conv_1/items"),
        ("POST", "/v1/conversations/conv_1/items"),
        ("GET", "/v1/conversations/conv_1/items/msg_1"),
        ("DELETE", "/v1/conversations/conv_1/items/msg_1"),
        ("GET", "/v1/conversations/conv_2/items/msg_resp_1"),
        ("GET", "/openai/responses/resp_1?api-version=2025-04-01-preview"),
        ("GET", "/v1/responses/conv_2"),
        ("GET", "/v1/responses/resp_unknown"),
    ] {
        assert_unreachable(&gateway, &other, method, path, "{}").await;
    }
}

#[tokio::test]
async fn another_key_cannot_name_an_object_in_a_body() {
    let gateway = Gateway::start().await;
    let other = gateway.client_with("{}").await;
    gateway.make_response(&gateway.client, "resp_1", json!({"input": "Hi"})).await;
    gateway.make_conversation(&gateway.client, "conv_1", json!({})).await;
    for body in [
        r#"{"previous_response_id": "resp_1"}"#,
        r#"{"previous_response_id": " RESP\u005f1", "store": false}"#,
        r#"{"previous_response_id": "resp_1", "previous_response_id": null}"#,
        r#"{"Previous_Response_Id": "resp_1"}"#,
        r#"{"prompt_cache_options": {"comparison_response_id": "resp_1"}}"#,
        r#"{"conversation": "conv_1"}"#,
        r#"{"conversation": {"id": "conv_1", "id": "conv_other"}}"#,
        r#"{"input": [{"type": "item_reference", "id": "msg_resp_1"}]}"#,
        r#"{"input": [{"id": "msg_resp_1"}]}"#,
        r#"{"input": [{"type": "reasoning", "id": "msg_resp_1", "summary": []}]}"#,
    ] {
        for path in [RESPONSES, "/v1/responses/compact", "/v1/responses/input_tokens"] {
            assert_unreachable(&gateway, &other, "POST", path, body).await;
        }
        assert_eq!(gateway.client.post("/v1/responses/input_tokens", body).send().await.status, 200, "{body}");
    }
    let items = json!({"items": [{"type": "item_reference", "id": "msg_resp_1"}]});
    assert_unreachable(&gateway, &other, "POST", "/v1/conversations", items).await;
}

#[tokio::test]
async fn getting_an_item_back_does_not_make_it_ones_own() {
    let gateway = Gateway::start().await;
    let other = gateway.client_with("{}").await;
    gateway.make_response(&gateway.client, "resp_1", json!({"input": "Hi"})).await;
    gateway.make_conversation(&other, "conv_2", json!({})).await;
    let items = json!([message("msg_resp_1", "user", "Hi"), message("msg_own", "user", "Hi")]);
    gateway.will_answer(list(items.clone()));
    assert_eq!(other.post("/v1/conversations/conv_2/items", json!({"items": items})).send().await.status, 200);
    assert_unreachable(&gateway, &other, "POST", RESPONSES, json!({"input": [{"id": "msg_resp_1"}]})).await;
    assert_unreachable(&gateway, &gateway.client, "POST", RESPONSES, json!({"input": [{"id": "msg_own"}]})).await;
    // Two applications may choose the same id, and each can fetch the item in its own conversation.
    assert_eq!(other.get("/v1/conversations/conv_2/items/msg_resp_1").send().await.status, 200);
}

#[tokio::test]
async fn a_streams_ids_are_recorded_before_the_client_has_them() {
    let gateway = Gateway::start().await;
    let other = gateway.client_with("{}").await;
    let feed = gateway.upstream.script_stream();
    let mut answer = gateway.client.post(RESPONSES, json!({"input": "Hi", "stream": true})).open().await;
    let events = events("resp_1", &["Hello."]);
    feed.send(&events[0]);
    answer.read_until_text("resp_1").await;
    assert_unreachable(&gateway, &other, "POST", RESPONSES, json!({"previous_response_id": "resp_1"})).await;
    feed.send(&events[1]);
    answer.read_until_text("msg_resp_1").await;
    assert_unreachable(&gateway, &other, "POST", RESPONSES, json!({"input": [{"id": "msg_resp_1"}]})).await;
    assert_eq!(gateway.client.post("/v1/responses/resp_1/cancel", "").send().await.status, 200);
}

#[tokio::test]
async fn an_id_that_cannot_be_recorded_is_not_given_out() {
    let gateway = Gateway::start().await;
    gateway.execute("ALTER TABLE stored_objects RENAME TO elsewhere").await;
    let feed = gateway.upstream.script_stream();
    feed.send(events("resp_1", &["Hello."]).concat());
    let answer = gateway.client.post(RESPONSES, json!({"input": "Hi", "stream": true})).send().await;
    assert_eq!(data_of(&answer.text).len(), 1, "{}", answer.text);
    assert_eq!(data_of(&answer.text)[0]["code"], "audit_unavailable");
}

#[tokio::test]
async fn a_request_that_stores_nothing_leaves_no_record() {
    let gateway = Gateway::start().await;
    let client = gateway.client_with("extends: agent").await;
    gateway.make_response(&client, "resp_1", json!({"input": EMAIL, "store": false})).await;
    client.say(EMAIL).await;
    assert_eq!([gateway.rows_in("stored_objects").await, gateway.rows_in("stored_vaults").await], [0, 0]);
    gateway.make_response(&client, "resp_2", json!({"input": "Hi", "store": false, "background": true})).await;
    assert_eq!(client.get("/v1/responses/resp_2").send().await.status, 200);
}

#[tokio::test]
async fn records_outlast_a_restart_a_rotation_and_an_erasure() {
    let mut gateway = Gateway::start().await;
    gateway.make_response(&gateway.client, "resp_1", json!({"input": "Hi", "user": "ana"})).await;
    let admin = gateway.signed_in(promptmoat_server::AccountRole::Admin).await;
    assert_eq!(admin.post("/admin/api/end-users/erase", json!({"end_user": "ana"})).send().await.status, 200);
    let keys = gateway.site.admin.keys();
    let token = keys.rotate(&keys.find("first").await.unwrap().id).await.unwrap();
    gateway.restart().await;
    assert_eq!(gateway.client.with_token(&token).get("/v1/responses/resp_1").send().await.status, 200);
    let other = gateway.client_with("{}").await;
    assert_unreachable(&gateway, &other, "POST", RESPONSES, json!({"previous_response_id": "resp_1"})).await;
}

#[tokio::test]
async fn keys_whose_upstreams_give_the_same_id_each_have_their_own() {
    let gateway = Gateway::start().await;
    let other = gateway.client_with("{}").await;
    for client in [&gateway.client, &other] {
        gateway.make_response(client, "resp_1", json!({"input": "Hi"})).await;
    }
    gateway.upstream.script(Reply::new(204, ""));
    assert_eq!(other.get("/v1/responses/resp_1").method("DELETE").send().await.status, 204);
    assert_unreachable(&gateway, &other, "GET", "/v1/responses/resp_1", "").await;
    assert_eq!(gateway.client.get("/v1/responses/resp_1").send().await.status, 200);
}

#[tokio::test]
async fn an_unknown_id_passes_in_a_body_until_a_record_of_its_kind_has_expired() {
    let mut gateway = Gateway::start().await;
    let (_, token) = gateway.site.key("other", "{}").await;
    for client in [&gateway.client, &gateway.client.with_token(&token)] {
        assert_passes(client, json!({"previous_response_id": "resp_old"})).await;
        assert_passes(client, json!({"input": [{"type": "item_reference", "id": "msg_old"}]})).await;
        assert_passes(client, json!({"conversation": "conv_old"})).await;
        assert_unreachable(&gateway, client, "GET", "/v1/conversations/conv_old", "").await;
    }

    gateway.make_response(&gateway.client, "resp_1", json!({"input": "Hi"})).await;
    gateway.make_conversation(&gateway.client, "conv_1", json!({})).await;
    gateway.execute("UPDATE stored_objects SET expires_ms = 1 WHERE access = 'owner'").await;
    gateway.restart().await;
    eventually(async || gateway.rows_in("stored_objects WHERE access = 'owner'").await == 0).await;
    let other = gateway.client.with_token(&token);
    for body in [
        json!({"previous_response_id": "resp_1"}),
        json!({"conversation": "conv_1"}),
        json!({"input": [{"id": "msg_resp_1"}]}),
    ] {
        assert_unreachable(&gateway, &other, "POST", RESPONSES, body).await;
    }
    assert_passes(&other, json!({"conversation": "conv_old"})).await;
    assert_passes(&other, json!({"input": [{"type": "reasoning", "id": "rs_own", "summary": []}]})).await;
}
