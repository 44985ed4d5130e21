//! Layer 1: the server's types and their rules. No SQL, HTTP or tasks.

pub(crate) mod account;
pub(crate) mod actor;
pub(crate) mod alert;
pub(crate) mod api_key;
pub(crate) mod clock;
pub(crate) mod comparison;
pub(crate) mod config;
pub(crate) mod credential;
pub(crate) mod destination;
pub(crate) mod error;
pub(crate) mod event;
pub(crate) mod figures;
pub(crate) mod job;
pub(crate) mod log_source;
pub(crate) mod model;
pub(crate) mod model_kind;
pub(crate) mod policy_document;
pub(crate) mod review;
pub(crate) mod schedule;
pub(crate) mod schema;
pub(crate) mod secret;
pub(crate) mod stored_object;
pub(crate) mod sync;
pub(crate) mod text_key;
pub(crate) mod upstream;
pub(crate) mod verdicts;
