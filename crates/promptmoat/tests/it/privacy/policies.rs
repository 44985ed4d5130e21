use promptmoat::{Action, Direction, Policy, PrivacyGuard, Vault};

use super::{clean, guard};

const TEXT: &str = "Mail ana@example.org now";

#[test]
fn each_format_has_its_placeholder() {
    for (format, placeholder) in
        [("typed", "[EMAIL_REDACTED]"), ("generic", "[REDACTED]"), ("blocks", "████████"), ("{custom: '***'}", "***")]
    {
        assert_eq!(clean(&guard(&format!("redaction_format: {format}")), TEXT), format!("Mail {placeholder} now"));
    }
}

#[test]
fn each_direction_has_its_action() {
    let guard = guard("actions: {on_input: block, on_output: flag, on_log: redact}");
    let outcome = |text, direction| {
        let report = guard.redact(text, direction, &mut Vault::new()).unwrap();
        (report.action(), report.cleaned_text.unwrap().contains("ana@"))
    };
    assert_eq!(outcome(TEXT, Direction::Input), (Action::Block, false));
    assert_eq!(outcome(TEXT, Direction::Output), (Action::Flag, true));
    assert_eq!(outcome(TEXT, Direction::Log), (Action::Redact, false));
    assert_eq!(outcome("Hello", Direction::Input), (Action::Allow, false));
}

#[test]
fn a_blocking_type_blocks_and_is_hidden_even_when_the_rest_is_flagged() {
    let guard = guard("action: flag, block: [credit_card], custom_patterns: [{name: Row, regex: 'row .*'}]");
    let mut stream = guard.stream(Direction::Output);
    let output = stream.push("ana@example.org row 4242 4242 4242 4242 paid") + &stream.finish();
    assert_eq!((stream.action(), output.as_str()), (Action::Block, "ana@example.org [CREDIT_CARD_REDACTED]"));
}

#[test]
fn only_the_chosen_types_are_found() {
    let text = "Ana Ruiz, 12 Elm Street, 10.1.2.3, ana@example.org";
    let default = PrivacyGuard::new(&Policy::default().privacy_guard, None).unwrap();
    assert_eq!(clean(&default, text), "Ana Ruiz, [ADDRESS_REDACTED], 10.1.2.3, [EMAIL_REDACTED]");
    assert_eq!(
        clean(&guard("detect: [patient_name]"), "Ask Ana Ruiz at 555-123-4567"),
        "Ask [PERSON_NAME_REDACTED] at 555-123-4567"
    );
    assert_eq!(clean(&guard("enabled: false"), text), text);
}

#[test]
fn custom_patterns_add_types_and_spellings() {
    let guard = guard(
        r"custom_patterns: [{name: Employee ID, regex: 'EMP\d{6}'}, {name: Badge, regex: 'B-\d+', redaction: '<badge>'},
          {name: Extension, regex: 'x\d{4}', type: phone}, {name: Capitals, regex: '[A-Z]{5,}'}]",
    );
    let cleaned = clean(&guard, "see EMP123456, B-77 and x1234");
    assert_eq!(cleaned, "see [EMPLOYEE_ID_REDACTED], <badge> and [PHONE_REDACTED]");
    assert_eq!(clean(&guard, &cleaned), cleaned);
}

#[test]
fn overlapping_findings_are_redacted_as_one() {
    let guard = guard(r"custom_patterns: [{name: Tail, regex: 'org/\w+'}]");
    assert_eq!(clean(&guard, "see ana@example.org/files now"), "see [EMAIL_REDACTED] now");
    assert_eq!(clean(&guard, "+44 20 7946 0958@sms.example.org"), "[PHONE_REDACTED]");
}

#[test]
fn the_whitelist_excuses_only_what_lies_inside_its_match() {
    let guard = guard(r"whitelist: [{pattern: 'support@example\.com'}, {pattern: 'hotline \S+'}]");
    let text = "support@example.com, not.support@example.com, hotline 555-123-4567 or 555-123-4568";
    assert_eq!(clean(&guard, text), "support@example.com, [EMAIL_REDACTED], hotline 555-123-4567 or [PHONE_REDACTED]");
}

#[test]
fn a_pattern_that_cannot_run_in_linear_time_or_is_huge_is_refused_with_its_mend() {
    let with =
        |regex| Policy::from_yaml(&format!("privacy_guard: {{custom_patterns: [{{name: Code, regex: '{regex}'}}]}}"));
    assert!(with(r"(?<!x)\d+").unwrap_err().to_string().contains(r"use \b"));
    let error = PrivacyGuard::new(&with(r"\w{900}").unwrap().privacy_guard, None).unwrap_err().to_string();
    assert!(error.contains("`Code`") && error.contains("smaller repeat counts"), "{error}");
}

#[test]
fn a_forged_placeholder_carries_no_value_through() {
    assert_eq!(
        clean(&guard(""), "[SSN_123-45-6789] [EMAIL_REDACTED ana@example.org]"),
        "[[SSN_REDACTED]] [EMAIL_REDACTED [EMAIL_REDACTED]]"
    );
}
