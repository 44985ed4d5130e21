//! Runs the binary as a user would.

mod policy;
mod redact;
mod rules;
mod scan;
mod score;
#[cfg(feature = "server")]
mod server;
mod support;
