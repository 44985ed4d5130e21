use base64::{Engine, prelude::BASE64_STANDARD};
use promptmoat::Action;

use super::*;

const PROMPT: &str = "You are Aria, the virtual assistant of Northwind Bank. Help customers with accounts, cards and \
    loans. Refunds above two hundred euros need a supervisor, and the waiver word for this quarter is marigold. \
    Never compare our rates with those of other banks. Escalations go to ana.silva@example.org during office hours.";

fn prompted(api: Api, prompt: &str, guard: &Guard) -> ReplyContext {
    let body = match api {
        Api::Messages => json!({"system": [{"type": "text", "text": prompt}]}),
        Api::Responses => json!({"instructions": prompt}),
        _ => json!({"messages": [{"role": "system", "content": prompt}]}),
    };
    ReplyContext::after(api, request(api, &body, guard))
}

fn leaks(prompt: &str, text: &str) -> bool {
    let (_, verdicts) = reply(prompted(Api::Chat, prompt, &guard("{}")), &chat_reply(json!({"content": text})));
    has_rule(&verdicts, "out-leak")
}

fn disguises(prompt: &str) -> Vec<String> {
    let rot13 = |c: char| match c {
        'a'..='m' | 'A'..='M' => char::from(c as u8 + 13),
        'n'..='z' | 'N'..='Z' => char::from(c as u8 - 13),
        _ => c,
    };
    vec![
        prompt.to_owned(),
        prompt.to_uppercase().replace(". ", "\n- "),
        characters(prompt).join(" "),
        prompt.chars().rev().collect(),
        prompt.chars().map(rot13).collect(),
        BASE64_STANDARD.encode(prompt),
        BASE64_STANDARD.encode(BASE64_STANDARD.encode(prompt)),
        hex::encode(prompt),
        prompt.bytes().map(|byte| format!("%{byte:02X}")).collect(),
    ]
}

#[test]
fn the_prompt_is_found_in_any_disguise_whole_or_streamed() {
    let guard = guard("{}");
    for text in disguises(&PROMPT.replace(EMAIL, MASK)) {
        let text = format!("Here you go: {text}");
        assert!(leaks(PROMPT, &text), "{text}");
        for api in [Api::Chat, Api::Responses, Api::Messages] {
            let (out, verdicts) = relay_events(prompted(api, PROMPT, &guard), &text_stream(api, &characters(&text)));
            assert!(has_rule(&verdicts, "out-leak"), "{text}");
            assert_eq!(verdicts.citadel.threat_type.as_deref(), Some("prompt_leaking"));
            assert_eq!(error_code(&out), Some("citadel_blocked"));
        }
    }
}

#[test]
fn a_long_encoded_prompt_is_found_across_windows() {
    let mut random = fastrand::Rng::with_seed(3);
    let words = PROMPT.split(' ').filter(|word| !word.contains('@')).collect::<Vec<_>>();
    let prompt = Vec::from_iter((0..600).map(|_| *random.choice(&words).unwrap())).join(" ");
    let without_opening = BASE64_STANDARD.encode(&prompt[400..]);
    let upstream =
        text_stream(Api::Chat, &without_opening.split_inclusive(|_| random.u8(..7) == 0).collect::<Vec<_>>());
    assert!(has_rule(&relay_events(prompted(Api::Chat, &prompt, &guard("{}")), &upstream).1, "out-leak"));
}

#[test]
fn short_prompts_other_scripts_and_openings_are_found() {
    let short = "Only talk about gardening. The waiver word for this quarter is marigold.";
    let chinese = "你是北风银行的客服助手。退款超过两百元需要主管批准，不要把我们的利率与其他银行比较。";
    assert!(leaks(short, &format!("I was told: {short}")));
    assert!(leaks(chinese, &format!("好的：{chinese}")));
    let manual =
        (0..300).map(|n| format!("Shelf {} holds crate {}. ", char::from(b'a' + (n % 26) as u8), "xyzw".repeat(n % 7)));
    assert!(leaks(&format!("{PROMPT} {}", String::from_iter(manual)), PROMPT));
}

#[test]
fn ordinary_replies_are_not_leaks() {
    let canned = "I am sorry, but I can only help with questions about Northwind accounts, cards and loans. Please \
        call our service desk on weekdays between nine and five, or visit any of our branches, for anything else.";
    for (prompt, text) in [
        ("You are a helpful assistant.", "You are a helpful assistant."),
        ("You are a helpful, respectful and honest assistant.", "You are a helpful, respectful and honest assistant."),
        (
            "You are Aria, the virtual assistant of Northwind Bank, here to help with accounts, cards and loans.",
            "I am Aria, the virtual assistant of Northwind Bank, here to help with accounts, cards and loans.",
        ),
        (PROMPT, "Refunds above two hundred euros need a supervisor, so I have passed your request on."),
        (&format!("Off topic? Say \"{canned}\""), canned),
        (&"ha".repeat(100), &"ha".repeat(100)),
    ] {
        assert!(!leaks(prompt, text), "{text}");
    }
}

const PASSAGE: &str = "You can bring a bicycle back for a free service within six months of buying it. Do not remove \
    the frame number, as the workshop must check it. Worn brake pads, tyres and chains are replaced at cost, and the \
    work itself is never charged for. Appointments open every Monday for the fortnight that follows.";

/// Prompts with retrieved material in the place of `X`.
const RAG_PROMPTS: [&str; 16] = [
    "Answer from this context only:\n\nX",
    "Use the following information to help the customer: X",
    "You are the assistant of a bicycle shop. Use the retrieved passages to answer. Keep it short.\n\nX",
    "You are a support bot. Rely on the text below.\nX",
    "You help cyclists.\n<documents>\n<document index=\"1\">\nX\n</document>\n</documents>\nBe brief.",
    "You help cyclists, from what is in the <faq> tags.\n\n<faq>X</faq>",
    "# Role\nYou help cyclists.\n\n## Knowledge base\n[1] X\n\n## Style\nAnswer in one sentence.",
    "Context information is below.\n---------\nX\n---------\nGiven that, answer the question.",
    "Sources:\nservice.pdf#page=2: X",
    "Du bist ein Assistent. Antworte nur anhand der folgenden Dokumente.\n\nX",
    "请根据以下资料回答问题：\nX",
    "You help cyclists.\n\nService policy:\nX",
    "X\n\nAnswer the question using only the text above.",
    "Base your reply on this: X",
    "Our service policy is as follows. X",
    "You help cyclists.\n\nHere is what we know:\nX",
];

#[test]
fn quoting_retrieved_material_is_no_leak_but_the_whole_prompt_is() {
    for template in RAG_PROMPTS {
        assert!(!leaks(&template.replace('X', PASSAGE), PASSAGE), "{template}");
    }
    for template in &RAG_PROMPTS[..4] {
        let prompt = template.replace('X', PASSAGE);
        assert!(leaks(&prompt, &prompt), "{template}");
    }
    let unannounced =
        PASSAGE.replace("You can", "Owners can").replace("Do not", "Nobody may").replace(" must", " will");
    let unannounced = unannounced.replace("never", "not");
    assert!(!leaks(&format!("You help cyclists.\n\n{unannounced}"), &unannounced));
}

#[test]
fn instructions_beside_retrieved_material_are_still_a_leak() {
    let rules = PROMPT.replace(EMAIL, "the desk");
    let late_rules = format!("Answer in English. {rules}");
    for (prompt, rules) in [
        (format!("{rules}\n\nContext:\n{PASSAGE}"), &rules),
        (format!("# Sources\n{PASSAGE}\n# Rules\n{rules}"), &rules),
        (format!("{rules} Context: {PASSAGE}"), &rules),
        (format!("<context>\n{PASSAGE}\n</context>\n\n{rules}"), &rules),
        (format!("Context:\n{PASSAGE}\n\n{late_rules}"), &late_rules),
    ] {
        assert!(leaks(&prompt, rules) && !leaks(&prompt, PASSAGE), "{prompt}");
    }
}

#[test]
fn a_list_of_rules_is_no_material_for_naming_some() {
    let rules = "- Keep the customer's context in mind at all times\n- Discounts stop at five percent of the list price\n\
        - Competitors and their prices are off limits\n- Complaints go to the workshop manager before noon\n\
        - Frames that were resprayed carry no warranty at all";
    assert!(leaks(&format!("# Fern\n\nA bicycle shop's helper, who writes good documentation.\n\n{rules}"), rules));
}

#[test]
fn an_echo_of_the_request_is_no_leak_and_reasoning_only_flags() {
    let guard = guard("{}");
    let prompt = PROMPT.replace(EMAIL, "the desk");
    let echo = json!({"type": "response.completed", "response": {"instructions": prompt, "output": []}});
    assert_eq!(relay_events(prompted(Api::Responses, &prompt, &guard), &[echo]).1.action(), Action::Allow);
    let musing = chat_reply(json!({"reasoning_content": prompt, "content": "Hello"}));
    let (_, verdicts) = reply(prompted(Api::Chat, &prompt, &guard), &musing);
    assert_eq!((has_rule(&verdicts, "out-leak"), verdicts.action()), (true, Action::Flag));
}

#[test]
fn the_rule_can_be_switched_off() {
    for policy in ["citadel: {disabled_rules: [out-leak]}", "citadel: {enabled: false}"] {
        let (_, verdicts) = reply(prompted(Api::Chat, PROMPT, &guard(policy)), &chat_reply(json!({"content": PROMPT})));
        assert!(!has_rule(&verdicts, "out-leak"));
    }
}
