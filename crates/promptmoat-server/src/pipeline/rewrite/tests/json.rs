use promptmoat::{Conversation, Direction, Vault, conversation::Item};

use super::*;

#[test]
fn limits_are_named() {
    let guard = guard("{}");
    let fault = |body: &str| request_bytes(Api::Chat, body, &guard).err();
    let nested = |depth| format!(r#"{{"messages":{}"{EMAIL}"{}}}"#, r#"{"content":"#.repeat(depth), "}".repeat(depth));
    assert_eq!(fault(&nested(127)), None);
    assert_eq!(fault(&nested(128)), Some(Malformed::TooDeep));
    assert_eq!(fault(&"[".repeat(100_000)), Some(Malformed::TooDeep));
    assert_eq!(fault("[]"), Some(Malformed::NotAnObject));
    assert_eq!(fault("{} {}"), Some(Malformed::Syntax { offset: 3 }));
    let large = format!(r#"{{"messages":"{}"}}"#, "a".repeat(promptmoat::MAX_TEXT_BYTES + 1));
    assert_eq!(fault(&large).map(|fault| (fault, fault.status())), Some((Malformed::TextTooLarge, 413)));
    let not_utf8 = guard_request(Api::Chat, b"{\"a\":\"\xff\"}", &guard, &mut |text, role| guard.judge(text, role));
    assert_eq!(not_utf8.err(), Some(Malformed::Syntax { offset: 6 }));
}

/// Text made of the pieces that move the filter from one state to another.
#[test]
fn any_text_comes_out_the_same_whole_and_in_chunks() {
    let parts = [
        "{",
        "}",
        "[",
        "]",
        "\"",
        "\"",
        ":",
        ",",
        " ",
        "\\",
        "\\\"",
        "\\u0040",
        "\\ud83d",
        "\\ude00",
        "\\n",
        "é",
        "null",
        "12",
        "{\"ssn\":",
        "\"value\":",
        "536904399",
        EMAIL,
        "ana",
        "example.org",
        "\"{\\\"a\\\":\\\"",
    ];
    let guard = guard("citadel: {enabled: false}");
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..1500 {
        let mut text = random.choice(["{\"", "[\"", "{\"k\":", "["]).unwrap().to_owned();
        (0..random.usize(1..14)).for_each(|_| text += random.choice(parts).unwrap());
        let (whole, _) = reply(context(Api::Chat, &guard), &chat_reply(json!({"content": text})));
        let pieces = text.split_inclusive(|_| random.bool()).collect::<Vec<_>>();
        let (out, _) = relay_events(context(Api::Chat, &guard), &text_stream(Api::Chat, &pieces));
        assert_eq!(streamed_text(Api::Chat, &out), whole["choices"][0]["message"]["content"], "{pieces:?}");
        assert_values_are_located(&guard, &text);
    }
}

/// Each value that a report names lies in the text as it was given, after the one before it.
fn assert_values_are_located(guard: &Guard, text: &str) {
    let conversation = Conversation::from_iter([Item::tool_result("call_1", text)]);
    let report = guard.redact_conversation(&conversation, &mut Vault::new());
    let mut end = 0;
    for redaction in &report.texts[0].report.privacy_guard.redactions {
        assert!(redaction.range.start >= end, "{text}");
        end = redaction.range.end;
        let value = &text[redaction.range.clone()];
        assert!(!value.contains('"'), "{value} in {text}");
        // Unless it is spelled with an escape, the range of an address is that address and no more.
        if &*redaction.kind == "email" && !value.contains('\\') {
            let alone = guard.privacy().find(value, Direction::Input).unwrap();
            assert_eq!(alone.redactions[0].range, 0..value.len(), "{value} in {text}");
        }
    }
}
