//! `promptmoat accounts`

use anyhow::Result;
use promptmoat_server::{AccountRole, Admin};

use super::Location;
use crate::commands::{Format, print, print_json, warn};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    location: Location,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Make an account, and print its password
    Create {
        name: String,
        /// admin, or reviewer: reads and labels events, and changes no setting
        #[arg(long, default_value = "reviewer")]
        role: AccountRole,
    },
    /// List the accounts
    List {
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Print a new password for an account, and end its sessions
    Reset {
        #[arg(default_value = "admin")]
        name: String,
    },
    /// Delete an account, unless it is the only admin
    Delete { name: String },
}

pub async fn run(args: Args) -> Result<()> {
    let config = args.location.config()?;
    let open = || Admin::open(&config);
    match args.command {
        Command::Create { name, role } => {
            print(&format!("{}\n", Admin::open_or_create(&config).await?.accounts().create(&name, role).await?))?;
            warn("Created the account. Keep its password now: it cannot be shown again.");
        }
        Command::List { format: Format::Json } => print_json(&open().await?.accounts().list().await?)?,
        Command::List { format: Format::Text } => {
            let accounts = open().await?.accounts().list().await?;
            let rows = accounts.iter().map(|account| format!("{:8}  {}\n", account.role.as_str(), account.name));
            print(&format!("ROLE      NAME\n{}", rows.collect::<String>()))?;
        }
        Command::Reset { name } => {
            print(&format!("{}\n", open().await?.accounts().reset_password(&name).await?))?;
            warn("The old password no longer works, and the account's sessions have ended.");
        }
        Command::Delete { name } => {
            open().await?.accounts().delete(&name).await?;
            warn("Deleted the account.");
        }
    }
    Ok(())
}
