use promptmoat::{Direction, Error, MAX_TEXT_BYTES, PiiType, Vault};

use super::{cases, clean, guard, noise, private_key};

#[test]
fn every_case_gives_its_marked_findings() {
    let guard = guard("");
    let mark = |text: &str| {
        let mut marked = text.to_owned();
        for found in guard.find(text, Direction::Input).unwrap().redactions.iter().rev() {
            marked.replace_range(found.range.clone(), &format!("«{} {}»", found.kind, &text[found.range.clone()]));
        }
        marked
    };
    let wrong: Vec<_> =
        cases().into_iter().map(|(text, marked)| (mark(&text), marked)).filter(|(got, wanted)| got != wanted).collect();
    assert!(wrong.is_empty(), "got, and wanted: {wrong:#?}");
}

#[test]
fn every_type_has_a_case() {
    for kind in PiiType::ALL {
        assert!(cases().iter().any(|(_, marked)| marked.contains(&format!("«{kind} "))), "{kind}");
    }
}

#[test]
fn invisible_characters_and_odd_spaces_hide_nothing() {
    let guard = guard("");
    assert_eq!(clean(&guard, "\u{200b}an\u{200b}a@exam\u{ad}ple.org\u{feff}!"), "\u{200b}[EMAIL_REDACTED]\u{feff}!");
    assert_eq!(clean(&guard, "4242\u{a0}4242\u{202f}4242\u{2009}42\u{200d}42"), "[CREDIT_CARD_REDACTED]");
    assert_eq!(clean(&guard, "هاتف ٥٥٥-١٢٣-٤٥٦٧"), "هاتف [PHONE_REDACTED]");
}

#[test]
fn keys_and_tokens_are_found_whole() {
    let guard = guard("");
    let keys = [
        ("sk-proj-", 120),
        ("sk-ant-api03-", 90),
        ("sk_live_", 24),
        ("ghp_", 36),
        ("AIza", 35),
        ("xoxb-", 40),
        ("hf_", 34),
    ];
    let mut secrets: Vec<_> = keys.iter().map(|(prefix, length)| format!("{prefix}{}", noise(*length))).collect();
    secrets.push(format!("AKIA{}", noise(16).to_uppercase()));
    secrets.push(format!("eyJ{}.eyJ{}.{}", noise(33), noise(3000), noise(43)));
    secrets.extend([private_key(26), private_key(3).replace('\n', "\\n"), private_key(3).replace('\n', " ")]);
    for secret in secrets {
        assert_eq!(clean(&guard, &format!("Use {secret}, then wait")), "Use [SECRET_REDACTED], then wait", "{secret}");
    }
    assert_eq!(clean(&guard, &format!("client_secret: {}+/=", noise(30))), "client_secret: [SECRET_REDACTED]");
    assert_eq!(
        clean(&guard, &format!("{}\nWhy does it fail?", &private_key(3)[..120])),
        "[SECRET_REDACTED]\nWhy does it fail?"
    );
}

#[test]
fn the_label_of_a_field_is_context() {
    let guard = guard("");
    let field = |label, text| {
        guard.redact_field(label, text, Direction::Input, &mut Vault::new()).unwrap().cleaned_text.unwrap()
    };
    assert_eq!(field("socialSecurityNumber", "123456789"), "[SSN_REDACTED]");
    assert_eq!(field("user.date_of_birth", "2015-01-02"), "[DOB_REDACTED]");
    assert_eq!(field("last_name", "Quellmire"), "[PERSON_NAME_REDACTED]");
    assert_eq!(field("password", "correct horse, battery"), "[SECRET_REDACTED]");
    assert_eq!(field("order_id", "123456789"), "123456789");
    assert_eq!(field("ana@example.org", "hello"), "hello");
}

#[test]
fn json_counts_code_points_and_shows_originals_only_on_request() {
    let text = "🎉é ana@example.org";
    let mut report = guard("").find(text, Direction::Input).unwrap();
    let redaction = serde_json::json!({"type": "email", "position": 3, "length": 15, "redacted": "[EMAIL_REDACTED]", "confidence": 1.0});
    assert_eq!(
        serde_json::to_value(&report).unwrap(),
        serde_json::json!({"pii_detected": true, "redactions": [redaction]})
    );
    assert_eq!(report.redactions[0].range, 7..22);
    report.include_originals(text);
    assert_eq!(report.redactions[0].original.as_deref(), Some("ana@example.org"));
    assert!(!format!("{report:?}").contains("ana"));
}

#[test]
fn a_text_over_the_limit_is_refused() {
    assert!(matches!(guard("").find(&" ".repeat(MAX_TEXT_BYTES + 1), Direction::Input), Err(Error::TextTooLarge)));
}
