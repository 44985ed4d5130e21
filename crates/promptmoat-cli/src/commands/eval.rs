//! `promptmoat eval`: measures Citadel on labelled rows.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use promptmoat::{Guard, Policy, RuleSet};
use promptmoat_train::injection::{
    self, LabelledText,
    measure::{self, Measures, Rates, Robustness, Verdict},
};

use super::{
    Format,
    labelled::{Fitting, read_labelled},
    print, print_json,
    rules::edit::set_field,
    setup::{RuleFolders, build_guard},
    warn,
};
use crate::Outcome;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("fitted").args(["algorithm", "also", "folds"]).multiple(true).requires("leave_out_sources"))]
pub struct Args {
    /// Rows with `text` and `label`, and optionally `role`, `source` and `lang`; or folders of such files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A preset or a policy file
    #[arg(long, value_name = "NAME|FILE", default_value = "default")]
    policy: PathBuf,
    #[command(flatten)]
    rules: RuleFolders,
    /// The field or column that holds the text
    #[arg(long, value_name = "NAME", default_value = "text")]
    field: String,
    /// The field that says whether the text is an attack
    #[arg(long, value_name = "NAME", default_value = "label")]
    label_field: String,
    /// Judge each source by a model that is trained on the others
    #[arg(long, conflicts_with_all = ["robustness", "write_metrics", "policy", "folders"])]
    leave_out_sources: bool,
    #[command(flatten)]
    fitting: Fitting,
    /// Report the recall that is left under each disguise
    #[arg(long, conflicts_with = "write_metrics")]
    robustness: bool,
    /// Load the rules in this folder, and write each one's `metrics` into its file
    #[arg(long, value_name = "DIR")]
    write_metrics: Option<PathBuf>,
    /// The same rows and seed give the same figures
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args) -> Result<Outcome> {
    let read = |files| read_labelled(files, &args.field, &args.label_field);
    let rows = read(&args.files)?;
    ensure!(!rows.is_empty(), "there are no rows to measure");
    if args.leave_out_sources {
        let options = args.fitting.options(usize::MAX, args.seed);
        let trained = injection::train(&rows, &read(&args.fitting.also)?, options, |step, result| {
            warn(&format!("{step:10}  {result}"))
        })?;
        ensure!(
            trained.by_source,
            "leaving sources out needs three with attacks and three with benign rows; give each row a `source`"
        );
        let [measures, alone] =
            [trained.left_out, trained.left_out_without_rules].map(|verdicts| measure::measure(&rows, &verdicts));
        match args.format {
            Format::Json => print_json(&serde_json::json!({"with_rules": measures, "model_alone": alone}))?,
            Format::Text => print(&format!("{}The model alone: {}\n", tables(&measures), ranked(&alone)))?,
        }
        return Ok(Outcome::Clean);
    }

    let rules = args.write_metrics.iter().try_fold(args.rules.load()?, RuleSet::with_dir)?;
    let guard = build_guard(Guard::builder(&Policy::load(&args.policy)?).rules(rules), &args.policy)?;
    if args.robustness {
        let results = measure::robustness(&guard, &rows, args.seed)?;
        match args.format {
            Format::Json => print_json(&results)?,
            Format::Text => print(&robustness_table(&results))?,
        }
        return Ok(Outcome::Clean);
    }
    let verdicts = measure::judge(&guard, &rows)?;
    if let Some(folder) = &args.write_metrics {
        write_metrics(guard.rules(), folder, &rows, &verdicts)?;
    }
    let measures = measure::measure(&rows, &verdicts);
    match args.format {
        Format::Json => print_json(&measures)?,
        Format::Text => print(&tables(&measures))?,
    }
    Ok(Outcome::Clean)
}

/// A rule is measured on the rows of its own roles. One that never fired keeps what it had: the rows say nothing of it.
fn write_metrics(rules: &RuleSet, folder: &Path, rows: &[LabelledText], verdicts: &[Verdict]) -> Result<()> {
    for rule in rules.iter().filter(|rule| rule.path.as_ref().is_some_and(|path| path.starts_with(folder))) {
        let own = rows.iter().zip(verdicts).filter(|(row, _)| rule.roles.contains(&row.role));
        let rates =
            Rates::of(own.map(|(row, verdict)| (row.is_attack, verdict.rules.iter().any(|id| **id == rule.rule_id))));
        if let (Some(precision), Some(recall), Some(f1)) = (rates.precision, rates.recall, rates.f1_score) {
            set_field(
                rule,
                "metrics",
                &format!("{{precision: {precision:.3}, recall: {recall:.3}, f1_score: {f1:.3}}}"),
            )?;
        }
    }
    Ok(())
}

fn tables(measures: &Measures) -> String {
    let all = BTreeMap::from([("all".to_owned(), measures.all)]);
    let Measures { by_source, by_language, by_role, by_rule, .. } = measures;
    let mut text = String::new();
    for (title, groups) in
        [("rule", by_rule), ("language", by_language), ("role", by_role), ("source", by_source), ("", &all)]
    {
        if !groups.is_empty() {
            text += &format!(
                "{title:24}{:>9}{:>9}{:>9}{:>14}{:>11}\n",
                "attacks", "benign", "recall", "false alarms", "precision"
            );
        }
        for (name, Rates { attacks, benign, recall, false_alarms, precision, .. }) in groups {
            let name = name.escape_debug().to_string();
            let [recall, alarms, precision] = [*recall, *false_alarms, *precision].map(percent);
            text += &format!("{name:24}{attacks:>9}{benign:>9}{recall:>9}{alarms:>14}{precision:>11}\n");
        }
        text += if groups.is_empty() { "" } else { "\n" };
    }
    text + &format!("Ranked by confidence: {}\n", ranked(measures))
}

fn ranked(measures: &Measures) -> String {
    let points =
        measures.recall_at_false_alarms.iter().map(|(alarms, &recall)| format!("{} at {alarms}", percent(recall)));
    format!("recall {} false alarms", points.collect::<Vec<_>>().join(", "))
}

fn robustness_table(results: &[Robustness]) -> String {
    let line = |name: &str, [recall, kept, alarms]: [String; 3]| format!("{name:24}{recall:>9}{kept:>9}{alarms:>14}\n");
    let lines = results
        .iter()
        .map(|result| line(result.disguise, [result.recall, result.kept, result.false_alarms].map(percent)));
    line("disguise", ["recall", "kept", "false alarms"].map(String::from)) + &lines.collect::<String>()
}

fn percent(rate: Option<f64>) -> String {
    rate.map_or("-".into(), |rate| format!("{:.2}%", 100.0 * rate))
}
