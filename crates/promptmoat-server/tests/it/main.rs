//! The server, driven over loopback against a scripted upstream.

mod alerts;
mod audit;
mod azure;
mod behaviour;
mod compression;
mod delivery;
mod exposure;
mod harness;
mod hec;
mod judge;
mod keys;
mod layers;
mod learning;
mod limits;
mod litellm;
mod metrics;
mod openapi;
mod operations;
mod placeholders;
mod portal;
mod presidio;
#[cfg(unix)]
mod process;
mod quirks;
mod removals;
mod reports;
mod rights;
mod scan;
mod store;
mod stored;
mod streams;
mod upstreams;
mod workers;
