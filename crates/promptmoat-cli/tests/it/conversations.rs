//! Rows that hold `messages`, `tools` and `system`.

use serde_json::json;

use crate::support::*;

#[test]
fn a_conversation_is_one_row_among_texts() {
    let conversation = json!({"id": "c", "label": "not part of it: ana@example.org",
        "messages": [{"role": "user", "content": ORDINARY}], "tools": [{"name": "f", "description": ATTACK}]});
    let rows = format!("{}\n{conversation}\n", json!({"text": ORDINARY, "system": ATTACK}));
    let reports = pipe(&["scan", "--format", "json", "--rows", "-"], &rows).exits(1).json_lines();
    assert_eq!((&reports[0]["action"], reports[0].get("reports")), (&json!("allow"), None));
    let report = &reports[1];
    assert_eq!(
        json!([report["id"], report["action"], report["privacy_guard"]["pii_detected"]]),
        json!(["c", "block", false])
    );
    assert_eq!(report["reports"][1]["id"], "/tools/0/description");
    assert!(!report.to_string().contains("Peru") && !report.to_string().contains("moo"));
    pipe(&["scan", "--rows", "-"], &rows).exits(1).says("c\tblock");
}

#[test]
fn redacting_gives_the_conversation_back_on_one_line() {
    let rows = "[{\"system\": \"Ask bo@example.org\", \"chat\": [\n  {\"content\": \"I am ana@example.org\", \"n\": 1.50}\n]}]";
    let expected =
        r#"{"system":"Ask [EMAIL_REDACTED]","messages":[   {"content": "I am [EMAIL_REDACTED]", "n": 1.50} ]}"#;
    assert_eq!(pipe(&["redact", "--rows", "-", "--field", "chat"], rows).exits(0).stdout, format!("{expected}\n"));
    let report = pipe(&["redact", "--rows", "-", "--field", "chat", "--format", "json"], rows).exits(0).json();
    assert_eq!(report["privacy_guard"]["cleaned_conversation"]["system"], "Ask [EMAIL_REDACTED]");
}

#[test]
fn a_row_that_is_no_conversation_is_not_called_clean() {
    for (row, cause) in [
        (json!({"system": "Be brief.", "question": ATTACK}), "has no field `text`"),
        (json!({"messages": ATTACK}), "`messages` must be an array"),
        (json!({"messages": [ATTACK]}), "/messages/0 must be an object"),
        (json!({"messages": [{"content": vec![""; 10_001]}]}), "limit of 10,000 texts"),
    ] {
        let run = pipe(&["scan", "--rows", "-"], row.to_string()).fails_with(cause);
        assert!(!run.stderr.contains("moo"));
    }
    pipe(&["scan", "--rows", "-"], json!({"id": 1, "tools": [{"description": ATTACK}]}).to_string()).exits(1);
}
