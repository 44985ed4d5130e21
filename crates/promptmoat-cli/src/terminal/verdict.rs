//! Explains reports. Nothing here is given the scanned text, so nothing here can show it.

use std::{collections::BTreeMap, sync::Arc};

use anstyle::{AnsiColor, Style};
use promptmoat::{Detection, Guard, Report, Rule, RuleSet};

use super::{BOLD, DIM, Lang, Panel, attack, colour, printable};

pub struct Explainer<'a> {
    guard: &'a Guard,
    lang: Lang,
    width: Option<usize>,
}

/// What many reports found, in memory that grows only with the number of rules and types.
#[derive(Default)]
pub struct Tally {
    rows: u64,
    threats: u64,
    personal: u64,
    failed: u64,
    /// Each rule's gravest detection, with the matches of all.
    detections: Vec<Detection>,
    types: BTreeMap<Arc<str>, usize>,
}

impl<'a> Explainer<'a> {
    pub fn new(guard: &'a Guard, lang: Lang) -> Self {
        Self { guard, lang, width: super::width() }
    }

    /// The verdict on one text, its panels and the footer.
    pub fn report(&self, report: &Report) -> String {
        let words = self.lang.phrases();
        let (style, headline) = match report.citadel.severity {
            _ if !report.complete => (AnsiColor::Red.on_default(), words.not_scanned),
            Some(severity) if report.citadel.threat_detected => (colour(severity), words.threat_found),
            _ if report.privacy_guard.pii_detected => (AnsiColor::Yellow.on_default(), words.personal_data_found),
            _ => (AnsiColor::Green.on_default(), words.nothing_found),
        };
        let mut text = format!("{style}{headline}{style:#}");
        if let Some(threat_type) = &report.citadel.threat_type {
            text += &format!(": {}", printable(threat_type));
        }
        text += &format!("\n{}: {BOLD}{}{BOLD:#}", words.action, words.action_name(report.action));
        text += &format!("   {}: {:.2}\n\n", words.risk, report.citadel.confidence);
        let mut tally = Tally::default();
        tally.add(report);
        text + &self.panels(&tally) + &format!("{DIM}SHA-256 {}{DIM:#}\n", report.sha256) + &self.footer()
    }

    /// One line for a row with a finding.
    pub fn row(&self, id: &str, report: &Report) -> String {
        let words = self.lang.phrases();
        let rules = report.citadel.detections.iter().map(|found| {
            let style = colour(found.severity);
            format!("{style}{} {}{style:#}", found.rule_id, words.severity(found.severity))
        });
        let mut types = BTreeMap::new();
        count_types(&mut types, report);
        let findings: Vec<String> = rules.chain(list_types(&types)).collect();
        format!("{}\t{BOLD}{}{BOLD:#}\t{}\n", printable(id), words.action_name(report.action), findings.join(", "))
    }

    /// One line for a row that could not be scanned.
    pub fn failed_row(&self, id: &str, cause: &str) -> String {
        format!("{}\t{BOLD}{}{BOLD:#}\t{cause}\n", printable(id), self.lang.phrases().not_scanned)
    }

    /// What follows the rows: a panel for each rule, the totals and the footer.
    pub fn summary(&self, tally: &Tally) -> String {
        let words = self.lang.phrases();
        let totals = [
            (words.rows, tally.rows),
            (words.threat_found, tally.threats),
            (words.personal_data_found, tally.personal),
            (words.not_scanned, tally.failed),
        ];
        let totals = totals.map(|(what, count)| format!("{what}: {BOLD}{count}{BOLD:#}")).join("   ");
        let gap = if tally.threats + tally.personal + tally.failed > 0 { "\n" } else { "" };
        format!("{gap}{}{totals}\n{}", self.panels(tally), self.footer())
    }

    fn panels(&self, tally: &Tally) -> String {
        let words = self.lang.phrases();
        let rules = self.guard.rules();
        let mut detections: Vec<&Detection> = tally.detections.iter().collect();
        detections.sort_by_key(|found| std::cmp::Reverse(found.severity));
        let explained = detections.into_iter().filter_map(|found| {
            let panel = rule_panel(rules, rules.get(&found.rule_id)?, Some(found), self.lang);
            Some(panel.render(self.width) + "\n")
        });
        let personal = (!tally.types.is_empty()).then(|| {
            let panel = Panel::new(AnsiColor::Yellow.on_default(), words.personal_data);
            panel.section(words.matches, list_types(&tally.types)).render(self.width) + "\n"
        });
        explained.chain(personal).collect()
    }

    fn footer(&self) -> String {
        let words = self.lang.phrases();
        let footer = if self.guard.policy().citadel.llm_validation { words.footer_with_judge } else { words.footer };
        format!("{DIM}{footer}{DIM:#}\n")
    }
}

/// A rule's explanation. A detection brings its own severity and confidence, which for a model vary with the text.
pub fn rule_panel(rules: &RuleSet, rule: &Rule, found: Option<&Detection>, lang: Lang) -> Panel {
    let words = lang.phrases();
    let Some(explanation) = rules.explain(&rule.rule_id, lang.code()) else {
        return Panel::new(Style::new(), &rule.rule_id);
    };
    let (severity, confidence) = found.map_or((rule.severity, rule.confidence), |it| (it.severity, it.confidence));
    let mut figures = format!("{}: {confidence:.2}", words.confidence);
    figures.extend(found.map(|found| format!("   {}: {}", words.matches, found.matches)));
    Panel::new(colour(severity), &format!("{}  {}  {}", rule.rule_id, words.severity(severity), explanation.name))
        .section("", [figures])
        .section(words.why, [explanation.risk_explanation])
        .section(words.what_to_do, [explanation.remediation_advice])
        .section(words.alternative, explanation.safe_alternative)
        .section("MITRE ATT&CK", rule.mitre_attack.iter().map(|id| attack::describe(id)))
        .section(words.learn_more, [explanation.docs_url])
}

impl Tally {
    pub fn add(&mut self, report: &Report) {
        self.rows += 1;
        self.threats += u64::from(report.citadel.threat_detected);
        self.personal += u64::from(report.privacy_guard.pii_detected);
        self.failed += u64::from(!report.complete);
        report.citadel.detections.iter().for_each(|found| self.add_detection(found));
        count_types(&mut self.types, report);
    }

    pub fn add_bad_row(&mut self) {
        self.rows += 1;
        self.failed += 1;
    }

    pub fn merge(&mut self, later: Self) {
        self.rows += later.rows;
        self.threats += later.threats;
        self.personal += later.personal;
        self.failed += later.failed;
        later.detections.iter().for_each(|found| self.add_detection(found));
        for (kind, count) in later.types {
            *self.types.entry(kind).or_default() += count;
        }
    }

    fn add_detection(&mut self, found: &Detection) {
        match self.detections.iter_mut().find(|known| known.rule_id == found.rule_id) {
            Some(known) => {
                known.matches += found.matches;
                known.severity = known.severity.max(found.severity);
                known.confidence = known.confidence.max(found.confidence);
            }
            None => self.detections.push(found.clone()),
        }
    }
}

fn count_types(types: &mut BTreeMap<Arc<str>, usize>, report: &Report) {
    for redaction in &report.privacy_guard.redactions {
        *types.entry(redaction.kind.clone()).or_default() += 1;
    }
}

fn list_types(types: &BTreeMap<Arc<str>, usize>) -> impl Iterator<Item = String> {
    types.iter().map(|(kind, count)| format!("{}: {count}", printable(kind)))
}
