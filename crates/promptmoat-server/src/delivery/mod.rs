//! Sends alerts and audit events to the receivers that the operator named.

mod hec;
mod post;

pub use hec::{Hec, HecSettings};
