//! Turns back text that is reversed or under ROT13, where enough of its words are known ones in that disguise.

use std::ops::Range;

use super::{
    View,
    pieces::{Pieces, with_context},
    tokens::{Kind, Token},
    word_table::{KNOWN, REVERSED, ROTATED, rot13},
};

/// The evidence that a stretch needs: one long word, or a few short ones.
const MIN_EVIDENCE: usize = 6;
/// The cap lets a few ordinary words end even a long stretch.
const MAX_EVIDENCE: usize = 4 * MIN_EVIDENCE;
/// Disguised words further apart than this many tokens are not taken as one stretch.
const MAX_GAP_TOKENS: usize = 12;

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
    let mut start = 0;
    let mut last = 0;
    let mut evidence = 0;
    for (index, token) in view.tokens.iter().enumerate().filter(|(_, token)| token.marks & disguise != 0) {
        let between = &view.tokens[last..index];
        // Ordinary words in between speak against a disguise.
        if between.len() <= MAX_GAP_TOKENS {
            let against: usize = between.iter().filter(|token| token.marks & KNOWN != 0).map(weight).sum();
            evidence -= against.min(evidence);
        } else {
            evidence = 0;
        }
        if evidence == 0 {
            start = token.start as usize;
        }
        last = index;
        evidence = (evidence + weight(token)).min(MAX_EVIDENCE);
        if evidence >= MIN_EVIDENCE {
            stretches.push(view.source_range(start..token.end as usize));
        }
    }
    with_context(view.source(), stretches)
}

fn weight(token: &Token) -> usize {
    if token.kind == Kind::Ideograph { 2 } else { token.length().saturating_sub(2) }
}
