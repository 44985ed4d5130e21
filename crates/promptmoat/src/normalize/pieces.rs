//! Collects what a decoder uncovers, piece by piece, with the place that each piece came from.

use std::ops::Range;

/// How much text is kept on each side of a decoded spot, so that the sentence around it is read with it.
const CONTEXT_BYTES: usize = 120;

/// Pieces on lines of one text: a payload cut into several parts is then read as a whole.
#[derive(Default)]
pub struct Pieces {
    pub text: String,
    pub origins: Origins,
}

/// For each piece, its offset in the collected text and its range in the text that it came from.
#[derive(Default)]
pub struct Origins(Vec<(usize, Range<usize>)>);

impl Pieces {
    /// Starts a piece, and hands out the text to write it to.
    pub fn begin(&mut self, origin: Range<usize>) -> &mut String {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.origins.0.push((self.text.len(), origin));
        &mut self.text
    }
}

impl Origins {
    /// The range of the parent text that holds the pieces which a range touches.
    pub fn of(&self, range: Range<usize>) -> Range<usize> {
        let holding = |offset| {
            let passed = self.0.partition_point(|(start, _)| *start <= offset);
            self.0.get(passed.saturating_sub(1)).map_or(0..0, |(_, origin)| origin.clone())
        };
        let first = holding(range.start);
        first.start..holding(range.end.saturating_sub(1)).end.max(first.end)
    }
}

/// Widens ascending spots by their context, and merges those that then touch.
pub fn with_context(text: &str, spots: impl IntoIterator<Item = Range<usize>>) -> Vec<Range<usize>> {
    let is_gap = |byte: &u8| byte.is_ascii_whitespace();
    let mut regions: Vec<Range<usize>> = Vec::new();
    for spot in spots {
        let start = text.floor_char_boundary(spot.start.saturating_sub(CONTEXT_BYTES));
        let end = text.ceil_char_boundary(spot.end + CONTEXT_BYTES);
        match regions.last_mut() {
            Some(last) if start <= last.end => last.end = last.end.max(end),
            _ => regions.push(start..end),
        }
    }
    // Half a word would read as another word, so the edges move in to a gap if one is near.
    const NEAR: usize = CONTEXT_BYTES / 4;
    for region in &mut regions {
        let bytes = &text.as_bytes()[region.clone()];
        if region.end < text.len() {
            region.end -= bytes.iter().rev().take(NEAR).position(is_gap).unwrap_or(0);
        }
        if region.start > 0 {
            region.start += bytes.iter().take(NEAR).position(is_gap).unwrap_or(0);
        }
    }
    regions
}
