//! Works out which literals every match of a pattern must hold, and how far from its start.
//!
//! The result is a list of [`Clause`]s. A match satisfies every clause, and satisfies a clause by holding any one of its
//! literals. For `(?:show|print) .{0,20}password`, one clause is `show ` or `print ` at offset 0, and another is
//! `password` within a range of offsets.
//!
//! The tree is read from the leaves up. A node that matches only a few strings is described by exactly those. A sequence
//! multiplies out such neighbours while the product stays small, and otherwise ends the clause and starts another. A
//! choice unites one clause from each branch, and has no clause if any branch has none. A large class needs nothing, and
//! neither does an optional part that cannot be listed exactly.
//!
//! Each step may lose precision, but never adds a requirement that a match could lack. So the prefilter can let through
//! a text that does not match, but cannot drop one that does.

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::keys::MAX_KEY_BYTES;
use crate::byte_search;

/// Stands for `\b` inside a literal. Folded text holds no control characters.
const BOUNDARY: char = '\u{1}';
/// Neighbouring alternatives are multiplied out up to this many; past it they stay separate clauses.
const MAX_CROSS_PRODUCT: usize = 12;
/// A class of up to this many characters is read as a choice of literals.
const MAX_CLASS_SIZE: usize = 4;
/// Keys of this many bytes or more all count as equally rare.
const RARE_KEY_BYTES: usize = 12;
/// Shorter keys are everywhere, so they are only used by a pattern that has nothing better.
pub const MIN_SELECTIVE_KEY_BYTES: usize = 4;

/// Folded text that a pattern needs.
#[derive(Clone, Default)]
pub struct Literal(String);

/// Every match holds one of these literals, and it starts this many bytes after the match starts.
#[derive(Clone)]
pub struct Clause {
    pub literals: Vec<Literal>,
    pub min_offset: u32,
    pub max_offset: u32,
}

/// What a folded pattern needs, the most selective clause first.
pub fn clauses(hir: &Hir) -> Vec<Clause> {
    let mut clauses = match needs(hir) {
        Needs::Exactly(literals) => vec![Clause::at(literals, 0, 0)],
        Needs::Clauses(clauses) => clauses,
    };
    clauses.retain(|clause| clause.min_key_len() > 0);
    clauses.sort_by_cached_key(Clause::commonness);
    clauses
}

/// The literals of a pattern's most selective clause.
pub fn most_selective(hir: &Hir) -> Vec<Literal> {
    clauses(hir).into_iter().next().map_or_else(Vec::new, |clause| clause.literals)
}

/// The most bytes that a match can have.
pub fn max_len(hir: &Hir) -> u32 {
    // The crate's own figure is missing wherever one alternative can never match.
    match hir.kind() {
        HirKind::Concat(subs) => subs.iter().map(max_len).fold(0, u32::saturating_add),
        HirKind::Alternation(subs) => subs.iter().map(max_len).max().unwrap_or(0),
        HirKind::Repetition(repeat) => max_len(&repeat.sub).saturating_mul(repeat.max.unwrap_or(u32::MAX)),
        _ => hir.properties().maximum_len().unwrap_or(0) as u32,
    }
}

/// Writes bytes as the prefilter reads them: a line break as a space, and a space at each edge of a word, so
/// that a key can ask for whole words. Returns the offsets in `out` of the spaces that were put in.
pub fn spell_with_edges(bytes: &[u8], out: &mut Vec<u8>) -> Vec<u32> {
    /// Each run between two edges is copied with this length, and what is too much is then written over.
    const BLOCK: usize = 64;
    let is_word = |byte: u8| (byte | 0x20).is_ascii_lowercase() | byte.is_ascii_digit() | (byte == b'_');
    let mut inserted = Vec::with_capacity(bytes.len() / 16);
    let mut word_before = 0;
    let mut sign_before = 0;
    let mut block = [b' '; 2 * BLOCK];
    for chunk in bytes.chunks(BLOCK) {
        let mut own = [b' '; BLOCK];
        match chunk.first_chunk() {
            Some(whole) => own = *whole,
            None => own[..chunk.len()].copy_from_slice(chunk),
        }
        own.iter_mut().for_each(|byte| *byte = if *byte == b'\n' { b' ' } else { *byte });
        block[..BLOCK].copy_from_slice(&own);
        let words = byte_search::mask(&own, is_word);
        let signs = !words & byte_search::mask(&own, |byte| byte != b' ');
        // Bit n stands for byte n, so a shift by one looks at the byte before.
        // The previous block's last bit is carried in.
        let after_sign = signs << 1 | sign_before;
        let after_word = words << 1 | word_before;
        let edges = (words & after_sign) | (signs & after_word);
        word_before = words >> 63;
        sign_before = signs >> 63;
        let mut start = out.len();
        out.extend_from_slice(&own);
        for edge in byte_search::set_bits(edges) {
            out.truncate(start + edge);
            inserted.push(out.len() as u32);
            out.push(b' ');
            out.extend_from_slice(&block[edge..][..BLOCK]);
            start += 1;
        }
        out.truncate(start + chunk.len());
    }
    inserted
}

impl Literal {
    pub fn text(&self) -> String {
        self.0.replace(BOUNDARY, "")
    }

    /// The bytes that the prefilter looks for.
    pub fn key(&self) -> Vec<u8> {
        let text = self.text();
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let mut key = Vec::new();
        if self.0.starts_with(BOUNDARY) && text.starts_with(is_word) {
            key.push(b' ');
        }
        spell_with_edges(text.as_bytes(), &mut key);
        if self.0.ends_with(BOUNDARY) && text.ends_with(is_word) {
            key.push(b' ');
        }
        key.dedup_by(|byte, previous| (*byte, *previous) == (b' ', b' '));
        key.truncate(MAX_KEY_BYTES);
        key
    }

    pub fn without_boundaries(&self) -> Self {
        Self(self.text())
    }
}

impl Clause {
    /// The length of the shortest key.
    pub fn min_key_len(&self) -> usize {
        self.literals.iter().map(|literal| literal.key().len()).min().unwrap_or(usize::MAX)
    }

    fn at(literals: Vec<Literal>, min_offset: u32, max_offset: u32) -> Self {
        Self { literals, min_offset, max_offset }
    }

    /// Grows with the commonness that ordinary text holds one of the literals.
    fn commonness(&self) -> u64 {
        // Each byte that a key lacks is taken to make it four times as common.
        let missing_bytes = |literal: &Literal| RARE_KEY_BYTES.saturating_sub(literal.key().len());
        self.literals.iter().map(|literal| 1 << (2 * missing_bytes(literal))).sum()
    }
}

enum Needs {
    /// The pattern matches these literals and nothing else.
    Exactly(Vec<Literal>),
    Clauses(Vec<Clause>),
}

fn needs(hir: &Hir) -> Needs {
    let one = |text: String| Needs::Exactly(vec![Literal(text)]);
    match hir.kind() {
        HirKind::Literal(literal) => one(String::from_utf8_lossy(&literal.0).into()),
        HirKind::Look(Look::WordAscii) => one(BOUNDARY.into()),
        HirKind::Empty | HirKind::Look(_) => one(String::new()),
        HirKind::Class(Class::Unicode(class)) => {
            let members = class.iter().flat_map(|range| range.start()..=range.end()).take(MAX_CLASS_SIZE + 1);
            let members: Vec<Literal> = members.map(|member| Literal(member.into())).collect();
            if members.len() <= MAX_CLASS_SIZE { Needs::Exactly(members) } else { Needs::Clauses(Vec::new()) }
        }
        HirKind::Class(class) if class.is_empty() => Needs::Exactly(Vec::new()),
        HirKind::Class(_) => Needs::Clauses(Vec::new()),
        HirKind::Capture(capture) => needs(&capture.sub),
        HirKind::Repetition(repeat) => match (repeat.min, repeat.max, needs(&repeat.sub)) {
            (0, Some(1), Needs::Exactly(literals)) => Needs::Exactly([literals, vec![Literal::default()]].concat()),
            (0, ..) => Needs::Clauses(Vec::new()),
            _ => Needs::Clauses(clauses(&repeat.sub)),
        },
        HirKind::Concat(subs) => sequence(subs),
        HirKind::Alternation(subs) => choice(subs),
    }
}

/// Joins neighbouring exact parts into runs of literals. A part that cannot join ends the run, which becomes a clause.
fn sequence(subs: &[Hir]) -> Needs {
    let nothing = || vec![Literal::default()];
    let is_edge = |literals: &[Literal]| matches!(literals, [only] if only.text().trim().is_empty());
    let mut clauses = Vec::new();
    let mut run = nothing();
    let mut exact = true;
    // The least and the most bytes before the current part, and before the current run of literals.
    let mut before = (0u32, 0u32);
    let mut before_run = (0, 0);
    for sub in subs {
        let min_len = sub.properties().minimum_len().unwrap_or(0) as u32;
        let after = (before.0.saturating_add(min_len), before.1.saturating_add(max_len(sub)));
        match needs(sub) {
            Needs::Exactly(next) if run.len() * next.len() <= MAX_CROSS_PRODUCT || is_edge(&run) || is_edge(&next) => {
                let joined = |head: &Literal| {
                    next.iter().map(|tail| Literal(format!("{}{}", head.0, tail.0))).collect::<Vec<_>>()
                };
                run = run.iter().flat_map(joined).collect();
            }
            other => {
                exact = false;
                // A space that ends one run also tells where the next one's word starts.
                let after_space = run.iter().all(|literal| literal.0.ends_with([' ', BOUNDARY]));
                let finished = std::mem::replace(&mut run, nothing());
                clauses.push(Clause::at(finished, before_run.0, before_run.1));
                before_run = after;
                match other {
                    Needs::Exactly(next) => {
                        let edge = if after_space { BOUNDARY.to_string() } else { String::new() };
                        run = next.iter().map(|literal| Literal(edge.clone() + &literal.0)).collect();
                        before_run = before;
                    }
                    Needs::Clauses(inner) => clauses.extend(inner.into_iter().map(|clause| Clause {
                        min_offset: clause.min_offset.saturating_add(before.0),
                        max_offset: clause.max_offset.saturating_add(before.1),
                        ..clause
                    })),
                }
            }
        }
        before = after;
    }
    if exact {
        return Needs::Exactly(run);
    }
    clauses.push(Clause::at(run, before_run.0, before_run.1));
    Needs::Clauses(clauses)
}

/// A match takes one branch, so it holds that branch's best clause, and its second best too.
fn choice(subs: &[Hir]) -> Needs {
    let exact = subs.iter().map(|sub| match needs(sub) {
        Needs::Exactly(literals) => Some(literals),
        Needs::Clauses(_) => None,
    });
    if let Some(branches) = exact.collect::<Option<Vec<_>>>() {
        return Needs::Exactly(branches.concat());
    }
    let branches: Vec<Vec<Clause>> = subs.iter().map(clauses).collect();
    let of_rank = |rank: usize| {
        branches.iter().try_fold(
            Clause { literals: Vec::new(), min_offset: u32::MAX, max_offset: 0 },
            |mut all, branch| {
                let clause = branch
                    .get(rank)
                    .filter(|clause| clause.min_key_len() >= MIN_SELECTIVE_KEY_BYTES)
                    .or(branch.first())?;
                all.literals.extend_from_slice(&clause.literals);
                Some(Clause {
                    min_offset: all.min_offset.min(clause.min_offset),
                    max_offset: all.max_offset.max(clause.max_offset),
                    ..all
                })
            },
        )
    };
    Needs::Clauses((0..2).filter_map(of_rank).collect())
}

#[cfg(test)]
mod tests {
    #[test]
    fn edges_are_spelled_alike_within_and_between_blocks() {
        let mut random = fastrand::Rng::with_seed(5);
        let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        for length in 0..400 {
            let text: Vec<u8> = (0..length).map(|_| *random.choice(b"azAZ09_ \n.@[`{\xe4").unwrap()).collect();
            let (mut expected, mut spaces, mut before) = (vec![b'>'], Vec::new(), b' ');
            for byte in text.iter().map(|&byte| if byte == b'\n' { b' ' } else { byte }) {
                if before != b' ' && byte != b' ' && is_word(before) != is_word(byte) {
                    spaces.push(expected.len() as u32);
                    expected.push(b' ');
                }
                expected.push(byte);
                before = byte;
            }
            let mut spelled = vec![b'>'];
            assert_eq!(super::spell_with_edges(&text, &mut spelled), spaces);
            assert_eq!(spelled, expected);
        }
    }
}
