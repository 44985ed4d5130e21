//! The `enum` and `const` values of a schema.

use super::*;

const OTHER_EMAIL: &str = "bo.chen@example.org";
const FORMATS: [&str; 5] = ["typed", "generic", "blocks", "'<hidden>'", "reversible"];

fn guard_with(format: &str) -> Guard {
    let format = if format.starts_with('\'') { format!("{{custom: {format}}}") } else { format.to_owned() };
    guard(&format!("privacy_guard: {{redaction_format: {format}}}"))
}

fn schema(first: &str, second: &str) -> Value {
    json!({"properties": {"to": {"enum": [first, "nobody"], "default": first}, "cc": {"const": second}}})
}

/// A request with the schema in each place where an API takes one, and the schema's JSON Pointer.
fn offering() -> [(Api, Value, &'static str); 5] {
    let schema = schema(EMAIL, OTHER_EMAIL);
    [
        (Api::Chat, json!({"tools": [{"function": {"parameters": schema}}]}), "/tools/0/function/parameters"),
        (
            Api::Chat,
            json!({"response_format": {"json_schema": {"schema": schema}}}),
            "/response_format/json_schema/schema",
        ),
        (Api::Responses, json!({"text": {"format": {"schema": schema}}}), "/text/format/schema"),
        (Api::Messages, json!({"tools": [{"input_schema": schema}]}), "/tools/0/input_schema"),
        (Api::Messages, json!({"output_config": {"format": {"schema": schema}}}), "/output_config/format/schema"),
    ]
}

fn placeholders(schema: &Value) -> [String; 2] {
    ["/properties/to/enum/0", "/properties/cc/const"].map(|at| schema.pointer(at).unwrap().as_str().unwrap().to_owned())
}

#[test]
fn choices_stay_distinct_and_a_structured_reply_has_the_real_one() {
    for guard in FORMATS.map(guard_with) {
        for (api, body, pointer) in offering() {
            let sent = sent(&request(api, &body, &guard));
            let [first, second] = placeholders(sent.pointer(pointer).unwrap());
            assert!(first != second && !sent.to_string().contains('@'), "{sent}");
            assert_eq!(sent.pointer(pointer), Some(&schema(&first, &second)));

            let answer = json!({"to": first, "cc": second}).to_string();
            let context = ReplyContext::after(api, request(api, &body, &guard));
            let (events, _) = relay_events(context, &text_stream(api, &characters(&answer)));
            assert_eq!(streamed_text(api, &events), json!({"to": EMAIL, "cc": OTHER_EMAIL}).to_string());
        }
    }
}

#[test]
fn a_tool_gets_the_real_choice_and_the_model_sees_its_own_again() {
    let calling = |to: &str| {
        let function = json!({"name": "route", "arguments": json!({"to": to}).to_string()});
        json!({"role": "assistant", "tool_calls": [{"id": "call_1", "type": "function", "function": function}]})
    };
    for guard in FORMATS.map(guard_with) {
        let [(api, mut body, pointer), ..] = offering();
        body["messages"] = json!([{"role": "user", "content": format!("Ask {EMAIL}")}]);
        let first_turn = request(api, &body, &guard);
        let mut expected = sent(&first_turn);
        let [choice, _] = placeholders(expected.pointer(pointer).unwrap());
        assert_eq!(expected["messages"][0]["content"], format!("Ask {choice}"));

        let (received, verdicts) = reply(ReplyContext::after(api, first_turn), &chat_reply(calling(&choice)));
        assert_eq!(received, chat_reply(calling(EMAIL)));
        assert!(verdicts.warnings.is_empty());

        body["messages"].as_array_mut().unwrap().push(calling(EMAIL));
        expected["messages"].as_array_mut().unwrap().push(calling(&choice));
        assert_eq!(sent(&request(api, &body, &guard)), expected);
    }
}

#[test]
fn typed_placeholders_stay_for_other_values_and_prose_reveals_no_choice() {
    let [(api, mut body, pointer), ..] = offering();
    body["messages"] = json!([{"role": "user", "content": "I am cy@example.org"}]);
    let request = request(api, &body, &guard("{}"));
    let sent = sent(&request);
    assert_eq!(sent["messages"][0]["content"], format!("I am {MASK}"));

    let [choice, _] = placeholders(sent.pointer(pointer).unwrap());
    let answer = chat_reply(json!({"role": "assistant", "content": format!("I can ask {choice} or \"{choice}\".")}));
    assert_eq!(reply(ReplyContext::after(api, request), &answer).0, answer);
}
