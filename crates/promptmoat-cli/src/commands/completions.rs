//! `promptmoat completions`

use std::io::{self, Write};

use anyhow::Result;
use clap::CommandFactory;

use crate::{Cli, Outcome};

#[derive(clap::Args)]
pub struct Args {
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> Result<Outcome> {
    // The generator panics on a failed write, so it gets a buffer and not a pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "promptmoat", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Outcome::Clean)
}
