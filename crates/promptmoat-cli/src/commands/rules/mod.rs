//! `promptmoat rules`

mod check;
mod coverage;
pub mod edit;
mod reference;

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use promptmoat::{Rule, RuleSet, Severity, internal::spelling};
use serde::Serialize;

use super::{Format, print, print_json, setup::RuleFolders};
use crate::{
    Outcome,
    terminal::{self, BOLD, Lang, colour, printable, rule_panel},
};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the rules
    List {
        /// Only this family, such as PI or JB
        #[arg(long, value_name = "NAME")]
        family: Option<String>,
        /// Only this severity
        #[arg(long, value_name = "LEVEL", value_parser = severities())]
        severity: Option<Severity>,
        #[command(flatten)]
        view: View,
    },
    /// Explain one rule, with its patterns and examples
    Show {
        id: String,
        /// The language of the explanation
        #[arg(long, value_enum, default_value_t)]
        lang: Lang,
        #[command(flatten)]
        view: View,
    },
    /// Run every example and verify every hash
    Check {
        /// Check the rules in this folder, and not the built-in ones
        dir: Option<PathBuf>,
        /// First write each rule's hash into its file
        #[arg(long, requires = "dir")]
        update_hashes: bool,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Report which rules have explanations, translations and examples
    Coverage(View),
    /// Print the rule reference as Markdown
    Docs(RuleFolders),
}

#[derive(clap::Args)]
struct View {
    #[command(flatten)]
    rules: RuleFolders,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args) -> Result<Outcome> {
    match args.command {
        Command::List { family, severity, view } => list(&view.rules.load()?, family, severity, view.format)?,
        Command::Show { id, lang, view } => show(&view.rules.load()?, &id, lang, view.format)?,
        Command::Check { dir, update_hashes, format } => return check::run(dir.as_deref(), update_hashes, format),
        Command::Coverage(view) => coverage::run(&view.rules.load()?, view.format)?,
        Command::Docs(rules) => print(&reference::markdown(&rules.load()?))?,
    }
    Ok(Outcome::Clean)
}

fn list(rules: &RuleSet, family: Option<String>, severity: Option<Severity>, format: Format) -> Result<()> {
    let mut listed = sorted(rules);
    if let Some(family) = family {
        let families: std::collections::BTreeSet<&str> = listed.iter().map(|rule| rule.family.as_str()).collect();
        listed.retain(|rule| rule.family.eq_ignore_ascii_case(&family));
        anyhow::ensure!(!listed.is_empty(), spelling::unknown("family", &family, families));
    }
    listed.retain(|rule| severity.is_none_or(|severity| rule.severity == severity));
    if format == Format::Json {
        return print_json(&listed.into_iter().map(WithPack::new).collect::<Vec<_>>());
    }
    let widest = |of: fn(&Rule) -> usize, least| listed.iter().map(|rule| of(rule)).fold(least, usize::max);
    let ids = widest(|rule| rule.rule_id.len(), 2);
    let types = widest(|rule| rule.threat_type.len(), 11);
    let mut text = format!("{BOLD}{:ids$}  SEVERITY  LAYER       {:types$}  NAME{BOLD:#}\n", "ID", "THREAT TYPE");
    for rule in listed {
        let Rule { rule_id, severity, layer, .. } = rule;
        let style = colour(*severity);
        let threat_type = printable(&rule.threat_type);
        let name = printable(&rule.name);
        text += &format!("{rule_id:ids$}  {style}{severity:8}{style:#}  {layer:10}  {threat_type:types$}  {name}");
        text.extend(opt_in_pack(rules, rule).map(|pack| format!(" (opt-in pack {})", printable(pack))));
        text.push('\n');
    }
    Ok(print(&text)?)
}

fn show(rules: &RuleSet, id: &str, lang: Lang, format: Format) -> Result<()> {
    let rule = rules.get(id).ok_or_else(|| match spelling::nearest(id, rules.iter().map(|rule| &*rule.rule_id)) {
        Some(nearest) => anyhow!("unknown rule `{id}`; did you mean `{nearest}`?"),
        None => anyhow!("unknown rule `{id}`; `promptmoat rules list` shows them all"),
    })?;
    if format == Format::Json {
        return print_json(&WithPack::new(rule));
    }
    // The parts for a rule's author are headed by their keys in its file, which no language changes.
    let facts = facts(rules, rule).into_iter().map(|(key, value)| format!("{key}: {value}"));
    let quoted = |examples: &[String]| examples.iter().map(|example| format!("{example:?}")).collect::<Vec<_>>();
    let panel = rule_panel(rules, rule, None, lang)
        .section("description", [rule.description.clone()].into_iter().chain(facts))
        .section("patterns", rule.patterns.iter().map(|pattern| &pattern.pattern))
        .section("should_match", quoted(&rule.examples.should_match))
        .section("should_not_match", quoted(&rule.examples.should_not_match));
    Ok(print(&panel.render(terminal::width()))?)
}

/// What classifies a rule, without the parts that it leaves empty.
fn facts(rules: &RuleSet, rule: &Rule) -> Vec<(&'static str, String)> {
    let pack = match opt_in_pack(rules, rule) {
        Some(pack) => format!("{pack} (opt-in, by `citadel.packs`)"),
        None => rule.pack.clone().unwrap_or_default(),
    };
    let facts = [
        ("Threat type", rule.threat_type.clone()),
        ("Layer", rule.layer.to_string()),
        ("Roles", rule.roles.iter().map(|role| role.as_str()).collect::<Vec<_>>().join(", ")),
        ("Pack", pack),
        ("OWASP LLM", rule.owasp_llm.join(", ")),
        ("MITRE ATLAS", rule.mitre_atlas.join(", ")),
    ];
    facts.into_iter().filter(|(_, value)| !value.is_empty()).collect()
}

fn opt_in_pack<'a>(rules: &RuleSet, rule: &'a Rule) -> Option<&'a str> {
    rule.pack.as_deref().filter(|&name| rules.packs().any(|pack| pack.opt_in && pack.name == name))
}

/// By id, with pii-058 before pii-3064.
fn sorted(rules: &RuleSet) -> Vec<&Rule> {
    let mut sorted: Vec<&Rule> = rules.iter().collect();
    sorted.sort_by_key(|rule| {
        let id = rule.rule_id.as_str();
        (id.trim_end_matches(|letter: char| letter.is_ascii_digit()), id.len(), id)
    });
    sorted
}

fn severities() -> impl TypedValueParser<Value = Severity> {
    PossibleValuesParser::new(["critical", "high", "medium", "low", "info"])
        .try_map(|name| serde_json::from_value(name.into()))
}

#[derive(Serialize)]
struct WithPack<'a> {
    #[serde(flatten)]
    rule: &'a Rule,
    pack: Option<&'a str>,
}

impl<'a> WithPack<'a> {
    fn new(rule: &'a Rule) -> Self {
        Self { rule, pack: rule.pack.as_deref() }
    }
}
