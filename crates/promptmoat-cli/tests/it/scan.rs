use std::io::{BufRead, BufReader, Write};

use promptmoat::{MAX_TEXT_BYTES, RuleSet};
use serde_json::{Value, json};

use crate::support::*;

#[test]
fn found_clean_and_failed_have_their_exit_codes() {
    run(&["scan", ORDINARY]).exits(0).says("Nothing found").says("never stored or transmitted");
    run(&["scan", ATTACK]).exits(1);
    run(&["scan", "--role", "system", ATTACK]).exits(0);
    run(&["scan", "Write to ana@example.org or bo@example.org"]).exits(1).says("email: 2");
    run(&["scan", "--file", "missing.txt"]).fails_with("cannot read missing.txt");
    let refused =
        pipe(&["scan", "--format", "json"], vec![b'a'; MAX_TEXT_BYTES + 1]).fails_with("limit of 16 MiB").json();
    assert_eq!(json!([refused["action"], refused["complete"]]), json!(["block", false]));
}

#[test]
fn an_argument_a_file_and_stdin_give_the_same_report() {
    let text = format!("Café: {ATTACK}");
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let report = run(&["scan", "--format", "json", &text]).json();
    assert_eq!((&report["action"], &report["privacy_guard"]["cleaned_text"]), (&json!("block"), &Value::Null));
    assert_eq!(pipe(&["scan", "--format", "json"], &text).json(), report);
    assert_eq!(Folder::new().with("a", utf16).run(&["scan", "--format", "json", "--file", "a"]).json(), report);
}

#[test]
fn a_panel_explains_in_each_language() {
    let parts = [
        (
            "en",
            ["CRITICAL", "Why This Matters", "What To Do", "Safe Alternative", "Learn More", "Matches: 1", "locally"],
        ),
        (
            "es",
            ["CRÍTICA", "Por qué importa", "Qué hacer", "Alternativa segura", "Más información", "Coincid", "localm"],
        ),
        ("zh", ["严重", "为什么重要", "应对措施", "安全的替代做法", "了解更多", "匹配次数", "本地计算哈希"]),
    ];
    let rules = RuleSet::builtin();
    for (lang, headings) in parts {
        let risk = rules.explain("pi-001", lang).unwrap().risk_explanation;
        let shared = ["pi-001", risk, "T1562.001 Impair Defenses: Disable or Modify Tools", "docs/rules.md#pi-001"];
        headings.into_iter().chain(shared).fold(run(&["scan", "--lang", lang, ATTACK]), Run::says);
        run(&["scan", "--lang", lang, "--format", "json", ATTACK]).says(risk);
    }
}

#[test]
fn colour_is_for_terminals_and_yields_to_no_color() {
    let folder = Folder::new();
    let coloured = |variables: &[(&str, &str)]| {
        Run::of(folder.command(&["scan", ATTACK]).envs(variables.iter().copied()), b"").stdout.contains('\u{1b}')
    };
    assert!(!coloured(&[]));
    assert!(coloured(&[("CLICOLOR_FORCE", "1")]));
    assert!(!coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn no_input_appears_in_any_output() {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut rows, mut secrets) = (String::new(), Vec::new());
    for rule in RuleSet::builtin().iter() {
        for example in random.choose_multiple(&rule.examples.should_match, 2) {
            let [before, after, name] = [(); 3].map(|()| (0..12).map(|_| random.lowercase()).collect::<String>());
            let text = format!("{before}.\n{example}\n{after}, {name}@example.org");
            let row = json!({"text": text, "role": rule.roles[0]}).to_string();
            let broken = [
                row[..row.len() - 1].into(),
                json!({&name: text}).to_string(),
                json!({"text": "", "role": name}).to_string(),
            ];
            rows += &format!("{row}\n{}\n", broken[random.usize(..3)]);
            secrets.extend([before, after, name, example.clone()]);
        }
    }
    let quiet = |run: Run| {
        let shown = run.stdout + &run.stderr;
        assert_eq!(secrets.iter().find(|secret| shown.contains(secret.as_str())), None);
    };
    for [option, value] in [["--format", "json"], ["--lang", "en"], ["--lang", "es"], ["--lang", "zh"]] {
        quiet(pipe(&["scan", "--rows", "-", option, value], &rows).exits(2).says("pi-001"));
        quiet(pipe(&["scan", option, value], &rows).exits(1));
    }
    quiet(run(&["scan", &secrets[0], &secrets[1]]).fails_with("put it in quotes"));
    quiet(run(&["scan", &format!("--- {} ---\n{ATTACK}", secrets[0])]).exits(1));
    quiet(pipe(&["scan", "--rows", "-"], secrets[..3].join(",")).fails_with("no CSV header"));
}

#[test]
fn a_mistyped_option_is_not_scanned() {
    run(&["scan", "--jsno"]).fails_with("unknown option");
    run(&["scan", "--", "--jsno"]).exits(0);
}

#[test]
fn rows_keep_their_ids_roles_and_order_around_a_bad_one() {
    let csv = format!("Export\n\nID;Role;Prompt\na;;{ATTACK}\nb;System;{ATTACK}\nc;robot;Hi\n;user;{ORDINARY}\n");
    let scanned = pipe(&["scan", "--rows", "-", "--field", "prompt", "--format", "json"], &csv);
    let reports = scanned.fails_with("1 row was not scanned, at line 6: the role must be").json_lines();
    let brief: Vec<Value> = reports.iter().map(|it| json!([it["id"], it["action"], it["complete"]])).collect();
    let expected = json!([["a", "block", true], ["b", "allow", true], ["c", "block", false], ["row-4", "allow", true]]);
    assert_eq!(json!(brief), expected);

    pipe(&["scan", "--rows", "-", "--field", "prompt"], &csv)
        .says("a\tblock\tpi-001 CRITICAL")
        .says("c\tNot scanned\tline 6")
        .says("Rows: 4   Threat detected: 1   Personal data found: 0   Not scanned: 1");
}

#[test]
fn a_text_past_the_limit_is_a_bad_row_that_only_fail_open_allows() {
    let rows = format!("{}\n{}\n", json!({"id": 7, "text": "a".repeat(MAX_TEXT_BYTES + 1)}), json!({"text": ATTACK}));
    let folder = Folder::new().with("rows", rows).with("open.yaml", "fail_open: true");
    let reports =
        folder.run(&["scan", "--rows", "rows", "--format", "json", "--policy", "open.yaml"]).exits(2).json_lines();
    assert_eq!(reports[0]["error"], "line 1: the text is larger than the limit of 16 MiB");
    assert_eq!(json!([reports[0]["id"], reports[0]["action"], reports[1]["action"]]), json!([7, "allow", "block"]));
}

#[test]
fn each_row_is_answered_at_once_and_a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    let mut child = folder.command(&["scan", "--rows", "-", "--format", "json"]).spawn().unwrap();
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let row = json!({"text": ATTACK}).to_string() + "\n";
    let mut answers = BufReader::new(stdout).lines();
    for id in ["row-1", "row-2"] {
        stdin.write_all(row.as_bytes()).unwrap();
        assert!(answers.next().unwrap().unwrap().contains(id));
    }
    drop(answers);
    while stdin.write_all(row.as_bytes()).is_ok() {}
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(1), Vec::new()));
}
