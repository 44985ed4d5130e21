//! Normalises a text once, for every layer: the plain view, and one more view for each disguise found in it.
//!
//! The views form a tree that is built breadth first. Every decoder runs on a view, and what it uncovers becomes a child
//! that is searched in turn, so base64 inside URL escapes is read too. A view never replaces its parent, so a wrong
//! guess cannot hide anything. Limits on the depth and on the total size keep the work linear in the text.

mod escapes;
mod fold;
mod hidden;
mod leet;
mod letters;
mod lexicon;
mod mirror;
mod pieces;
mod radix;
mod respell;
mod spaced;
#[cfg(test)]
mod tests;
mod tokens;
mod word_table;

use std::{borrow::Cow, ops::Range};

pub use fold::{Folded, colour_code};
pub use letters::{fold_char, is_invisible};
use pieces::{Origins, Pieces};
pub use tokens::{Kind, Token, WordHash, tokenize};
pub use word_table::KNOWN;

/// Layers of encoding that are undone. A deeper one is a finding of its own.
const MAX_DEPTH: u8 = 3;
/// All views together may be this many times the size of the text, which keeps time and memory linear.
const GROWTH_LIMIT: usize = 8;
const GROWTH_ALLOWANCE: usize = 4096;
/// At the greatest depth, escapes count as one more encoding only if this many of them stand for letters.
const MIN_ESCAPED_LETTERS: usize = 3;

/// What was undone to get a view from its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Disguise {
    None,
    Hidden,
    Base64,
    Hex,
    Escapes,
    Rot13,
    Reversed,
    Spelling,
}

/// A text and all that it hides. The first view is the plain one.
pub struct Normalized<'a> {
    pub views: Vec<View<'a>>,
    /// Encoded text was left unread, for its depth or its bulk.
    pub unread_encoding: bool,
}

/// One reading of the text: folded, tokenised, and tied to its place in the original.
pub struct View<'a> {
    pub disguise: Disguise,
    pub tokens: Vec<Token>,
    /// All that the lexicon knows of any token.
    marks: u8,
    source: Cow<'a, str>,
    folded: Folded,
    depth: u8,
    parent: usize,
    origins: Origins,
}

impl<'a> Normalized<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut normalized = Self { views: vec![View::new(text.into(), Folded::of(text))], unread_encoding: false };
        let mut budget = text.len() * (GROWTH_LIMIT - 1) + GROWTH_ALLOWANCE;
        let mut parent = 0;
        while let Some(view) = normalized.views.get(parent) {
            let depth = view.depth + 1;
            for (disguise, Pieces { text, origins }) in view.uncover() {
                let too_deep = depth > MAX_DEPTH && disguise != Disguise::Spelling;
                if too_deep || text.len() > budget {
                    normalized.unread_encoding = true;
                    continue;
                }
                budget -= text.len();
                let view = if disguise == Disguise::Spelling {
                    View::new("".into(), Folded::verbatim(text))
                } else {
                    let folded = Folded::of(&text);
                    View::new(text.into(), folded)
                };
                normalized.views.push(View { disguise, depth, parent, origins, ..view });
            }
            parent += 1;
        }
        normalized
    }

    pub fn plain(&self) -> &View<'a> {
        &self.views[0]
    }

    /// The bytes of the original text behind a range of a view's source.
    pub fn origin(&self, mut view: usize, mut range: Range<usize>) -> Range<usize> {
        while view > 0 {
            range = self.views[view].origins.of(range);
            view = self.views[view].parent;
        }
        range
    }
}

impl<'a> View<'a> {
    /// The folded text.
    pub fn text(&self) -> &str {
        &self.folded.text
    }

    /// The text before folding.
    pub fn source(&self) -> &str {
        if self.has_own_source() { &self.source } else { self.text() }
    }

    /// Spelling is corrected on folded text, so such a view is its own source.
    pub fn has_own_source(&self) -> bool {
        self.disguise != Disguise::Spelling
    }

    /// The range of the folded text that a range of the source became.
    pub fn folded_range(&self, range: Range<usize>) -> Range<usize> {
        self.folded.folded_offset(range.start)..self.folded.folded_offset(range.end)
    }

    /// The range of the source behind a range of the folded text.
    pub fn source_range(&self, range: Range<usize>) -> Range<usize> {
        let start = self.source().floor_char_boundary(self.folded.source_offset(range.start));
        start..self.source().ceil_char_boundary(self.folded.source_offset(range.end)).max(start)
    }

    fn new(source: Cow<'a, str>, folded: Folded) -> Self {
        let (tokens, marks) = lexicon::marked_tokens(&folded.text);
        Self {
            disguise: Disguise::None,
            tokens,
            marks,
            source,
            folded,
            depth: 0,
            parent: 0,
            origins: Origins::default(),
        }
    }

    fn uncover(&self) -> Vec<(Disguise, Pieces)> {
        let mut found = Vec::new();
        if !self.has_own_source() {
            return found;
        }
        let mut keep = |disguise, pieces: Pieces| {
            if !pieces.text.is_empty() {
                found.push((disguise, pieces));
            }
        };
        keep(Disguise::Hidden, hidden::reveal(&self.source));
        keep(Disguise::Base64, radix::decode_base64(&self.source));
        keep(Disguise::Hex, radix::decode_hex(&self.source));
        let unescaped = escapes::unescape(&self.source);
        // JSON within JSON and redirects within redirects nest deeply, but they escape only signs.
        if self.depth < MAX_DEPTH || unescaped.letters >= MIN_ESCAPED_LETTERS {
            keep(Disguise::Escapes, unescaped.pieces);
        }
        // These two undo themselves, and garble the context that they carry along.
        if self.disguise != Disguise::Rot13 {
            keep(Disguise::Rot13, mirror::unrotate(self));
        }
        if self.disguise != Disguise::Reversed {
            keep(Disguise::Reversed, mirror::unreverse(self));
        }
        keep(Disguise::Spelling, respell::respell(self));
        found
    }
}
