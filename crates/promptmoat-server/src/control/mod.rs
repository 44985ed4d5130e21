//! Layer 5: administration. [`Admin`](admin::Admin) and its services, the portal and the admin API.

pub(crate) mod accounts;
pub(crate) mod admin;
pub(crate) mod audit;
pub(crate) mod demo;
mod destinations;
pub(crate) mod feedback;
pub(crate) mod http;
pub(crate) mod jobs;
pub(crate) mod keys;
pub(crate) mod models;
pub(crate) mod openapi;
mod policies;
pub(crate) mod portal;
pub(crate) mod reports;
mod review_queue;
pub(crate) mod rights;
