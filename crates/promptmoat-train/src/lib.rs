//! Trains and evaluates the models that the `promptmoat` engine reads.
//!
//! This crate serves the `promptmoat` command, and any release may change its items. To guard text in your own
//! program, use the `promptmoat` crate.
#![doc(hidden)]

pub mod forest;
pub mod governance;
pub mod injection;
pub mod tagger;
