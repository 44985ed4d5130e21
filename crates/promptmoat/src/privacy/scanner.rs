//! Walks the tokens of a text from left to right, and asks the recognizers whether a value begins at each.

use std::ops::Range;

use super::{
    Config,
    columns::Columns,
    context::Context,
    fold::{Folded, fold},
    lexer,
    recognize::{Match, Recognizer, Site, recognize, recognizers_for, stands_alone},
    token::{Shape, Token},
    vocabulary::{Entry, Strength, VOCABULARY},
    window::Window,
};

/// Only the end of a longer key is read.
const MAX_LABEL_BYTES: usize = 256;
/// A space after this many others counts as a mark, so that nothing waits without bound for the next token.
const MAX_GAP_BYTES: usize = 128;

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
    pub fn read_label(&mut self, label: &str, tokens: &mut Vec<Token>) {
        let label = &label[label.ceil_char_boundary(label.len().saturating_sub(MAX_LABEL_BYTES))..];
        let label: String = label.chars().filter_map(fold).chain([':']).collect();
        let window = Window::new(&label, false);
        for token in lexer::tokens(&label) {
            self.context.read(&window, &token, VOCABULARY.get(token.hash));
            tokens.push(token);
        }
        self.context.at_field_start = true;
    }

    /// Reads on until a decision needs text that has not come.
    pub fn advance(&mut self, config: &Config, folded: &Folded, is_last: bool, tokens: &mut Vec<Token>) {
        let window = Window::new(&folded.text, !is_last);
        let base = folded.base;
        let vocabulary = &*VOCABULARY;
        let mut start = self.at - base;
        tokens.reserve((folded.text.len() - start) / 3);
        loop {
            if self.context.is_quiet() && window.before(start) != b':' && base + start == self.token_end {
                start = self.skim(config, &window, start, base, tokens);
            }
            let rest = window.bytes_from(start);
            let room = MAX_GAP_BYTES - (base + start - self.token_end);
            let spaces = rest.iter().enumerate().position(|(at, byte)| !matches!(byte, b' ' | b'\r') || at == room);
            start += spaces.unwrap_or(rest.len());
            self.at = base + start;
            if spaces.is_none() {
                return;
            }
            let mut token = lexer::read(&window, start);
            let entry = if token.shape.is_word() { vocabulary.get(token.hash) } else { Entry::default() };
            let recognizers = recognizers_for(&window, &token, &self.context);
            let is_suspect = !recognizers.is_empty()
                || config.placeholders.may_begin_with(window.byte(start))
                || window.before(start) == b':';
            let value_end = if is_suspect { self.find_value(config, &window, token, entry, recognizers) } else { None };
            if window.is_starved() {
                return;
            }
            token.after_space = self.at > self.token_end;
            if self.context.label.is_some() {
                token.field = self.context.field();
                token.assigned = self.context.assigned;
            }
            if let Some((end, found)) = value_end {
                token = Token { end, ..token.hidden() };
                self.pass_value(self.at..base + end, found);
                self.columns.read_words(1, token.shape, None);
            } else {
                token.is_street_word = entry.is_street_word;
                token.is_label = entry.label.is_some_and(|label| label.strength == Strength::Clear);
                self.read(&window, &token, entry);
            }
            start = token.end;
            self.token_end = base + token.end;
            tokens.push(Token { start: self.at, end: self.token_end, ..token });
        }
    }

    /// Does for a run of plain words that are no labels what `advance` would, with less work. Returns its end.
    #[inline(always)]
    fn skim(
        &mut self,
        config: &Config,
        window: &Window,
        mut end: usize,
        base: usize,
        tokens: &mut Vec<Token>,
    ) -> usize {
        let vocabulary = &*VOCABULARY;
        let mut words = 0;
        let mut fillers = 0;
        let mut last_length = 0;
        while let Some(next) = window.bytes_from(end).first_chunk::<24>() {
            let space = usize::from(next[0] == b' ');
            let Some((length, hash, shape @ (Shape::Lower | Shape::Title))) = lexer::plain_word(&next[space..]) else {
                break;
            };
            let start = end + space;
            let entry = vocabulary.get(hash);
            if entry.label.is_some()
                || entry.begins_phrase
                || !stands_alone(window, start + length)
                || config.placeholders.may_begin_with(next[space])
            {
                break;
            }
            let after_space = space > 0;
            let is_street_word = entry.is_street_word;
            end = start + length;
            tokens.push(Token {
                start: base + start,
                end: base + end,
                hash,
                shape,
                after_space,
                is_street_word,
                ..Token::default()
            });
            words += 1;
            fillers += usize::from(entry.filler.is_some());
            last_length = length;
        }
        if words > 0 {
            self.token_end = base + end;
            self.context.pass_plain_words(words - fillers, last_length);
            self.columns.read_words(words, Shape::Lower, None);
        }
        end
    }

    /// The end of the placeholder or the value that begins at the token, and the match if it is a value.
    #[inline(never)]
    fn find_value(
        &self,
        config: &Config,
        window: &Window,
        token: Token,
        entry: Entry,
        recognizers: &[Recognizer],
    ) -> Option<(usize, Option<Match>)> {
        let types = config.types;
        let placeholders = &config.placeholders;
        if let Some(end) = placeholders.end_of(window, token.start) {
            return Some((end, None));
        }
        let follows_value = self.hidden_end.is_some_and(|end| self.at - end <= 1);
        let touches_value = self.hidden_end == Some(self.at);
        let site = Site {
            window,
            token: &token,
            entry,
            context: &self.context,
            types,
            placeholders,
            follows_value,
            touches_value,
        };
        recognize(&site, recognizers).map(|found| (found.end, Some(found)))
    }

    fn pass_value(&mut self, span: Range<usize>, found: Option<Match>) {
        self.hidden_end = Some(span.end);
        if let Some(Match { kind, percent, .. }) = found {
            self.findings.push(Finding { start: span.start, end: span.end, kind: kind as usize, percent });
            self.context.pass_finding(kind);
        } else {
            self.placeholders.push(span);
            self.context.pass_placeholder();
        }
    }

    #[inline(always)]
    fn read(&mut self, window: &Window, token: &Token, entry: Entry) {
        self.context.read(window, token, entry);
        if token.shape.is_word() {
            self.columns.read_words(1, token.shape, self.context.label);
        } else if let Some(heading) = self.columns.read_mark(token) {
            self.context.assign(heading);
        }
    }
}
