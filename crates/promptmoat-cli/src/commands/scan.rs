//! `promptmoat scan`

use std::io;

use anyhow::Result;
use promptmoat::{CitadelReport, ConversationReport, Guard, Report, Role};
use promptmoat_wire::scan::ScanRequest;

use super::{
    Format, print,
    texts::{self, Job, quietly},
};
use crate::{
    Outcome,
    input::BadRow,
    terminal::{Explainer, Lang, Tally},
};

#[derive(clap::Args)]
#[command(after_help = "Exit code: 0 nothing found, 1 something found, 2 error.")]
pub struct Args {
    #[command(flatten)]
    texts: texts::Args,
    /// The language of explanations
    #[arg(long, value_enum, default_value_t)]
    lang: Lang,
}

pub fn run(Args { texts, lang }: Args) -> Result<Outcome> {
    let policy = texts.policy()?;
    let guard = texts.guard(Guard::builder(&policy))?;
    let scan = Scan { guard: &guard, lang, explainer: Explainer::new(&guard, lang) };
    let Some(rows) = texts.rows() else {
        return texts.run_one(&scan, |report| print(&scan.explainer.report(report)));
    };
    let mut tally = Tally::default();
    let outcome = texts.run_rows(rows, &scan, |batch| tally.merge(batch))?;
    if texts.format == Format::Text {
        quietly(print(&scan.explainer.summary(&tally)))?;
    }
    Ok(outcome)
}

struct Scan<'a> {
    guard: &'a Guard,
    lang: Lang,
    explainer: Explainer<'a>,
}

impl Scan<'_> {
    fn translate(&self, citadel: &mut CitadelReport) {
        if self.lang == Lang::En {
            return;
        }
        for found in &mut citadel.detections {
            if let Some(explanation) = self.guard.rules().explain(&found.rule_id, self.lang.code()) {
                found.name = explanation.name.into();
                found.risk_explanation = explanation.risk_explanation.into();
                found.remediation_advice = explanation.remediation_advice.into();
            }
        }
        citadel.indicators = citadel.detections.iter().map(|found| found.name.clone()).collect();
    }
}

impl Job for Scan<'_> {
    type Totals = Tally;

    const CLEANS_TEXTS: bool = false;

    fn guard(&self) -> &Guard {
        self.guard
    }

    fn report(&self, text: &str, role: Role) -> Report {
        let mut report = self.guard.scan(text, role);
        self.translate(&mut report.citadel);
        report
    }

    fn report_on_conversation(&self, request: &ScanRequest) -> ConversationReport {
        let mut report = self.guard.scan_conversation(&request.conversation);
        self.translate(&mut report.citadel);
        report.texts.iter_mut().for_each(|text| self.translate(&mut text.report.citadel));
        report
    }

    fn outcome(&self, report: &Report) -> Outcome {
        let found = report.citadel.threat_detected || report.privacy_guard.pii_detected;
        if found { Outcome::Found } else { Outcome::Clean }
    }

    fn write_row(&self, id: &str, report: Result<&Report, &BadRow>, output: &mut Vec<u8>, tally: &mut Tally) {
        let line = match report.inspect(|report| tally.add(report)) {
            Ok(Report { error: Some(cause), .. }) => self.explainer.failed_row(id, cause),
            Ok(report) if self.outcome(report) == Outcome::Found => self.explainer.row(id, report),
            Ok(_) => return,
            Err(bad) => {
                tally.add_bad_row();
                self.explainer.failed_row(id, &bad.to_string())
            }
        };
        output.extend(line.bytes());
    }

    fn print(&self, output: &[u8]) -> io::Result<()> {
        print(&String::from_utf8_lossy(output))
    }
}
