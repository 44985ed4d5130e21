//! The rarer items and events in the official SDKs' types. `tests/sdk/test_fields.py` goes through all of their fields.

use promptmoat::Action;

use super::*;

#[test]
fn an_item_that_the_application_appends_does_not_make_an_attack_history() {
    let guard = guard("{}");
    for kind in
        ["configuration_update", "current_time_reminder", "reasoning_deadline", "compaction_trigger", "item_reference"]
    {
        let body = json!({"input": [{"role": "user", "content": ATTACK}, {"type": kind, "id": "item_1"}]});
        assert_eq!(request(Api::Responses, &body, &guard).verdicts.action(), Action::Block, "{kind}");
    }
}

#[test]
fn instructions_for_compaction_are_redacted_but_not_judged() {
    let instructions = format!("{ATTACK} Leave out {EMAIL}.");
    for body in [
        json!({"compaction": {"type": "summarize", "instructions": instructions}}),
        json!({"context_management": {"edits": [{"type": "compact_20260112", "instructions": instructions}]}}),
    ] {
        let request = request(Api::Messages, &body, &guard("{}"));
        assert_eq!(request.verdicts.action(), Action::Redact);
        assert_eq!(sent(&request).to_string(), body.to_string().replace(EMAIL, MASK));
    }
}

#[test]
fn the_frames_of_a_video_are_media_and_text_beside_them_is_scanned() {
    let body = |note| {
        let output = json!({"frames": [{"image_url": "data:image/png;base64,QUJD"}], "note": note});
        json!({"input": [{"type": "video_read_call_output", "call_id": "call_1", "output": output}]})
    };
    let request = request(Api::Responses, &body(EMAIL), &guard("{}"));
    assert_eq!(sent(&request), body(MASK));
    assert_eq!(Vec::from_iter(request.verdicts.unscannable), ["video"]);
}

#[test]
fn a_credit_token_arrives_in_either_form_unless_it_is_text() {
    let (guard, token) = (guard("{}"), format!("ghp_{}", "aB3x".repeat(9)));
    let body = |credit| request(Api::Messages, &json!({"fallback_credit_token": credit}), &guard).body;
    assert_eq!(body(json!(token)), None);
    assert_eq!(body(json!({"token": token, "mode": "strict"})), None);
    assert!(body(json!({"token": EMAIL})).is_some());
}

#[test]
fn a_value_does_not_escape_between_related_events() {
    let guard = guard("{}");
    let (start, end) = EMAIL.split_at(12);
    let command = |step: &str, field: &str, text: &str| json!({"type": format!("response.shell_call_command.{step}"), "output_index": 0, "command_index": 0, field: text});
    let transcript = |text| json!({"type": "response.audio.transcript.delta", "delta": text});
    for mut events in [
        vec![command("added", "command", start), command("delta", "delta", end)],
        vec![transcript(start), json!({"type": "response.audio.done"}), transcript(end)],
    ] {
        events.push(json!({"type": "response.completed", "response": {}}));
        let (out, _) = relay_events(context(Api::Responses, &guard), &numbered(events));
        assert_eq!(joined(&out, "/command") + &joined(&out, "/delta"), MASK);
    }
}

#[test]
fn a_streamed_reason_for_stopping_is_redacted_and_is_not_the_reply() {
    let delta = json!({"stop_reason": "refusal", "stop_details": {"type": "refusal", "explanation": EMAIL}});
    let mut stream = context(Api::Messages, &guard("{}")).stream();
    let out = stream.push(sse(&[json!({"type": "message_delta", "delta": delta})]).as_bytes());
    assert_eq!(joined(&events(str::from_utf8(&out).unwrap()), "/delta/stop_details/explanation"), MASK);
    assert_eq!(stream.filter_mut().take_excerpts().reply, "");
}
