use crate::support::*;

#[test]
fn every_preset_shows_as_a_policy_that_checks_and_shows_the_same() {
    for name in promptmoat::Policy::preset_names() {
        let shown = run(&["policy", "show", name]).exits(0).stdout;
        let folder = Folder::new().with("shown.yaml", &shown);
        folder.run(&["policy", "check", "shown.yaml"]).exits(0).says("shown.yaml is valid");
        assert_eq!(folder.run(&["policy", "show", "shown.yaml"]).stdout, shown);
    }
    assert_eq!(run(&["policy", "show", "gdpr", "--format", "json"]).json()["data_retention"], "30_days");
}

#[test]
fn a_fault_names_the_file_the_line_and_the_nearest_spelling() {
    let check = |yaml| Folder::new().with("p.yaml", yaml).run(&["policy", "check", "p.yaml"]);
    check("citadel:\n  enabeld: true")
        .fails_with("p.yaml, line 2: citadel: unknown key `enabeld`; did you mean `enabled`?");
    check("citadel:\n  block:\n    - prompt_injektion")
        .fails_with("p.yaml, line 3: ")
        .fails_with("did you mean `prompt_injection`?");
    check("# pi-0001\ncitadel: {disabled_rules: [pi-0001]}").fails_with("p.yaml, line 2: ").fails_with("`pi-001`?");
    run(&["scan", "--policy", "gpdr", ORDINARY]).fails_with("did you mean `gdpr`?");
}

#[test]
fn the_first_example_of_the_manual_works() {
    let page = include_str!("../../../../docs/policy.md");
    let yaml = page.split("```").find_map(|block| block.strip_prefix("yaml")).unwrap();
    let folder = Folder::new().with("policy.yaml", yaml);
    folder.run(&["redact", "--policy", "policy.yaml", "My badge is EMP204817"]).says("is [EMPLOYEE_ID_REDACTED]");
}
