//! The gateway, scan API, portal and storage behind `promptmoat serve`.

#[doc(hidden)]
pub mod wire;
