//! Streams whose texts end early, late or not at all, and characters that are cut in two.

use super::{replies::remembering, *};

const TEXT: &str = "Write to ana.silva@example.org today";
const CLEAN_TEXT: &str = "Write to [EMAIL_REDACTED] today";

/// A stream of two deltas, in which all that ends the text comes after the first as well, or only there.
fn ending_early(api: Api, first: &str, second: &str, ends_again: bool) -> Vec<Value> {
    let mut upstream = text_stream(api, &[first]);
    upstream.pop();
    let mut rest = text_stream(api, &[first, second]).split_off(1);
    if !ends_again {
        rest.drain(1..rest.len() - 1);
    }
    upstream.extend(rest);
    if api == Api::Responses { numbered(upstream) } else { upstream }
}

#[test]
fn a_value_is_masked_wherever_an_early_end_cuts_it() {
    let guard = guard("{}");
    for api in STREAMING_APIS {
        for ends_again in [true, false] {
            for at in 1..TEXT.len() {
                let upstream = ending_early(api, &TEXT[..at], &TEXT[at..], ends_again);
                let (out, _) = relay_events(context(api, &guard), &upstream);
                assert_eq!(streamed_text(api, &out), CLEAN_TEXT, "{api:?} {at}");
                assert!(!sse(&out).contains("ana") && error_code(&out).is_none(), "{api:?} {at} {}", sse(&out));
                match api {
                    Api::Responses => assert_eq!(numbered(out.clone()), out),
                    Api::Messages => assert!(out[out.len() - 2]["type"] == "content_block_stop"),
                    _ => {
                        assert_eq!(joined(&out, "/choices/0/finish_reason"), "stop");
                        assert_eq!(out[out.len() - 2]["choices"][0]["finish_reason"], "stop");
                    }
                }
            }
        }
    }
}

#[test]
fn every_chunk_may_have_a_finish_reason() {
    let guard = guard(REVERSIBLE);
    let (context, placeholder) = remembering(Api::Chat, EMAIL, &guard);
    let arguments = format!(r#"{{"to":"{placeholder}"}}"#);
    let call = |piece| json!({"tool_calls": [{"index": 0, "function": {"arguments": piece}}]});
    let finishing = |piece| chunk(json!({"index": 0, "delta": call(piece), "finish_reason": "stop"}));
    let (out, _) = relay_events(context, &Vec::from_iter(characters(&arguments).into_iter().map(finishing)));
    assert_eq!(joined(&out, "/choices/0/delta/tool_calls/0/function/arguments"), format!(r#"{{"to":"{EMAIL}"}}"#));
    assert_eq!(joined(&out, "/choices/0/finish_reason"), "stop");
}

#[test]
fn a_text_that_goes_on_after_its_end_was_passed_on_does_not_complete_a_value() {
    let guard = guard("{}");
    for api in STREAMING_APIS {
        for (second, expected) in
            [("mple.org now", "To ana.silva@exa[EMAIL_REDACTED] now"), (" now", "To ana.silva@exa now")]
        {
            let upstream = ending_early(api, "To ana.silva@exa", second, true);
            let resumed = text_stream(api, &["To"]).len() - 1;
            let mut stream = context(api, &guard).stream();
            let mut out = stream.push(sse(&upstream[..resumed]).as_bytes());
            assert!(stream.is_waiting());
            out.extend([stream.stop_waiting(), stream.push(sse(&upstream[resumed..]).as_bytes())].concat());
            assert_eq!(streamed_text(api, &events(str::from_utf8(&out).unwrap())), expected, "{api:?}");
        }
    }
}

#[test]
fn a_stream_may_end_with_its_usage() {
    let guard = guard("{}");
    let text = chunk(json!({"index": 0, "delta": {"content": "Take bus 12"}}));
    let stop = chunk(json!({"index": 0, "delta": {}, "finish_reason": "stop"}));
    let empty = chunk(json!({"index": 0, "delta": {"content": ""}, "finish_reason": null}));
    let counted = |event: &Value| {
        let mut event = event.clone();
        event["usage"] = json!({"total_tokens": 3});
        event
    };
    let usage = counted(&json!({"choices": []}));
    for (upstream, is_whole) in [
        (vec![text.clone(), stop.clone(), usage.clone()], true),
        (vec![text.clone(), stop.clone(), counted(&empty)], true),
        (vec![text.clone(), stop.clone(), empty.clone()], true),
        (vec![text.clone(), usage.clone()], true),
        (vec![text.clone(), empty.clone()], false),
        (vec![counted(&empty)], false),
        (vec![counted(&text), counted(&empty)], false),
        (vec![text.clone(), usage.clone(), text.clone()], false),
        (vec![text.clone(), stop.clone(), chunk(json!({"index": 1, "delta": {"content": "Or"}}))], false),
    ] {
        let (out, _) = relay_events(context(Api::Chat, &guard), &upstream);
        assert_eq!(error_code(&out), (!is_whole).then_some("upstream_interrupted"), "{upstream:?}");
        assert!(!is_whole || streamed_text(Api::Chat, &out) == "Take bus 12");
    }

    let mut upstream = text_stream(Api::Messages, &["Take bus 12"]);
    upstream.pop();
    assert_eq!(error_code(&relay_events(context(Api::Messages, &guard), &upstream).0), Some("upstream_interrupted"));
    upstream.push(counted(&json!({"type": "message_delta", "delta": {"stop_reason": "end_turn"}})));
    let (out, _) = relay_events(context(Api::Messages, &guard), &upstream);
    assert_eq!((error_code(&out), streamed_text(Api::Messages, &out).as_str()), (None, "Take bus 12"));
}

#[test]
fn surrogates_are_joined_across_deltas_and_a_lone_one_is_replaced() {
    // `<` and `>` stand for the halves of 😀, which no Rust string can hold.
    let cases: [(&[&str], &str); 7] = [
        (&["hi <", "> there"], "hi 😀 there"),
        (&["<", "", "><", ">"], "😀😀"),
        (&[r#"{"a":"<"#, r#">"}"#], r#"{"a":"😀"}"#),
        (&["hi <", " there"], "hi \u{fffd} there"),
        (&["<", "<", ">"], "\u{fffd}😀"),
        (&["hi <"], "hi \u{fffd}"),
        (&[r"hi \ud83d", "> x"], "hi \\ud83d\u{fffd} x"),
    ];
    for policy in ["{}", "privacy_guard: {action: flag}"] {
        let guard = guard(policy);
        for api in STREAMING_APIS {
            for (pieces, expected) in cases {
                let upstream = sse(&text_stream(api, pieces)).replace('<', r"\ud83d").replace('>', r"\uDE00");
                let (out, _) = relay(context(api, &guard), &[upstream.as_bytes()]);
                // A lone half may also pass as it came.
                let out = out.replace(r"\\", r"\u005c").replace(r"\ud83d\uDE00", "😀");
                let out = out.replace(r"\ud83d", "\u{fffd}").replace(r"\uDE00", "\u{fffd}");
                let out = events(&out);
                assert_eq!((streamed_text(api, &out).as_str(), error_code(&out)), (expected, None), "{api:?} {policy}");
            }
        }
    }
}

#[test]
fn azures_content_filter_chunks_pass() {
    let results = json!({"hate": {"filtered": false, "severity": "safe"}});
    let mut first = json!({"id": "", "object": "", "created": 0, "model": "", "choices": []});
    first["prompt_filter_results"] = json!([{"prompt_index": 0, "content_filter_results": results}]);
    let late = json!({"id": "", "choices": [{"index": 0, "finish_reason": null, "content_filter_results": results}]});
    let mut upstream = text_stream(Api::Chat, &["Take bus 12"]);
    upstream.insert(2, late.clone());
    upstream.splice(..0, [first.clone(), late.clone()]);
    let (out, _) = relay_events(context(Api::Chat, &guard("{}")), &upstream);
    assert_eq!((&out[0], &out[out.len() - 2]), (&first, &late));
    assert_eq!(streamed_text(Api::Chat, &out), "Take bus 12");
    assert!(out[2..out.len() - 2].iter().all(|event| event["id"] == "chatcmpl-1"));
}
