//! The ids in a request's settings.

use super::*;

const SESSION: &str = "7d41c0be-52f3-4a96-b1e8-0c9a37d5f264";
const OTHER_EMAIL: &str = "bo.chen@example.org";

fn keyed(yaml: &str, key: &[u8]) -> Guard {
    Guard::builder(&Policy::from_yaml(yaml).unwrap()).placeholder_key(key).build().unwrap()
}

#[test]
fn ids_arrive_and_come_back_as_they_are() {
    let packed = json!({"device_id": "a1b2".repeat(16), "account_uuid": SESSION, "session_id": SESSION}).to_string();
    for settings in [
        json!({"metadata": {"user_id": packed}}),
        json!({"metadata": {"session_id": SESSION, "sessionId": "s9Xk2Lp7Qw4Zr8Tn", "Idempotency-Key": SESSION}}),
        json!({"metadata": {"tags": [{"name": "session id", "value": SESSION}], "trace": format!("session_id={SESSION}")}}),
        json!({"prompt_cache_key": SESSION, "user": SESSION, "safety_identifier": format!("session-id:{SESSION}")}),
        json!({"prompt_cache_key": "9f8e7d6c5b4a39281706f5e4d3c2b1a0"}),
    ] {
        for guard in [guard("{}"), guard(REVERSIBLE)] {
            let request = request(Api::Responses, &settings, &guard);
            assert_eq!((request.body, request.verdicts.action()), (None, promptmoat::Action::Allow), "{settings}");
            assert_eq!(reply(context(Api::Responses, &guard), &settings).0, settings);
        }
    }
    let gateways = json!({"session_id": SESSION, "client_metadata": {"session_id": SESSION}});
    assert_eq!(request(Api::Chat, &gateways, &guard("{}")).body, None);
}

#[test]
fn no_uuid_is_taken_for_an_account() {
    let guard = guard("{}");
    let mut random = fastrand::Rng::with_seed(8);
    let mut uuid =
        || [8, 4, 4, 4, 12].map(|length| (0..length).map(|_| random.digit(16)).collect::<String>()).join("-");
    let ids: Vec<String> = (0..3000).map(|_| uuid()).collect();
    let holding = |field: &str| json!({field: {"account_id": ids}});
    assert_eq!(request(Api::Chat, &holding("metadata"), &guard).body, None);
    assert!(request(Api::Chat, &holding("notes"), &guard).body.is_some());
}

#[test]
fn secrets_and_personal_data_beside_ids_are_hidden() {
    let token = format!("ghp_{}", "aB3x".repeat(9));
    let metadata = json!({"session_id": token, "cache_key": EMAIL, "api_key": SESSION, "session_token": SESSION,
        "note": format!("session_id={SESSION}; api_key={SESSION}"), "ssn": "536904399"});
    let message = json!([{"role": "user", "content": format!("session_id: {SESSION}")}]);
    let sent = sent(&request(Api::Chat, &json!({"metadata": metadata, "messages": message}), &guard("{}")));
    let secret = "[SECRET_REDACTED]";
    let expected = json!({"session_id": secret, "cache_key": MASK, "api_key": secret, "session_token": secret,
        "note": format!("session_id={SESSION}; api_key={secret}"), "ssn": "[SSN_REDACTED]"});
    assert_eq!(sent["metadata"], expected);
    assert_eq!(sent["messages"][0]["content"], format!("session_id: {secret}"));
}

#[test]
fn an_end_user_has_one_pseudonym_for_each_key() {
    let pseudonym = |id: &str, guard: &Guard| {
        let body = json!({"user": id, "safety_identifier": id, "prompt_cache_key": id, "metadata": {"user_id": id}});
        let sent = sent(&request(Api::Chat, &body, guard));
        let name = sent["user"].as_str().unwrap().to_owned();
        assert_eq!(sent.to_string(), body.to_string().replace(id, &name));
        assert!(name.len() == 29 && name.starts_with("user_"), "{name}");
        name
    };
    let first = pseudonym(EMAIL, &keyed("{}", b"one"));
    for policy in ["{}", REVERSIBLE, "privacy_guard: {redaction_format: blocks}"] {
        let guard = keyed(policy, b"one");
        assert_eq!(pseudonym(EMAIL, &guard), first);
        assert_ne!(pseudonym(OTHER_EMAIL, &guard), first);
        assert_ne!(pseudonym(&format!("{} {EMAIL}", "shop ".repeat(100)), &guard), first);
    }
    assert_ne!(pseudonym(EMAIL, &keyed("{}", b"two")), first);
}

#[test]
fn a_packed_id_keeps_the_members_that_hide_nothing() {
    let guard = keyed("{}", b"one");
    let name = sent(&request(Api::Chat, &json!({"user": EMAIL}), &guard))["user"].clone();
    let body = |user: &Value, other: &str| {
        let packed = json!({"email": user, "session_id": SESSION}).to_string();
        json!({"metadata": {"contact": other, "user_id": packed}})
    };
    assert_eq!(sent(&request(Api::Messages, &body(&json!(EMAIL), OTHER_EMAIL), &guard)), body(&name, MASK));
}

#[test]
fn an_end_user_is_not_renamed_by_a_policy_that_only_flags() {
    assert_eq!(request(Api::Chat, &json!({"user": EMAIL}), &guard("privacy_guard: {action: flag}")).body, None);
}
