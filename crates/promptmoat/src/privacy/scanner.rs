//! Walks the tokens of a text from left to right, and asks the recognizers whether a value begins at each.

use std::ops::Range;

use super::{
    columns::Columns,
    context::Context,
    fold::{Folded, fold},
    placeholder::Placeholders,
    recognize::{Match, Site, recognize},
    token::{self, Shape, Token},
    types::TypeSet,
    vocabulary::{Entry, VOCABULARY},
    window::Window,
};

/// Only the end of a longer key is read.
const MAX_LABEL_BYTES: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finding {
    pub start: usize,
    pub end: usize,
    /// An index into the guard's kinds, which begin with the built-in types.
    pub kind: usize,
    pub percent: u8,
}

/// Offsets count from the start of the whole folded text. The public lists are output, for the caller to empty.
#[derive(Default)]
pub struct Scanner {
    pub tokens: Vec<Token>,
    pub findings: Vec<Finding>,
    pub placeholders: Vec<Range<usize>>,
    at: usize,
    /// The ends of the last token, and of the last finding or placeholder.
    token_end: usize,
    hidden_end: Option<usize>,
    context: Context,
    columns: Columns,
}

impl Scanner {
    /// Nothing that is still to be found starts before this offset.
    pub fn position(&self) -> usize {
        self.at
    }

    /// Reads the label of the field whose value the text is.
    pub fn read_label(&mut self, label: &str) {
        let label = &label[label.ceil_char_boundary(label.len().saturating_sub(MAX_LABEL_BYTES))..];
        let label: String = label.chars().filter_map(fold).chain([':']).collect();
        let window = Window::new(&label, false);
        for token in token::tokens(&label) {
            self.context.read(&window, &token, VOCABULARY.get(token.hash));
            self.tokens.push(token);
        }
        self.context.at_field_start = true;
    }

    /// Reads on until a decision needs text that has not come.
    pub fn advance(&mut self, types: TypeSet, placeholders: &Placeholders, folded: &Folded, is_last: bool) {
        let (window, base, vocabulary) = (Window::new(&folded.text, !is_last), folded.base, &*VOCABULARY);
        loop {
            let start = window.run(self.at - base, folded.text.len(), |byte| matches!(byte, b' ' | b'\r'));
            self.at = base + start;
            if start >= folded.text.len() {
                return;
            }
            let mut token = Token::read(&window, start);
            let entry = if token.shape.is_word() { vocabulary.get(token.hash) } else { Entry::default() };
            let placeholder_end = placeholders.end_of(&window, start);
            let follows_value = self.hidden_end.is_some_and(|end| self.at - end <= 1);
            let site = Site {
                window: &window,
                token: &token,
                entry,
                context: &self.context,
                types,
                placeholders,
                follows_value,
            };
            let found = if placeholder_end.is_none() { recognize(&site) } else { None };
            if window.is_starved() {
                return;
            }
            token.after_space = self.at > self.token_end;
            token.field = self.context.field();
            token.assigned = self.context.label.is_some() && self.context.assigned;
            if let Some(end) = placeholder_end {
                self.placeholders.push(self.at..base + end);
                self.context.pass_placeholder();
                self.hide(&mut token, end, base);
            } else if let Some(Match { kind, end, percent }) = found {
                self.findings.push(Finding { start: self.at, end: base + end, kind: kind as usize, percent });
                self.context.pass_finding(kind);
                self.hide(&mut token, end, base);
            } else {
                token.is_street_word = entry.is_street_word;
                self.read(&window, &token, entry);
            }
            (self.at, self.token_end) = (base + token.end, base + token.end);
            self.tokens.push(Token { start: base + token.start, end: self.at, ..token });
        }
    }

    #[inline]
    fn read(&mut self, window: &Window, token: &Token, entry: Entry) {
        self.context.read(window, token, entry);
        if token.shape.is_word() {
            self.columns.read_word(token, self.context.label);
        } else if let Some(heading) = self.columns.read_mark(token) {
            self.context.assign(heading);
        }
    }

    fn hide(&mut self, token: &mut Token, end: usize, base: usize) {
        (token.end, token.hash, token.shape) = (end, 0, Shape::Hidden);
        self.hidden_end = Some(base + end);
        self.columns.read_word(token, None);
    }
}
