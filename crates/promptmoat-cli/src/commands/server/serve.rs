//! `promptmoat serve`

use std::path::PathBuf;

use anyhow::Result;
use promptmoat::Policy;
use promptmoat_server::{Server, start_logging};

use super::Location;
use crate::commands::print;

#[derive(clap::Args)]
#[command(after_help = "The upstreams' credentials come from OPENAI_API_KEY and ANTHROPIC_API_KEY.")]
pub struct Args {
    /// The address to listen on [default: 127.0.0.1:8080]
    #[arg(long, value_name = "ADDR", env = "PROMPTMOAT_LISTEN")]
    listen: Option<String>,
    #[command(flatten)]
    location: Location,
    /// A Redis server (redis://... or rediss://...) through which replicas share rate limits and suspicion
    #[arg(long, value_name = "URL", env = "PROMPTMOAT_REDIS_URL", hide_env_values = true)]
    redis_url: Option<String>,
    /// The base URL of OpenAI or a compatible server [default: https://api.openai.com/v1]
    #[arg(long, value_name = "URL")]
    openai_upstream: Option<String>,
    /// The base URL of Anthropic or a compatible server [default: https://api.anthropic.com]
    #[arg(long, value_name = "URL")]
    anthropic_upstream: Option<String>,
    /// The global policy, which each key's own is laid over
    #[arg(long, value_name = "NAME|FILE")]
    policy: Option<PathBuf>,
    /// A folder of rules to add to the built-in ones
    #[arg(long, value_name = "DIR")]
    rules: Option<PathBuf>,
    /// A MaxMind-format (.mmdb) file that gives each address its country
    #[arg(long, value_name = "FILE")]
    geoip: Option<PathBuf>,
    /// Show the portal on sample traffic, in a throw-away store in place of yours
    #[arg(long)]
    demo: bool,
    /// error, warn, info, debug (a line for each request) or trace
    #[arg(long, value_name = "LEVEL", env = "PROMPTMOAT_LOG", default_value = "info")]
    log_level: String,
}

pub async fn run(args: Args) -> Result<()> {
    let mut config = args.location.config()?;
    config.listen = args.listen.unwrap_or(config.listen);
    config.redis_url = args.redis_url.map(Into::into).or(config.redis_url);
    config.openai_upstream = args.openai_upstream.unwrap_or(config.openai_upstream);
    config.anthropic_upstream = args.anthropic_upstream.unwrap_or(config.anthropic_upstream);
    config.policy = args.policy.map_or(Ok(config.policy), Policy::load)?;
    config.rules = args.rules.or(config.rules);
    config.geoip = args.geoip.or(config.geoip);
    let _logging = start_logging(&args.log_level)?;
    let server = if args.demo { Server::bind_demo(config).await? } else { Server::bind(config).await? };
    if let Some(password) = server.create_first_account().await? {
        let note = if args.demo {
            "This is a demo: its traffic is invented, and its store is deleted when the server stops."
        } else {
            "This password is shown once. `promptmoat accounts reset admin` makes a new one."
        };
        // On stdout, apart from the log. If that is closed, the gateway must still start.
        let address = server.address();
        let _ = print(&format!("Portal:   http://{address}/portal/\nName:     admin\nPassword: {password}\n{note}\n"));
    }
    Ok(server.run_until_signal().await?)
}
