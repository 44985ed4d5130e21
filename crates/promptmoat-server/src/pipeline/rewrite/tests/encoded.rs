//! Texts that come as token ids or as files.

use base64::{Engine as _, engine::general_purpose::STANDARD};
use promptmoat::{Action, Vault};
use promptmoat_wire::scan::ScanRequest;
use tiktoken_rs::cl100k_base_singleton;

use super::*;

const CARD: &str = "My card is 4242 4242 4242 4242.";

fn ids(text: &str) -> Vec<u32> {
    cl100k_base_singleton().encode_ordinary(text)
}

fn unscanned(request: &GuardedRequest) -> Vec<&str> {
    request.verdicts.unscannable.iter().copied().collect()
}

/// A request to each API with a file, in each form that the API takes.
fn attaching(media_type: &str, file: &str) -> Vec<(Api, Value)> {
    let base64 = STANDARD.encode(file);
    let url = format!("data:{media_type};base64,{base64}");
    let file_name = if media_type == "text/csv" { "a.csv" } else { "a.md" };
    let turn = |part: Value| json!([{"role": "user", "content": [part]}]);
    let output = json!({"type": "function_call_output", "output": [{"type": "input_file", "file_data": url}]});
    let source = json!({"type": "base64", "media_type": media_type, "data": base64});
    vec![
        (Api::Chat, json!({"messages": turn(json!({"type": "file", "file": {"file_data": url}}))})),
        (
            Api::Chat,
            json!({"messages": turn(json!({"type": "file", "file": {"file_data": base64, "filename": file_name}}))}),
        ),
        (Api::Responses, json!({"input": turn(json!({"type": "input_file", "file_data": url}))})),
        (Api::Responses, json!({"input": [output]})),
        (Api::Messages, json!({"messages": turn(json!({"type": "document", "source": source}))})),
    ]
}

#[test]
fn token_ids_are_redacted_and_clean_ones_keep_their_bytes() {
    let guard = guard("{}");
    let batch = |value| {
        let lists = format!("[[ 15339 , 1917 ],{}]", json!(ids(&format!("Write to {value} today"))));
        format!(r#"{{"model":"text-embedding-3-small","input":{lists}}}"#)
    };
    let embeddings = request_bytes(Api::Embeddings, &batch(EMAIL), &guard).unwrap();
    assert!(unscanned(&embeddings).is_empty());
    assert_eq!(embeddings.body, Some(batch(MASK).into_bytes()));

    let prompt = |value| json!({"model": "gpt-3.5-turbo-instruct", "prompt": ids(value)});
    assert_eq!(sent(&request(Api::Completions, &prompt(EMAIL), &guard)), prompt(MASK));
    assert_eq!(request(Api::Completions, &prompt(ATTACK), &guard).verdicts.action(), Action::Block);
}

#[test]
fn token_ids_are_read_in_the_vocabulary_of_their_model() {
    let prompt = |text| json!({"model": "gpt2", "prompt": tiktoken_rs::r50k_base_singleton().encode_ordinary(text)});
    assert_eq!(sent(&request(Api::Completions, &prompt(EMAIL), &guard("{}"))), prompt(MASK));
}

#[test]
fn a_card_in_token_ids_is_blocked_whatever_the_model_is_called() {
    let guard = guard("extends: pci");
    // 94 is a byte that is no character.
    let broken = [vec![94], ids(CARD), vec![94], ids(" Thanks.")].concat();
    for (model, is_known) in [(json!("text-embedding-ada-002"), true), (json!("search"), false), (Value::Null, false)] {
        for input in [json!(ids(CARD)), json!([ids("Hello"), broken])] {
            let request = request(Api::Embeddings, &json!({"model": model, "input": input}), &guard);
            assert_eq!(request.verdicts.action(), Action::Block, "{model}");
            assert_eq!(unscanned(&request).is_empty(), is_known, "{model}");
        }
    }
}

#[test]
fn token_ids_of_another_vocabulary_are_unscanned() {
    let body = json!({"model": "text-embedding-3-small", "input": [[15339, 150_000]]});
    let request = request(Api::Embeddings, &body, &guard("{}"));
    assert_eq!((unscanned(&request), &request.body), (vec!["tokens"], &None));
}

#[test]
fn a_text_file_is_redacted_and_keeps_its_form() {
    let guard = guard("extends: gdpr");
    for (media_type, file, cleaned) in [
        ("text/plain", "Write to ana@example.org\n", "Write to [EMAIL_REDACTED]\n"),
        ("text/csv", "\u{feff}id,ssn\r\n7,536904399\r\n", "\u{feff}id,ssn\r\n7,[SSN_REDACTED]\r\n"),
        (
            "text/csv",
            "street,city,state,zip,phone\n12 Main Street,Springfield,IL,62701,415-555-0123\n\"9 Oak Ave, Apt 4\",,,,\n",
            "street,city,state,zip,phone\n[ADDRESS_REDACTED],,,,[PHONE_REDACTED]\n\"[ADDRESS_REDACTED]\",,,,\n",
        ),
        ("application/json", "\u{feff}{\"ssn\": 536904399}", "\u{feff}{\"ssn\": \"[SSN_REDACTED]\"}"),
        ("application/octet-stream", "Mail ana@example.org", "Mail [EMAIL_REDACTED]"),
    ] {
        for ((api, body), (_, expected)) in attaching(media_type, file).into_iter().zip(attaching(media_type, cleaned))
        {
            let request = request(api, &body, &guard);
            assert_eq!((sent(&request), unscanned(&request)), (expected, vec![]));
        }
    }
}

#[test]
fn a_text_file_is_judged_as_a_document() {
    let guard = guard("{}");
    for (api, body) in attaching("text/markdown", ATTACK) {
        let mut roles = Vec::new();
        let mut judge = |text: &str, role| {
            roles.extend(text.contains(ATTACK).then_some(role));
            guard.judge(text, role)
        };
        let request = guard_request(api, body.to_string().as_bytes(), &guard, &mut judge).unwrap();
        assert_eq!((request.verdicts.action(), roles), (Action::Block, vec![Role::Tool]), "{body}");
    }
}

#[test]
fn a_notice_in_place_of_a_text_file_is_a_file() {
    let history = |file: &str| {
        let mut body = attaching("text/plain", file).remove(0).1;
        body["messages"].as_array_mut().unwrap().push(json!({"role": "user", "content": "Hello"}));
        body
    };
    let request = request(Api::Chat, &history(CARD), &guard("extends: pci"));
    assert_eq!(sent(&request), history(removal::NOTICE));
}

#[test]
fn a_clean_text_file_or_a_binary_one_is_not_rewritten() {
    let guard = guard("{}");
    let pdf = format!("%PDF-1.4\n({EMAIL}) Tj");
    for (media_type, file, kinds) in
        [("text/plain", "We open at nine.", vec![]), ("application/pdf", &pdf, vec!["file"])]
    {
        for (api, body) in attaching(media_type, file) {
            let request = request(api, &body, &guard);
            assert_eq!((&request.body, &unscanned(&request)), (&None, &kinds), "{body}");
        }
    }
}

#[test]
fn a_scan_reads_and_cleans_text_files_and_token_ids() {
    let guard = guard("{}");
    let bodies = |value| {
        let file = attaching("text/plain", value).remove(0).1;
        [file, json!({"model": "text-embedding-3-large", "input": [ids(value)]})]
    };
    for (body, expected) in bodies(EMAIL).into_iter().zip(bodies(MASK)) {
        let source = body.to_string();
        let scan = ScanRequest::read_api_body(source.as_bytes()).unwrap();
        let report = guard.redact_conversation(&scan.conversation, &mut Vault::new());
        assert!(report.unscannable.is_empty());
        assert_eq!(scan.cleaned(&source, &report).unwrap().get(), expected.to_string());
    }
}
