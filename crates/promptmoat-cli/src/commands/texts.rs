//! What `scan` and `redact` share: their options, and the walk over one text or many rows.

use std::{
    env,
    ffi::OsString,
    io::{self, IsTerminal, Write},
    num::NonZeroUsize,
    path::{Path, PathBuf},
};

use anyhow::{Result, bail, ensure};
use promptmoat::{ConversationReport, Error, Guard, GuardBuilder, Policy, Report, Role};
use promptmoat_wire::scan::ScanRequest;
use serde::Serialize;

use super::{
    Format,
    records::{ScannedConversation, ScannedRow, Unscanned, write_record},
    setup::{RuleFolders, build_guard},
    warn,
};
use crate::{
    Outcome,
    input::{self, BadRow, Row, Rows},
    is_closed_pipe,
};

const DEFAULT_FIELD: &str = "text";

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The text. Without it, --file or --rows, stdin is read
    #[arg(allow_hyphen_values = true, conflicts_with_all = ["file", "rows"])]
    text: Option<OsString>,
    /// Taken so that the parser does not print the words of an unquoted text in its error.
    #[arg(hide = true)]
    more_words: Vec<OsString>,
    /// Read one text from a file
    #[arg(long, conflicts_with = "rows")]
    file: Option<PathBuf>,
    /// Read many texts from JSON Lines, a JSON array or CSV; `-` is stdin
    #[arg(long, value_name = "FILE")]
    rows: Option<PathBuf>,
    /// The field or column of --rows that holds the text. A JSON row without `text` may have `messages`, `tools` and `system`
    #[arg(long, value_name = "NAME", default_value = DEFAULT_FIELD, requires = "rows")]
    field: String,
    /// A preset (default, chatbot, agent, production, gdpr, hipaa, pci) or a policy file
    #[arg(long, value_name = "NAME|FILE", default_value = "default")]
    policy: PathBuf,
    /// Who wrote the text: user, tool (any document or tool output), tool_definition, assistant or system
    #[arg(long, default_value = "user")]
    role: Role,
    #[command(flatten)]
    rules: RuleFolders,
    /// `json` prints one report a line
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Threads for --rows [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

/// What a command does with each text.
pub trait Job: Sync {
    /// What it keeps of a batch besides the output.
    type Totals: Default + Send;

    /// Whether its reports have the texts with their personal data replaced.
    const CLEANS_TEXTS: bool;

    fn guard(&self) -> &Guard;

    fn report(&self, text: &str, role: Role) -> Report;

    fn report_on_conversation(&self, request: &ScanRequest) -> ConversationReport;

    fn outcome(&self, report: &Report) -> Outcome;

    /// A row in the text format.
    fn write_row(&self, id: &str, report: Result<&Report, &BadRow>, output: &mut Vec<u8>, totals: &mut Self::Totals);

    /// Prints a batch in the text format.
    fn print(&self, output: &[u8]) -> io::Result<()>;
}

impl Args {
    pub fn policy(&self) -> Result<Policy> {
        Ok(Policy::load(&self.policy)?)
    }

    pub fn guard(&self, builder: GuardBuilder) -> Result<Guard> {
        build_guard(builder.rules(self.rules.load()?), &self.policy)
    }

    pub fn rows(&self) -> Option<&Path> {
        self.rows.as_deref()
    }

    pub fn text_is_argument(&self) -> bool {
        self.text.is_some()
    }

    /// Judges the one text. In the JSON format the report is printed here, and otherwise by `print_text`.
    pub fn run_one(&self, job: &impl Job, print_text: impl FnOnce(&Report) -> io::Result<()>) -> Result<Outcome> {
        let text = self.read_text();
        if let (Format::Json, Some(too_large @ Error::TextTooLarge)) =
            (self.format, text.as_ref().err().and_then(|error| error.downcast_ref()))
        {
            quietly(print_line(&Unscanned::new(too_large, job.guard())))?;
        }
        let report = job.report(&text?, self.role);
        quietly(match self.format {
            Format::Json => print_line(&report),
            Format::Text => print_text(&report),
        })?;
        match &report.error {
            Some(cause) => bail!("{cause}"),
            None => Ok(job.outcome(&report)),
        }
    }

    /// Judges and prints every row. Each batch's totals go to `gather`, in order.
    pub fn run_rows<J: Job>(&self, path: &Path, job: &J, mut gather: impl FnMut(J::Totals) + Send) -> Result<Outcome> {
        let mut outcome = Outcome::Clean;
        let mut failed = 0;
        let mut first_failure = None;
        let done = Rows::open(path, &[&self.field])?.process(
            self.threads,
            |row, batch| self.scan_row(job, row, batch),
            |batch: Batch<J::Totals>| {
                outcome = outcome.max(batch.outcome);
                failed += batch.failed;
                first_failure = first_failure.take().or(batch.first_failure);
                gather(batch.totals);
                Ok(match self.format {
                    Format::Json => io::stdout().write_all(&batch.output),
                    Format::Text => job.print(&batch.output),
                }?)
            },
        );
        if done.as_ref().is_err_and(|error| error.downcast_ref().is_some_and(is_closed_pipe)) {
            return Ok(outcome);
        }
        if let Some(cause) = first_failure {
            let count = if failed == 1 { "1 row was".into() } else { format!("{failed} rows were") };
            warn(&format!("error: {count} not scanned, {}at {cause}", if failed == 1 { "" } else { "the first " }));
        }
        done.map(|()| outcome)
    }

    fn scan_row<J: Job>(&self, job: &J, row: Result<Row, BadRow>, batch: &mut Batch<J::Totals>) {
        let number = row.as_ref().map_or_else(BadRow::number, Row::number);
        let id = row.as_ref().ok().and_then(|row| row.value("id").ok().flatten());
        let id = id.unwrap_or_else(|| format!("row-{number}").into());
        let scanned = row.and_then(|row| {
            let scanned = self.scan_fields(job, &row)?;
            if let Some(cause) = &scanned.report.error {
                batch.fail(&row.bad(cause));
            }
            Ok(scanned)
        });
        match &scanned {
            Ok(scanned) => batch.outcome = batch.outcome.max(job.outcome(&scanned.report)),
            Err(bad) => batch.fail(bad),
        }
        match (self.format, &scanned) {
            (Format::Json, Ok(scanned)) => scanned.write_record(&mut batch.output, &id),
            (Format::Json, Err(bad)) => write_record(&mut batch.output, &id, &Unscanned::new(bad, job.guard())),
            (Format::Text, _) => {
                let id = id.as_str().map_or_else(|| id.to_string(), String::from);
                let report = scanned.as_ref().map(|scanned| &scanned.report);
                job.write_row(&id, report, &mut batch.output, &mut batch.totals);
            }
        }
    }

    fn scan_fields<J: Job>(&self, job: &J, row: &Row) -> Result<ScannedRow, BadRow> {
        let not_a_text = match row.text(&self.field) {
            Ok(text) => {
                let report = job.report(&text, row.role()?.unwrap_or(self.role));
                return Ok(ScannedRow { report, conversation: None });
            }
            Err(bad) => bad,
        };
        let source = row.conversation(&self.field, self.field == DEFAULT_FIELD)?.ok_or(not_a_text)?;
        let request = ScanRequest::read(&source).map_err(|error| row.bad(error.to_string()))?;
        let report = job.report_on_conversation(&request);
        let cleaned = J::CLEANS_TEXTS.then(|| request.cleaned(&source, &report)).flatten();
        let conversation = ScannedConversation { request, report, cleaned };
        Ok(ScannedRow { report: conversation.summary(job.guard()), conversation: Some(conversation) })
    }

    fn read_text(&self) -> Result<String> {
        let Some(text) = &self.text else {
            if self.file.is_none() && io::stdin().is_terminal() {
                warn("Type the text, and end it with Ctrl-D.");
            }
            return input::read_text(self.file.as_deref().unwrap_or(Path::new("-")));
        };
        // A text may start with hyphens, but a mistyped option must not be scanned and found clean.
        let name = text.to_str().and_then(|text| text.split('=').next()).unwrap_or_default();
        let is_option = name.starts_with('-')
            && name.trim_start_matches('-').starts_with(|letter: char| letter.is_ascii_lowercase())
            && name.bytes().all(|byte| byte == b'-' || byte.is_ascii_lowercase());
        let is_marked_as_text = env::args_os().any(|argument| argument == "--");
        ensure!(
            !is_option || is_marked_as_text,
            "unknown option; see --help, or put `--` before a text like an option"
        );
        ensure!(self.more_words.is_empty(), "the text must be one argument; put it in quotes");
        if text == "-" { input::read_text(Path::new("-")) } else { input::decode(text.clone().into_encoded_bytes()) }
    }
}

/// A closed pipe is no error, and must not hide what was found.
pub fn quietly(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if is_closed_pipe(&error) { Ok(()) } else { Err(error) })
}

#[derive(Default)]
struct Batch<Totals> {
    output: Vec<u8>,
    outcome: Outcome,
    failed: u64,
    first_failure: Option<String>,
    totals: Totals,
}

impl<Totals> Batch<Totals> {
    fn fail(&mut self, row: &BadRow) {
        self.outcome = Outcome::Failed;
        self.failed += 1;
        self.first_failure.get_or_insert_with(|| row.to_string());
    }
}

fn print_line(report: &impl Serialize) -> io::Result<()> {
    writeln!(io::stdout(), "{}", serde_json::to_string(report)?)
}
