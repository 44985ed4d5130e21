use promptmoat::Action;

use super::*;

/// The context of a request that sent `value`, and the placeholder that the model saw.
pub(super) fn remembering(api: Api, value: &str, guard: &Guard) -> (ReplyContext, String) {
    let request = request(api, &json!({"metadata": {"note": value}}), guard);
    let placeholder = sent(&request)["metadata"]["note"].as_str().unwrap().to_owned();
    (ReplyContext::after(api, request), placeholder)
}

#[test]
fn every_text_of_a_reply_is_redacted() {
    let guard = guard("{}");
    for (api, template) in [
        (Api::Completions, r#"{"choices":[{"text":"TEXT"},{"text":"TEXT"}]}"#),
        (Api::Chat, r#"{"choices":[{"message":{"content":"TEXT","refusal":"TEXT","reasoning_content":"TEXT"}}]}"#),
        (Api::Chat, r#"{"choices":[{"message":{"audio":{"data":"QUJD","transcript":"TEXT"},"novel":"TEXT"}}]}"#),
        (Api::Chat, r#"{"choices":[{"message":{"tool_calls":[{"function":{"arguments":"{\"a\":\"TEXT\"}"}}]}}]}"#),
        (Api::Responses, r#"{"instructions":"TEXT","output":[{"type":"reasoning","summary":[{"text":"TEXT"}]}]}"#),
        (Api::Responses, r#"{"output":[{"type":"mcp_call","arguments":"[\"TEXT\"]","output":"TEXT"}]}"#),
        (Api::Messages, r#"{"content":[{"type":"text","text":"TEXT"},{"type":"tool_use","input":{"a":"TEXT"}}]}"#),
        (Api::Messages, r#"{"stop_sequence":"TEXT","stop_details":{"explanation":"TEXT"}}"#),
    ] {
        let guarded = guard_reply(context(api, &guard), template.replace("TEXT", EMAIL).as_bytes()).unwrap();
        assert_eq!(String::from_utf8(guarded.body.unwrap()).unwrap(), template.replace("TEXT", MASK));
        assert_eq!(guarded.verdicts.pii_output["email"], template.matches("TEXT").count());
        assert_eq!(guard_reply(context(api, &guard), template.as_bytes()).unwrap().body, None);
    }
}

#[test]
fn placeholders_are_restored_once_and_only_for_their_own_request() {
    let guard = guard(REVERSIBLE);
    let (own, placeholder) = remembering(Api::Chat, EMAIL, &guard);
    let message = |text: &str| {
        let call = json!({"function": {"arguments": json!({"to": text}).to_string()}});
        chat_reply(json!({"content": text, "tool_calls": [call]}))
    };
    let (restored, verdicts) = reply(own, &message(&placeholder));
    assert_eq!((restored, verdicts.action()), (message(EMAIL), Action::Allow));
    assert_eq!(reply(context(Api::Chat, &guard), &message(&placeholder)).0, message(&placeholder));
}

#[test]
fn a_restored_value_is_escaped_inside_json() {
    let guard =
        guard(r#"privacy_guard: {redaction_format: reversible, custom_patterns: [{name: Share, regex: 'H:\\"\w+"'}]}"#);
    let value = r#"H:\"ana""#;
    let placeholder = remembering(Api::Chat, value, &guard).1;
    let arguments = json!({"path": placeholder, "nested": json!([placeholder]).to_string()}).to_string();
    let expected = json!({"path": value, "nested": json!([value]).to_string()}).to_string();
    for pieces in cuts(&arguments) {
        let (out, _) = relay_events(remembering(Api::Chat, value, &guard).0, &text_stream(Api::Chat, &pieces));
        assert_eq!(streamed_text(Api::Chat, &out), expected);
    }
}

#[test]
fn logprobs_go_only_where_they_would_spell_a_masked_value() {
    let choice = |text: &str| json!({"message": {"content": text}, "logprobs": {"content": [{"token": text}]}, "token_ids": [7]});
    let (out, _) = reply(context(Api::Chat, &guard("{}")), &json!({"choices": [choice(EMAIL), choice("Hello")]}));
    assert_eq!(
        out["choices"],
        json!([{"message": {"content": MASK}, "logprobs": null, "token_ids": []}, choice("Hello")])
    );
}

#[test]
fn signed_thinking_is_reported_but_neither_masked_nor_restored() {
    let guard = guard(REVERSIBLE);
    let (context, placeholder) = remembering(Api::Messages, EMAIL, &guard);
    let body = json!({"content": [{"type": "thinking", "thinking": format!("{placeholder} or bo@example.org"), "signature": "c2ln"}]});
    let (out, verdicts) = reply(context, &body);
    assert_eq!((out, verdicts.action(), verdicts.pii_output["email"]), (body, Action::Flag, 1));
}

#[test]
fn citations_follow_their_words() {
    let text = format!("Écris à {EMAIL}, see the guide.");
    let start = text.chars().count() - "the guide.".len();
    let citation = json!({"type": "url_citation", "start_index": start, "end_index": start + 9});
    let part = json!({"type": "output_text", "text": text, "annotations": [citation]});
    let (out, _) = reply(context(Api::Responses, &guard("{}")), &json!({"output": [{"content": [part]}]}));
    let part = &out["output"][0]["content"][0];
    let [start, end] = ["start_index", "end_index"].map(|name| part["annotations"][0][name].as_u64().unwrap() as usize);
    assert_eq!(characters(part["text"].as_str().unwrap())[start..end].concat(), "the guide");
}

#[test]
fn a_reply_that_cannot_be_read_is_not_passed_on() {
    assert!(guard_reply(context(Api::Chat, &guard("{}")), format!("<p>{EMAIL}</p>").as_bytes()).is_err());
}
