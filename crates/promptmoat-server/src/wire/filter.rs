//! Redacts one text, whole or in chunks, so that JSON stays JSON.
//!
//! Tool arguments, tool results and structured replies are JSON inside a string. Their strings are redacted decoded,
//! with their key as context, and a number that is personal data becomes a string. A text that turns out not to be
//! JSON is plain text from there on. Whole and streamed texts run through the same code, so they come out the same.

use std::mem;

use promptmoat::{StreamRedactor, StreamRestorer};

use super::{escape, json::MAX_DEPTH, keys, scanner::Scanner};

/// How many times a JSON string may itself hold JSON.
const MAX_NESTING: u8 = 3;
/// The longest key, number or run of white space that is held back to be seen whole.
const MAX_HELD: usize = 1024;
const MAX_LABEL: usize = 64;

pub(super) struct TextFilter {
    state: State,
    nesting: u8,
    /// What the next value is, going by its key.
    label: String,
    /// The last string value in this object, which is the label in `{"name": "ssn", "value": …}`.
    sibling: String,
    /// For each open object or array, whether it is an object and the label outside it.
    open: Vec<(bool, String)>,
    /// Open objects and arrays past [`MAX_DEPTH`], which go without labels.
    overflow: usize,
    expects_key: bool,
    /// Until a string is seen, `[415] 555-0123` is more likely than an array.
    is_json: bool,
    /// Syntax that would be part of the plain text if the next token is not JSON, as in `[EMAIL_…]`.
    held: String,
    /// Where in `held` a number or a word begins.
    bare: Option<usize>,
}

pub(super) fn may_be_json(text: &str) -> bool {
    text.trim_ascii_start().starts_with(['{', '['])
}

impl TextFilter {
    pub fn new(label: &str) -> Self {
        Self {
            state: State::Syntax,
            nesting: 0,
            label: label.to_owned(),
            sibling: String::new(),
            open: Vec::new(),
            overflow: 0,
            expects_key: false,
            is_json: false,
            held: String::new(),
            bare: None,
        }
    }

    /// For a text that is known to be a JSON object or array.
    pub fn of_json() -> Self {
        Self { is_json: true, ..Self::new("") }
    }

    /// Takes the next chunk, and appends to `out` what is safe to pass on.
    pub fn push(&mut self, mut chunk: &str, is_last: bool, scanner: &mut Scanner, out: &mut String) {
        loop {
            let rest = match &mut self.state {
                State::Prose(prose) => return prose.push(chunk, is_last, scanner, out),
                State::Syntax => self.syntax(chunk, is_last, scanner, out),
                State::Quoted(quoted) => quoted.push(chunk, is_last, scanner, out).inspect(|_| self.end_string()),
            };
            let Some(rest) = rest else { return };
            chunk = rest;
        }
    }

    /// At least as many of the last bytes received as are not yet known to be harmless, while nothing has been masked.
    pub fn undecided(&self) -> usize {
        match &self.state {
            State::Syntax => self.held.len(),
            State::Quoted(quoted) => quoted.undecoded.len() + quoted.spelling.len(),
            State::Prose(prose) => prose.undecided,
        }
    }

    /// Reads up to the next string, and returns what follows its opening quote.
    fn syntax<'a>(
        &mut self,
        chunk: &'a str,
        is_last: bool,
        scanner: &mut Scanner,
        out: &mut String,
    ) -> Option<&'a str> {
        let mut stop = None;
        for (at, byte) in chunk.bytes().enumerate() {
            if byte == b'"' && self.bare.is_none() && !self.open.is_empty() {
                self.begin_string(out);
                return Some(&chunk[at + 1..]);
            }
            if !self.accept(byte, scanner, out) {
                stop = Some(at);
                break;
            }
        }
        let is_overlong = self.held.len() > MAX_HELD;
        if stop.is_some() || self.bare.is_some() && (is_last || is_overlong) {
            self.held.push_str(&chunk[stop.unwrap_or(chunk.len())..]);
            let mut prose = Prose::new(mem::take(&mut self.label));
            prose.push(&mem::take(&mut self.held), is_last, scanner, out);
            self.state = State::Prose(prose);
        } else if is_last || is_overlong {
            self.release(out);
        }
        None
    }

    /// Takes a byte from between strings, unless JSON cannot have it there.
    fn accept(&mut self, byte: u8, scanner: &mut Scanner, out: &mut String) -> bool {
        match byte {
            b' ' | b'\t' | b'\r' | b'\n' => {}
            b'{' | b'[' if self.bare.is_none() => {
                self.expects_key = byte == b'{';
                self.sibling.clear();
                match self.open.len() {
                    MAX_DEPTH => self.overflow += 1,
                    _ => self.open.push((self.expects_key, self.label.clone())),
                }
            }
            _ if self.open.is_empty() => return false,
            b':' if self.bare.is_none() => self.expects_key = false,
            b',' | b'}' | b']' => {
                if !self.end_bare(scanner) {
                    return false;
                }
                if byte == b',' {
                    self.expects_key = self.open.last().is_some_and(|&(is_object, _)| is_object);
                } else if self.overflow > 0 {
                    self.overflow -= 1;
                } else if let Some((_, label)) = self.open.pop() {
                    self.label = label;
                }
                self.release(out);
                out.push(char::from(byte));
                return true;
            }
            b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'+' | b'-' | b'.' if self.is_json => {
                self.bare.get_or_insert(self.held.len());
            }
            _ => return false,
        }
        self.held.push(char::from(byte));
        true
    }

    /// Redacts the held number, if there is one. Returns false if what is held is not a JSON value.
    fn end_bare(&mut self, scanner: &mut Scanner) -> bool {
        let Some(start) = self.bare else { return true };
        let token = self.held[start..].trim_ascii_end();
        if !matches!(token, "true" | "false" | "null" | "True" | "False" | "None") {
            if token.parse::<f64>().is_err() {
                return false;
            }
            // The shortest personal number is a card's security code.
            if let Some(cleaned) = (token.len() >= 3).then(|| scanner.prose(&self.label, token)).flatten() {
                self.held.replace_range(start..start + token.len(), &escape::quote(&cleaned));
            }
        }
        self.bare = None;
        true
    }

    fn begin_string(&mut self, out: &mut String) {
        self.release(out);
        out.push('"');
        self.is_json = true;
        let label = if self.expects_key { "" } else { &self.label };
        let inner = match self.nesting {
            MAX_NESTING => Self { state: State::Prose(Prose::new(label.to_owned())), ..Self::new("") },
            nesting => Self { nesting: nesting + 1, ..Self::new(label) },
        };
        self.state = State::Quoted(Box::new(Quoted {
            inner,
            is_key: self.expects_key,
            head: String::new(),
            after_backslash: false,
            undecoded: String::new(),
            spelling: String::new(),
            has_changed: false,
        }));
    }

    fn end_string(&mut self) {
        let State::Quoted(quoted) = mem::replace(&mut self.state, State::Syntax) else { return };
        let outer = self.open.last().map_or("", |(_, label)| label);
        match &*quoted.head {
            _ if !quoted.is_key => self.sibling = quoted.head,
            "value" if !self.sibling.is_empty() => self.label = mem::take(&mut self.sibling),
            "value" => self.label = outer.to_owned(),
            "number" => self.label = format!("{} number", &outer[..outer.floor_char_boundary(MAX_LABEL)]),
            _ => self.label = quoted.head,
        }
    }

    fn release(&mut self, out: &mut String) {
        out.push_str(&self.held);
        self.held.clear();
    }
}

enum State {
    /// Between JSON strings, or before the text has shown what it is.
    Syntax,
    Quoted(Box<Quoted>),
    Prose(Prose),
}

/// The inside of a JSON string.
struct Quoted {
    inner: TextFilter,
    is_key: bool,
    /// The first decoded bytes.
    head: String,
    after_backslash: bool,
    /// Half an escape, or the beginning of a key.
    undecoded: String,
    /// How the text that `inner` holds was spelled. Up to the first change, the output keeps the original escapes.
    spelling: String,
    has_changed: bool,
}

impl Quoted {
    /// Returns what follows the closing quote, once it has come.
    fn push<'a>(&mut self, chunk: &'a str, is_last: bool, scanner: &mut Scanner, out: &mut String) -> Option<&'a str> {
        let end = chunk.bytes().position(|byte| {
            let is_escaped = self.after_backslash;
            self.after_backslash = byte == b'\\' && !is_escaped;
            byte == b'"' && !is_escaped
        });
        let is_last = is_last || end.is_some();
        self.undecoded.push_str(&chunk[..end.unwrap_or(chunk.len())]);
        if self.is_key && !is_last && self.undecoded.len() <= MAX_HELD {
            return None;
        }
        let mut raw = mem::take(&mut self.undecoded);
        let (decoded, taken) = escape::decode_settled(&raw, is_last);
        if self.is_key && self.head.is_empty() && keys::is_plain_name(&decoded) {
            out.push_str(&raw[..taken]);
        } else {
            if !self.has_changed {
                self.spelling.push_str(&raw[..taken]);
            }
            let mut cleaned = String::new();
            self.inner.push(&decoded, is_last, scanner, &mut cleaned);
            self.respell(&cleaned, out);
        }
        self.head.push_str(&decoded[..decoded.ceil_char_boundary(MAX_LABEL.saturating_sub(self.head.len()))]);
        raw.drain(..taken);
        self.undecoded = raw;
        let rest = &chunk[end? + 1..];
        out.push('"');
        Some(rest)
    }

    fn respell(&mut self, cleaned: &str, out: &mut String) {
        let (mut same, mut spelled) = (0, 0);
        for character in cleaned.chars() {
            match escape::first_character(&self.spelling[spelled..], true) {
                Some((original, length)) if original == character => spelled += length,
                _ => break,
            }
            same += character.len_utf8();
        }
        out.push_str(&self.spelling[..spelled]);
        self.has_changed |= same < cleaned.len();
        self.spelling.drain(..if self.has_changed { self.spelling.len() } else { spelled });
        escape::encode(&cleaned[same..], out);
    }
}

/// Plain text.
struct Prose {
    label: String,
    /// Made only if the text comes in more than one chunk.
    stream: Option<Box<(StreamRedactor, Option<StreamRestorer>)>>,
    undecided: usize,
}

impl Prose {
    fn new(label: String) -> Self {
        Self { label, stream: None, undecided: 0 }
    }

    fn push(&mut self, chunk: &str, is_last: bool, scanner: &mut Scanner, out: &mut String) {
        if is_last && self.stream.is_none() {
            return out.push_str(scanner.prose(&self.label, chunk).as_deref().unwrap_or(chunk));
        }
        let (redactor, restorer) = &mut **self.stream.get_or_insert_with(|| {
            let privacy = scanner.guard.privacy();
            let redactor = match &*self.label {
                "" => privacy.stream(scanner.direction),
                label => privacy.stream_field(label, scanner.direction),
            };
            Box::new((redactor, scanner.restores().then(|| scanner.vault.stream())))
        });
        let known = redactor.redactions().len();
        let mut cleaned = redactor.push(chunk);
        if is_last {
            cleaned.push_str(&redactor.finish());
        }
        self.undecided = if is_last { 0 } else { (self.undecided + chunk.len()).saturating_sub(cleaned.len()) };
        if let found @ [_, ..] = &redactor.redactions()[known..] {
            scanner.tally(found, redactor.action());
            scanner.maskings += usize::from(scanner.masks_replies());
        }
        match restorer {
            Some(restorer) if is_last => out.extend([restorer.push(&cleaned), restorer.finish()]),
            Some(restorer) => out.push_str(&restorer.push(&cleaned)),
            None => out.push_str(&cleaned),
        }
    }
}
