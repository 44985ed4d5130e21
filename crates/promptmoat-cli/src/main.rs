//! The `promptmoat` command: arguments, files and terminal output.

mod commands;
mod input;
mod terminal;

use std::{io, process::ExitCode};

use clap::Parser;

/// The gateway frees much on other threads than allocated it, which costs the system allocator a tenth of its CPU time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A self-hosted guard for LLM applications: stops prompt injection and redacts personal data.
#[derive(Parser)]
#[command(name = "promptmoat", version)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

/// How a command ended, from the best to the worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    #[default]
    Clean,
    Found,
    /// Something could not be done, and the command has already said what.
    Failed,
}

fn main() -> ExitCode {
    let outcome = Cli::parse().command.run().unwrap_or_else(|error| {
        if error.chain().filter_map(|cause| cause.downcast_ref()).any(is_closed_pipe) {
            return Outcome::Clean;
        }
        commands::warn(&format!("error: {error:#}"));
        Outcome::Failed
    });
    ExitCode::from(match outcome {
        Outcome::Clean => 0,
        Outcome::Found => 1,
        Outcome::Failed => 2,
    })
}

/// The reader of our output has gone, as after `| head`.
fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}
