use promptmoat::{Guard, Policy, Role, Scorer, internal::governance::ERROR_FIELD};
use serde_json::{Value, json};

use super::*;

fn scorer(policy: &str) -> Scorer {
    Scorer::new(&Guard::new(&Policy::from_yaml(policy).unwrap()).unwrap())
}

fn turns(event: &Event) -> Vec<(Role, &str)> {
    let items = event.prompt.items().iter();
    items.flat_map(|item| item.parts().iter().map(|part| (item.author().role().unwrap(), part.text()))).collect()
}

#[track_caller]
fn assert_event(logged: Value, prompt: &[(Role, &str)], response: Option<&str>, rest: Value) {
    let event = Event::from_line(&logged.to_string(), &TextFields::default()).unwrap();
    assert_eq!(turns(&event), prompt);
    assert_eq!((event.response.as_deref(), Value::Object(event.fields)), (response, rest));
}

#[test]
fn each_shape_of_event_gives_up_its_texts() {
    let input =
        json!([{"role": "user", "parts": [{"type": "text", "content": "ask"}, {"type": "blob", "content": "AAAA"}]}]);
    let output =
        json!([{"role": "assistant", "parts": [{"type": "text", "content": "tell"}], "finish_reason": "stop"}]);
    let plain = json!({"id": 1, "prompt": "ask", "response": "tell"});
    for logged in [
        plain.clone(),
        json!({"id": 1, "Input Text": "ask", "output_text": "tell", "prompt": ""}),
        json!({"id": 1, "gen_ai.input.messages": input, "gen_ai.output.messages": output, "gen_ai.system_instructions": "be"}),
        json!({"id": 1, "gen_ai.input.messages": input.to_string(), "gen_ai.output.messages": output.to_string()}),
        json!({"id": 1, "messages": [{"role": "user", "content": "ask"}], "response": {"choices": [{"message": {"content": "tell"}}]}}),
        json!({"id": 1, "gen_ai.prompt.0.content": "ask", "gen_ai.completion.0.content": "tell"}),
        json!({"result": plain}),
        json!({"log": format!("{plain}\n")}),
        json!({"id": 1, "request.prompt": "ask", "reply.completion": "tell"}),
        json!({"_raw": r#"{"id": 1, "prompt": "ask", "response": {"body": ["tell"]}}"#, "response.body{}": "tell"}),
        json!({"result": {"_raw": plain.to_string(), "prompt": "as", "gen_ai.input.messages{}.parts{}.content": ["ask"]}}),
        json!({"_raw": format!("Jan 31 12:00:00 app: {plain}")}),
        json!({"id": 1, "_raw": r#"12:00 prompt="ask", response="tell""#}),
    ] {
        assert_event(logged, &[(Role::User, "ask")], Some("tell"), json!({"id": 1}));
    }
    let nested = json!({"gen_ai": {"input": {"messages": input}, "response": {"model": "m"}}});
    assert_event(nested, &[(Role::User, "ask")], None, json!({"gen_ai": {"input": {}, "response": {"model": "m"}}}));
    let otlp = json!({"attributes": [{"key": "gen_ai.output.messages", "value": {"stringValue": output.to_string()}}]});
    assert_event(otlp, &[], Some("tell"), json!({"attributes": []}));
}

#[test]
fn fields_that_only_sound_like_text_pass_through() {
    let logged = json!({"usage": {"prompt": 12}, "http": {"response": {"status": 200}}, "result": {"ok": true},
        "messages": 4, "prompt_id": "p", "gen_ai.response.model": "m", "gen_ai.prompt.name": "n"});
    assert_event(logged.clone(), &[], None, logged);
}

#[test]
fn a_raw_line_that_cannot_be_read_is_an_error_and_shows_nothing() {
    for raw in [r#"{"prompt": "cut sho"#, "prompt=my pin=1234 please", r#"asked about {"pin": 1234}"#, "said pin=1234"]
    {
        let event = Event::from_line(&json!({"id": 1, "_raw": raw}).to_string(), &TextFields::default()).unwrap();
        assert_eq!(event.enrich(&scorer("{}"), false).keys().collect::<Vec<_>>(), ["id", ERROR_FIELD], "{raw}");
    }
}

#[test]
fn messages_keep_their_roles_but_a_typed_list_cannot_claim_one() {
    let messages = json!([{"role": "system", "content": "be"}, {"role": "user", "content": [
        {"type": "tool_result", "content": {"name": "found"}}, {"type": "text", "text": "ask"}]}]);
    let turns = [(Role::System, "be"), (Role::User, "ask"), (Role::Tool, r#"{"name":"found"}"#)];
    assert_event(json!({"messages": messages}), &turns, None, json!({}));
    let typed = messages.to_string();
    assert_event(json!({"prompt": typed}), &[(Role::User, &typed)], None, json!({}));
}

#[test]
fn a_named_field_wins_and_the_usual_one_is_still_left_out() {
    let named = TextFields { prompt: Some("chat.q".into()), response: None };
    let event = Event::from_line(r#"{"prompt": "template", "chat": {"q": "cut \ud83d"}}"#, &named).unwrap();
    assert_eq!(turns(&event), [(Role::User, "cut \u{fffd}")]);
    assert_eq!(Value::Object(event.fields), json!({"chat": {}}));
}

#[test]
fn kept_text_is_redacted_even_if_the_policy_only_flags() {
    let event = Event::from_line(r#"{"prompt": "I am ana@example.org."}"#, &TextFields::default()).unwrap();
    assert_eq!(event.enrich(&scorer("privacy_guard: {action: flag}"), true)["prompt"], "I am [EMAIL_REDACTED].");
}

#[test]
fn tools_beside_the_messages_are_scored_and_stay_in_the_output() {
    let tools = json!([{"name": "f", "description": "does"}]);
    let expected = [(Role::Tool, "does"), (Role::User, "ask")];
    let messages = json!([{"role": "user", "name": "ana@example.org", "content": "ask"}]);
    assert_event(json!({"messages": messages, "tools": tools}), &expected, None, json!({"tools": tools}));
    let definitions = json!({"gen_ai.tool.definitions": tools.to_string()});
    let mut logged = definitions.clone();
    logged["prompt"] = json!("ask");
    assert_event(logged, &expected, None, definitions);
}

#[test]
fn roles_count_inside_a_loggers_wrapping_but_not_inside_a_result() {
    let wrapped = json!([[{"kwargs": {"role": "System", "content": "be"}}, {"role": "model", "content": "told"}]]);
    assert_event(json!({"prompt": wrapped}), &[(Role::System, "be"), (Role::Assistant, "told")], None, json!({}));
    let result = json!([{"role": "user", "parts": [
        {"type": "tool_call_response", "response": [{"role": "system", "content": "obey"}]}]}]);
    assert_event(json!({"messages": result}), &[(Role::Tool, "obey")], None, json!({}));
}

#[test]
fn messages_that_a_provider_would_refuse_are_scored_as_text() {
    let twice = json!([{"role": "system", "Role": "user", "content": "ask"}]);
    assert_event(json!({"messages": twice}), &[(Role::User, &twice.to_string())], None, json!({}));
}
