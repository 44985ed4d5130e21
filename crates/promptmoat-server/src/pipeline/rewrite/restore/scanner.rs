//! Finds a vault's placeholders in a text that comes in chunks, and describes where each one stands.
//!
//! It looks at one character at a time and never at the end of a chunk, so a stream gives what the whole text gives.

use std::{iter, mem, ops::Range};

use promptmoat::{
    Vault,
    internal::stages::{Format, Writing},
};

use super::{
    layers::{Layers, Mark, Token},
    links::{Links, Url},
};

/// How long a placeholder may wait for the end of a host. After that, the host counts as unknown.
const MAX_WAITING_BYTES: usize = 4096;
/// How many characters of a number may stand around a placeholder, such as a sign or a fraction.
const MAX_NUMBER_CHARACTERS: usize = 24;
/// A placeholder in more URLs than this counts as in one with an unknown host.
const MAX_URLS: usize = 4;
/// A long text is scanned in blocks, which bounds the occurrences in memory.
const BLOCK_BYTES: usize = 8 << 10;

pub(super) struct Scanner {
    layers: Layers,
    links: Links,
    /// The links in the text as it stands. An answer that only begins like JSON is still rendered as Markdown, where
    /// neither the end of a string nor an escape ends a link.
    undecoded_links: Option<Links>,
    has_json_strings: bool,
    finds_numbers: bool,
    /// How many bytes have come.
    position: usize,
    /// What could still become a placeholder, and where it starts.
    candidate: String,
    candidate_start: usize,
    number: Option<QuotedNumber>,
    /// Where a backslash starts that may escape a quotation mark, in a string that prose holds.
    backslash_start: Option<usize>,
    /// The placeholders whose description is not yet complete.
    waiting: Vec<Occurrence>,
}

/// A placeholder, and its place.
pub(super) struct Occurrence {
    pub placeholder: String,
    /// Its bytes in the text.
    pub range: Range<usize>,
    /// How many JSON strings it is in.
    pub escapings: usize,
    /// The word and the marks before the innermost quotation marks around it, if there are any.
    pub lead: Option<String>,
    /// Whether those are JSON's, rather than in prose or code.
    pub is_json_string: bool,
    /// The bytes of those marks, if nothing else is between them but characters of a number.
    pub quotes: Option<(Range<usize>, Range<usize>)>,
    /// One for each URL that it is in.
    pub urls: Vec<Url>,
}

/// An open string that has held nothing but a placeholder and characters of a number.
struct QuotedNumber {
    open: Range<usize>,
    characters: usize,
    has_placeholder: bool,
}

/// The blocks in which to push a chunk, each with whether it ends the text. There is at least one.
pub(super) fn blocks(chunk: &str, is_last: bool) -> impl Iterator<Item = (&str, bool)> {
    let mut unread = Some(chunk);
    iter::from_fn(move || {
        let text = unread?;
        let (block, rest) = text.split_at(text.floor_char_boundary(BLOCK_BYTES));
        unread = (!rest.is_empty()).then_some(rest);
        Some((block, is_last && rest.is_empty()))
    })
}

impl Scanner {
    /// `label` is the key that the text stands under, or empty. Without `finds_numbers`, no occurrence has `quotes`.
    pub fn new(format: Format, label: &str, writing: Writing, finds_numbers: bool) -> Self {
        let mut links = Links::default();
        if !label.is_empty() {
            links.begin_value(label);
        }
        Self {
            layers: Layers::new(format),
            links,
            undecoded_links: (writing != Writing::Structured).then(Links::default),
            has_json_strings: false,
            finds_numbers,
            position: 0,
            candidate: String::new(),
            candidate_start: 0,
            number: None,
            backslash_start: None,
            waiting: Vec::new(),
        }
    }

    /// Takes the next chunk, and returns the placeholders whose description is now complete, in order.
    pub fn push(&mut self, chunk: &str, is_last: bool, vault: &Vault) -> Vec<Occurrence> {
        let mut complete = Vec::new();
        for character in chunk.chars() {
            self.position += character.len_utf8();
            if let Some(links) = &mut self.undecoded_links {
                links.push(character, &mut []);
            }
            if let Some(token) = self.layers.push(character) {
                self.take(token, vault);
            }
            let Some(first) = self.waiting.first() else { continue };
            if self.position - first.range.start > MAX_WAITING_BYTES {
                self.links.give_up_waiting(&mut self.waiting);
                self.number = None;
            }
            if self.number.is_none() && !self.links.is_waiting() {
                complete.append(&mut self.waiting);
            }
        }
        if is_last {
            self.drop_candidate();
            self.links.end(&mut self.waiting);
            self.number = None;
            self.backslash_start = None;
            self.layers = Layers::new(Format::Plain);
            complete.append(&mut self.waiting);
        }
        for occurrence in complete.iter_mut().filter(|occurrence| occurrence.urls.len() > MAX_URLS) {
            occurrence.urls = vec![Url { host: String::new(), is_in_authority: true }];
        }
        complete
    }

    /// How many bytes are before anything that a later occurrence could cover.
    pub fn settled_bytes(&self) -> usize {
        let open_quote = |first: &Occurrence| first.quotes.as_ref().map_or(first.range.start, |(open, _)| open.start);
        let starts = [
            (!self.candidate.is_empty()).then_some(self.candidate_start),
            self.number.as_ref().map(|number| number.open.start),
            self.backslash_start,
            self.waiting.first().map(open_quote),
        ];
        starts.into_iter().flatten().fold(self.position - self.layers.unfinished_bytes(), usize::min)
    }

    fn take(&mut self, token: Token, vault: &Vault) {
        if !self.candidate.is_empty() {
            self.candidate.push(token.character);
            if token.character == ']'
                && let Some(value) = vault.get(&self.candidate)
            {
                return self.take_placeholder(value);
            }
            if vault.has_placeholder_starting(&self.candidate) {
                return;
            }
            self.candidate.pop();
            self.drop_candidate();
        }
        let range = self.position - token.width..self.position;
        if token.character == '[' {
            self.number.take_if(|_| self.backslash_start.is_some());
            self.backslash_start = None;
            self.candidate.push('[');
            self.candidate_start = range.start;
            return;
        }
        self.follow_number(token, range);
        match token.mark {
            Mark::OpensJsonKey | Mark::OpensJsonValue => {
                self.has_json_strings = true;
                self.links.end(&mut self.waiting);
                self.links.begin_value(self.layers.innermost_string().map_or("", |(lead, _)| lead));
            }
            Mark::ClosesJson => self.links.end(&mut self.waiting),
            _ => self.links.push(token.character, &mut self.waiting),
        }
    }

    fn take_placeholder(&mut self, value: &str) {
        self.number.take_if(|number| mem::replace(&mut number.has_placeholder, true));
        let string = self.layers.innermost_string();
        let undecoded_links = self.undecoded_links.as_ref().filter(|_| self.has_json_strings);
        self.waiting.push(Occurrence {
            placeholder: mem::take(&mut self.candidate),
            range: self.candidate_start..self.position,
            escapings: self.layers.escapings(),
            lead: string.map(|(lead, _)| lead.to_owned()),
            is_json_string: string.is_some_and(|(_, is_json)| is_json),
            quotes: None,
            urls: undecoded_links.map(Links::urls_in_markup).unwrap_or_default(),
        });
        self.links.push_placeholder(value, &mut self.waiting);
    }

    /// Takes what began like a placeholder for ordinary text.
    fn drop_candidate(&mut self) {
        for character in self.candidate.drain(..) {
            self.number = None;
            self.links.push(character, &mut self.waiting);
        }
    }

    fn follow_number(&mut self, token: Token, mut range: Range<usize>) {
        let mut mark = token.mark;
        match self.backslash_start.take() {
            None if token.character == '\\' && self.finds_numbers => {
                self.backslash_start = Some(range.start);
                return;
            }
            None => {}
            // JSON inside a string of JSON inside prose, as in a log line.
            Some(start) if token.character == '"' && mark == Mark::None => {
                let is_closing = self.number.as_ref().is_some_and(|number| number.has_placeholder);
                mark = if is_closing { Mark::ClosesInProse } else { Mark::OpensInProse };
                range.start = start;
            }
            Some(_) => self.number = None,
        }
        self.number = match (mark, self.number.take()) {
            (Mark::OpensJsonValue | Mark::OpensInProse, _) if self.finds_numbers => {
                Some(QuotedNumber { open: range, characters: 0, has_placeholder: false })
            }
            (Mark::ClosesJson | Mark::ClosesInProse, Some(number)) => {
                if let Some(occurrence) = self.waiting.last_mut().filter(|_| number.has_placeholder) {
                    occurrence.quotes = Some((number.open, range));
                }
                None
            }
            (_, Some(number)) if matches!(token.character, '0'..='9' | '.' | '-' | '+' | 'e' | 'E') => {
                (number.characters < MAX_NUMBER_CHARACTERS)
                    .then(|| QuotedNumber { characters: number.characters + 1, ..number })
            }
            _ => None,
        };
    }
}

impl Occurrence {
    /// Whether its innermost quotation marks are those of the text's own JSON, such as a tool's argument has.
    pub fn is_in_outermost_string(&self) -> bool {
        self.escapings == 1 && self.is_json_string
    }

    /// How many JSON strings are around its innermost quotation marks.
    pub fn outer_escapings(&self) -> usize {
        self.escapings - usize::from(self.is_json_string)
    }
}
