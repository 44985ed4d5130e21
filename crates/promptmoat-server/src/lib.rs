//! The gateway, scan API, portal and storage behind `promptmoat serve`.
//!
//! This crate serves the `promptmoat` command, and any release may change its items. To guard text in your own
//! program, use the `promptmoat` crate.
//!
//! It has six layers, and each imports only those above it. `tests/it/layers.rs` checks this.
//!
//! | Layer | Holds |
//! |---|---|
//! | `domain` | Types and their rules |
//! | `store` | All SQL |
//! | `pipeline` | The stages of one request, without HTTP |
//! | `workers` | Background work |
//! | `control` | Admin services, the portal and the admin API |
//! | `transport` | Listeners, routes and calls to upstreams |
#![doc(hidden)]

mod control;
mod domain;
mod pipeline;
mod store;
#[cfg(test)]
mod testing;
mod transport;
mod workers;

pub use control::{
    accounts::Accounts,
    admin::Admin,
    audit::Audit,
    feedback::{Feedback, FeedbackImporter, Imported},
    jobs::Jobs,
    keys::Keys,
    models::Models,
    reports::{ReportFormat, ReportKind, Reports},
    rights::{EndUser, Erasure, Rights},
};
pub use domain::{
    account::{Account, AccountRole},
    api_key::{ApiKey, KeySettings, policy_text},
    comparison::{Comparison, Pair, SetComparison, SweepPoint},
    config::{Config, ServiceUrl},
    credential::CredentialMove,
    error::{Error, Result},
    figures::Figures,
    job::{Job, JobRun, JobState, JobStatus},
    model::{Model, ModelMetrics, ModelStatus, Shadow},
    model_kind::ModelKind,
};
pub use transport::{
    logging::{Logging, start_logging},
    server::Server,
};
pub use workers::delivery::{Hec, HecSettings};
