//! Confirms the prefilter's candidates with each pattern's regex.

use std::ops::Range;

use regex_automata::{Input, meta::Regex};

use super::{
    compiled::{CompiledRules, Form, Matcher},
    index::ConceptHit,
};
use crate::{Result, normalize::View};

/// How far on each side of a match its `unless` patterns are looked for.
const UNLESS_REACH: usize = 80;
/// One search is linear, but a search for all matches need not be. So counting stops here,
const MOST_MATCHES: usize = 100;
/// and after this many excused matches the next counts.
const MOST_EXCUSED: usize = 10_000;

/// What to look for in one view, and what to pass over.
pub struct Search<'a> {
    pub view: &'a View<'a>,
    /// By the number of the rule.
    pub wanted: &'a dyn Fn(usize) -> bool,
    /// By a range of the view's source.
    pub excused: &'a dyn Fn(&Range<usize>) -> bool,
}

impl Search<'_> {
    /// Reports each match by its rule's number and its range in the view's source.
    pub fn run(&self, rules: &CompiledRules, found: &mut dyn FnMut(usize, Range<usize>)) -> Result<Vec<ConceptHit>> {
        let mut outcome = Ok(());
        let wanted = |matcher: usize| (self.wanted)(rules.matchers[matcher].rule);
        let concepts = rules.index.search(self.view.text(), wanted, |matcher, windows| {
            if outcome.is_ok() {
                outcome = self.confirm(rules, &rules.matchers[matcher], windows, found);
            }
        });
        outcome.map(|()| concepts)
    }

    /// The same without the prefilter, to show that it loses nothing.
    pub fn run_unfiltered(&self, rules: &CompiledRules, found: &mut dyn FnMut(usize, Range<usize>)) -> Result<()> {
        let whole = 0..self.view.text().len();
        let mut wanted = rules.matchers.iter().filter(|matcher| (self.wanted)(matcher.rule));
        wanted.try_for_each(|matcher| self.confirm(rules, matcher, std::slice::from_ref(&whole), found))
    }

    fn confirm(
        &self,
        rules: &CompiledRules,
        matcher: &Matcher,
        windows: &[Range<usize>],
        found: &mut dyn FnMut(usize, Range<usize>),
    ) -> Result<()> {
        let view = self.view;
        let (mut counted, mut excused) = (0, 0);
        // Answers whether to go on.
        let mut judge = |folded: Range<usize>, source: Range<usize>| -> Result<bool> {
            let is_excused = (self.excused)(&source)
                || (rules.has_unless(matcher) && overlaps(rules.regex(matcher, Form::Unless)?, view.text(), folded));
            if is_excused && excused < MOST_EXCUSED {
                excused += 1;
            } else {
                counted += 1;
                found(matcher.rule, source);
            }
            Ok(counted < MOST_MATCHES)
        };
        for window in windows.iter().filter(|_| matcher.on_folded) {
            for hit in rules.regex(matcher, Form::Folded)?.find_iter(Input::new(view.text()).span(window.clone())) {
                if !judge(hit.range(), view.source_range(hit.range()))? {
                    return Ok(());
                }
            }
        }
        // Distances differ in the text as written, so there the prefilter only says that the literals occur.
        if matcher.as_written && view.has_own_source() {
            for hit in rules.regex(matcher, Form::AsWritten)?.find_iter(view.source()) {
                if !judge(view.folded_range(hit.range()), hit.range())? {
                    break;
                }
            }
        }
        Ok(())
    }
}

fn overlaps(unless: &Regex, text: &str, range: Range<usize>) -> bool {
    let mut from = text.floor_char_boundary(range.start.saturating_sub(UNLESS_REACH));
    let to = text.ceil_char_boundary(range.end + UNLESS_REACH);
    // One that ends short of the match may overlap another that reaches it, so each start is tried.
    while let Some(hit) = unless.find(Input::new(text).span(from..to)).filter(|hit| hit.start() < range.end) {
        if hit.end() > range.start {
            return true;
        }
        from = text.ceil_char_boundary(hit.start() + 1);
    }
    false
}
