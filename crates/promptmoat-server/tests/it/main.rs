//! The server, driven over loopback against a scripted upstream.

mod audit;
mod behaviour;
mod harness;
mod hec;
mod judge;
mod keys;
mod limits;
mod operations;
mod portal;
#[cfg(unix)]
mod process;
mod scan;
mod store;
mod streams;
mod upstreams;
