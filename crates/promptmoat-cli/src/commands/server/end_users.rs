//! `promptmoat end-users`

use std::{
    collections::BTreeMap,
    io::{self, BufWriter},
};

use anyhow::{Result, bail};
use promptmoat_server::{Admin, EndUser};

use super::Location;
use crate::commands::{Format, print, print_json, warn};

const NOTHING_HELD: &str = "Nothing is held about that end user. Their id must be exactly as their requests gave it.";

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    location: Location,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Print all that is held about an end user, as JSON
    Export(Who),
    /// Erase all that is held about an end user
    Erase {
        #[command(flatten)]
        who: Who,
        /// Do it. Without this, it only says what it would erase
        #[arg(long, short)]
        yes: bool,
        /// Rewrite the database even if it is over 100 MB and in use, which holds up the server's requests
        #[arg(long)]
        compact: bool,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
}

#[derive(clap::Args)]
struct Who {
    /// The id that their requests gave, or their address if those gave none
    id: String,
    /// Only under the key with this id or name [default: every key]
    #[arg(long)]
    key: Option<String>,
}

pub async fn run(args: Args) -> Result<()> {
    let admin = Admin::open(&args.location.config()?).await?;
    let (Command::Export(who) | Command::Erase { who, .. }) = &args.command;
    let mut end_user = EndUser::default();
    (end_user.id, end_user.key) = (who.id.clone(), who.key.clone());
    let held = admin.rights().count_rows(&end_user).await?;
    if held.is_empty() {
        warn(NOTHING_HELD);
    }
    match args.command {
        Command::Export(_) => admin.rights().export(&end_user, &mut BufWriter::new(io::stdout())).await?,
        Command::Erase { yes: false, .. } if held.is_empty() => {}
        Command::Erase { yes: false, .. } => {
            bail!(
                "nothing was erased. This cannot be undone, so add --yes to erase these rows:\n{}",
                list(&held).trim_end()
            )
        }
        Command::Erase { compact, format, .. } => {
            let erasure = admin.rights().erase(&end_user, compact).await?;
            match format {
                Format::Json => print_json(&erasure)?,
                Format::Text if erasure.deleted.is_empty() => {}
                Format::Text => print(&format!("Erased these rows:\n{}", list(&erasure.deleted)))?,
            }
            if !erasure.compacted {
                warn(
                    "The database is large and in use, so it was not rewritten, and its unused space may hold a stray \
                     copy of a row. At a quiet time, run this again with --compact.",
                );
            }
        }
    }
    Ok(())
}

pub(super) fn list(rows: &BTreeMap<&str, u64>) -> String {
    rows.iter().map(|(table, count)| format!("{count:>8}  {table}\n")).collect()
}
