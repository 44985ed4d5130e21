//! The forms in which the classifier reads one view of a text.

use std::ops::Range;

use crate::normalize::{View, is_invisible};

/// Letters before this one are Latin, and a tokenizer knows them with their accents.
const FIRST_UNUSUAL_LETTER: char = '\u{250}';
/// Folding garbles other scripts, so a folded text is read only if about this many letters in ten are ASCII.
const LATIN_IN_TEN: usize = 9;

/// The view as it was written, which is what classifiers are trained on, and folded too if that undoes a disguise.
///
/// `skipped` are ranges of the folded text, by their starts.
pub fn of(view: &View, skipped: &[Range<usize>]) -> Vec<String> {
    let mut readings = vec![without(view.source(), skipped.iter().map(|range| view.source_range(range.clone())))];
    if view.has_own_source() && is_disguised_latin(view) {
        readings.push(without(view.text(), skipped.iter().cloned()));
    }
    readings.retain(|reading| !reading.trim().is_empty());
    readings
}

fn is_disguised_latin(view: &View) -> bool {
    let is_unusual = |c: &char| is_invisible(*c) || (*c >= FIRST_UNUSUAL_LETTER && c.is_alphabetic());
    let unusual = |text: &str| text.chars().filter(is_unusual).count();
    let letters = || view.text().chars().filter(|c| c.is_alphabetic());
    unusual(view.source()) > unusual(view.text())
        && letters().filter(char::is_ascii).count() * 10 >= letters().count() * LATIN_IN_TEN
}

fn without(text: &str, skipped: impl Iterator<Item = Range<usize>>) -> String {
    let mut kept = String::with_capacity(text.len());
    let mut copied = 0;
    for range in skipped {
        kept.extend([text.get(copied..range.start).unwrap_or_default(), " "]);
        copied = text.floor_char_boundary(range.end).max(copied);
    }
    kept + &text[copied..]
}
