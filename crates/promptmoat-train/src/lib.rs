//! Trains and evaluates the models that the `promptmoat` engine reads.

pub mod forest;
pub mod governance;
pub mod injection;
pub mod tagger;
