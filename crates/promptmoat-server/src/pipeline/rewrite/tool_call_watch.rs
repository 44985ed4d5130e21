//! Looks for placeholders in a tool's arguments as the client gets them.

use promptmoat::{PrivacyGuard, internal::stages::json};

/// Streamed arguments are searched whenever this much has come.
const STRIDE_BYTES: usize = 4096;
/// What is searched again, for a placeholder that lies across the cut. It is enough for a long one in `\u` escapes.
const OVERLAP_BYTES: usize = 1024;

/// The end of one call's arguments.
#[derive(Default)]
pub(super) struct ToolCallWatch(String);

impl ToolCallWatch {
    /// Takes the next piece, and returns whether a placeholder was found with it.
    pub fn push(&mut self, piece: &str, is_last: bool, privacy: &PrivacyGuard) -> bool {
        self.0.push_str(piece);
        if !is_last && self.0.len() < STRIDE_BYTES {
            return false;
        }
        let has_placeholder = has_placeholder(&self.0, privacy);
        self.0 = self.0[self.0.floor_char_boundary(self.0.len().saturating_sub(OVERLAP_BYTES))..].to_owned();
        has_placeholder
    }
}

pub(super) fn has_placeholder(arguments: &str, privacy: &PrivacyGuard) -> bool {
    privacy.has_placeholder(arguments) || arguments.contains('\\') && privacy.has_placeholder(&json::decode(arguments))
}
