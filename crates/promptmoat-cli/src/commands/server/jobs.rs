//! `promptmoat jobs`

use anyhow::{Result, ensure};
use promptmoat_server::{Admin, Job, JobState, JobStatus};

use super::Location;
use crate::commands::{Format, print, print_json};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    location: Location,
    #[arg(long, global = true, value_enum, default_value_t)]
    format: Format,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the jobs, with their schedules and latest runs
    List,
    /// Run a job now, in this process
    Run {
        /// score_logs, combine_anomalies, gather_feedback, train_challenger or compare_models
        job: Job,
    },
}

pub async fn run(args: Args) -> Result<()> {
    let config = args.location.config()?;
    let admin = Admin::open(&config).await?;
    match (args.command, args.format) {
        (Command::List, Format::Json) => print_json(&admin.jobs().list(&config).await?)?,
        (Command::List, Format::Text) => {
            print(&admin.jobs().list(&config).await?.iter().map(describe).collect::<String>())?
        }
        (Command::Run { job }, format) => {
            let run = admin.jobs().run(&config, job).await?;
            if format == Format::Json {
                print_json(&run)?;
            }
            ensure!(run.status == JobStatus::Done, "{} {}. {}", job.as_str(), run.status.as_str(), run.message);
            if format == Format::Text {
                print(&format!("{}\n", run.message))?;
            }
        }
    }
    Ok(())
}

fn describe(state: &JobState) -> String {
    let next = state.next_run().map(|time| format!("next at {time}")).unwrap_or_default();
    let heading = format!("{:17}  {:12}  {next}", state.job.as_str(), state.schedule.as_deref().unwrap_or("off"));
    let last = state
        .last_run
        .as_ref()
        .map(|run| format!("  {} at {}: {}\n", run.status.as_str(), run.started(), run.message.replace('\n', "\n  ")));
    format!("{}\n{}", heading.trim_end(), last.unwrap_or_default())
}
