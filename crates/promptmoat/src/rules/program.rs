//! Runs short patterns on folded text without compiling them.
//!
//! # Why not the regex crate
//!
//! The built-in packs expand to some nine hundred patterns, and a regex for one costs two milliseconds and its own
//! memory. A pattern's syntax tree is plain data, so the build script can store it, with the subtrees that patterns
//! share (mostly vocabularies) stored once. Only `NORMALIZED` patterns whose matches are short, and `unless` patterns,
//! run here. The others use the regex crate; `compiled.rs` chooses.
//!
//! # How it runs
//!
//! The prefilter in `index.rs` gives the offsets at which a match could start. From each, the tree is walked with the
//! *set* of offsets that the match can have reached. Every node maps such a set to the next one: a sequence applies
//! its children in turn, a choice takes the union of its branches, a repeat applies its child until no new offset
//! appears, and an assertion filters. For `(?:a|ab)c?` on `abc`, the choice maps {0} to {1, 2}, and `c?` maps that to
//! {1, 2, 3}. The final set holds every end of a match from that start.
//!
//! Patterns have no back-references, so where a node can end depends only on where it starts, and not on how the match
//! got there. Paths that meet at one offset can therefore be merged, and nothing is ever backtracked. The price is that
//! greedy and lazy repeats are alike: the caller asks for the shortest match or the longest.
//!
//! # What bounds its time
//!
//! A walk consumes at most the program's `max_len` bytes, which `compiled.rs` caps, so a set has at most one more offset
//! than that. The work for one start thus depends on the pattern and on that cap, but not on the length of the text,
//! and a whole search is linear in the text.

use std::{
    collections::HashMap,
    ops::{BitOr, Range, RangeInclusive},
};

use regex_syntax::hir::{Class, Hir, HirKind, Look};
use serde::{Deserialize, Serialize};

/// A literal is stored after one byte that gives its length. A longer one is split into a sequence.
const MAX_LITERAL_BYTES: usize = u8::MAX as usize;
/// The bytes that can start a UTF-8 character non_ascii ASCII.
const UTF8_LEAD_BYTES: RangeInclusive<u8> = 0xc2..=0xf4;

/// The trees of many patterns, with the parts that they share stored once.
#[derive(Default, Serialize, Deserialize)]
pub struct Programs {
    nodes: Vec<Node>,
    /// Finds a node that is stored already. It is needed only while patterns are added.
    #[serde(skip)]
    node_ids: HashMap<Node, u32>,
}

/// One pattern among the [`Programs`].
#[derive(Serialize, Deserialize)]
pub struct Program {
    root: u32,
    /// The bytes that a match can start with, as bits.
    first_bytes: [u64; 4],
    /// A match is cut off after this many bytes.
    max_len: u32,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum Node {
    /// Any of these literals, each after a byte that gives its length, or any of these nodes.
    Choice {
        literals: Vec<u8>,
        /// The literals are sorted. For each first byte, where those with it start and end.
        groups: Vec<(u8, u32, u32)>,
        /// The first bytes of the literals, by [`sketch`].
        firsts: u64,
        /// Each with the bytes that it can start with, by [`sketch`].
        others: Vec<(u64, u32)>,
    },
    Sequence(Vec<u32>),
    Characters {
        set: CharacterSet,
        min: u32,
        max: u32,
    },
    Repeat {
        node: u32,
        min: u32,
        max: u32,
    },
    Assert(Assertion),
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct CharacterSet {
    ascii: u128,
    non_ascii: Vec<(char, char)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum Assertion {
    Start,
    End,
    LineStart,
    LineEnd,
    Boundary,
    NoBoundary,
    NoWordBefore,
    NoWordAfter,
}

/// A walk over one text. `reached` is a stack of ascending sets of offsets, the current set on top.
pub struct Walk<'a> {
    nodes: &'a [Node],
    text: &'a str,
    /// The offset past which the current match may consume nothing. Assertions still see the whole text.
    limit: usize,
    reached: Vec<usize>,
}

impl Programs {
    /// Adds a folded pattern whose matches have at most `max_len` bytes.
    pub fn add(&mut self, folded: &Hir, max_len: u32) -> Program {
        let root = self.add_node(folded);
        let mut first_bytes = [0; 4];
        self.add_first_bytes(root, &mut first_bytes);
        Program { root, first_bytes, max_len }
    }

    pub fn walk<'a>(&'a self, text: &'a str) -> Walk<'a> {
        Walk { nodes: &self.nodes, text, limit: 0, reached: Vec::new() }
    }

    fn add_node(&mut self, hir: &Hir) -> u32 {
        let node = match hir.kind() {
            HirKind::Empty => Node::Sequence(Vec::new()),
            HirKind::Literal(literal) if literal.0.len() > MAX_LITERAL_BYTES => {
                let parts = literal.0.chunks(MAX_LITERAL_BYTES);
                Node::Sequence(parts.map(|part| self.add_node(&Hir::literal(part))).collect())
            }
            HirKind::Literal(_) => self.choice(std::slice::from_ref(hir)),
            HirKind::Alternation(subs) => self.choice(subs),
            HirKind::Concat(subs) => Node::Sequence(subs.iter().map(|sub| self.add_node(sub)).collect()),
            HirKind::Capture(capture) => return self.add_node(&capture.sub),
            HirKind::Class(class) => Node::Characters { set: CharacterSet::of(class), min: 1, max: 1 },
            HirKind::Repetition(repeat) => {
                let (min, max) = (repeat.min, repeat.max.unwrap_or(u32::MAX));
                match repeat.sub.kind() {
                    HirKind::Class(class) => Node::Characters { set: CharacterSet::of(class), min, max },
                    _ => Node::Repeat { node: self.add_node(&repeat.sub), min, max },
                }
            }
            HirKind::Look(look) => Node::Assert(match look {
                Look::Start => Assertion::Start,
                Look::End => Assertion::End,
                Look::StartLF | Look::StartCRLF => Assertion::LineStart,
                Look::EndLF | Look::EndCRLF => Assertion::LineEnd,
                Look::WordAsciiNegate => Assertion::NoBoundary,
                Look::WordStartAscii | Look::WordStartHalfAscii => Assertion::NoWordBefore,
                Look::WordEndAscii | Look::WordEndHalfAscii => Assertion::NoWordAfter,
                _ => Assertion::Boundary,
            }),
        };
        *self.node_ids.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() as u32 - 1
        })
    }

    fn choice(&mut self, branches: &[Hir]) -> Node {
        let mut words = Vec::new();
        let mut others = Vec::new();
        for branch in branches {
            match branch.kind() {
                HirKind::Literal(literal) if literal.0.len() <= MAX_LITERAL_BYTES => words.push(&*literal.0),
                _ => {
                    let node = self.add_node(branch);
                    let mut first_bytes = [0; 4];
                    let may_be_empty = self.add_first_bytes(node, &mut first_bytes);
                    // A branch that can match nothing must be tried whatever byte comes next.
                    let first_sketch =
                        if may_be_empty { u64::MAX } else { first_bytes.into_iter().fold(0, BitOr::bitor) };
                    others.push((first_sketch, node));
                }
            }
        }
        words.sort();
        let mut literals = Vec::new();
        let mut groups = Vec::new();
        for group in words.chunk_by(|a, b| a[0] == b[0]) {
            let start = literals.len() as u32;
            for word in group {
                literals.push(word.len() as u8);
                literals.extend_from_slice(word);
            }
            let end = literals.len() as u32;
            let first = group[0][0];
            groups.push((first, start, end));
            // A space in a pattern also matches a line break.
            if first == b' ' {
                groups.push((b'\n', start, end));
            }
        }
        let firsts = groups.iter().fold(0, |firsts, group| firsts | sketch(group.0));
        Node::Choice { literals, groups, firsts, others }
    }

    /// Adds the bytes that a match of the node can start with.
    ///
    /// Returns whether the node can match empty text, in which case what follows it can start the match too.
    fn add_first_bytes(&self, node: u32, first_bytes: &mut [u64; 4]) -> bool {
        let mut add = |byte: u8| first_bytes[usize::from(byte / 64)] |= 1 << (byte % 64);
        match &self.nodes[node as usize] {
            Node::Choice { groups, others, .. } => {
                groups.iter().for_each(|&(first, ..)| add(first));
                // Every branch must add its bytes, so this cannot stop early as `any` would.
                others.iter().fold(false, |empty, &(_, other)| self.add_first_bytes(other, first_bytes) | empty)
            }
            // `all` stops after the first part that must consume a byte.
            Node::Sequence(nodes) => nodes.iter().all(|&node| self.add_first_bytes(node, first_bytes)),
            Node::Characters { set, min, .. } => {
                (0..128).filter(|&byte| set.contains(byte.into())).for_each(&mut add);
                if !set.non_ascii.is_empty() {
                    UTF8_LEAD_BYTES.for_each(add);
                }
                *min == 0
            }
            Node::Repeat { node, min, .. } => self.add_first_bytes(*node, first_bytes) | (*min == 0),
            Node::Assert(_) => true,
        }
    }
}

impl Walk<'_> {
    /// The first match that starts in a range, and of those the shortest.
    pub fn find(&mut self, program: &Program, starts: Range<usize>) -> Option<Range<usize>> {
        self.find_by(program, starts, <[usize]>::first)
    }

    /// The first match that starts in a range, and of those the longest.
    pub fn find_longest(&mut self, program: &Program, starts: Range<usize>) -> Option<Range<usize>> {
        self.find_by(program, starts, <[usize]>::last)
    }

    fn find_by(
        &mut self,
        program: &Program,
        starts: Range<usize>,
        pick_end: fn(&[usize]) -> Option<&usize>,
    ) -> Option<Range<usize>> {
        let text = self.text;
        let can_start = |byte: u8| (program.first_bytes[usize::from(byte / 64)] >> (byte % 64)) & 1 == 1;
        let starts = starts.start..starts.end.min(text.len());
        starts.filter(|&start| can_start(text.as_bytes()[start])).find_map(|start| {
            self.limit = text.floor_char_boundary(start.saturating_add(program.max_len as usize));
            self.reached.clear();
            self.reached.push(start);
            self.advance(program.root, 0);
            Some(start..*pick_end(&self.reached)?)
        })
    }

    /// Replaces the set `reached[top..]` by the offsets at which the node can end if it starts at one of them.
    ///
    /// A choice or a run of characters pushes its results above the input set, which is then removed from under them.
    fn advance(&mut self, node: u32, top: usize) {
        let text = self.text.as_bytes();
        let end = self.reached.len();
        match &self.nodes[node as usize] {
            Node::Sequence(nodes) => {
                for &node in nodes {
                    if self.reached.len() == top {
                        break;
                    }
                    self.advance(node, top);
                }
                return;
            }
            Node::Assert(assertion) => {
                // Filters in place without a branch: each offset is written, and kept only if `kept` moves on.
                let mut kept = top;
                for index in top..end {
                    self.reached[kept] = self.reached[index];
                    kept += usize::from(assertion.holds(text, self.reached[index]));
                }
                return self.reached.truncate(kept);
            }
            Node::Choice { literals, groups, firsts, others } => {
                let text = &text[..self.limit];
                // A sketch of the bytes at all the offsets, to skip the branches that start with none of them.
                let mut present = 0;
                let first_at = |at: usize| text.get(at).copied().unwrap_or(0);
                for index in top..end {
                    let at = self.reached[index];
                    let first = first_at(at);
                    present |= sketch(first);
                    if firsts & sketch(first) != 0 {
                        for &(_, start, end) in groups.iter().filter(|group| group.0 == first) {
                            each_literal(&literals[start as usize..end as usize])
                                .filter(|literal| starts_with(&text[at..], literal))
                                .for_each(|literal| self.reached.push(at + literal.len()));
                        }
                    }
                }
                for &(first_bytes, other) in others.iter().filter(|(first_bytes, _)| first_bytes & present != 0) {
                    // Each branch runs on its own copy of the offsets that it could start at.
                    let copy = self.reached.len();
                    for index in top..end {
                        let at = self.reached[index];
                        self.reached.extend((first_bytes & sketch(first_at(at)) != 0).then_some(at));
                    }
                    self.advance(other, copy);
                }
            }
            Node::Characters { set, min, max } => {
                let mut run_end = None;
                for index in top..end {
                    let mut at = self.reached[index];
                    // Without an upper count, a start inside the last run reaches nothing new.
                    if *max == u32::MAX && run_end.is_some_and(|run_end| at < run_end) {
                        continue;
                    }
                    self.reached.extend((*min == 0).then_some(at));
                    let rest = self.text.get(at..self.limit).unwrap_or_default();
                    let run = rest.chars().take_while(|&c| set.contains(c));
                    for (count, character) in (1..=*max).zip(run) {
                        at += character.len_utf8();
                        self.reached.extend((count >= *min).then_some(at));
                    }
                    run_end = Some(at);
                }
            }
            Node::Repeat { node, min, max } => return self.repeat(*node, top, *min, *max),
        }
        // Most steps lead nowhere, or to one place.
        match self.reached[end..] {
            [] => self.reached.truncate(top),
            [only] => {
                self.reached[top] = only;
                self.reached.truncate(top + 1);
            }
            _ => {
                self.reached.drain(top..end);
                self.sort_and_dedup(top);
            }
        }
    }

    /// Like [`advance`](Self::advance), for `min` to `max` matches of the node in a row.
    ///
    /// An offset that is reached again in a later round has fewer rounds left, so it can lead nowhere new.
    fn repeat(&mut self, node: u32, top: usize, min: u32, max: u32) {
        for _ in 0..min {
            self.advance(node, top);
        }
        // Below `fresh` lies all that is reached so far. Only offsets that are new go another round.
        let mut fresh = self.reached.len();
        self.reached.extend_from_within(top..);
        for _ in min..max {
            self.advance(node, fresh);
            let mut kept = fresh;
            for index in fresh..self.reached.len() {
                let at = self.reached[index];
                self.reached[kept] = at;
                kept += usize::from(!self.reached[top..fresh].contains(&at));
            }
            self.reached.truncate(kept);
            if kept == fresh {
                break;
            }
            self.reached.extend_from_within(fresh..);
            fresh = kept;
        }
        self.reached.truncate(fresh);
        self.sort_and_dedup(top);
    }

    /// Sorts the top set, and drops its repeats.
    fn sort_and_dedup(&mut self, top: usize) {
        if self.reached[top..].is_sorted_by(|a, b| a < b) {
            return;
        }
        let mut set = self.reached.split_off(top);
        set.sort_unstable();
        set.dedup();
        self.reached.extend(set);
    }
}

impl CharacterSet {
    fn of(class: &Class) -> Self {
        let ranges: Vec<(char, char)> = match class {
            Class::Unicode(class) => class.iter().map(|range| (range.start(), range.end())).collect(),
            Class::Bytes(class) => class.iter().map(|range| (range.start().into(), range.end().into())).collect(),
        };
        let ascii = ranges.iter().flat_map(|&(start, end)| start..=end.min('\x7f'));
        Self {
            ascii: ascii.fold(0, |bits, character| bits | 1 << character as u32),
            non_ascii: ranges.into_iter().filter(|(_, end)| !end.is_ascii()).collect(),
        }
    }

    fn contains(&self, character: char) -> bool {
        if character.is_ascii() {
            (self.ascii >> character as u32) & 1 == 1
        } else {
            self.non_ascii.iter().any(|&(start, end)| (start..=end).contains(&character))
        }
    }
}

impl Assertion {
    fn holds(self, text: &[u8], at: usize) -> bool {
        let (before, after) = (text.get(at.wrapping_sub(1)), text.get(at));
        let is_word = |byte: Option<&u8>| byte.is_some_and(|&byte| byte.is_ascii_alphanumeric() || byte == b'_');
        match self {
            Self::Start => before.is_none(),
            Self::End => after.is_none(),
            Self::LineStart => before.is_none_or(|&byte| byte == b'\n'),
            Self::LineEnd => after.is_none_or(|&byte| byte == b'\n'),
            // Chinese and Japanese have no spaces, so a boundary is anywhere but between two ASCII letters.
            Self::Boundary => !(is_word(before) && is_word(after)),
            Self::NoBoundary => is_word(before) == is_word(after),
            Self::NoWordBefore => !is_word(before),
            Self::NoWordAfter => !is_word(after),
        }
    }
}

/// A byte as one of 64 bits, so that a set of bytes is one word. Bytes share bits, so a test can only rule one out.
fn sketch(byte: u8) -> u64 {
    1 << (byte % 64)
}

fn each_literal(mut packed: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (&length, rest) = packed.split_first()?;
        let literal;
        (literal, packed) = rest.split_at_checked(length.into())?;
        Some(literal)
    })
}

/// A space in a pattern also matches a line break.
fn as_break(byte: u8) -> u8 {
    if byte == b' ' { b'\n' } else { byte }
}

fn starts_with(text: &[u8], literal: &[u8]) -> bool {
    text.len() >= literal.len()
        && literal.iter().zip(text).all(|(&wanted, &byte)| byte == wanted || byte == as_break(wanted))
}

#[cfg(test)]
mod tests {
    use regex_automata::{Anchored, Input};

    use super::*;
    use crate::rules::syntax;

    fn random_pattern(random: &mut fastrand::Rng, depth: u32) -> String {
        let leaves = ["a", "ab", "b a", "中", r"\b", r"\w", r"\W", "[ab]", "[^a]", "^", "$", "(?m:^)", "."];
        let sub = |random: &mut fastrand::Rng| random_pattern(random, depth - 1);
        match if depth == 0 { 0 } else { random.u8(..6) } {
            0 => leaves[random.usize(..leaves.len())].into(),
            1 => format!("(?:{}|{})", sub(random), sub(random)),
            2 => format!("(?:{}){}", sub(random), ["?", "*", "+", "{2}", "{1,3}", "{2,}"][random.usize(..6)]),
            _ => sub(random) + &sub(random),
        }
    }

    #[test]
    fn matches_start_where_the_regex_crate_says() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut matches = 0;
        for _ in 0..400 {
            let source = format!("{}[ab中]", random_pattern(&mut random, 4));
            let folded = syntax::fold(&syntax::parse(&source, &[]).unwrap());
            let regex = syntax::compile_folded(&folded).unwrap();
            let mut programs = Programs::default();
            let program = programs.add(&folded, u32::MAX);
            let text: String = (0..30).map(|_| ['a', 'a', 'b', ' ', '\n', '中', '.'][random.usize(..7)]).collect();
            for (start, _) in text.char_indices() {
                let expected = regex.find(Input::new(&text).range(start..).anchored(Anchored::Yes));
                let shortest = programs.walk(&text).find(&program, start..start + 1);
                let longest = programs.walk(&text).find_longest(&program, start..start + 1);
                assert_eq!(shortest.is_some(), expected.is_some(), "{source} at {start} of {text:?}");
                if let (Some(shortest), Some(longest), Some(expected)) = (shortest, longest, expected) {
                    assert!((shortest.end..=longest.end).contains(&expected.end()), "{source} in {text:?}");
                    matches += 1;
                }
            }
        }
        assert!(matches > 500);
    }
}
