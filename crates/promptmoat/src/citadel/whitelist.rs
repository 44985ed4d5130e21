//! Safe phrases. Each excuses only the findings that lie inside its own match.

use std::ops::Range;

use crate::normalize::{Folded, View};

#[derive(Default)]
pub struct Whitelist {
    phrases: Vec<String>,
}

/// The safe ranges of one view's source, by their starts. Each end is the furthest so far.
pub struct SafeRanges(Vec<Range<usize>>);

impl Whitelist {
    pub fn new(phrases: &[String]) -> Self {
        let folded = phrases.iter().map(|phrase| Folded::of(phrase).text.trim().replace('\n', " "));
        Self { phrases: folded.filter(|phrase| !phrase.is_empty()).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.phrases.is_empty()
    }

    /// The matches in a view's folded text, by their starts.
    pub fn matches(&self, view: &View) -> Vec<Range<usize>> {
        if self.is_empty() {
            return Vec::new();
        }
        let text = view.text().replace('\n', " ");
        let each =
            self.phrases.iter().flat_map(|phrase| text.match_indices(phrase).map(|(at, _)| at..at + phrase.len()));
        let mut matches: Vec<_> = each.collect();
        matches.sort_by_key(|range| range.start);
        matches
    }

    pub fn safe_ranges(&self, view: &View) -> SafeRanges {
        let text = view.text().as_bytes();
        let is_edge = |at: usize| text.get(at).is_some_and(|byte| !byte.is_ascii_alphanumeric() && byte.is_ascii());
        let mut furthest = 0;
        let widened = self.matches(view).into_iter().map(|Range { mut start, mut end }| {
            // A pattern may take in the space or the stop on either side of its words.
            for _ in 0..2 {
                start -= usize::from(start > 0 && is_edge(start - 1));
                end += usize::from(is_edge(end));
            }
            furthest = end.max(furthest);
            view.source_range(start..furthest)
        });
        SafeRanges(widened.collect())
    }
}

impl SafeRanges {
    pub fn hold(&self, range: &Range<usize>) -> bool {
        let started = self.0.partition_point(|safe| safe.start <= range.start);
        self.0[..started].last().is_some_and(|safe| range.end <= safe.end)
    }
}
