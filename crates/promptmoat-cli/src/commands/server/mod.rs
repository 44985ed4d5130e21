//! The commands that run or administer the server.

mod accounts;
mod audit;
mod end_users;
mod feedback;
mod jobs;
mod keys;
mod models;
mod report;
mod serve;
mod store;

use std::path::PathBuf;

use anyhow::Result;
use promptmoat_server::Config;

use crate::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run the gateway, the scan API and the portal
    Serve(serve::Args),
    /// Create, list, edit, rotate and revoke API keys
    Keys(keys::Args),
    /// Create, list, reset and delete the portal's accounts
    Accounts(accounts::Args),
    /// List, register, compare, promote and roll back the server's models
    Models(models::Args),
    /// Import labels for the next model to learn from
    Feedback(feedback::Args),
    /// List the server's scheduled jobs, or run one now
    Jobs(jobs::Args),
    /// Export the audit log
    Audit(audit::Args),
    /// Summarise the personal data or the threats that the server has seen
    Report(report::Args),
    /// Export or erase all that is held about one end user
    EndUsers(end_users::Args),
    /// Copy an SQLite store into PostgreSQL
    Store(store::Args),
}

impl Command {
    pub fn run(self) -> Result<Outcome> {
        let runtime = tokio::runtime::Runtime::new()?;
        let outcome = runtime.block_on(async {
            match self {
                Self::Serve(args) => serve::run(args).await,
                Self::Keys(args) => keys::run(args).await,
                Self::Accounts(args) => accounts::run(args).await,
                Self::Models(args) => models::run(args).await,
                Self::Feedback(args) => feedback::run(args).await,
                Self::Jobs(args) => jobs::run(args).await,
                Self::Audit(args) => audit::run(args).await,
                Self::Report(args) => report::run(args).await,
                Self::EndUsers(args) => end_users::run(args).await,
                Self::Store(args) => store::run(args).await,
            }
        });
        // A scan whose client has gone is not worth waiting for.
        runtime.shutdown_timeout(std::time::Duration::from_secs(1));
        outcome.map(|()| Outcome::Clean)
    }
}

/// The flags that say where a server keeps its state.
#[derive(clap::Args)]
struct Location {
    /// The folder of the server's store [default: promptmoat-data]
    #[arg(long, global = true, value_name = "DIR", env = "PROMPTMOAT_DATA_DIR")]
    data_dir: Option<PathBuf>,
    /// A PostgreSQL database (postgres://...) that holds the store in place of that folder
    #[arg(long, global = true, value_name = "URL", env = "PROMPTMOAT_DATABASE_URL", hide_env_values = true)]
    database_url: Option<String>,
    /// The server's configuration file; flags override it
    #[arg(long, global = true, value_name = "FILE", env = "PROMPTMOAT_CONFIG")]
    config: Option<PathBuf>,
}

impl Location {
    fn config(self) -> Result<Config> {
        let mut config = self.config.map_or_else(|| Ok(Config::default()), |file| Config::load(&file))?;
        config.data_dir = self.data_dir.unwrap_or(config.data_dir);
        config.database_url = self.database_url.map(Into::into).or(config.database_url);
        config.read_credentials(
            std::env::vars_os().filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?))),
        );
        Ok(config)
    }
}
