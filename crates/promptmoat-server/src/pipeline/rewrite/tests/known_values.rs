//! A value that is recognized once is hidden wherever it stands.

use promptmoat::{
    Conversation, Vault,
    conversation::{Author, Item},
};

use super::{own_data::TOOL_APIS, *};

const PASSPORT: &str = "548210937";

/// What the upstream gets of messages that the user and the model write in turn.
fn upstream(api: Api, texts: &[&str], guard: &Guard) -> Vec<String> {
    let roles = ["user", "assistant"].into_iter().cycle();
    let messages: Vec<_> = roles.zip(texts).map(|(role, text)| json!({"role": role, "content": text})).collect();
    let field = if api == Api::Responses { "input" } else { "messages" };
    let body = json!({field: messages});
    let request = request(api, &body, guard);
    let body = if request.body.is_some() { sent(&request) } else { body };
    body[field].as_array().unwrap().iter().map(|message| message["content"].as_str().unwrap().to_owned()).collect()
}

/// What becomes of `template`, in which `§` is the value, after a message that has the value with its `label`.
fn is_hidden(label: &str, value: &str, template: &str) -> bool {
    let text = template.replace('§', value);
    let seen = upstream(Api::Chat, &[&format!("{label}: {value}"), &text], &guard(REVERSIBLE));
    let placeholder = &seen[0][label.len() + 2..];
    assert!(
        placeholder.starts_with('[') && [&text, &template.replace('§', placeholder)].contains(&&seen[1]),
        "{seen:?}"
    );
    seen[1] != text
}

#[test]
fn a_value_is_hidden_in_every_item_before_and_after_its_label() {
    let guard = guard(REVERSIBLE);
    let escaped = PASSPORT.replace('5', r"\u0035");
    for api in TOOL_APIS {
        let field = if api == Api::Responses { "input" } else { "messages" };
        let body = json!({
            "tools": [{"name": "f", "description": format!("Finds {PASSPORT}")}],
            field: [
                {"role": "system", "content": format!("Serve {PASSPORT}")},
                {"role": "user", "content": format!("{PASSPORT}, yes. My passport number is {PASSPORT}.")},
                {"role": "assistant", "content": format!("Noted no{PASSPORT}."), "tool_calls": [
                    {"id": "c", "function": {"name": "f", "arguments": format!(r#"{{"a": {PASSPORT}, "b": "{escaped}"}}"#)}}]},
                {"role": "tool", "content": format!("log \"x\\n{escaped}\"")},
            ],
        });
        let request = request(api, &body, &guard);
        let upstream = sent(&request);
        assert!(!upstream.to_string().contains(&PASSPORT[1..]), "{upstream}");
        assert_eq!(request.verdicts.pii_input["passport"], 8);
        let arguments = upstream[field][2]["tool_calls"][0]["function"]["arguments"].as_str().unwrap();
        let arguments: Value = serde_json::from_str(arguments).unwrap();
        assert_eq!(arguments["a"], arguments["b"]);
    }
}

#[test]
fn a_value_inside_another_number_or_word_is_left_alone() {
    for template in ["It is §.", "(§)", "a%20§", "是§吗", r"a\n§"] {
        assert!(is_hidden("CVV", "737", template), "{template}");
    }
    for template in ["1§", "§0", "B§", "§px", "0.§", "§.5", "12-§", "row_§"] {
        assert!(!is_hidden("CVV", "737", template), "{template}");
    }
    assert!(!is_hidden("Passport number", PASSPORT, "Order 7§"));
    assert!(is_hidden("Password", "Zq7rTk2mw", "x§y"));
    assert!(is_hidden("Password", "sunshine", "It is §!") && !is_hidden("Password", "sunshine", "§s"));
}

#[test]
fn the_history_keeps_its_bytes_as_the_conversation_grows() {
    let guard = guard("extends: agent");
    let labelled = format!("Passport number: {PASSPORT}. I fly a 737.");
    let relabelled = format!("My account number is {PASSPORT}, CVV: 737");
    let turns = [&*labelled, "Noted 548210937, says test@example.com.", &relabelled, "Noted 737.", "Thanks"];
    for api in TOOL_APIS {
        let all = upstream(api, &turns, &guard);
        assert!(!all[1..].concat().contains("737") && !all.concat().contains(PASSPORT), "{all:?}");
        for length in 1..turns.len() {
            assert_eq!(upstream(api, &turns[..length], &guard), all[..length]);
        }
    }
}

#[test]
fn signed_thinking_stays_as_it_is() {
    let thinking = json!({"type": "thinking", "thinking": format!("It is {PASSPORT}"), "signature": "c2ln"});
    let user = json!({"role": "user", "content": format!("Passport number: {PASSPORT}")});
    let body = json!({"messages": [user, {"role": "assistant", "content": [thinking]}, user]});
    assert_eq!(sent(&request(Api::Messages, &body, &guard(REVERSIBLE)))["messages"][1]["content"][0], thinking);
}

#[test]
fn the_values_of_a_filled_vault_are_hidden_and_restored() {
    let guard = guard("extends: agent");
    let mut vault = Vault::new();
    let first = Conversation::from_iter([Item::text(Author::User, &format!("Passport number: {PASSPORT}"))]);
    guard.redact_conversation(&first, &mut vault);

    let text = format!("Café {PASSPORT} and {EMAIL}");
    let later = Conversation::from_iter([Item::text(Author::Assistant, &text), Item::text(Author::User, &text)]);
    let report = guard.redact_conversation(&later, &mut vault);
    for text_report in &report.texts {
        let privacy = &text_report.report.privacy_guard;
        let cleaned = privacy.cleaned_text.as_ref().unwrap();
        assert!(!cleaned.contains(PASSPORT) && !cleaned.contains(EMAIL) && vault.restore(cleaned) == text, "{cleaned}");
        assert_eq!((privacy.redactions[0].position, privacy.redactions[0].length), (5, PASSPORT.len()));
    }
}

#[test]
fn text_that_resembles_a_long_value_at_every_byte_is_hidden_and_restored() {
    let guard =
        guard("privacy_guard: {redaction_format: reversible, custom_patterns: [{name: Run, regex: '^(a1)+!'}]}");
    let value = "a1".repeat(2000) + "!";
    let text = format!("x {}{value}", "a1".repeat(20_000));
    let mut vault = Vault::new();
    let conversation = Conversation::from_iter([&value, &text].map(|text| Item::text(Author::User, text)));
    let report = guard.redact_conversation(&conversation, &mut vault);
    let cleaned = report.texts[1].report.privacy_guard.cleaned_text.as_ref().unwrap();
    assert!(!cleaned.contains(&value[3000..]) && vault.restore(cleaned) == text);
}
