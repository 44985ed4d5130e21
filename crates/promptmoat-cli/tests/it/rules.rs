use serde_json::json;

use crate::support::*;

const RULE: &str = "\
# Our own rule.
version: 1.0.0
rule_id: acme-001
family: ACME
name: Asks for the blue binder
severity: critical
confidence: 0.95
patterns:
  - {pattern: 'blue\\s+binder', flags: [IGNORECASE], timeout: 5.0}
examples:
  should_match: [Fetch the Blue binder]
  should_not_match: [Fetch the red binder]
";

#[test]
fn rules_are_listed_and_shown() {
    let listed = run(&["rules", "list", "--family", "jb", "--severity", "critical"]).exits(0).says("jb-001");
    assert!(!listed.stdout.contains("pi-001") && !listed.stdout.contains(" high "));
    run(&["rules", "show", "pii-3064"]).says("T1078 Valid Accounts").says("should_not_match");
    assert_eq!(run(&["rules", "show", "pi-001", "--format", "json"]).json()["confidence"], 0.95);
    run(&["rules", "show", "pi001"]).fails_with("did you mean `pi-001`?");
    run(&["completions", "bash"]).exits(0).says("--update-hashes");
}

#[test]
fn a_users_rule_detects_and_falls_back_to_a_template() {
    let folder = Folder::new().with("own/acme.yaml", RULE);
    folder.run(&["scan", "--rules", "own", "Where is the blue binder?"]).exits(1).says("matches a critical rule");
}

#[test]
fn check_finds_a_failed_example_and_a_changed_rule() {
    let folder = Folder::new().with("own/acme.yaml", RULE);
    folder.run(&["rules", "check", "own", "--update-hashes"]).exits(0).says("Rules: 1   Examples: 2   Hashes: 1");
    let hashed = folder.read("own/acme.yaml");
    assert!(hashed.starts_with(&format!("{RULE}rule_hash: sha256:")));

    let folder = folder.with("own/acme.yaml", hashed.replace("'blue", "'red"));
    folder.run(&["rules", "check", "own"]).exits(1).says("acme.yaml: acme-001: should match").says("Faults: 3");
    folder.run(&["rules", "check", "own", "--update-hashes"]).exits(1).says("Faults: 2");

    let folder = folder.with("own/acme.yaml", RULE.replace("'blue", "'(?<=a)blue"));
    folder.run(&["rules", "check", "own"]).fails_with("acme.yaml, line 9");
}

#[test]
fn coverage_flags_what_is_missing_or_weak() {
    let folder =
        Folder::new().with("own/acme.yaml", format!("{RULE}risk_explanation: They say fetch the blue binder.\n"));
    let coverage = folder.run(&["rules", "coverage", "--rules", "own", "--format", "json"]).json();
    let weaknesses = [
        "the risk text should have 2 to 3 sentences, not 1",
        "the risk text is under 80 characters",
        "the risk text quotes an example",
    ];
    let expected = json!({"rule_id": "acme-001", "explanation": false, "safe_alternative": false, "docs_url": false,
                          "translations": {}, "examples": true, "weaknesses": weaknesses});
    assert_eq!(coverage["rules"][0], expected);
    folder.run(&["rules", "coverage", "--rules", "own"]).exits(0).says("weak: the risk text quotes an example");
}
