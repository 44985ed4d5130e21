//! `promptmoat store`

use anyhow::Result;
use promptmoat_server::Admin;

use super::{Location, end_users::list};
use crate::commands::{print, warn};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    location: Location,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Copy the SQLite store in --data-dir into the empty PostgreSQL database at --database-url
    Copy,
}

pub async fn run(args: Args) -> Result<()> {
    let Command::Copy = args.command;
    let config = args.location.config()?;
    print(&format!("Copied these rows:\n{}", list(&Admin::copy_store(&config).await?)))?;
    let text_key = config.data_dir.join("text.key");
    if text_key.exists() {
        warn(&format!("Set PROMPTMOAT_TEXT_KEY on every replica to the text in {}.", text_key.display()));
    }
    Ok(())
}
