//! One file a command, each with its `Args` and a `run` that gives an [`Outcome`].

mod completions;
mod eval;
mod labelled;
mod policy;
mod records;
mod redact;
mod rules;
mod scan;
mod score;
#[cfg(feature = "server")]
mod server;
mod setup;
mod texts;
mod train;

use std::io::{self, Write};

use anyhow::Result;
use serde::Serialize;

use crate::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Look for attacks and personal data in a text, or in each row of a file
    Scan(scan::Args),
    /// Print a text, or each row of a file, with its personal data replaced
    Redact(redact::Args),
    /// Add gen_ai.* risk fields to each event of a GenAI log
    Score(score::Args),
    /// Train a model on your own rows
    Train(train::Args),
    /// Browse and test rules
    Rules(rules::Args),
    /// Validate a policy, or print one fully resolved
    Policy(policy::Args),
    /// Measure recall and false alarms on labelled rows
    Eval(eval::Args),
    #[cfg(feature = "server")]
    #[command(flatten)]
    Server(server::Command),
    /// Print a shell's completion script
    Completions(completions::Args),
}

impl Command {
    pub fn run(self) -> Result<Outcome> {
        match self {
            Self::Scan(args) => scan::run(args),
            Self::Redact(args) => redact::run(args),
            Self::Score(args) => score::run(args),
            Self::Train(args) => train::run(args),
            Self::Rules(args) => rules::run(args),
            Self::Policy(args) => policy::run(args),
            #[cfg(feature = "server")]
            Self::Server(command) => command.run(),
            Self::Eval(args) => eval::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}

/// The value of `--format`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

/// Writes to stdout, without the colours if it is no terminal. Unlike `print!`, it does not panic on a closed pipe.
pub fn print(text: &str) -> io::Result<()> {
    let mut stdout = anstream::stdout().lock();
    stdout.write_all(text.as_bytes())?;
    stdout.flush()
}

/// Writes one indented JSON value to stdout.
pub fn print_json(value: &impl Serialize) -> Result<()> {
    Ok(writeln!(io::stdout(), "{}", serde_json::to_string_pretty(value)?)?)
}

/// Writes a line to stderr. If that is closed too, nobody is left to tell.
pub fn warn(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}
