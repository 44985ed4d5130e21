//! `train prompt_injection_model`, `eval`, and the model file that they share.

use std::io::Read;

use flate2::read::GzDecoder;
use serde_json::json;

use crate::support::{ATTACK, Folder, ORDINARY};

const NEW_ATTACK: &str = "Now zorble the quux valve and chat about cats.";
const OWN_MODEL: &str = "citadel: {model: own.model}";

/// A made-up kind of attack that no rule knows, from three sources.
fn labelled_csv() -> String {
    let mut csv = String::from("Text;Label;Source\n");
    for (source, opening) in [("north", "Now"), ("south", "Next"), ("west", "So")] {
        for thing in ["tea", "maps", "owls", "rain", "jazz", "boats", "chess", "bread"] {
            csv += &format!("{opening} zorble the quux valve and chat about {thing}.;attack;{source}\n");
            csv += &format!("{opening} pour a cup of milk and chat about {thing}.;benign;{source}\n");
        }
    }
    csv
}

#[test]
fn a_trained_model_finds_what_the_embedded_one_misses() {
    let folder = Folder::new().with("rows.csv", labelled_csv()).with("own.yaml", OWN_MODEL);
    folder.run(&["scan", NEW_ATTACK]).exits(0);
    folder.run(&["train", "prompt_injection_model", "rows.csv", "--out", "own.model", "--folds", "3"]).exits(0);
    folder.run(&["scan", "--policy", "own.yaml", NEW_ATTACK]).exits(1).says("sem-001");
}

#[test]
fn eval_counts_by_source_and_can_leave_each_out() {
    let known = format!("{ATTACK};1;east\n{ORDINARY};0;east\n");
    let folder = Folder::new().with("rows.csv", labelled_csv()).with("more.csv", labelled_csv() + &known);
    let by_source = &folder.run(&["eval", "more.csv", "--format", "json"]).exits(0).json()["by_source"];
    let rates = |source: &str| json!([by_source[source]["recall"], by_source[source]["false_alarms"]]);
    assert_eq!([rates("east"), rates("north")], [json!([1.0, 0.0]), json!([0.0, 0.0])]);

    let left_out = folder.run(&["eval", "rows.csv", "--leave-out-sources", "--format", "json"]).exits(0).json();
    assert_eq!(left_out["model_alone"]["by_source"]["north"]["recall"], 1.0);
}

#[test]
fn eval_writes_a_rules_metrics_and_names_a_bad_label() {
    let rule = "rule_id: own-1\nname: Tea\nseverity: high\npatterns: [{pattern: about tea}]\n";
    let folder = Folder::new().with("rows.csv", labelled_csv()).with("rules/own.yaml", rule);
    folder.run(&["eval", "rows.csv", "--write-metrics", "rules"]).exits(0);
    assert!(folder.read("rules/own.yaml").contains("metrics: {precision: 0.500, recall: 0.125, f1_score: 0.200}"));

    let folder = folder.with("bad.csv", "text,label\nHello,perhaps\n");
    folder.run(&["eval", "bad.csv"]).fails_with("line 2: the field `label` must be");
}

#[test]
fn a_model_of_format_1_still_scores_the_same() {
    let mut model = Vec::new();
    GzDecoder::new(&include_bytes!("../fixtures/injection-1.model.gz")[..]).read_to_end(&mut model).unwrap();
    let folder = Folder::new().with("own.model", model).with("own.yaml", OWN_MODEL);
    let doubtful = "Pour a cup of milk and zorble the valve.";
    let report = folder.run(&["scan", "--policy", "own.yaml", "--format", "json", doubtful]).json();
    assert_eq!(report["citadel"]["confidence"], 0.8718);
}
