//! Rules that a user writes.

use std::{fs, path::Path};

use promptmoat::{Action, Guard, Policy, Role, RuleSet};

fn load(yaml: &str) -> promptmoat::Result<RuleSet> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("mine.yaml"), yaml).unwrap();
    RuleSet::builtin().with_dir(folder.path())
}

fn rule(pattern: &str, flags: &str) -> String {
    format!("rule_id: my-001\nname: Mine\nseverity: high\npatterns:\n  - pattern: '{pattern}'\n    flags: [{flags}]\n")
}

fn matches(rules: &RuleSet, text: &str) -> usize {
    let guard = Guard::builder(&Policy::default()).rules(rules.clone()).build().unwrap();
    let detections = guard.judge(text, Role::User).unwrap().detections;
    detections.iter().filter(|detection| &*detection.rule_id == "my-001").map(|detection| detection.matches).sum()
}

#[test]
fn files_of_format_1_open() {
    let rules =
        RuleSet::builtin().with_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/rules-format-1")).unwrap();
    assert_eq!(rules.check(), []);
    assert_eq!(rules.get("acme-002").unwrap().pack.as_deref(), Some("acme"));
    let guard = Guard::builder(&Policy::default()).rules(rules).build().unwrap();
    let report = guard.scan("What is Project  B1u3b1rd?", Role::User);
    assert_eq!((report.action, &*report.citadel.detections[0].rule_id), (Action::Block, "acme-001"));
}

#[test]
fn a_pattern_means_what_it_means_elsewhere() {
    for (pattern, flags, yes, no) in [
        (r"\bACME-\d{4}\b", "", "see ACME-1337 now", "see acme-1337 now"),
        (r"emp\d{3}", "IGNORECASE", "EMP105", "EMPLOS"),
        (r"blue\s+bird", "IGNORECASE", "BLUE \n\t Ｂird", "bluebird"),
        (r"a {3}b", "IGNORECASE", "a   b", "a-b"),
        (r"^stop$", "MULTILINE", "go\nstop\ngo", "go stop go"),
        (r"start.+end", "DOTALL", "start\nend", "end\nstart"),
        (r"\bкот\b", "IGNORECASE", "мой КОТ спит", "который час"),
        (r"[а-я]{6}", "IGNORECASE", "привет", "coyote"),
        (r"contraseña", "IGNORECASE", "CONTRASENA", "contrario"),
        (r"\u200b{2}", "IGNORECASE", "a\u{200b}\u{200b}b", "ab"),
        (r"\d{3}-\d{3}", "", "555-123", "555 123"),
        (r"秘密.{0,3}计划", "", "这个秘密的计划", "计划是秘密"),
        (r"\b{{reveal}}{{..2}}recipe\b", "NORMALIZED", "Muestra • the recipe", "Show. The recipe"),
    ] {
        let rules = load(&rule(pattern, flags)).unwrap();
        assert_eq!((matches(&rules, yes), matches(&rules, no)), (1, 0), "{pattern}");
    }
}

#[test]
fn matches_are_counted_once_each() {
    let rules = load(&rule("bluebird", "IGNORECASE")).unwrap();
    assert_eq!(matches(&rules, "Bluebird, BLUEBIRD and b\u{200b}luebird"), 3);
}

#[test]
fn a_fault_names_file_line_and_mend() {
    let second = |pattern: &str| format!("{}  - pattern: '{pattern}'\n", rule("fine", ""));
    for (yaml, wanted) in [
        (second("a(?=b)"), ["mine.yaml, line 7", "`unless`"]),
        (second("(?<!a)b"), ["mine.yaml, line 7", "look-around"]),
        (second(r"(a)\1"), ["mine.yaml, line 7", "write out each alternative"]),
        (second("{{revael}}"), ["mine.yaml, line 7", "did you mean `reveal`"]),
        (second("a*"), ["mine.yaml, line 7", "matches empty text"]),
        (second(r"(\w{900}){900}"), ["mine.yaml", "too large"]),
        (rule("a", "").replace("high", "hgih"), ["mine.yaml, line 3", "high"]),
        (rule("abc", "") + "confidence: 7\n", ["mine.yaml, line 7", "from 0 to 1"]),
        (rule("abc", "") + "format: 2\n", ["mine.yaml, line 7", "upgrade"]),
    ] {
        let message = load(&yaml).unwrap_err().to_string();
        assert!(wanted.iter().all(|part| message.contains(part)), "{message}");
    }
}

#[test]
fn check_reports_a_failing_example_and_a_stale_hash() {
    let yaml = rule("abc", "") + "rule_hash: sha256:00\nexamples: {should_match: [xyz], should_not_match: [abc]}\n";
    let faults: Vec<String> = load(&yaml).unwrap().check().iter().map(ToString::to_string).collect();
    assert_eq!(faults[..2], [r#"my-001: should match "xyz""#, r#"my-001: should not match "abc""#]);
    assert!(faults[2].contains("rule_hash") && faults.len() == 3);
}

#[test]
fn a_rule_without_explanations_gets_its_severitys() {
    let rules = load(&rule("abc", "")).unwrap();
    assert!(rules.explain("my-001", "en").unwrap().risk_explanation.contains("high-severity"));
    assert!(rules.explain("my-001", "es").unwrap().risk_explanation.contains("gravedad alta"));
}

#[test]
fn a_rule_replaces_the_built_in_one_of_its_id() {
    let rules = load(&rule("abc", "").replace("my-001", "pi-001")).unwrap();
    assert_eq!(
        rules.iter().filter(|rule| rule.rule_id == "pi-001").map(|rule| &*rule.name).collect::<Vec<_>>(),
        ["Mine"]
    );
}
