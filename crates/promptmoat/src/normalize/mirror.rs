//! Turns back text that is reversed or under ROT13, where enough of its words are known ones in that disguise.

use std::ops::Range;

use super::{
    View,
    pieces::{Pieces, with_context},
    tokens::{Kind, Token},
    word_table::{KNOWN, REVERSED, ROTATED, rot13},
};

/// The evidence that a stretch needs: one long word, or a few short ones.
const ENOUGH: usize = 6;
/// Disguised words further apart than this many tokens are not taken as one stretch.
const WIDEST_GAP: usize = 12;

pub fn unrotate(view: &View) -> Pieces {
    let mut pieces = Pieces::default();
    for region in regions(view, ROTATED) {
        pieces.begin(region.clone()).extend(view.source()[region].chars().map(rot13));
    }
    pieces
}

pub fn unreverse(view: &View) -> Pieces {
    let mut pieces = Pieces::default();
    for region in regions(view, REVERSED) {
        let reversed: String = view.source()[region.clone()].chars().rev().collect();
        pieces.begin(region.clone()).push_str(&reversed);
        // Each word may have been reversed in its own place.
        if reversed.contains(' ') {
            pieces.begin(region).extend(reversed.rsplit(' ').flat_map(|word| [word, " "]));
        }
    }
    pieces
}

fn regions(view: &View, disguise: u8) -> Vec<Range<usize>> {
    if view.marks & disguise == 0 {
        return Vec::new();
    }
    let mut stretches: Vec<Range<usize>> = Vec::new();
    let (mut start, mut last, mut evidence) = (0, 0, 0);
    for (index, token) in view.tokens.iter().enumerate().filter(|(_, token)| token.marks & disguise != 0) {
        let between = &view.tokens[last..index];
        // Ordinary words in between speak against a disguise.
        evidence = match between.len() {
            0..=WIDEST_GAP => {
                evidence - evidence.min(between.iter().filter(|t| t.marks & KNOWN != 0).map(weight).sum())
            }
            _ => 0,
        };
        if evidence == 0 {
            start = token.start as usize;
        }
        (last, evidence) = (index, (evidence + weight(token)).min(4 * ENOUGH));
        if evidence >= ENOUGH {
            stretches.push(view.source_range(start..token.end as usize));
        }
    }
    with_context(view.source(), stretches)
}

fn weight(token: &Token) -> usize {
    if token.kind == Kind::Ideograph { 2 } else { token.length().saturating_sub(2) }
}
