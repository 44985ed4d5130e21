use serde_json::json;

use crate::support::*;

const TEXT: &str = "Él escribe a ana@example.org hoy";
const CLEANED: &str = "Él escribe a [EMAIL_REDACTED] hoy";

#[test]
fn only_the_values_change() {
    assert_eq!(run(&["redact", TEXT]).exits(0).stdout, format!("{CLEANED}\n"));
    let around = |text| format!("\u{1b}[1m{ATTACK}\r\n{text}");
    assert_eq!(pipe(&["redact"], around(TEXT)).exits(0).stdout, around(CLEANED));
}

#[test]
fn originals_come_only_on_request() {
    assert!(!run(&["redact", "--format", "json", TEXT]).says(CLEANED).stdout.contains("ana@"));
    let report = run(&["redact", "--format", "json", "--include-originals", TEXT]).json();
    let found = &report["privacy_guard"]["redactions"][0];
    assert_eq!(json!([found["position"], found["length"], found["original"]]), json!([13, 15, "ana@example.org"]));
    run(&["redact", "--include-originals", TEXT]).fails_with("needs --format json");
}

#[test]
fn a_bad_row_leaves_a_record_in_its_place() {
    let rows = format!("{}\n{{\"other\": \"{TEXT}\"}}\n{}\n", json!({"text": TEXT}), json!({"text": ORDINARY}));
    let expected = format!("{CLEANED}\n[ERROR: line 2: the row has no field `text`]\n{ORDINARY}\n");
    assert_eq!(pipe(&["redact", "--rows", "-"], rows).exits(2).stdout, expected);
}

#[test]
fn reversible_placeholders_follow_the_key() {
    let folder = Folder::new().with("policy.yaml", "privacy_guard: {redaction_format: reversible}");
    let with_key = |key| {
        let mut command = folder.command(&["redact", "--policy", "policy.yaml", TEXT]);
        Run::of(command.env("PROMPTMOAT_PLACEHOLDER_KEY", key), b"").exits(0).stdout
    };
    assert_eq!(with_key("one"), with_key("one"));
    assert_ne!(with_key("one"), with_key("two"));
    assert_ne!(with_key(""), with_key(""));
}

#[test]
fn a_policy_that_only_flags_gets_a_warning() {
    let folder = Folder::new().with("policy.yaml", "privacy_guard: {action: flag}");
    let flagged = folder.run(&["redact", "--policy", "policy.yaml", TEXT]).exits(0).says(TEXT);
    assert!(flagged.stderr.contains("only flags"));
}

#[test]
fn pci_blocks_a_card_and_redacts_the_rest() {
    let report = |text| run(&["redact", "--policy", "pci", "--format", "json", text]).exits(0).json();
    let card = report("Card 4242 4242 4242 4242");
    assert_eq!(
        json!([card["action"], card["privacy_guard"]["cleaned_text"]]),
        json!(["block", "Card [CREDIT_CARD_REDACTED]"])
    );
    assert_eq!(report(TEXT)["action"], "redact");
}
