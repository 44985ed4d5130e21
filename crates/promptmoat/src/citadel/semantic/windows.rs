//! Finds a text's most suspect stretch at two scales, from what each of its sentences weighs.
//!
//! One sentence catches an order buried in a document. A wide window catches a persona that no single
//! sentence gives away, and clears a sharp sentence in a harmless role-play.

use std::ops::Range;

/// The size of a wide window, in half words. Windows overlap by half.
const WIDE: u32 = 400;
/// Keeps a window of one or two words from scoring as if it were certain.
const SIZE_PRIOR: u32 = 4;

/// The sum of a sentence's weights for each scale.
#[derive(Clone, Copy, Default)]
pub struct Weighed {
    /// For the narrow scale, and then the wide one.
    pub sums: [f32; 2],
    /// The sentence's length in half words.
    pub size: u32,
    /// No window reaches from one view into the next.
    pub opens_view: bool,
}

/// A run of sentences and its score, before the model's bias.
#[derive(Clone, Debug)]
pub struct Window {
    /// The indices of the sentences that it covers.
    pub sentences: Range<usize>,
    /// The sum of their weights, times `norm`.
    pub score: f32,
    /// What the sum of the weights was multiplied by.
    pub norm: f32,
}

/// One window for each sentence.
pub fn narrow(sentences: &[Weighed]) -> impl Iterator<Item = Window> {
    sentences.iter().enumerate().map(|(at, sentence)| window(at..at + 1, sentence.sums[0], sentence.size))
}

/// Windows of about 200 words that overlap by half, each within one view.
pub fn wide(sentences: &[Weighed]) -> impl Iterator<Item = Window> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let mut sum = 0.0;
        let mut size = 0;
        let mut end = start;
        let mut halfway = start + 1;
        let goes_on = |end: usize| sentences.get(end).is_some_and(|next| end == start || !next.opens_view);
        while size < WIDE && goes_on(end) {
            sum += sentences[end].sums[1];
            size += sentences[end].size;
            end += 1;
            halfway = if size <= WIDE / 2 { end } else { halfway };
        }
        let range = start..end;
        // The next window starts in the middle of this one, unless this one reached the end of its view.
        start = if goes_on(end) { halfway } else { end };
        (!range.is_empty()).then(|| window(range, sum, size))
    })
}

/// The window with the highest score, or the last of several that tie.
pub fn best(windows: impl Iterator<Item = Window>) -> Option<Window> {
    windows.max_by(|a, b| a.score.total_cmp(&b.score))
}

fn window(sentences: Range<usize>, sum: f32, size: u32) -> Window {
    let norm = (2.0 / (size + SIZE_PRIOR) as f32).sqrt();
    Window { sentences, score: sum * norm, norm }
}
