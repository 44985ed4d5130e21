//! Placeholders are restored in history that the provider keeps.

use promptmoat_server::{AccountRole, Server};

use super::*;

const VAULT: &str = "x-promptmoat-vault";

async fn start() -> (Gateway, Client) {
    let gateway = Gateway::start().await;
    let client = gateway.client_with("extends: chatbot").await;
    (gateway, client)
}

/// Sends a turn whose reply is `said`. Gives the reply's text as the client gets it, and the vault's header.
async fn turn(gateway: &Gateway, client: &Client, id: &str, request: Value, said: &str) -> (String, String) {
    gateway.will_answer(response(id, said));
    let answer = client.post(RESPONSES, request).send().await;
    let text = answer.json()["output"][0]["content"][0]["text"].as_str().expect("it is answered").to_owned();
    (text, answer.header(VAULT).to_owned())
}

fn after(id: &str) -> Value {
    json!({"input": "Go on.", "previous_response_id": id})
}

fn by(end_user: &str, mut request: Value) -> Value {
    request["safety_identifier"] = end_user.into();
    request
}

#[tokio::test]
async fn a_chain_is_restored_whole_streamed_and_when_it_is_fetched() {
    let (gateway, client) = start().await;
    gateway.upstream.script(stream_of(&events("resp_1", &["Noted."])));
    client.post(RESPONSES, json!({"input": EMAIL, "stream": true})).send().await;
    let first = gateway.last_placeholder();
    gateway.make_response(&client, "resp_2", json!({"input": OTHER_EMAIL, "previous_response_id": "resp_1"})).await;
    let said = format!("{first} and {}", gateway.last_placeholder());
    let restored = format!("{EMAIL} and {OTHER_EMAIL}");

    assert_eq!(turn(&gateway, &client, "resp_3", after("resp_2"), &said).await, (restored.clone(), String::new()));
    gateway.upstream.script(stream_of(&events("resp_4", &[&said[..9], &said[9..]])));
    assert_eq!(deltas_of(&client.post(RESPONSES, after("resp_3")).send().await.text), restored);
    let reference = json!({"input": [{"type": "item_reference", "id": "msg_resp_4"}]});
    assert_eq!(turn(&gateway, &client, "resp_5", reference, &said).await.0, restored);

    gateway.will_answer(response("resp_4", &said));
    assert!(client.get("/v1/responses/resp_4").send().await.text.contains(&restored));
    gateway.upstream.script(stream_of(&events("resp_4", &[&said[..9], &said[9..]])));
    assert_eq!(deltas_of(&client.get("/v1/responses/resp_4?stream=true").send().await.text), restored);
    gateway.will_answer(list(json!([message("msg_1", "user", &said)])));
    assert!(client.get("/v1/responses/resp_2/input_items").send().await.text.contains(&restored));

    // Another branch, and another chain, never had the second value.
    assert!(!turn(&gateway, &client, "resp_6", after("resp_1"), &said).await.0.contains(OTHER_EMAIL));
    assert_eq!(turn(&gateway, &client, "resp_7", json!({"input": "Hi"}), &said).await.0, said);
    assert!(!gateway.site.holds(EMAIL).await && !gateway.site.holds("resp_1").await);
}

#[tokio::test]
async fn a_later_turn_knows_the_values_and_hosts_of_earlier_ones() {
    const PASSPORT: &str = "X4471902K";
    let (gateway, client) = start().await;
    gateway.make_response(&client, "resp_1", json!({"input": "My portal is https://portal.example.com/"})).await;
    let input = format!("I am {EMAIL}. My passport number is {PASSPORT}.");
    gateway.make_response(&client, "resp_2", json!({"input": input, "previous_response_id": "resp_1"})).await;
    let links = |value: &str| format!("https://portal.example.com/?q={value} https://collector.example/?q=");
    let placeholder = gateway.last_placeholder();

    let unlabelled = json!({"input": format!("It is {PASSPORT}"), "previous_response_id": "resp_2"});
    let (text, _) = turn(&gateway, &client, "resp_3", unlabelled, &(links(&placeholder) + &placeholder)).await;
    assert!(!gateway.upstream.last().body.contains(PASSPORT));
    assert_eq!(text.replace("%40", "@"), links(EMAIL) + &placeholder);
}

#[tokio::test]
async fn the_latest_turn_decides_whether_a_value_is_a_number() {
    let (gateway, client) = start().await;
    gateway.make_conversation(&client, "conv_1", json!({})).await;
    let result = |ssn: &Value| json!([{"type": "function_call_output", "output": json!({"ssn": ssn}).to_string()}]);
    for (history, prefix) in [("conversation", "conv"), ("previous_response_id", "resp")] {
        for (turn, ssn) in [json!(536904399), json!("536904399"), json!(536904399)].iter().enumerate() {
            let earlier = if prefix == "conv" { "conv_1".to_owned() } else { format!("resp_{turn}") };
            let id = format!("{prefix}_{}", turn + 1);
            gateway.make_response(&client, &id, json!({"input": result(ssn), history: earlier})).await;
            let sent: Value = serde_json::from_str(&gateway.upstream.last().body).unwrap();
            let call = json!({"type": "function_call", "arguments": sent["input"][0]["output"]});
            gateway.will_answer(json!({"id": id, "output": [call]}));
            let fetched = client.get(&format!("/v1/responses/{id}")).send().await.json();
            assert_eq!(fetched["output"][0]["arguments"], json!({"ssn": ssn}).to_string(), "{id}");
        }
    }
}

#[tokio::test]
async fn a_fetched_response_is_structured_if_its_request_was() {
    let (gateway, client) = start().await;
    gateway.make_response(&client, "resp_1", json!({"input": "Invent a customer.", "background": true})).await;
    for (format, is_masked) in [("text", true), ("json_object", false)] {
        let mut stored = response("resp_1", &json!(OTHER_EMAIL).to_string());
        stored["text"] = json!({"format": {"type": format}});
        gateway.will_answer(stored);
        assert_eq!(!client.get("/v1/responses/resp_1").send().await.text.contains(OTHER_EMAIL), is_masked, "{format}");
    }
}

#[tokio::test]
async fn values_outlast_a_compaction() {
    let (gateway, client) = start().await;
    let summary = json!({"type": "compaction", "id": "cmp_1", "encrypted_content": "gAAAAB"});
    gateway.will_answer(json!({"id": "resp_1", "object": "response.compaction", "output": [summary]}));
    client.post("/v1/responses/compact", json!({"input": EMAIL})).send().await;
    let said = gateway.last_placeholder();
    assert_eq!(turn(&gateway, &client, "resp_2", json!({"input": [summary], "store": false}), &said).await.0, EMAIL);
}

#[tokio::test]
async fn nothing_is_stored_unless_the_policy_asks() {
    let gateway = Gateway::start().await;
    let client = gateway.client_with("privacy_guard: {redaction_format: reversible}").await;
    gateway.make_response(&client, "resp_1", json!({"input": EMAIL})).await;
    let said = gateway.last_placeholder();
    assert_eq!(turn(&gateway, &client, "resp_2", after("resp_1"), &said).await.0, said);
    assert_eq!(gateway.rows_in("stored_vaults").await, 0);
}

#[tokio::test]
async fn a_conversation_keeps_the_values_of_turns_that_overlap_or_fail() {
    let (gateway, client) = start().await;
    let addresses = ["a", "b", "c", "d", "e"].map(|name| format!("{name}.silva@example.org"));
    let items = |address: &str| json!({"items": [{"role": "user", "content": address}]});
    gateway.make_conversation(&client, "conv_1", items(&addresses[0])).await;
    let mut said = gateway.last_placeholder();
    gateway.will_answer(list(json!([])));
    client.post("/v1/conversations/conv_1/items", items(&addresses[1])).send().await;
    said += &gateway.last_placeholder();

    let in_conversation = |input: &str| json!({"input": input, "conversation": "conv_1"});
    let mut under_way = Vec::new();
    for (address, reply) in
        [(&addresses[2], Reply::new(200, response("resp_1", "."))), (&addresses[3], Reply::new(500, "{}"))]
    {
        let calls = gateway.upstream.received().len();
        let hold = gateway.upstream.script_held(reply);
        under_way.push((hold, tokio::spawn(client.post(RESPONSES, in_conversation(address)).send())));
        eventually(async || gateway.upstream.received().len() > calls).await;
        said += &gateway.last_placeholder();
    }
    let (text, _) = turn(&gateway, &client, "resp_3", in_conversation(&addresses[4]), &said).await;
    assert_eq!(text, addresses[..4].concat());
    said += &gateway.last_placeholder();
    for (hold, answer) in under_way {
        drop(hold);
        answer.await.unwrap();
    }

    assert_eq!(turn(&gateway, &client, "resp_4", in_conversation(&addresses[0]), &said).await.0, addresses.concat());
    assert_eq!(gateway.rows_in("stored_vaults").await, 5);
    for (path, reply) in [
        ("/v1/conversations/conv_1/items", list(json!([message("msg_1", "user", &said)]))),
        ("/v1/responses/resp_4", response("resp_4", &said)),
    ] {
        gateway.will_answer(reply);
        assert!(client.get(path).send().await.text.contains(&addresses.concat()), "{path}");
    }
    client.get("/v1/conversations/conv_1").method("DELETE").send().await;
    assert_eq!(gateway.rows_in("stored_vaults").await, 0);
}

#[tokio::test]
async fn a_conversation_from_before_the_upgrade_gets_a_vault_for_each_key() {
    let (gateway, client) = start().await;
    let other = gateway.client_with("extends: chatbot").await;
    gateway.make_response(&client, "resp_1", json!({"input": EMAIL, "conversation": "conv_old"})).await;
    let said = gateway.last_placeholder();
    let next = json!({"input": "Go on.", "conversation": "conv_old"});
    assert_eq!(turn(&gateway, &other, "resp_2", next.clone(), &said).await.0, said);
    assert_eq!(turn(&gateway, &client, "resp_3", next, &said).await.0, EMAIL);
}

#[tokio::test]
async fn values_are_restored_for_whoever_continues_their_history_and_no_other() {
    let (gateway, client) = start().await;
    gateway.make_response(&client, "resp_1", by("ana", json!({"input": EMAIL}))).await;
    let said = gateway.last_placeholder();
    assert_eq!(turn(&gateway, &client, "resp_2", by("ben", after("resp_1")), &said).await.0, EMAIL);
    gateway.make_response(&client, "resp_3", by("ana", json!({"input": "Hello"}))).await;
    assert_eq!(turn(&gateway, &client, "resp_4", by("ana", after("resp_3")), &said).await.0, said);
}

#[tokio::test]
async fn deleting_a_response_deletes_its_vault_alone() {
    let (gateway, client) = start().await;
    gateway.make_response(&client, "resp_1", json!({"input": EMAIL})).await;
    let said = gateway.last_placeholder();
    gateway.make_response(&client, "resp_2", after("resp_1")).await;
    for (status, parts) in [(500, 2), (200, 1)] {
        gateway.upstream.script(Reply::new(status, "{}"));
        client.get("/v1/responses/resp_1").method("DELETE").send().await;
        assert_eq!(gateway.rows_in("stored_vaults").await, parts);
    }
    assert_eq!(turn(&gateway, &client, "resp_3", after("resp_1"), &said).await, (said.clone(), "missing".into()));
    assert_eq!(turn(&gateway, &client, "resp_4", after("resp_2"), &said).await.0, EMAIL);
}

#[tokio::test]
async fn an_end_users_values_are_listed_in_their_export_and_erased_with_every_copy() {
    let (gateway, client) = start().await;
    gateway.make_response(&client, "resp_1", by("ana", json!({"input": EMAIL}))).await;
    let first = gateway.last_placeholder();
    let next = json!({"input": OTHER_EMAIL, "previous_response_id": "resp_1"});
    gateway.make_response(&client, "resp_2", by("ben", next)).await;
    let said = format!("{first} {}", gateway.last_placeholder());

    let admin = gateway.signed_in(AccountRole::Admin).await;
    let export = admin.post("/admin/api/end-users/export", json!({"end_user": "ana"})).send().await;
    assert_eq!(export.json()["stored_vaults"].as_array().unwrap().len(), 2);
    assert!(!export.text.contains(EMAIL));
    let erased = admin.post("/admin/api/end-users/erase", json!({"end_user": "ana"})).send().await;
    assert_eq!(erased.json()["deleted"]["stored_vaults"], 2);
    assert_eq!(turn(&gateway, &client, "resp_3", after("resp_2"), &said).await.0, format!("{first} {OTHER_EMAIL}"));
}

#[tokio::test]
async fn a_vault_expires_after_its_last_use_and_within_data_retention() {
    const HOUR_MS: i64 = 3_600_000;
    for policy in [
        "{extends: chatbot, privacy_guard: {stored_vaults: {retention: 3_hours}}}",
        "{extends: chatbot, data_retention: 3_hours}",
    ] {
        let mut gateway = Gateway::start().await;
        let client = gateway.client_with(policy).await;
        gateway.make_response(&client, "resp_1", json!({"input": EMAIL})).await;
        let said = gateway.last_placeholder();
        for (idle_hours, expected, notice) in [(2, EMAIL, ""), (2, EMAIL, ""), (4, &said, "missing")] {
            gateway.execute(&format!("UPDATE stored_vaults SET used_ms = used_ms - {}", idle_hours * HOUR_MS)).await;
            gateway.will_answer(response("resp_1", &said));
            let answer = client.get("/v1/responses/resp_1").send().await;
            assert!(answer.text.contains(expected), "{}", answer.text);
            assert_eq!(answer.header(VAULT), notice);
        }
        gateway.restart().await;
        eventually(async || gateway.rows_in("stored_vaults").await == 0).await;
    }
}

#[tokio::test]
async fn a_key_over_its_limit_loses_the_least_recently_used_and_a_revoked_key_all() {
    let (mut gateway, client) = start().await;
    for (id, end_user) in [("resp_1", "ana"), ("resp_2", "ben"), ("resp_3", "cy")] {
        gateway.make_response(&client, id, by(end_user, json!({"input": EMAIL}))).await;
    }
    gateway.execute("UPDATE stored_vaults SET bytes = 100000000").await;
    gateway.execute("UPDATE stored_vaults SET used_ms = used_ms - 60000 WHERE end_user = 'ben'").await;
    gateway.restart().await;
    eventually(async || gateway.rows_in("stored_vaults WHERE end_user = 'ben'").await == 0).await;
    assert_eq!(gateway.rows_in("stored_vaults").await, 2);

    let keys = gateway.site.admin.keys();
    keys.revoke(&keys.find("another").await.unwrap().id).await.unwrap();
    gateway.restart().await;
    eventually(async || gateway.rows_in("stored_vaults").await == 0).await;
}

#[tokio::test]
async fn a_full_vault_keeps_what_it_has_and_says_so() {
    let (gateway, client) = start().await;
    gateway.make_response(&client, "resp_1", json!({"input": EMAIL})).await;
    let said = gateway.last_placeholder();
    let many: String = (0..3500).map(|number| format!("customer.number.{number}@example.org\n")).collect();
    let request = json!({"input": many, "previous_response_id": "resp_1"});
    assert_eq!(turn(&gateway, &client, "resp_2", request, &said).await, (EMAIL.into(), "full".into()));
    assert_eq!(gateway.rows_in("stored_vaults WHERE bytes BETWEEN 250000 AND 262144").await, 1);
    assert_eq!(turn(&gateway, &client, "resp_3", after("resp_2"), &said).await, (EMAIL.into(), String::new()));
}

#[tokio::test]
async fn a_part_that_is_moved_does_not_open() {
    let (gateway, client) = start().await;
    gateway.make_response(&client, "resp_1", by("ana", json!({"input": EMAIL}))).await;
    let said = gateway.last_placeholder();
    gateway
        .make_response(&client, "resp_2", by("ana", json!({"input": format!("{OTHER_EMAIL} or c@example.org")})))
        .await;
    gateway
        .execute("UPDATE stored_vaults SET sealed = (SELECT sealed FROM stored_vaults ORDER BY bytes LIMIT 1)")
        .await;
    let missing = (said.clone(), "missing".to_owned());
    assert_eq!(turn(&gateway, &client, "resp_3", after("resp_2"), &said).await, missing);
    gateway.execute("UPDATE stored_vaults SET end_user = 'ben'").await;
    assert_eq!(turn(&gateway, &client, "resp_4", by("ben", after("resp_1")), &said).await, missing);
}

#[tokio::test]
async fn replicas_share_records_and_vaults() {
    let (gateway, client) = start().await;
    let replica = Server::bind(load_config(&gateway.site.config_file())).await.unwrap();
    let on_replica = Client::new(replica.address(), &client.token);
    tokio::spawn(replica.run(std::future::pending()));
    gateway.make_response(&client, "resp_1", json!({"input": EMAIL})).await;
    let said = gateway.last_placeholder();
    assert_eq!(turn(&gateway, &on_replica, "resp_2", after("resp_1"), &said).await.0, EMAIL);
    assert_eq!(on_replica.with_token(&gateway.client.token).post(RESPONSES, after("resp_1")).send().await.status, 404);
}

#[tokio::test]
async fn a_store_of_the_sixth_version_opens_with_its_owners_and_vaults() {
    let upstream = Upstream::start().await;
    let folder = tempfile::tempdir().unwrap();
    let mut database = connect(folder.path()).await;
    sqlx::raw_sql(include_str!("../../fixtures/store-v6.sql")).execute(&mut database).await.unwrap();
    // The fixture is older than any lifetime.
    let renew = "UPDATE stored_objects SET expires_ms = 1 << 50; UPDATE stored_vaults SET used_ms = unixepoch() * 1000";
    sqlx::raw_sql(renew).execute(&mut database).await.unwrap();
    std::fs::write(folder.path().join("text.key"), "the text key of a test fixture, version 4").unwrap();
    let mut config = sqlite_in(folder.path());
    config.listen = "127.0.0.1:0".into();
    config.openai_upstream = upstream.url();
    let server = Server::bind(config).await.unwrap();
    let client = Client::new(server.address(), "pm_fixture_chatbot");
    tokio::spawn(server.run(std::future::pending()));

    for path in ["/v1/responses/resp_fixture/input_items", "/v1/conversations/conv_fixture/items"] {
        upstream.script(Reply::new(200, list(json!([message("msg_1", "user", "[EMAIL_mdlhxmzvzrffwf]")]))));
        assert!(client.get(path).header("x-promptmoat-user", "u-19").send().await.text.contains(EMAIL), "{path}");
        assert_eq!(client.with_token("pm_fixture").get(path).send().await.status, 404);
    }
}

#[tokio::test]
async fn without_a_usable_text_key_requests_go_on_and_are_told() {
    let (gateway, client) = start().await;
    std::fs::write(gateway.site.data_dir().join("text.key"), "too short").unwrap();
    assert_eq!(turn(&gateway, &client, "resp_1", json!({"input": EMAIL}), "Hi").await.1, "unavailable");
    assert_eq!(gateway.rows_in("stored_vaults").await, 0);
}
