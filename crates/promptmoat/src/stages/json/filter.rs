//! Rewrites one text, whole or in chunks, so that JSON stays JSON.
//!
//! The filter is a state machine that looks at each byte once. Between strings it copies syntax, and holds back only
//! a number or a word. Each string is decoded and goes through a filter of its own, since it may hold JSON again, with
//! its key as context; the result is escaped and copied out. A number that is personal data becomes a string. At the
//! first byte that JSON cannot have, the rest of the text, with whatever was held back, is plain text.
//!
//! No decision depends on where a chunk ends, so a whole and a streamed text come out the same.

use std::mem;

use super::{MAX_DEPTH, escape, is_plain_name};
use crate::{Redaction, stages::TextRewriter};

/// How many times a JSON string may itself hold JSON.
const MAX_NESTING: u8 = 3;
/// The longest key, number or run of white space that is held back to be seen whole.
const MAX_HELD: usize = 1024;
const MAX_LABEL: usize = 64;
/// The shortest personal number is a card's security code.
const MIN_PERSONAL_DIGITS: usize = 3;

/// The state of one text.
pub struct JsonFilter<R: TextRewriter> {
    state: State<R>,
    nesting: u8,
    /// What the next value is, going by its key.
    label: String,
    /// The last string value in this object, which is the label in `{"name": "ssn", "value": …}`.
    sibling: String,
    /// The open objects and arrays, outermost first.
    open: Vec<Container>,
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

/// Runs `work` on a piece that starts `offset` bytes into a text, and makes the ranges that it finds the text's.
pub fn shifted<R: TextRewriter, T>(rewriter: &mut R, offset: usize, work: impl FnOnce(&mut R) -> T) -> T {
    let known = rewriter.redactions_mut().len();
    let result = work(rewriter);
    for redaction in &mut rewriter.redactions_mut()[known..] {
        redaction.range = redaction.range.start + offset..redaction.range.end + offset;
    }
    result
}

impl<R: TextRewriter> JsonFilter<R> {
    /// For a text that may or may not be JSON. `label` is the key that it stands under, or empty.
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
    pub fn for_json() -> Self {
        Self { is_json: true, ..Self::new("") }
    }

    /// Takes the next chunk, and appends to `out` what is safe to pass on.
    ///
    /// If the chunk is the whole text, the ranges of the values that `rewriter` finds are in that text.
    pub fn push(&mut self, chunk: &str, is_last: bool, rewriter: &mut R, out: &mut String) {
        let mut unread = Some(chunk);
        while let Some(rest) = unread {
            let offset = chunk.len() - rest.len();
            unread = shifted(rewriter, offset, |rewriter| self.step(rest, is_last, rewriter, out));
        }
    }

    /// At least as many of the last bytes received as are not yet known to be harmless, while nothing has been masked.
    pub fn undecided_bytes(&self) -> usize {
        match &self.state {
            State::Syntax => self.held.len(),
            State::Quoted(quoted) => quoted.undecoded.len() + quoted.spelling.len(),
            State::Prose(prose) => prose.stream.as_deref().map_or(0, R::undecided_bytes),
        }
    }

    /// Reads for as long as the state lasts, and returns the rest of the chunk if another state takes over.
    fn step<'a>(&mut self, chunk: &'a str, is_last: bool, rewriter: &mut R, out: &mut String) -> Option<&'a str> {
        let is_outermost = self.nesting == 0;
        match &mut self.state {
            State::Syntax => self.syntax(chunk, is_last, rewriter, out),
            State::Quoted(quoted) => {
                let rest = in_json(rewriter, is_outermost, |rewriter| quoted.push(chunk, is_last, rewriter, out))?;
                self.end_string();
                Some(rest)
            }
            State::Prose(prose) => {
                prose.push(chunk, is_last, rewriter, out);
                None
            }
        }
    }

    /// Reads up to the next string, and returns what follows its opening quote.
    fn syntax<'a>(&mut self, chunk: &'a str, is_last: bool, rewriter: &mut R, out: &mut String) -> Option<&'a str> {
        let mut stop = None;
        for (at, byte) in chunk.bytes().enumerate() {
            if byte == b'"' && self.bare.is_none() && !self.open.is_empty() {
                self.begin_string(out);
                return Some(&chunk[at + 1..]);
            }
            let held_start = at.saturating_sub(self.held.len());
            if !self.accept(byte, held_start, rewriter, out) {
                stop = Some(at);
                break;
            }
        }
        let is_overlong = self.held.len() > MAX_HELD;
        if stop.is_some() || self.bare.is_some() && (is_last || is_overlong) {
            self.held.push_str(&chunk[stop.unwrap_or(chunk.len())..]);
            let text = mem::take(&mut self.held);
            let text_start = chunk.len().saturating_sub(text.len());
            let mut prose = Prose::new(mem::take(&mut self.label));
            shifted(rewriter, text_start, |rewriter| prose.push(&text, is_last, rewriter, out));
            self.state = State::Prose(prose);
        } else if is_last || is_overlong {
            self.release(out);
        }
        None
    }

    /// Takes a byte from between strings, unless JSON cannot have it there. `held_start` is where `held` began.
    fn accept(&mut self, byte: u8, held_start: usize, rewriter: &mut R, out: &mut String) -> bool {
        match byte {
            b' ' | b'\t' | b'\r' | b'\n' => {}
            b'{' | b'[' if self.bare.is_none() => {
                self.expects_key = byte == b'{';
                self.sibling.clear();
                match self.open.len() {
                    MAX_DEPTH => self.overflow += 1,
                    _ => self.open.push(Container { is_object: self.expects_key, outer_label: self.label.clone() }),
                }
            }
            _ if self.open.is_empty() => return false,
            b':' if self.bare.is_none() => self.expects_key = false,
            b',' | b'}' | b']' => {
                if !self.end_bare(held_start, rewriter) {
                    return false;
                }
                if byte == b',' {
                    self.expects_key = self.open.last().is_some_and(|container| container.is_object);
                } else if self.overflow > 0 {
                    self.overflow -= 1;
                } else if let Some(container) = self.open.pop() {
                    self.label = container.outer_label;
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
    fn end_bare(&mut self, held_start: usize, rewriter: &mut R) -> bool {
        let Some(start) = self.bare else { return true };
        let token = self.held[start..].trim_ascii_end();
        if !matches!(token, "true" | "false" | "null" | "True" | "False" | "None") {
            if token.parse::<f64>().is_err() {
                return false;
            }
            let rewrite = |rewriter: &mut R| in_json(rewriter, self.nesting == 0, |it| it.rewrite(&self.label, token));
            if token.len() >= MIN_PERSONAL_DIGITS
                && let Some(cleaned) = shifted(rewriter, held_start + start, rewrite)
            {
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
            MAX_NESTING => {
                Self { state: State::Prose(Prose::new(label.to_owned())), nesting: MAX_NESTING, ..Self::new("") }
            }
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
        let outer = self.open.last().map_or("", |container| &container.outer_label);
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

/// Runs `work` on a string or a number. The outermost filter tells the rewriter, for all that are nested in it.
fn in_json<R: TextRewriter, T>(rewriter: &mut R, is_outermost: bool, work: impl FnOnce(&mut R) -> T) -> T {
    rewriter.set_in_json(true);
    let result = work(rewriter);
    rewriter.set_in_json(!is_outermost);
    result
}

/// An open object or array.
struct Container {
    is_object: bool,
    outer_label: String,
}

enum State<R: TextRewriter> {
    /// Between JSON strings, or before the text has shown what it is.
    Syntax,
    Quoted(Box<Quoted<R>>),
    Prose(Prose<R>),
}

/// The inside of a JSON string.
struct Quoted<R: TextRewriter> {
    inner: JsonFilter<R>,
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

impl<R: TextRewriter> Quoted<R> {
    /// Returns what follows the closing quote, once it has come.
    fn push<'a>(&mut self, chunk: &'a str, is_last: bool, rewriter: &mut R, out: &mut String) -> Option<&'a str> {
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
        if self.is_key && self.head.is_empty() && is_plain_name(&decoded) {
            out.push_str(&raw[..taken]);
        } else {
            if !self.has_changed {
                self.spelling.push_str(&raw[..taken]);
            }
            let mut cleaned = String::new();
            let known = rewriter.redactions_mut().len();
            self.inner.push(&decoded, is_last, rewriter, &mut cleaned);
            let found = rewriter.redactions_mut()[known..].iter_mut();
            escape::map_to_escaped(&raw[..taken], found.flat_map(|it| [&mut it.range.start, &mut it.range.end]));
            if cleaned != decoded && rewriter.keeps_escapes() {
                respell_around(&raw[..taken], &cleaned, &rewriter.redactions_mut()[known..], out);
            } else {
                self.respell(&cleaned, out);
            }
        }
        let room = MAX_LABEL.saturating_sub(self.head.len());
        self.head.push_str(&decoded[..decoded.ceil_char_boundary(room)]);
        raw.drain(..taken);
        self.undecoded = raw;
        let rest = &chunk[end? + 1..];
        out.push('"');
        Some(rest)
    }

    /// Appends the text with its original escapes as far as it is unchanged, and with our own from there on.
    fn respell(&mut self, cleaned: &str, out: &mut String) {
        let mut same = 0;
        let mut spelled = 0;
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
struct Prose<R: TextRewriter> {
    label: String,
    /// Made only if the text comes in more than one chunk.
    stream: Option<Box<R::Stream>>,
}

impl<R: TextRewriter> Prose<R> {
    fn new(label: String) -> Self {
        Self { label, stream: None }
    }

    fn push(&mut self, chunk: &str, is_last: bool, rewriter: &mut R, out: &mut String) {
        if is_last && self.stream.is_none() {
            let rewritten = rewriter.rewrite(&self.label, chunk);
            return out.push_str(rewritten.as_deref().unwrap_or(chunk));
        }
        let stream = self.stream.get_or_insert_with(|| Box::new(rewriter.begin_stream(&self.label)));
        out.push_str(&rewriter.push(stream, chunk, is_last));
    }
}

/// Appends `cleaned` with the escapes that `raw` has outside the `redactions`, whose ranges are in `raw`.
///
/// Each character is written either as `raw` spells that same character or with our own escape, so the result decodes
/// to `cleaned` even if the two do not line up.
fn respell_around(raw: &str, cleaned: &str, redactions: &[Redaction], out: &mut String) {
    let mut redactions = redactions.iter().peekable();
    let mut spelled = 0;
    let mut rest = cleaned;
    while let Some(character) = rest.chars().next() {
        while redactions.next_if(|passed| passed.range.start < spelled).is_some() {}
        let mut taken = character.len_utf8();
        if let Some(replaced) =
            redactions.next_if(|next| next.range.start == spelled && rest.starts_with(&*next.redacted))
        {
            taken = replaced.redacted.len();
            spelled = replaced.range.end;
            escape::encode(&replaced.redacted, out);
        } else if let Some((original, length)) = escape::first_character(raw.get(spelled..).unwrap_or_default(), true)
            && original == character
        {
            out.push_str(&raw[spelled..spelled + length]);
            spelled += length;
        } else {
            escape::encode(&rest[..taken], out);
        }
        rest = &rest[taken..];
    }
}
