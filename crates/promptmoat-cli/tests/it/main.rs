//! Runs the binary as a user would.

mod conversations;
mod injection_model;
#[cfg(feature = "server")]
mod learning;
mod policy;
mod redact;
mod rules;
mod scan;
mod score;
#[cfg(feature = "server")]
mod server;
mod support;
