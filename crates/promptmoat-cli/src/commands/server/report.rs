//! `promptmoat report`

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use promptmoat_server::{Admin, ReportFormat, ReportKind};

use super::Location;
use crate::commands::print;

#[derive(clap::Args)]
pub struct Args {
    /// What to report on
    #[arg(value_parser = PossibleValuesParser::new(["pii", "threats"]).try_map(|name| name.parse::<ReportKind>()))]
    kind: ReportKind,
    /// How many days back to go [default: 30]
    #[arg(long, value_name = "N")]
    days: Option<u32>,
    #[arg(long, default_value = "text")]
    #[arg(value_parser = PossibleValuesParser::new(["text", "json", "csv"]).try_map(|name| name.parse::<ReportFormat>()))]
    format: ReportFormat,
    #[command(flatten)]
    location: Location,
}

pub async fn run(args: Args) -> Result<()> {
    let admin = Admin::open(&args.location.config()?).await?;
    Ok(print(&admin.reports().render(args.kind, args.days, args.format).await?)?)
}
