//! Confirms the prefilter's candidates by running their patterns.

use std::ops::Range;

use regex_automata::Input;

use super::{
    compiled::{CompiledRules, Form, Matcher, OnFolded},
    index::ConceptHit,
};
use crate::{Result, normalize::View};

/// How far before a match its `unless` patterns are looked for.
const UNLESS_REACH: usize = 80;
/// One regex search is linear, but a search for all matches need not be. So counting stops here,
const MAX_MATCHES: usize = 100;
/// and after this many excused matches of a regex the next counts.
const MAX_EXCUSED: usize = 1000;

/// What to look for in one view, and what to pass over.
pub struct Search<'a> {
    pub view: &'a View<'a>,
    /// By the number of the rule.
    pub wanted: &'a dyn Fn(usize) -> bool,
    /// By a range of the view's source.
    pub excused: &'a dyn Fn(&Range<usize>) -> bool,
}

/// Takes a match, by its rule's number and its range in the view's source.
type Found<'a> = dyn FnMut(usize, Range<usize>) + 'a;

impl Search<'_> {
    pub fn run(&self, rules: &CompiledRules, found: &mut Found) -> Result<Vec<ConceptHit>> {
        let mut outcome = Ok(());
        let wanted = |matcher: usize| (self.wanted)(rules.matchers[matcher].rule);
        let concepts = rules.index.search(self.view.text(), wanted, |matcher, starts| {
            if outcome.is_ok() {
                outcome = self.confirm(rules, &rules.matchers[matcher], starts, found);
            }
        });
        outcome.map(|()| concepts)
    }

    /// The same without the prefilter, to show that it loses nothing.
    #[cfg(test)]
    pub fn run_unfiltered(&self, rules: &CompiledRules, found: &mut Found) -> Result<()> {
        let anywhere = 0..self.view.text().len();
        let mut wanted = rules.matchers.iter().filter(|matcher| (self.wanted)(matcher.rule));
        wanted.try_for_each(|matcher| self.confirm(rules, matcher, std::slice::from_ref(&anywhere), found))
    }

    /// `starts` are the ascending ranges of the folded text in which a match can start.
    fn confirm(
        &self,
        rules: &CompiledRules,
        matcher: &Matcher,
        starts: &[Range<usize>],
        found: &mut Found,
    ) -> Result<()> {
        let view = self.view;
        let text = self.view.text();
        let mut tally = Tally { counted: 0, excusable: MAX_EXCUSED };
        // Reports a match unless it is excused, and returns whether it did.
        let mut record = |tally: &mut Tally, folded: Range<usize>, source: Range<usize>| {
            if tally.excusable > 0 && ((self.excused)(&source) || is_excepted(rules, matcher, text, folded)) {
                tally.excusable -= 1;
                return false;
            }
            tally.counted += 1;
            found(matcher.rule, source);
            true
        };
        match &matcher.on_folded {
            OnFolded::No => {}
            OnFolded::Program(program) => {
                let mut walk = rules.programs.walk(text);
                let mut from = 0;
                for starts in starts {
                    while let Some(hit) =
                        walk.find(program, starts.start.max(from)..starts.end).filter(|_| tally.is_open())
                    {
                        tally.excusable = MAX_EXCUSED;
                        let counts = record(&mut tally, hit.clone(), view.source_range(hit.clone()));
                        // An excused match may overlap one that is not, so it is left by one byte only.
                        from = if counts { hit.end.max(hit.start + 1) } else { hit.start + 1 };
                    }
                }
            }
            OnFolded::Regex => {
                if let Some(first) = starts.first() {
                    let rest = Input::new(text).range(text.floor_char_boundary(first.start)..);
                    let mut hits = rules.regex(matcher, Form::Folded)?.find_iter(rest);
                    while let Some(hit) = hits.next().filter(|_| tally.is_open()) {
                        record(&mut tally, hit.range(), view.source_range(hit.range()));
                    }
                }
            }
        }
        // Distances differ in the text as written, so there the prefilter only says that the literals occur.
        if matcher.as_written && view.has_own_source() {
            if matcher.gated && !rules.regex(matcher, Form::Gate)?.is_match(view.source()) {
                return Ok(());
            }
            let mut hits = rules.regex(matcher, Form::AsWritten)?.find_iter(view.source());
            while let Some(hit) = hits.next().filter(|_| tally.is_open()) {
                record(&mut tally, view.folded_range(hit.range()), hit.range());
            }
        }
        Ok(())
    }
}

struct Tally {
    counted: usize,
    excusable: usize,
}

impl Tally {
    fn is_open(&self) -> bool {
        self.counted < MAX_MATCHES
    }
}

/// Whether a match of the `unless` patterns overlaps the range.
fn is_excepted(rules: &CompiledRules, matcher: &Matcher, text: &str, range: Range<usize>) -> bool {
    let Some(unless) = &matcher.unless else { return false };
    let mut walk = rules.programs.walk(text);
    let mut from = range.start.saturating_sub(UNLESS_REACH);
    while let Some(hit) = walk.find_longest(unless, from..range.end) {
        if hit.end > range.start {
            return true;
        }
        from = hit.start + 1;
    }
    false
}
