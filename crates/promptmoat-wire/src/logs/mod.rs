//! Logged events: where a prompt and a response are in a line of a log.

mod event;
mod line;
mod messages;
mod search;
#[cfg(test)]
mod tests;

pub use event::{Event, LineError, TextFields};
pub use line::without_lone_surrogates;
