//! Personal data that the model writes itself, and placeholders that reach a tool.

use promptmoat::{
    Action, Conversation, Vault,
    conversation::{Author, Item},
};

use super::*;
use crate::domain::verdicts::Warning;

pub(super) const TOOL_APIS: [Api; 3] = [Api::Chat, Api::Responses, Api::Messages];
const ARGUMENTS: &str = r#"{"to": "ana.silva\u0040example.org", "account_number": 12345678, "note": "caf\u00e9 \/"}"#;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Written {
    Answer,
    Call,
}

/// What the client gets of a text that the model writes after `asked`. It is the same whole and at every cut.
pub(super) fn received(api: Api, asked: &Value, guard: &Guard, written: Written, text: &str) -> (String, Verdicts) {
    let after = || ReplyContext::after(api, request(api, asked, guard));
    let (whole, verdicts) = received_whole(after(), written, text);
    // Each cut costs a whole exchange, and single characters already make every one of them.
    for pieces in [characters(text), vec![text], text.split_inclusive(['_', '/', '\\']).collect()] {
        let upstream = if written == Written::Call { call_stream(api, &pieces) } else { text_stream(api, &pieces) };
        let (out, streamed) = relay_events(after(), &upstream);
        if verdicts.action() == Action::Block {
            assert_eq!(error_code(&out), Some("pii_blocked"), "{api:?} {text}");
            continue;
        }
        let passed = match (api, written) {
            (Api::Chat, Written::Call) => joined(&out, "/choices/0/delta/tool_calls/0/function/arguments"),
            (Api::Messages, Written::Call) => joined(&out, "/delta/partial_json"),
            _ => streamed_text(api, &out),
        };
        assert_eq!(passed, whole, "{api:?} {pieces:?}");
        assert_eq!(
            (&streamed.warnings, streamed.privacy_action),
            (&verdicts.warnings, verdicts.privacy_action),
            "{text}"
        );
        if api == Api::Responses {
            let repetitions = match written {
                Written::Call => ["/arguments", "/item/arguments", "/response/output/0/arguments"],
                Written::Answer => ["/text", "/item/content/0/text", "/response/output/0/content/0/text"],
            };
            assert_eq!(repetitions.map(|pointer| joined(&out, pointer)), [&*whole; 3]);
        }
    }
    (whole, verdicts)
}

fn received_whole(context: ReplyContext, written: Written, text: &str) -> (String, Verdicts) {
    if (context.api, written) == (Api::Messages, Written::Call) {
        let (before, after) = (r#"{"content":[{"type":"tool_use","id":"c","name":"f","input":"#, "}]}");
        let body = [before, text, after].concat();
        let guarded = guard_reply(context, body.as_bytes()).unwrap();
        let body = guarded.body.map_or(body, |body| String::from_utf8(body).unwrap());
        return (body[before.len()..body.len() - after.len()].to_owned(), guarded.verdicts);
    }
    let (body, pointer) = match (context.api, written) {
        (Api::Chat, Written::Answer) => (chat_reply(json!({"content": text})), "/choices/0/message/content"),
        (Api::Chat, Written::Call) => (
            chat_reply(json!({"tool_calls": [{"id": "c", "function": {"name": "f", "arguments": text}}]})),
            "/choices/0/message/tool_calls/0/function/arguments",
        ),
        (Api::Messages, _) => (json!({"content": [{"type": "text", "text": text}]}), "/content/0/text"),
        (_, Written::Answer) => (
            json!({"output": [{"type": "message", "content": [{"type": "output_text", "text": text}]}]}),
            "/output/0/content/0/text",
        ),
        (_, Written::Call) => {
            (json!({"output": [{"type": "function_call", "arguments": text}]}), "/output/0/arguments")
        }
    };
    let (body, verdicts) = reply(context, &body);
    (joined(&[body], pointer), verdicts)
}

fn call_stream(api: Api, pieces: &[&str]) -> Vec<Value> {
    let deltas = pieces.iter().map(|piece| match api {
        Api::Chat => chunk(json!({"index": 0, "delta": {"tool_calls": [{"index": 0, "function": {"arguments": piece}}]}})),
        Api::Messages => {
            json!({"type": "content_block_delta", "index": 0, "delta": {"type": "input_json_delta", "partial_json": piece}})
        }
        _ => json!({"type": "response.function_call_arguments.delta", "output_index": 0, "delta": piece}),
    });
    let item = json!({"type": "function_call", "call_id": "c", "name": "f", "arguments": pieces.concat()});
    let end = match api {
        Api::Responses => vec![
            json!({"type": "response.function_call_arguments.done", "output_index": 0, "arguments": pieces.concat()}),
            json!({"type": "response.output_item.done", "output_index": 0, "item": item}),
            json!({"type": "response.completed", "response": {"id": "resp_1", "output": [item]}}),
        ],
        _ => text_stream(api, &[]),
    };
    deltas.chain(end).collect()
}

#[test]
fn each_kind_of_text_follows_its_own_action() {
    let prose = format!("Write to {EMAIL}.");
    for (policy, masks_prose, masks_structured) in [
        ("{}", true, true),
        ("extends: chatbot", true, false),
        ("extends: agent", false, false),
        ("privacy_guard: {actions: {on_output: flag, on_structured_output: redact}}", false, true),
    ] {
        let guard = guard(policy);
        for api in TOOL_APIS {
            for (written, text, is_masked) in [
                (Written::Answer, &*prose, masks_prose),
                (Written::Answer, ARGUMENTS, masks_structured),
                (Written::Call, ARGUMENTS, masks_structured),
            ] {
                let (passed, verdicts) = received(api, &asking(api, "Hello"), &guard, written, text);
                let action = if is_masked { Action::Redact } else { Action::Flag };
                assert_eq!((passed != text, verdicts.privacy_action), (is_masked, action), "{policy} {api:?} {text}");

                let item = match written {
                    Written::Answer => Item::text(Author::Assistant, text),
                    Written::Call => Item::tool_call("c", "f", text),
                };
                let report = guard.redact_conversation(&Conversation::from_iter([item]), &mut Vault::new());
                assert_eq!(
                    (report.action, &report.texts[0].report.privacy_guard.cleaned_text),
                    (action, &Some(passed))
                );
            }
        }
    }
}

#[test]
fn an_answer_is_structured_while_it_is_json_or_if_json_was_asked_for() {
    let guard = guard("extends: chatbot");
    let fenced = format!("```json\n{ARGUMENTS}\n```");
    for (api, field, format) in [
        (Api::Chat, "response_format", json!({"type": "json_object"})),
        (Api::Responses, "text", json!({"format": {"type": "json_schema", "name": "a", "schema": {}}})),
        (Api::Messages, "output_config", json!({"format": {"type": "json_schema", "schema": {}}})),
    ] {
        let mut asked = asking(api, "Hello");
        assert!(!received(api, &asked, &guard, Written::Answer, &fenced).0.contains("12345678"));
        let (passed, _) = received(api, &asked, &guard, Written::Answer, &format!("{ARGUMENTS} Or ask {EMAIL}"));
        assert!(passed.starts_with(ARGUMENTS) && !passed.contains(EMAIL), "{passed}");
        asked[field] = format;
        assert_eq!(received(api, &asked, &guard, Written::Answer, &fenced).0, fenced);
    }
}

#[test]
fn a_blocked_type_blocks_where_others_are_flagged() {
    let guard = guard("{extends: agent, privacy_guard: {block: [ssn]}}");
    for api in TOOL_APIS {
        let action = |text| received(api, &asking(api, "Hello"), &guard, Written::Call, text).1.action();
        assert_eq!((action(ARGUMENTS), action(r#"{"id": "536-90-4399"}"#)), (Action::Flag, Action::Block));
    }
}

#[test]
fn a_placeholder_in_a_tool_call_is_reported() {
    for (format, placeholder) in [
        ("typed", MASK),
        ("typed", EMAIL),
        ("generic", "[REDACTED]"),
        ("blocks", &r"\u2588".repeat(8)),
        ("{custom: '<hidden>'}", "<hidden>"),
        ("reversible", "[EMAIL_bcdfghjklmnpqr]"),
    ] {
        let guard = guard(&format!("privacy_guard: {{redaction_format: {format}}}"));
        for api in TOOL_APIS {
            let warnings = |written, value: &str| {
                let text = format!(r#"{{"to": "{value}"}}"#);
                Vec::from_iter(received(api, &asking(api, EMAIL), &guard, written, &text).1.warnings)
            };
            assert_eq!(warnings(Written::Call, placeholder), [Warning::PlaceholderInToolCall], "{format}");
            assert_eq!(warnings(Written::Answer, placeholder), []);
            assert_eq!(warnings(Written::Call, "[NOT_REDACTED] a[MAX_SIZE]"), []);
        }
    }
    let long = json!({"text": format!("{}{MASK}{}", "word ".repeat(816), " word".repeat(900))}).to_string();
    let (_, verdicts) = received(Api::Chat, &asking(Api::Chat, "Hello"), &guard("{}"), Written::Call, &long);
    assert!(verdicts.warning_text().contains("placeholder") && verdicts.warning_text().contains("agent"));
}
