//! Streamed output equals whole output, wherever the deltas or the reads are cut.

use super::{replies::remembering, *};

const TEXT: &str = "Olá 😀, write to ana.silva@example.org or pay with 4242 4242 4242 4242.";
const CLEAN_TEXT: &str = "Olá 😀, write to [EMAIL_REDACTED] or pay with [CREDIT_CARD_REDACTED].";
const ARGUMENTS: &str =
    r#"{"hi":"\ud83d\ude00 \"x\"\\", "to":["a\nana\u0040example.org\n"],"ssn": 536904399,"n":1.50}"#;
const CLEAN_ARGUMENTS: &str =
    r#"{"hi":"\ud83d\ude00 \"x\"\\", "to":["a\n[EMAIL_REDACTED]\n"],"ssn": "[SSN_REDACTED]","n":1.50}"#;

/// Pairs each cut of the arguments with a cut of the text.
fn paired_cuts() -> impl Iterator<Item = (Vec<&'static str>, Vec<&'static str>)> {
    Vec::from_iter(cuts(TEXT)).into_iter().cycle().zip(cuts(ARGUMENTS))
}

/// Takes one event from each list in turn.
fn interleaved(lists: &[Vec<Value>]) -> Vec<Value> {
    let longest = lists.iter().map(Vec::len).max().unwrap();
    (0..longest).flat_map(|at| lists.iter().filter_map(move |list| list.get(at).cloned())).collect()
}

fn having(events: &[Value], pointer: &str, value: u64) -> Vec<Value> {
    events.iter().filter(|event| event.pointer(pointer) == Some(&json!(value))).cloned().collect()
}

#[test]
fn whole_replies_give_the_expected_texts() {
    let message =
        |text, arguments| chat_reply(json!({"content": text, "tool_calls": [{"function": {"arguments": arguments}}]}));
    assert_eq!(
        reply(context(Api::Chat, &guard("{}")), &message(TEXT, ARGUMENTS)).0,
        message(CLEAN_TEXT, CLEAN_ARGUMENTS)
    );
}

#[test]
fn text_is_the_same_at_every_cut() {
    let guard = guard("{}");
    for api in STREAMING_APIS {
        for pieces in cuts(TEXT) {
            let (out, verdicts) = relay_events(context(api, &guard), &text_stream(api, &pieces));
            assert_eq!(streamed_text(api, &out), CLEAN_TEXT, "{api:?} {pieces:?}");
            assert_eq!(Vec::from_iter(verdicts.pii_output.into_values()), [1, 1]);
            assert!(!sse(&out).contains("silva"), "{out:?}");
        }
    }
}

#[test]
fn bytes_are_the_same_at_every_read_boundary() {
    let guard = guard("{}");
    for api in STREAMING_APIS {
        for line_end in ["\n", "\r\n", "\r"] {
            let upstream = format!("\u{feff}: ping\n\n{}", sse(&text_stream(api, &[&TEXT[..25], &TEXT[25..]])));
            let upstream = upstream.replace('\n', line_end).into_bytes();
            let (whole, _) = relay(context(api, &guard), &[&upstream]);
            assert_eq!(streamed_text(api, &events(&whole.replace('\r', "\n"))), CLEAN_TEXT);
            assert_eq!(relay(context(api, &guard), &Vec::from_iter(upstream.chunks(1))).0, whole);
            for at in (0..upstream.len()).filter(|_| line_end == "\r\n") {
                assert_eq!(relay(context(api, &guard), &[&upstream[..at], &upstream[at..]]).0, whole, "{api:?} {at}");
            }
        }
    }
}

#[test]
fn chat_keeps_choices_and_tool_calls_apart() {
    let guard = guard("{}");
    for (text, arguments) in paired_cuts() {
        let mut lists = Vec::new();
        for choice in 0..2 {
            let delta = |delta| chunk(json!({"index": choice, "delta": delta}));
            for key in ["content", "reasoning_content"] {
                lists.push(text.iter().map(|piece| delta(json!({key: piece}))).collect());
            }
            for call in 0..2 {
                let delta = |piece| delta(json!({"tool_calls": [{"index": call, "function": {"arguments": piece}}]}));
                lists.push(arguments.iter().map(delta).collect());
            }
        }
        let mut upstream = interleaved(&lists);
        upstream.extend([chunk(json!({"index": 1, "delta": {}, "finish_reason": "tool_calls"})), json!("[DONE]")]);
        let (out, _) = relay_events(context(Api::Chat, &guard), &upstream);
        for choice in 0..2 {
            let own = having(&out, "/choices/0/index", choice);
            assert_eq!(joined(&own, "/choices/0/delta/content"), CLEAN_TEXT);
            assert_eq!(joined(&own, "/choices/0/delta/reasoning_content"), CLEAN_TEXT);
            for call in 0..2 {
                let own = having(&own, "/choices/0/delta/tool_calls/0/index", call);
                assert_eq!(joined(&own, "/choices/0/delta/tool_calls/0/function/arguments"), CLEAN_ARGUMENTS);
            }
        }
        assert_eq!(having(&out, "/choices/0/index", 1).last().unwrap()["choices"][0]["finish_reason"], "tool_calls");
        assert_eq!(out.last().unwrap(), "[DONE]");
    }
}

#[test]
fn completions_keep_choices_apart_and_may_end_with_text() {
    let guard = guard("{}");
    for pieces in cuts(TEXT) {
        let lists = [0, 1].map(|index| {
            let mut list = Vec::from_iter(pieces.iter().map(|piece| chunk(json!({"index": index, "text": piece}))));
            list.last_mut().unwrap()["choices"][0]["finish_reason"] = json!("length");
            list
        });
        let (out, _) = relay_events(context(Api::Completions, &guard), &interleaved(&lists));
        assert_eq!(out.len(), 2 * pieces.len());
        for index in 0..2 {
            assert_eq!(streamed_text(Api::Completions, &having(&out, "/choices/0/index", index)), CLEAN_TEXT);
        }
    }
}

#[test]
fn messages_keep_blocks_apart() {
    let guard = guard("{}");
    for (text, arguments) in paired_cuts() {
        let block = |index: u64, kind: &str, key: &str, pieces: &[&str]| {
            let delta =
                |piece| json!({"type": "content_block_delta", "index": index, "delta": {"type": kind, key: piece}});
            Vec::from_iter(pieces.iter().map(delta).chain([json!({"type": "content_block_stop", "index": index})]))
        };
        let call = |index| block(index, "input_json_delta", "partial_json", &arguments);
        let mut upstream = vec![
            json!({"type": "content_block_start", "index": 0, "content_block": {"type": "text", "text": text[0]}}),
        ];
        upstream.extend(interleaved(&[block(0, "text_delta", "text", &text[1..]), call(1), call(2)]));
        upstream.push(json!({"type": "message_stop"}));
        let (out, _) = relay_events(context(Api::Messages, &guard), &upstream);
        assert_eq!(joined(&out, "/content_block/text") + &joined(&out, "/delta/text"), CLEAN_TEXT);
        for index in [1, 2] {
            assert_eq!(joined(&having(&out, "/index", index), "/delta/partial_json"), CLEAN_ARGUMENTS);
        }
        assert_eq!(having(&out, "/index", 0).last().unwrap()["type"], "content_block_stop");
    }
}

#[test]
fn responses_repeat_what_their_deltas_said() {
    let guard = guard("{}");
    let families = [
        ("output_text", "text", CLEAN_TEXT),
        ("reasoning_summary_text", "text", CLEAN_TEXT),
        ("refusal", "refusal", CLEAN_TEXT),
        ("function_call_arguments", "arguments", CLEAN_ARGUMENTS),
        ("mcp_call_arguments", "arguments", CLEAN_ARGUMENTS),
    ];
    for (text, arguments) in paired_cuts() {
        let lists = Vec::from_iter(families.iter().enumerate().map(|(index, &(family, key, _))| {
            let pieces = if key == "arguments" { &arguments } else { &text };
            let event = |end: &str, key: &str, text: &str| json!({"type": format!("response.{family}.{end}"), "output_index": index, key: text});
            Vec::from_iter(pieces.iter().map(|piece| event("delta", "delta", piece)).chain([event("done", key, &pieces.concat())]))
        }));
        let mut upstream = interleaved(&lists);
        upstream.push(json!({"type": "response.completed", "response": {"output": [{"arguments": ARGUMENTS}]}}));
        let (out, _) = relay_events(context(Api::Responses, &guard), &numbered(upstream));
        for (index, (_, key, clean)) in (0..).zip(families) {
            let own = having(&out, "/output_index", index);
            assert_eq!(joined(&own, "/delta"), clean);
            assert_eq!(own.last().unwrap()[key], clean);
        }
        assert_eq!(joined(&out, "/response/output/0/arguments"), CLEAN_ARGUMENTS);
        assert_eq!(numbered(out.clone()), out);
    }
}

#[test]
fn placeholders_are_restored_at_every_cut() {
    let guard = guard(REVERSIBLE);
    for api in STREAMING_APIS {
        let placeholder = remembering(api, EMAIL, &guard).1;
        for template in ["X is yours, [sic] X", "[X]", r#"{"to":["X"],"cc":[X]}"#] {
            let text = template.replace('X', &placeholder);
            for pieces in cuts(&text) {
                let (out, _) = relay_events(remembering(api, EMAIL, &guard).0, &text_stream(api, &pieces));
                assert_eq!(streamed_text(api, &out), template.replace('X', EMAIL));
                assert!(!sse(&out).contains(&placeholder));
            }
        }
    }
}
