//! What an upstream writes in its own voice: errors, comments and the other fields of a stream.

use promptmoat_wire::ReplyFilter;

use super::{replies::remembering, *};

const CREDENTIAL: &str = "the-operators-credential";
const MESSAGE: &str = "Bad key the-operators-credential (the-op****tial) for ana.silva@example.org";
const MASKED: &str = "Bad key [CREDENTIAL] ([CREDENTIAL]) for [EMAIL_REDACTED]";

fn hiding(api: Api, guard: &Guard) -> ReplyContext {
    ReplyContext { api, guard: context(api, guard).guard.hiding(Some(CREDENTIAL)) }
}

fn errors(message: &str) -> [Value; 11] {
    [
        json!({"success": false, "errors": [{"message": message}]}),
        json!({"type": "response.failed", "response": {"status_details": {"error": {"message": message}}}}),
        json!({"error": {"message": message, "code": 429}}),
        json!({"error": message}),
        json!({"type": "error", "error": {"type": "api_error", "message": message}}),
        json!({"type": "error", "code": "server_error", "message": message}),
        json!({"object": "error", "message": message}),
        json!({"detail": message}),
        json!({"type": "response.failed", "response": {"id": "resp_1", "error": {"message": message}}}),
        json!({"choices": [], "error": {"metadata": {"raw": json!({"name": message}).to_string()}}}),
        json!({"choices": [{"index": 0, "finish_reason": "error", "error": {"message": message}}]}),
    ]
}

#[test]
fn an_error_of_any_shape_is_masked_in_a_stream_and_in_a_whole_reply() {
    for policy in ["{}", "privacy_guard: {actions: {on_output: flag}}"] {
        let guard = guard(policy);
        for api in STREAMING_APIS {
            for (error, expected) in errors(MESSAGE).into_iter().zip(errors(MASKED)) {
                assert_eq!(reply(hiding(api, &guard), &error).0, expected);
                let (out, verdicts) = relay_events(hiding(api, &guard), &[error]);
                assert_eq!((&out[0], verdicts.pii_output["email"]), (&expected, 1), "{api:?} {policy}");
            }
        }
    }
}

#[test]
fn comments_and_fields_are_masked_and_otherwise_kept() {
    let guard = guard("{}");
    for api in STREAMING_APIS {
        let rest = sse(&text_stream(api, &[]));
        let stream =
            |text: &str| format!(": {text}\n\n:{text}\nid: {text}\nretry: 3000\nevent: {text}\ndata: {{}}\n\n{rest}");
        assert_eq!(relay(hiding(api, &guard), &[stream(MESSAGE).as_bytes()]).0, stream(MASKED));
        let clean = stream("OPENROUTER PROCESSING").replace('\n', "\r\n");
        assert_eq!(relay(hiding(api, &guard), &[clean.as_bytes()]).0, clean);
    }
}

#[test]
fn what_the_request_hid_stays_hidden_and_is_not_restored() {
    let guard = guard("privacy_guard: {redaction_format: reversible, actions: {on_output: flag}}");
    let (mut context, placeholder) = remembering(Api::Chat, EMAIL, &guard);
    let masked = context.guard.mask_diagnostic(&format!("Bad: {EMAIL}, {placeholder}"));
    assert_eq!(masked, format!("Bad: {placeholder}, {placeholder}"));
}

#[test]
fn a_hidden_value_is_known_without_its_label() {
    for preset in ["agent", "chatbot"] {
        let guard = guard(&format!("extends: {preset}"));
        let request = request(Api::Chat, &asking(Api::Chat, "My passport number is K4810372."), &guard);
        let error = json!({"error": {"message": "Bad value K4810372"}});
        let upstream = format!(": saw K4810372\n\n{}", sse(&[error]));
        let (out, _) = relay(ReplyContext::after(Api::Chat, request), &[upstream.as_bytes()]);
        assert!(out.contains(": saw [PASSPORT_") && out.contains("Bad value [PASSPORT_"), "{out}");
    }
}

#[test]
fn an_error_that_comes_as_a_delta_is_masked() {
    let guard = guard("extends: agent");
    let failure = chunk(json!({"delta": {"content": format!("Bad key {CREDENTIAL} given")}, "finish_reason": "error"}));
    let (out, _) = relay_events(hiding(Api::Chat, &guard), &[failure, json!("[DONE]")]);
    assert_eq!(streamed_text(Api::Chat, &out), "Bad key [CREDENTIAL] given");
}

#[test]
fn ordinary_errors_are_unchanged() {
    let guard = guard("{}");
    for error in [
        r#"{"type":"error","error":{"type":"invalid_request_error","message":"prompt is too long: 213456 tokens > 200000 maximum"},"request_id":"req_011CSHoEeqs5C35K2UUqR7Fy"}"#,
        r#"{"error": {"message": "Rate limit reached for gpt-4o on tokens per min (TPM): Limit 30000, Used 29104, Requested 1790. Please try again in 1.788s. Visit https://platform.openai.com/account/rate-limits", "type": "tokens", "param": null, "code": "rate_limit_exceeded"}}"#,
        r#"{"error":{"code":"429","message":"No tool output found for function call call_Ab3dE6gH9jK2mN5pQ8sT1vWx.","param":"messages.[2].role"}}"#,
        "<html><head><title>502 Bad Gateway</title></head><body>nginx/1.25.3</body></html>",
        "<title>504 Gateway Time-out</title><h1>504 Gateway Time-out</h1>",
        "",
    ] {
        assert_eq!(hiding(Api::Chat, &guard).guard.mask_diagnostic(error), error);
    }
}
