//! Sends alerts and audit events to the receivers that the operator named.
//!
//! A message enters the outbox in the commit that makes it, and leaves once its receiver has taken it. So delivery is
//! at least once, and in order for each destination.

mod dispatch;
mod file;
mod hec;
mod post;
mod settings;
mod slack;
mod webhook;

pub use self::hec::{Hec, HecSettings};
pub(crate) use self::{
    dispatch::{Dispatcher, send_test},
    settings::check_destination,
    webhook::new_webhook_secret,
};
