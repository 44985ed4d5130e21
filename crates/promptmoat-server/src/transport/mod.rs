//! Layer 6: listeners, routes and calls to upstreams. [`Server`](server::Server) puts all the layers together.

mod app;
mod azure;
mod caller;
mod compression;
mod cors;
mod errors;
mod exchange;
mod listener;
pub(crate) mod logging;
mod proxy;
mod routes;
pub(crate) mod server;
mod socket;
mod upstream;
