//! `promptmoat redact`

use std::{
    env,
    io::{self, IsTerminal, Write},
    sync::Once,
};

use anyhow::{Result, ensure};
use promptmoat::{Action, ConversationReport, Guard, Report, Role, Vault};
use promptmoat_wire::scan::ScanRequest;

use super::{
    Format,
    texts::{self, Job},
    warn,
};
use crate::{Outcome, input::BadRow};

/// An option would show the secret in the process list.
const KEY_VARIABLE: &str = "PROMPTMOAT_PLACEHOLDER_KEY";

#[derive(clap::Args)]
#[command(
    after_help = "With reversible placeholders, set PROMPTMOAT_PLACEHOLDER_KEY to keep them the same across runs."
)]
pub struct Args {
    #[command(flatten)]
    texts: texts::Args,
    /// With --format json, give each redaction's original value
    #[arg(long)]
    include_originals: bool,
}

pub fn run(Args { texts, include_originals }: Args) -> Result<Outcome> {
    let is_json = texts.format == Format::Json;
    ensure!(is_json || !include_originals, "--include-originals needs --format json");
    let mut policy = texts.policy()?;
    // The text format has no place for Citadel's verdict.
    policy.citadel.enabled &= is_json;
    let mut builder = Guard::builder(&policy);
    if let Some(key) = env::var_os(KEY_VARIABLE).filter(|key| !key.is_empty()) {
        builder = builder.placeholder_key(key.as_encoded_bytes());
    }
    let redact = Redact { guard: texts.guard(builder)?, include_originals, warned: Once::new() };
    if let Some(rows) = texts.rows() {
        return texts.run_rows(rows, &redact, drop);
    }
    texts.run_one(&redact, |report| {
        let Some(text) = &report.privacy_guard.cleaned_text else { return Ok(()) };
        // A file or a pipe comes out as it went in, but for the redactions.
        let ends_line = (texts.text_is_argument() || io::stdout().is_terminal()) && !text.ends_with('\n');
        redact.print(text.as_bytes())?;
        redact.print(if ends_line { b"\n" } else { b"" })
    })
}

struct Redact {
    guard: Guard,
    include_originals: bool,
    warned: Once,
}

impl Redact {
    fn warn_if_only_flagged(&self, report: &Report) {
        if report.privacy_guard.action() == Action::Flag {
            self.warned.call_once(|| warn("warning: this policy only flags personal data, so it is still in the text"));
        }
    }
}

impl Job for Redact {
    type Totals = ();

    const CLEANS_TEXTS: bool = true;

    fn guard(&self) -> &Guard {
        &self.guard
    }

    fn report(&self, text: &str, role: Role) -> Report {
        let mut report = self.guard.redact(text, role);
        if self.include_originals {
            report.privacy_guard.include_originals(text);
        }
        self.warn_if_only_flagged(&report);
        report
    }

    fn report_on_conversation(&self, request: &ScanRequest) -> ConversationReport {
        let mut report = self.guard.redact_conversation(&request.conversation, &mut Vault::default());
        if self.include_originals {
            request.add_originals(&mut report);
        }
        report.texts.iter().for_each(|text| self.warn_if_only_flagged(&text.report));
        report
    }

    fn outcome(&self, _: &Report) -> Outcome {
        Outcome::Clean
    }

    fn write_row(&self, _: &str, report: Result<&Report, &BadRow>, output: &mut Vec<u8>, (): &mut ()) {
        match report {
            Ok(Report { error: Some(cause), .. }) => output.extend(format!("[ERROR: {cause}]").bytes()),
            Ok(report) => output.extend(report.privacy_guard.cleaned_text.as_deref().unwrap_or_default().as_bytes()),
            Err(bad) => output.extend(format!("[ERROR: {bad}]").bytes()),
        }
        output.push(b'\n');
    }

    /// Not through `commands::print`, which would strip escape sequences that belong to the text.
    fn print(&self, output: &[u8]) -> io::Result<()> {
        let mut stdout = io::stdout().lock();
        stdout.write_all(output)?;
        stdout.flush()
    }
}
