//! `promptmoat audit`

use std::io::{self, BufWriter};

use anyhow::Result;
use promptmoat_server::Admin;

use super::Location;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    location: Location,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Print the audit log as JSON Lines, the oldest first
    Export {
        /// Start after the event with this `cursor`
        #[arg(long, value_name = "CURSOR", default_value_t = 0)]
        after: i64,
    },
}

pub async fn run(args: Args) -> Result<()> {
    let admin = Admin::open(&args.location.config()?).await?;
    let Command::Export { after } = args.command;
    match admin.audit().export(after, &mut BufWriter::new(io::stdout())).await {
        Err(promptmoat_server::Error::Io { cause, .. }) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => Ok(outcome?),
    }
}
