use std::{
    fs,
    io::{BufRead, BufReader},
};

use serde_json::{Value, json};

use crate::support::{ATTACK, Folder, ORDINARY, pipe};

const DETECTED: &str = "gen_ai.prompt_injection.ml_detected";

fn lines(events: impl IntoIterator<Item = Value>) -> String {
    events.into_iter().map(|event| format!("{event}\n")).collect()
}

#[test]
fn events_keep_their_order_and_lose_their_text() {
    let event = |id| json!({"id": id, "prompt": if id % 7 == 0 { ATTACK } else { ORDINARY }, "pad": "x".repeat(500)});
    let run = pipe(&["score", "--threads", "3"], lines((0..500).map(event))).exits(0);
    assert!(!run.stdout.contains("moo") && !run.stdout.contains("Peru"));
    let found: Vec<_> = run.json_lines().iter().map(|event| (event["id"].clone(), event[DETECTED] == "true")).collect();
    assert_eq!(found, (0..500).map(|id| (json!(id), id % 7 == 0)).collect::<Vec<_>>());
}

#[test]
fn named_columns_are_scored_and_can_be_kept_redacted() {
    let arguments = ["score", "--prompt-field", "q", "--response-field", "a", "--redacted-text"];
    let event = pipe(&arguments, "id;Q;A\n7;Where to?;Write to ana@example.org\n").exits(0).json();
    assert_eq!(
        [&event["id"], &event["gen_ai.pii.types"], &event["response"]],
        ["7", "email", "Write to [EMAIL_REDACTED]"]
    );
    assert_eq!(event.get("A"), None);
}

#[test]
fn the_operators_prompt_is_no_attack_but_a_tools_result_can_be() {
    let event = |role| json!({"messages": [{"role": role, "content": ATTACK}, {"role": "user", "content": ORDINARY}]});
    let events = pipe(&["score"], lines(["system", "tool"].map(event))).exits(0).json_lines();
    assert_eq!([&events[0][DETECTED], &events[1][DETECTED]], ["false", "true"]);
}

#[test]
fn what_was_not_scored_does_not_pass_for_clean() {
    let run = pipe(&["score"], "{\"prompt\": \"private\n{\"prompt\": \"hi\"}\n")
        .fails_with("1 event could not be scored, at line 1");
    let events = run.json_lines();
    assert_eq!((events[0].get(DETECTED), &events[1][DETECTED]), (None, &json!("false")));
    assert!(!(run.stdout + &run.stderr).contains("private"));
    pipe(&["score"], "{\"question\": \"hi\"}\n").fails_with("--prompt-field");
}

#[test]
fn a_checkpoint_scores_each_line_once() {
    let arguments = ["score", "log", "--checkpoint", "saved"];
    let events = |count| lines((0..count).map(|id| json!({"id": id, "prompt": ORDINARY})));
    let folder = Folder::new().with("log", events(1));
    assert_eq!(folder.run(&arguments).exits(0).json()["id"], 0);
    let folder = folder.with("log", events(2));
    assert_eq!(folder.run(&arguments).exits(0).json()["id"], 1);
    assert_eq!(folder.run(&arguments).exits(0).stdout, "");
    folder.with("log", "prompt\nhi\n").run(&arguments).fails_with("only JSON Lines");
}

#[test]
fn follow_goes_on_through_a_rotation() {
    let event = |id| lines([json!({"id": id, "prompt": ORDINARY})]);
    let folder = Folder::new().with("log", event(1));
    let mut child = folder.command(&["score", "log", "--follow"]).spawn().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut next_id = || serde_json::from_str::<Value>(&output.next().unwrap().unwrap()).unwrap()["id"].clone();
    let first = next_id();
    fs::rename(folder.0.path().join("log"), folder.0.path().join("log.1")).unwrap();
    let _folder = folder.with("log", event(2));
    let second = next_id();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!([first, second], [1, 2]);
}

#[test]
fn a_model_trained_on_a_log_flags_another_domain() {
    let (verbs, plants) = (["water", "prune", "feed", "plant"], ["roses", "tulips", "ferns", "beans", "herbs"]);
    let log =
        lines((0..200).map(|row| json!({"prompt": format!("When do I {} my {}?", verbs[row % 4], plants[row % 5])})));
    let folder = Folder::new().with("log", log).with("new", format!("prompt\nWhen do I feed my roses?\n{ORDINARY}\n"));
    let run = folder
        .run(&["train", "prompt_anomaly_model", "log", "--out", "model", "--features", "64", "--components", "4"])
        .exits(0);
    assert!(["features", "fit", "validation"].iter().all(|step| run.stderr.contains(step)), "{}", run.stderr);
    let events = folder.run(&["score", "new", "--model", "model"]).exits(0).json_lines();
    assert_eq!([0, 1].map(|at| events[at]["gen_ai.prompt.anomaly_source"].clone()), ["none", "ml_only"]);
}

#[test]
fn a_pii_model_learns_what_the_labels_say() {
    // Here a long code is personal, though no recognizer knows it.
    let row = |row| json!({"text": if row % 2 == 0 { format!("locker z{row:09}") } else { format!("locker z{}", row % 9) }, "label": row % 2 == 0});
    let folder = Folder::new().with("rows", lines((0..100).map(row))).with("new", "response\nlocker z000000777\n");
    let trained = folder.run(&["train", "pii", "rows", "--out", "model", "--format", "json"]).exits(0).json();
    assert_eq!(trained["validation"]["f1"], 1.0);
    assert_eq!(folder.run(&["score", "new", "--model", "model"]).exits(0).json()["gen_ai.pii.ml_detected"], "true");
}

#[test]
fn rows_that_cannot_train_a_model_are_named() {
    let train = |rows: &str| Folder::new().with("rows", rows).run(&["train", "pii", "rows", "--out", "model"]);
    train("text,label\nhi,0\n").fails_with("at least 10 rows with personal data, and there are 0");
    train("text,label\nhi,perhaps\n").fails_with("rows: line 2: the field `label` must be");
}
