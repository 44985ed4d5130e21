//! HTTP plumbing that every route shares: connections, bodies, and the steps that begin and end a guarded request.

mod body;
mod caller;
mod exchange;
mod listener;
mod socket;

pub(crate) use body::{BodyBudget, BodyFault, Buffered, MAX_BODY_BYTES};
pub(crate) use caller::{Caller, ListenerKey};
pub(crate) use exchange::{ErrorShape, Exchange, error_response, json_response};
pub(crate) use listener::{listen, serve};
