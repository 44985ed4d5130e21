//! The gateway, scan API, portal and storage behind `promptmoat serve`.
//!
//! This crate serves the `promptmoat` command, and any release may change its items. To guard text in your own
//! program, use the `promptmoat` crate.
#![doc(hidden)]

mod accounts;
mod admin;
mod alerts;
mod app;
mod audit;
mod background;
mod clock;
mod config;
mod countries;
mod delivery;
mod demo;
mod error;
mod http;
mod jobs;
mod learning;
mod lease;
mod ledger;
mod logging;
mod metrics;
mod openapi;
mod policy_document;
mod portal;
mod report;
mod retention;
mod rights;
mod routes;
mod screen;
mod secret;
mod server;
mod store;
mod tenants;
#[cfg(test)]
mod testing;
mod upstream;
mod wire;

pub use accounts::{Account, AccountRole};
pub use admin::{Admin, Key, KeySettings, policy_text};
pub use config::{Config, ServiceUrl};
pub use delivery::{Hec, HecSettings};
pub use error::{Error, Result};
pub use jobs::{Job, JobRun, JobState, JobStatus};
pub use learning::{
    Comparison, Feedback, Figures, Imported, Metrics, Model, ModelKind, ModelStatus, Pair, SetComparison, Shadow,
    SweepPoint,
};
pub use logging::{Logging, start_logging};
pub use report::{ReportFormat, ReportKind};
pub use rights::{EndUser, Erasure};
pub use server::Server;
