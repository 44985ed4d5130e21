//! Bytes to [`Conversation`](promptmoat::Conversation) and back: where the text is in a provider's request, reply or
//! stream, and how to rewrite it.
//!
//! Nothing here does I/O or decides what is done to a text. A body is never rebuilt: changed strings are spliced into
//! the original bytes, so unknown fields, key order and the spelling of numbers survive.
//!
//! This crate serves promptmoat's own, and any release may change its items. To guard text in your own program, use
//! the `promptmoat` crate.
#![doc(hidden)]

mod dialect;
mod encoded;
mod error;
mod json;
pub mod logs;
mod model;
mod reader;
mod reply;
mod reply_format;
mod request;
mod rewrite;
pub mod scan;
mod stored;
mod stream;
pub mod thinking;
mod upstream_error;

pub use dialect::{Api, Dialect, Provider, Route};
pub use encoded::may_hold_token_ids;
pub use error::{ApiError, Malformed};
pub use model::{model_of, with_model};
pub use reply::{ReplyFilter, TextId, TextKind, append_fields, filter_reply};
pub use reply_format::{DeclaredType, DeclaredTypes};
pub use request::{Request, locate_contents};
pub use rewrite::Rewrite;
pub use stored::{EchoedRequest, ObjectKind, Reference, References, Revealed};
pub use stream::{Resumption, StreamRelay};
pub use upstream_error::is_error_body;
