//! Runs a policy's own regular expressions over a stream.
//!
//! # Why not the regex crate's search
//!
//! A stream may release text only when no later chunk can make it part of a match, and the regex crate cannot say
//! whether more text could change its answer. Nor does it list all matches in linear time: each search may read far
//! ahead before it settles for a short match, and the next search reads those bytes again. This module uses the crate
//! to parse a pattern and to build its Thompson NFA, and replaces only the search.
//!
//! # How it runs
//!
//! It is a Pike VM whose state survives between chunks. A *thread* is a state of the NFA and the offset at which its
//! match started. For each byte, all threads advance in order of preference, and then a new one starts, last in that
//! order. If two reach the same state, their futures are the same, so only the preferred one is kept.
//!
//! When a thread matches, the less preferred ones are dropped, which gives the crate's leftmost-first matches. The more
//! preferred ones run on and may yet match, so the match is only *tentative*. The search for the next match begins at
//! once, beside them. A later match replaces the tentative ones that end after its start, and a tentative match is
//! final when no running thread started before its end. For `abc|a` on `ab`, the match `a` stays tentative until the
//! next byte shows whether `abc` matches.
//!
//! # What bounds its time
//!
//! The search never moves back. At one offset it visits each state at most twice: once for the running threads, and
//! again for the new thread if a match was just found. The time is therefore proportional to the length of the text
//! times the size of the NFA, which [`MAX_AUTOMATON_BYTES`] caps. While no thread runs, bytes that cannot start a match
//! are skipped.

use std::{collections::VecDeque, mem, ops::Range};

use regex_automata::{
    nfa::thompson::{self, NFA, State, WhichCaptures},
    util::primitives::StateID,
};

const MAX_AUTOMATON_BYTES: usize = 4 << 20;

pub struct Pattern {
    nfa: NFA,
    /// For each byte, whether a match could start with it.
    first_bytes: [bool; 256],
}

/// The progress of one pattern through one text. Offsets count from the start of the whole text.
#[derive(Default)]
pub struct Search {
    /// The offset of the next byte to read.
    at: usize,
    /// The most preferred first, which is also the earliest first.
    threads: Vec<Thread>,
    next_threads: Vec<Thread>,
    /// Matches that a running thread could still replace.
    tentative: VecDeque<Range<usize>>,
    /// For each state, the last round in which a thread reached it.
    reached: Vec<usize>,
    /// Counting up empties `reached` without writing to it.
    round: usize,
    stack: Vec<StateID>,
}

#[derive(Clone, Copy)]
struct Thread {
    state: StateID,
    start: usize,
}

impl Pattern {
    /// The policy parser explains errors of syntax. They come here only from a policy that was changed in code.
    pub fn new(regex: &str) -> Result<Self, String> {
        let syntax = regex_syntax::parse(regex).map_err(|error| error.to_string())?;
        if syntax.properties().minimum_len() == Some(0) {
            return Err("it matches empty text; make it need a character, with `+` in place of `*`".into());
        }
        let config =
            thompson::Config::new().which_captures(WhichCaptures::None).nfa_size_limit(Some(MAX_AUTOMATON_BYTES));
        let nfa = (thompson::Compiler::new().configure(config).build_from_hir(&syntax))
            .map_err(|_| "it is too large; use smaller repeat counts, or `[A-Za-z0-9]` in place of `\\w`")?;
        Ok(Self { first_bytes: first_bytes(&nfa), nfa })
    }
}

impl Search {
    /// Reads on to the end of `text`, which begins at `base`, and gives each match that nothing can change any more.
    pub fn advance(
        &mut self,
        pattern: &Pattern,
        text: &str,
        base: usize,
        is_last: bool,
        mut found: impl FnMut(Range<usize>),
    ) {
        let text = text.as_bytes();
        self.reached.resize(pattern.nfa.states().len(), 0);
        loop {
            if self.threads.is_empty() {
                let rest = text.get(self.at - base..).unwrap_or_default();
                self.at += rest.iter().position(|&byte| pattern.first_bytes[usize::from(byte)]).unwrap_or(rest.len());
            }
            // The last chunk takes one more step, at its end, where a match can finish without a byte.
            if self.at - base >= text.len() + usize::from(is_last) {
                return;
            }
            self.step(&pattern.nfa, text, base);
            let running = self.threads.first().map_or(usize::MAX, |thread| thread.start);
            while let Some(settled) = self.tentative.pop_front_if(|span| span.end <= running) {
                found(settled);
            }
        }
    }

    /// No match that is still to be given starts before this offset.
    pub fn frontier(&self) -> usize {
        let running = self.threads.first().map_or(self.at, |thread| thread.start);
        self.tentative.front().map_or(running, |span| span.start.min(running))
    }

    /// Moves every thread over the byte at `self.at`, and starts a new thread there.
    fn step(&mut self, nfa: &NFA, text: &[u8], base: usize) {
        let mut threads = mem::take(&mut self.threads);
        self.round += 1;
        // Stopping at the first thread that matches drops the less preferred ones.
        let matched = threads.iter().find(|thread| self.follow(nfa, **thread, text, base));
        if let Some(&Thread { start, .. }) = matched {
            // This thread outranks the tentative matches that it overlaps.
            while self.tentative.pop_back_if(|span| span.end > start).is_some() {}
            self.tentative.push_back(start..self.at);
            // The threads that the match cut off must not keep the next search out of their states.
            self.round += 1;
        }
        self.follow(nfa, Thread { state: nfa.start_anchored(), start: self.at }, text, base);
        threads.clear();
        self.threads = mem::replace(&mut self.next_threads, threads);
        self.at += 1;
    }

    /// Moves a thread over the next byte by every path, in order of preference, and stops if one of them matches.
    fn follow(&mut self, nfa: &NFA, thread: Thread, text: &[u8], base: usize) -> bool {
        let at = self.at - base;
        self.stack.clear();
        self.stack.push(thread.state);
        while let Some(id) = self.stack.pop() {
            let last_reached = mem::replace(&mut self.reached[id.as_usize()], self.round);
            if last_reached == self.round {
                continue;
            }
            match nfa.state(id) {
                State::Match { .. } => return true,
                State::Look { look, next } => {
                    self.stack.extend(nfa.look_matcher().matches(*look, text, at).then_some(next))
                }
                state => {
                    push_branches(state, &mut self.stack);
                    let next = text.get(at).and_then(|&byte| transition(state, byte));
                    self.next_threads.extend(next.map(|state| Thread { state, ..thread }));
                }
            }
        }
        false
    }
}

/// Pushes the states that follow without reading, the most preferred last.
fn push_branches(state: &State, stack: &mut Vec<StateID>) {
    match state {
        State::Union { alternates } => stack.extend(alternates.iter().rev()),
        State::BinaryUnion { alt1, alt2 } => stack.extend([alt2, alt1]),
        State::Capture { next, .. } | State::Look { next, .. } => stack.push(*next),
        _ => {}
    }
}

fn transition(state: &State, byte: u8) -> Option<StateID> {
    match state {
        State::ByteRange { trans } => trans.matches_byte(byte).then_some(trans.next),
        State::Sparse(transitions) => transitions.matches_byte(byte),
        State::Dense(transitions) => transitions.matches_byte(byte),
        _ => None,
    }
}

/// The bytes that a match could start with. Assertions are taken to hold, so the set may be too large but not too small.
fn first_bytes(nfa: &NFA) -> [bool; 256] {
    let mut first = [false; 256];
    let mut seen = vec![false; nfa.states().len()];
    let mut stack = vec![nfa.start_anchored()];
    while let Some(id) = stack.pop() {
        if !mem::replace(&mut seen[id.as_usize()], true) {
            push_branches(nfa.state(id), &mut stack);
            (0..=255).for_each(|byte| first[usize::from(byte)] |= transition(nfa.state(id), byte).is_some());
        }
    }
    first
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_regex(rng: &mut fastrand::Rng, depth: usize) -> String {
        let atoms = ["a", "b", "é", "[ab]", ".", r"\d", r"\b", " ", "$", "^", r"\w", "(?m:$)"];
        if depth == 0 {
            return atoms[rng.usize(..atoms.len())].into();
        }
        let (first, second) = (random_regex(rng, depth - 1), random_regex(rng, depth - 1));
        match rng.usize(..4) {
            0 => format!("(?:{first}|{second})"),
            1 => format!("(?:{first}){}{second}", ["*", "+", "?", "*?", "+?", "{2,3}"][rng.usize(..6)]),
            2 => format!("{first}(?:{second}){}", ["*", "+", "?", "??"][rng.usize(..4)]),
            _ => first + &second,
        }
    }

    #[test]
    fn a_growing_text_gives_the_matches_of_the_regex_crate() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut matches = 0;
        for round in 0..300 {
            let regex = random_regex(&mut rng, 1 + round % 3);
            let Ok(pattern) = Pattern::new(&regex) else { continue };
            let peer = regex_automata::meta::Regex::new(&regex).unwrap();
            for _ in 0..20 {
                let text: String =
                    (0..rng.usize(..24)).map(|_| rng.choice(['a', 'a', 'b', 'é', '1', ' ', '\n']).unwrap()).collect();
                let (mut search, mut found) = (Search::default(), Vec::new());
                for (cut, _) in text.char_indices() {
                    search.advance(&pattern, &text[..cut], 0, false, |span| found.push(span));
                }
                search.advance(&pattern, &text, 0, true, |span| found.push(span));
                assert_eq!(found, peer.find_iter(&text).map(|m| m.range()).collect::<Vec<_>>(), "{regex} on {text:?}");
                matches += found.len();
            }
        }
        assert!(matches > 1000);
    }
}
