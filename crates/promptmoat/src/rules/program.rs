//! Runs short patterns on folded text without compiling them.
//!
//! The built-in packs expand to some nine hundred patterns, and a regex for one costs two milliseconds and
//! its own memory. A pattern's tree is instead stored as it is, and walked with the set of offsets that the
//! match has reached. There is no backtracking, and a match has a greatest length, so time stays linear.

use std::{
    collections::HashMap,
    ops::{BitOr, Range},
};

use regex_syntax::hir::{Class, Hir, HirKind, Look};
use serde::{Deserialize, Serialize};

/// The trees of many patterns, with the parts that they share stored once.
#[derive(Default, Serialize, Deserialize)]
pub struct Programs {
    nodes: Vec<Node>,
    #[serde(skip)]
    numbers: HashMap<Node, u32>,
}

/// One pattern among the [`Programs`].
#[derive(Serialize, Deserialize)]
pub struct Program {
    root: u32,
    /// The bytes that a match can start with, as bits.
    openings: [u64; 4],
    longest: u32,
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
    beyond: Vec<(char, char)>,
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
    limit: usize,
    reached: Vec<usize>,
}

impl Programs {
    /// Adds a folded pattern whose matches have at most so many bytes.
    pub fn add(&mut self, folded: &Hir, longest: u32) -> Program {
        let root = self.add_node(folded);
        let mut openings = [0; 4];
        self.add_openings(root, &mut openings);
        Program { root, openings, longest }
    }

    pub fn walk<'a>(&'a self, text: &'a str) -> Walk<'a> {
        Walk { nodes: &self.nodes, text, limit: 0, reached: Vec::new() }
    }

    fn add_node(&mut self, hir: &Hir) -> u32 {
        let node = match hir.kind() {
            HirKind::Empty => Node::Sequence(Vec::new()),
            HirKind::Literal(literal) if literal.0.len() > 255 => {
                Node::Sequence(literal.0.chunks(255).map(|part| self.add_node(&Hir::literal(part))).collect())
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
        *self.numbers.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() as u32 - 1
        })
    }

    fn choice(&mut self, branches: &[Hir]) -> Node {
        let (mut words, mut others) = (Vec::new(), Vec::new());
        for branch in branches {
            match branch.kind() {
                HirKind::Literal(literal) if literal.0.len() <= 255 => words.push(&*literal.0),
                _ => {
                    let (node, mut openings) = (self.add_node(branch), [0; 4]);
                    let may_be_empty = self.add_openings(node, &mut openings);
                    others.push((if may_be_empty { !0 } else { openings.into_iter().fold(0, BitOr::bitor) }, node));
                }
            }
        }
        words.sort();
        let (mut literals, mut groups) = (Vec::new(), Vec::new());
        for group in words.chunk_by(|a, b| a[0] == b[0]) {
            let start = literals.len() as u32;
            group.iter().for_each(|word| literals.extend([word.len() as u8].iter().chain(*word)));
            let first = group[0][0];
            groups.push((first, start, literals.len() as u32));
            groups.extend((first == b' ').then_some((b'\n', start, literals.len() as u32)));
        }
        let firsts = groups.iter().fold(0, |firsts, group| firsts | sketch(group.0));
        Node::Choice { literals, groups, firsts, others }
    }

    /// Answers whether the node can match nothing, so that what follows it can open the match too.
    fn add_openings(&self, node: u32, openings: &mut [u64; 4]) -> bool {
        let mut add = |byte: u8| openings[usize::from(byte / 64)] |= 1 << (byte % 64);
        match &self.nodes[node as usize] {
            Node::Choice { groups, others, .. } => {
                groups.iter().for_each(|&(first, ..)| add(first));
                others.iter().fold(false, |empty, &(_, other)| self.add_openings(other, openings) | empty)
            }
            Node::Sequence(nodes) => nodes.iter().all(|&node| self.add_openings(node, openings)),
            Node::Characters { set, min, .. } => {
                (0..128).filter(|&byte| set.holds(byte.into())).for_each(&mut add);
                (0xc2..=0xf4).filter(|_| !set.beyond.is_empty()).for_each(add);
                *min == 0
            }
            Node::Repeat { node, min, .. } => self.add_openings(*node, openings) | (*min == 0),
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
        end: fn(&[usize]) -> Option<&usize>,
    ) -> Option<Range<usize>> {
        let text = self.text;
        let opens = |byte: u8| program.openings[usize::from(byte / 64)] >> (byte % 64) & 1 == 1;
        (starts.start..starts.end.min(text.len())).filter(|&start| opens(text.as_bytes()[start])).find_map(|start| {
            self.limit = text.floor_char_boundary(start.saturating_add(program.longest as usize));
            self.reached.clear();
            self.reached.push(start);
            self.advance(program.root, 0);
            Some(start..*end(&self.reached)?)
        })
    }

    /// Replaces the offsets from `top` on by those that matching the node from them leads to.
    fn advance(&mut self, node: u32, top: usize) {
        let (text, end) = (self.text.as_bytes(), self.reached.len());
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
                let mut kept = top;
                for index in top..end {
                    self.reached[kept] = self.reached[index];
                    kept += usize::from(assertion.holds(text, self.reached[index]));
                }
                return self.reached.truncate(kept);
            }
            Node::Choice { literals, groups, firsts, others } => {
                let (text, mut present) = (&text[..self.limit], 0);
                let first_at = |at: usize| text.get(at).copied().unwrap_or(0);
                for index in top..end {
                    let (at, first) = (self.reached[index], first_at(self.reached[index]));
                    present |= sketch(first);
                    if firsts & sketch(first) != 0 {
                        for &(_, start, end) in groups.iter().filter(|group| group.0 == first) {
                            each_literal(&literals[start as usize..end as usize])
                                .filter(|literal| starts_with(&text[at..], literal))
                                .for_each(|literal| self.reached.push(at + literal.len()));
                        }
                    }
                }
                for &(openings, other) in others.iter().filter(|(openings, _)| openings & present != 0) {
                    let copy = self.reached.len();
                    for index in top..end {
                        let at = self.reached[index];
                        self.reached.extend((openings & sketch(first_at(at)) != 0).then_some(at));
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
                    let run = self.text.get(at..self.limit).unwrap_or_default().chars().take_while(|&c| set.holds(c));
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
                self.tidy(top);
            }
        }
    }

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
        self.tidy(top);
    }

    /// Sorts the top set, and drops its repeats.
    fn tidy(&mut self, top: usize) {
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
            beyond: ranges.into_iter().filter(|(_, end)| !end.is_ascii()).collect(),
        }
    }

    fn holds(&self, character: char) -> bool {
        if character.is_ascii() {
            self.ascii >> character as u32 & 1 == 1
        } else {
            self.beyond.iter().any(|&(start, end)| (start..=end).contains(&character))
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

/// A byte as one of 64 bits, so that a set of bytes is one word.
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
