//! The providers' formats: requests, whole replies and streams.

use promptmoat::{Guard, Vault, internal::stages::{Detections, plan_removals}};
use promptmoat_wire::{Api, Malformed, Request, StreamRelay, append_fields, scan::ScanRequest};
use serde_json::{Value, json, value::RawValue};

use crate::{
    choice, guard_of, pieces, step_of,
    rewrite::{GuardedRequest, ReplyGuard, request_readings, rewrite_request},
};

/// A body that is let through, as a request or as a reply, is JSON before and after it is rewritten.
pub fn request(input: &[u8]) {
    let (choice, body) = choice(input);
    let (api, guard) = (api_of(choice), guard_of(choice / Api::ALL.len()));
    if let Ok(request) = guarded(api, body, guard) {
        assert_json(body);
        assert_json(request.body.as_deref().unwrap_or(body));
    }
    check_report(guard, body);
    if api.route().reply_has_text
        && let Ok(reply) = reply_guard(api, guard).guard_whole(api, body)
    {
        assert_json(body);
        assert_json(&append_fields(reply.body.as_deref().unwrap_or(body), &reply.verdicts.fields()));
    }
}

/// The client gets the same bytes wherever the upstream's reads are cut.
pub fn sse(input: &[u8]) {
    let (choice, bytes) = choice(input);
    let (api, guard) = (api_of(choice), guard_of(choice / Api::ALL.len()));
    assert_eq!(relay(api, guard, bytes.chunks(step_of(choice))), relay(api, guard, [bytes]));
}

/// A tool call's arguments come out the same in any deltas, and JSON stays JSON.
pub fn streamed_json(input: &[u8]) {
    let (choice, bytes) = choice(input);
    let (guard, arguments) = (guard_of(choice), String::from_utf8_lossy(bytes));
    let streamed = |step| {
        let call = |piece| json!({"tool_calls": [{"index": 0, "function": {"arguments": piece}}]});
        let event = |piece| format!("data: {}\n\n", json!({"choices": [{"index": 0, "delta": call(piece)}]}));
        let upstream = pieces(&arguments, step).map(event).collect::<String>() + "data: [DONE]\n\n";
        let mut received = String::new();
        for data in
            relay(Api::Chat, guard, [upstream.as_bytes()]).lines().filter_map(|line| line.strip_prefix("data: {"))
        {
            let event: Value = serde_json::from_str(&format!("{{{data}")).unwrap();
            if event.get("error").is_some() {
                return None;
            }
            received.extend(event["choices"][0]["delta"]["tool_calls"][0]["function"]["arguments"].as_str());
        }
        Some(received)
    };
    let received = streamed(step_of(choice));
    assert_eq!(received, streamed(usize::MAX));
    if let (Some(received), Ok(_)) = (received, serde_json::from_str::<Value>(&arguments)) {
        assert_json(received.as_bytes());
    }
}

fn api_of(choice: usize) -> Api {
    Api::ALL[choice % Api::ALL.len()]
}

fn guarded(api: Api, body: &[u8], guard: &Guard) -> Result<GuardedRequest, Malformed> {
    let request = Request::read(api, body)?;
    let readings = request_readings(&request.conversation, guard.policy());
    let mut detections = Detections::detect(readings, |text, role| guard.first_pass(text, role));
    plan_removals(guard, &request.conversation, &mut detections, |text, role| guard.judge(text, role));
    rewrite_request(api, body, request, guard, &detections, promptmoat::Vault::default())
}

/// In a report on a conversation, each value lies in its text, after the one before it.
fn check_report(guard: &Guard, body: &[u8]) {
    let Ok(request) = ScanRequest::read_api_body(body) else { return };
    let report = guard.redact_conversation(&request.conversation, &mut Vault::new());
    for text in &report.texts {
        let part = &request.conversation.items()[text.item].parts()[text.part];
        let mut end = 0;
        for redaction in &text.report.privacy_guard.redactions {
            assert!(redaction.range.start >= end && part.text().get(redaction.range.clone()).is_some());
            end = redaction.range.end;
        }
    }
    assert_json(&serde_json::to_vec(&request.answer(&report)).unwrap());
}

fn reply_guard(api: Api, guard: &Guard) -> ReplyGuard {
    let body = match api {
        Api::Completions => r#"{"prompt": ""}"#,
        Api::Responses | Api::Embeddings => r#"{"input": ""}"#,
        _ => r#"{"messages": []}"#,
    };
    guarded(api, body.as_bytes(), guard).unwrap().reply
}

fn relay<'a>(api: Api, guard: &Guard, reads: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut stream = StreamRelay::new(api, reply_guard(api, guard));
    let mut sent: Vec<u8> = reads.into_iter().flat_map(|read| stream.push(read)).collect();
    sent.extend(stream.finish());
    String::from_utf8(sent).unwrap()
}

#[track_caller]
fn assert_json(bytes: &[u8]) {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    if let Err(fault) = serde_json::from_slice::<&RawValue>(bytes) {
        panic!("{fault}: {}", String::from_utf8_lossy(bytes));
    }
}
