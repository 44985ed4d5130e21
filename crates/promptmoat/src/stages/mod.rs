//! The steps that every entrance takes over a conversation.
//!
//! ```text
//! Conversation → detect → second opinion → join turns → redact → report, or rewritten bytes
//! ```
//!
//! [`Guard::scan_conversation`](crate::Guard::scan_conversation) runs them in a row. The server runs the same steps one
//! by one, since it puts a cache in front of the first and asks a remote model in the second.

mod conversation;
mod detect;
mod identifiers;
pub mod json;
mod redact;
mod removal;
mod report;
mod table;
mod turns;

pub use conversation::{ConversationRedactor, Purpose, RedactedPart};
pub use detect::{Detections, ItemVerdict, Reading, Verdict, never_blocking, readings};
pub use redact::{Findings, Redactor, RedactorStream, TextRewriter, Writing, rewrite_part};
pub use removal::{Removal, plan_removals};
pub use report::{CleanedText, report};
pub use turns::join_turns;

use crate::normalize::Normalized;
pub use crate::{
    citadel::second_opinion::{FirstPass, Opinion, Question},
    conversation::{
        item::Age,
        part::{Format, Usage},
    },
};

/// The folded text, and then each text that it hides in an encoding or a disguise.
pub fn views(text: &str) -> Vec<String> {
    Normalized::of(text).views.iter().map(|view| view.text().into()).collect()
}
