//! Sends scored events to Splunk's HTTP Event Collector.

use std::{env, time::Duration};

use anyhow::{Context, Result, anyhow};
use promptmoat_server::{Hec, HecSettings};
use tokio::runtime::{Builder, Runtime};

/// An argument would show in the process list.
const TOKEN_VARIABLE: &str = "SPLUNK_HEC_TOKEN";
/// How long a run that has an end waits for a collector that is down.
const TIMEOUT: Duration = Duration::from_secs(30);

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// Send the events to this Splunk HTTP Event Collector, not to stdout. The token comes from SPLUNK_HEC_TOKEN
    #[arg(long, value_name = "URL")]
    hec_url: Option<String>,
    /// The index to send to [default: the token's]
    #[arg(long, value_name = "NAME", requires = "hec_url")]
    hec_index: Option<String>,
    /// The events' sourcetype
    #[arg(long, value_name = "NAME", default_value = "promptmoat:score", requires = "hec_url")]
    hec_sourcetype: String,
}

pub struct Splunk {
    hec: Hec,
    runtime: Runtime,
    timeout: Duration,
}

impl Splunk {
    /// `None` without `--hec-url`. A run that `is_endless` waits out any outage.
    pub fn new(args: &Args, is_endless: bool) -> Result<Option<Self>> {
        let Some(url) = &args.hec_url else { return Ok(None) };
        let mut settings = HecSettings::default();
        settings.url = url.clone();
        settings.token =
            env::var(TOKEN_VARIABLE).map_err(|_| anyhow!("--hec-url needs a token in {TOKEN_VARIABLE}"))?;
        settings.index = args.hec_index.clone();
        settings.sourcetype = Some(args.hec_sourcetype.clone());
        Ok(Some(Self {
            hec: Hec::new(&settings).context("--hec-url")?,
            runtime: Builder::new_multi_thread().worker_threads(1).enable_all().build()?,
            timeout: if is_endless { Duration::MAX } else { TIMEOUT },
        }))
    }

    /// Gives the number of events that the collector refused as malformed or too large. It has the others.
    pub fn send(&self, lines: &[u8]) -> Result<usize> {
        let events: Vec<&str> = str::from_utf8(lines)?.lines().collect();
        // As a cause, a broken connection would pass for a closed stdout, which is no error.
        let refused =
            self.runtime.block_on(self.hec.send(&events, self.timeout)).map_err(|cause| anyhow!("{cause}"))?;
        Ok(refused.len())
    }
}
