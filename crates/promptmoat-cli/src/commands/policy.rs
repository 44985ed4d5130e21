//! `promptmoat policy`

use std::path::PathBuf;

use anyhow::Result;
use promptmoat::{Guard, Policy};

use super::{
    Format, print, print_json,
    setup::{RuleFolders, build_guard},
};
use crate::Outcome;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Validate a policy file, with the rules and models that it names
    Check {
        file: PathBuf,
        #[command(flatten)]
        rules: RuleFolders,
    },
    /// Print a policy with every key resolved
    Show {
        /// A preset (default, chatbot, agent, production, gdpr, hipaa, pci) or a file
        #[arg(value_name = "NAME|FILE", default_value = "default")]
        policy: PathBuf,
        /// `text` is YAML
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
}

pub fn run(args: Args) -> Result<Outcome> {
    match args.command {
        Command::Check { file, rules } => {
            build_guard(Guard::builder(&Policy::load(&file)?).rules(rules.load()?), &file)?;
            print(&format!("{} is valid\n", file.display()))?;
        }
        Command::Show { policy, format: Format::Text } => print(&Policy::load(policy)?.to_yaml()?)?,
        Command::Show { policy, format: Format::Json } => print_json(&Policy::load(policy)?)?,
    }
    Ok(Outcome::Clean)
}
