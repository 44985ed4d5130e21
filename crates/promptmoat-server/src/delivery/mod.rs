//! Sends alerts and audit events to the receivers that the operator named.
//!
//! A message enters the outbox in the commit that makes it, and leaves once its receiver has taken it. So delivery is
//! at least once, and in order for each destination.

mod courier;
mod destination;
mod file;
mod hec;
mod post;
mod slack;
mod webhook;

pub(crate) use courier::{deliver_for_ever, send_test};
pub(crate) use destination::{Destination, DestinationKind, DestinationSettings, Destinations, Sends};
pub use hec::{Hec, HecSettings};
pub(crate) use webhook::new_secret as new_webhook_secret;

use crate::{alerts::Alert, audit::Event};

/// What a destination is sent.
pub(crate) enum Message {
    Alert(Box<Alert>),
    /// An audit event, with its cursor.
    Event(i64, Box<Event>),
}

impl Message {
    /// The same at each attempt, so that a receiver can drop repeats.
    fn id(&self) -> &str {
        match self {
            Self::Alert(alert) => &alert.id,
            Self::Event(_, event) => &event.request_id,
        }
    }

    /// One line of JSON.
    fn json(&self) -> String {
        match self {
            Self::Alert(alert) => serde_json::to_string(alert),
            Self::Event(cursor, event) => serde_json::to_string(&event.exported(Some(*cursor))),
        }
        .expect("an alert or event has only strings as keys")
    }
}
