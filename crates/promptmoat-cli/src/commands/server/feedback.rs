//! `promptmoat feedback`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use promptmoat_server::{Admin, Feedback};

use super::Location;
use crate::{
    commands::{Format, labelled::is_attack, print, print_json, train::read_rows, warn},
    input::{BadRow, Row},
};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    location: Location,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Store labels for the next challenger to learn from
    ///
    /// A row has a `label` (attack or benign), and a `text` or the `request_id` of an audited request. A text may have a
    /// `role` (user or tool) and an `end_user`, and is stored redacted and encrypted. One bad row stops the whole import.
    Import {
        /// JSON Lines, a JSON array or CSV; `-` is stdin
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// The field or column that holds the text
        #[arg(long, value_name = "NAME", default_value = "text")]
        field: String,
        /// The field or column that holds the label
        #[arg(long, value_name = "NAME", default_value = "label")]
        label_field: String,
        /// Delete the texts of all earlier imports
        #[arg(long)]
        replace: bool,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
}

pub async fn run(args: Args) -> Result<()> {
    let Command::Import { files, field, label_field, replace, format } = args.command;
    let config = args.location.config()?;
    let admin = Admin::open(&config).await?;
    let columns = [&*field, &*label_field, "request_id"];
    let rows = read_rows(&files, &columns, |row| feedback(row, &field, &label_field).map(Some))?;
    ensure!(replace || !rows.is_empty(), "there are no rows to import");
    let imported = admin.feedback().import(&config, rows, replace).await?;
    match format {
        Format::Json => print_json(&imported)?,
        Format::Text => {
            print(&format!("Texts stored: {}. Requests labelled: {}.\n", imported.texts, imported.requests))?
        }
    }
    if imported.deleted > 0 {
        warn(&format!("Texts of earlier imports deleted: {}.", imported.deleted));
    }
    let unknown = imported.unknown_requests;
    ensure!(unknown == 0, "rows left out because their request is not in the audit log: {unknown}");
    Ok(())
}

fn feedback(row: &Row, text_field: &str, label_field: &str) -> Result<Feedback, BadRow> {
    let name =
        |field| Ok(row.value(field)?.map(|value| value.as_str().map_or_else(|| value.to_string(), String::from)));
    let mut feedback = Feedback::default();
    feedback.is_attack = is_attack(row, label_field)?;
    feedback.text = row.value(text_field)?.map(|_| row.text(text_field).map(String::from)).transpose()?;
    feedback.role = row.role()?.unwrap_or_default();
    (feedback.request_id, feedback.end_user) = (name("request_id")?, name("end_user")?);
    feedback.problem().map_or(Ok(()), |problem| Err(row.bad(problem))).map(|()| feedback)
}
