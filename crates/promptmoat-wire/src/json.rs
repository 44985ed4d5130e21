//! A JSON tree that knows where each value stands, and edits that are spliced into the source.
//!
//! `serde_json::Value` will not do: it drops the first of two equal keys, which an upstream may be the one to read,
//! and it respells numbers.

use std::{borrow::Cow, collections::BTreeMap, ops::Range};

use promptmoat::internal::stages::json::{MAX_DEPTH, decode, is_plain_name};

use crate::Malformed;

pub(crate) const MAX_REQUEST_VALUES: usize = 1_000_000;
/// Higher than a request's, since a token with its alternatives is over a hundred values of `logprobs`.
pub(crate) const MAX_REPLY_VALUES: usize = 4_000_000;
/// A report repeats a pointer for each text and value under it, so deep keys could multiply its size.
const MAX_POINTER_BYTES: usize = 512;

/// A value, and its source.
pub struct Node<'a> {
    pub start: usize,
    pub raw: &'a str,
    pub value: Value<'a>,
    /// Its place in its array, counting the numbers that the tree leaves out.
    index: usize,
}

pub enum Value<'a> {
    /// A number, `true`, `false` or `null`.
    Scalar,
    String(Cow<'a, str>),
    /// Without its numbers, of which a vector or a list of tokens has very many.
    Array(Vec<Node<'a>>),
    /// In order, with repeated keys.
    Object(Vec<(Node<'a>, Node<'a>)>),
}

/// Replacements for parts of a source: by where each starts, its end and its JSON.
#[derive(Default)]
pub(crate) struct Edits(BTreeMap<usize, (usize, String)>);

pub(crate) fn text(body: &[u8]) -> Result<&str, Malformed> {
    str::from_utf8(body).map_err(|error| Malformed::Syntax { offset: error.valid_up_to() })
}

pub(crate) fn parse(source: &str, max_values: usize) -> Result<Node<'_>, Malformed> {
    let mut parser = Parser { source, at: 0, values_left: max_values };
    let root = parser.value(0)?;
    if parser.peek().is_some() { Err(parser.syntax_error()) } else { Ok(root) }
}

pub(crate) fn parse_object(source: &str, max_values: usize) -> Result<Node<'_>, Malformed> {
    let root = parse(source, max_values)?;
    if root.is_object() { Ok(root) } else { Err(Malformed::NotAnObject) }
}

impl<'a> Node<'a> {
    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.raw.len()
    }

    pub fn as_str(&self) -> Option<&str> {
        if let Value::String(text) = &self.value { Some(text) } else { None }
    }

    pub fn items(&self) -> &[Self] {
        if let Value::Array(items) = &self.value { items } else { &[] }
    }

    pub fn is_object(&self) -> bool {
        matches!(self.value, Value::Object(_))
    }

    pub fn is_array(&self) -> bool {
        matches!(self.value, Value::Array(_))
    }

    /// Each member's name, key and value.
    pub fn members(&self) -> impl DoubleEndedIterator<Item = (&str, &Self, &Self)> {
        let members = if let Value::Object(members) = &self.value { &members[..] } else { &[] };
        members.iter().map(|(key, value)| (key.as_str().unwrap_or_default(), key, value))
    }

    /// The last member of that name, unless it is null.
    pub fn get(&self, name: &str) -> Option<&Self> {
        let (_, _, value) = self.members().rfind(|&(found, _, _)| found == name)?;
        (value.raw != "null").then_some(value)
    }

    pub fn get_str(&self, name: &str) -> Option<&str> {
        self.get(name)?.as_str()
    }

    pub fn get_u64(&self, name: &str) -> Option<u64> {
        self.get(name)?.raw.parse().ok()
    }

    /// The JSON Pointer of the key or value that starts at `offset`. A key that could be user text is written as `*`,
    /// and a pointer that is too long ends in one.
    pub fn pointer(&self, offset: usize) -> String {
        let mut pointer = String::new();
        let mut node = self;
        while let Some((segment, inner)) = node.child_at(offset) {
            if pointer.len() + segment.len() >= MAX_POINTER_BYTES {
                return pointer + "/*";
            }
            pointer.extend(["/", &segment]);
            node = inner;
        }
        pointer
    }

    /// The item or member that holds `offset`, with its segment of a pointer.
    fn child_at(&self, offset: usize) -> Option<(Cow<'_, str>, &Self)> {
        match &self.value {
            Value::Array(items) => {
                let item = items[..items.partition_point(|item| item.start <= offset)].last()?;
                Some((item.index.to_string().into(), item))
            }
            Value::Object(members) => {
                let (key, value) = members[..members.partition_point(|(key, _)| key.start <= offset)].last()?;
                let name = key.as_str().filter(|name| is_plain_name(name)).unwrap_or("*");
                Some((name.into(), value))
            }
            Value::Scalar | Value::String(_) => None,
        }
    }
}

impl Edits {
    /// Replaces a value by some JSON. It overrides earlier edits of the value or of anything inside it.
    pub fn replace(&mut self, span: Range<usize>, json: String) {
        self.0.insert(span.start, (span.end, json));
    }

    /// The JSON that replaces exactly this value, if any does.
    pub fn get_mut(&mut self, span: &Range<usize>) -> Option<&mut String> {
        self.0.get_mut(&span.start).filter(|(end, _)| *end == span.end).map(|(_, json)| json)
    }

    /// Takes over the edits of another part of the same source.
    pub fn append(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The edited source, or `None` if nothing was edited.
    pub fn apply(&self, source: &str) -> Option<String> {
        if self.0.is_empty() {
            return None;
        }
        let added: usize = self.0.values().map(|(_, json)| json.len()).sum();
        let mut edited = String::with_capacity(source.len() + added);
        let mut copied = 0;
        for (&start, (end, json)) in &self.0 {
            if start >= copied {
                edited.push_str(&source[copied..start]);
                edited.push_str(json);
                copied = *end;
            }
        }
        edited.push_str(&source[copied..]);
        Some(edited)
    }
}

struct Parser<'a> {
    source: &'a str,
    at: usize,
    values_left: usize,
}

impl<'a> Parser<'a> {
    fn value(&mut self, depth: usize) -> Result<Node<'a>, Malformed> {
        self.values_left = self.values_left.checked_sub(1).ok_or(Malformed::TooManyValues)?;
        let first = self.peek();
        let start = self.at;
        let value = match first {
            Some(b'{' | b'[') if depth == MAX_DEPTH => return Err(Malformed::TooDeep),
            Some(b'{') => self.object(depth + 1)?,
            Some(b'[') => self.array(depth + 1)?,
            Some(b'"') => self.string()?,
            Some(b'-' | b'0'..=b'9') => self.number()?,
            _ => {
                let word = ["null", "true", "false"].into_iter().find(|word| self.rest().starts_with(word.as_bytes()));
                self.at += word.ok_or(self.syntax_error())?.len();
                Value::Scalar
            }
        };
        Ok(Node { start, raw: &self.source[start..self.at], value, index: 0 })
    }

    fn object(&mut self, depth: usize) -> Result<Value<'a>, Malformed> {
        let mut members = Vec::new();
        self.sequence(b'}', |parser| {
            if parser.peek() != Some(b'"') {
                return Err(parser.syntax_error());
            }
            let key = parser.value(depth)?;
            parser.expect(b':')?;
            members.push((key, parser.value(depth)?));
            Ok(())
        })?;
        Ok(Value::Object(members))
    }

    fn array(&mut self, depth: usize) -> Result<Value<'a>, Malformed> {
        let mut items = Vec::new();
        let mut index = 0;
        self.sequence(b']', |parser| {
            if matches!(parser.peek(), Some(b'-' | b'0'..=b'9')) {
                parser.number()?;
            } else {
                items.push(Node { index, ..parser.value(depth)? });
            }
            index += 1;
            Ok(())
        })?;
        Ok(Value::Array(items))
    }

    fn sequence(
        &mut self,
        close: u8,
        mut element: impl FnMut(&mut Self) -> Result<(), Malformed>,
    ) -> Result<(), Malformed> {
        self.at += 1;
        if self.peek() != Some(close) {
            element(self)?;
            while self.expect(b',').is_ok() {
                element(self)?;
            }
        }
        self.expect(close)
    }

    fn string(&mut self) -> Result<Value<'a>, Malformed> {
        self.at += 1;
        let start = self.at;
        loop {
            self.at += memchr::memchr2(b'"', b'\\', self.rest()).ok_or(self.syntax_error())?;
            match self.rest() {
                [b'"', ..] => break,
                [_, b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => self.at += 2,
                [_, b'u', a, b, c, d, ..] if [a, b, c, d].into_iter().all(u8::is_ascii_hexdigit) => self.at += 6,
                _ => return Err(self.syntax_error()),
            }
        }
        let inside = &self.source[start..self.at];
        // A minimum, unlike a search, has no early exit and so is vectorised.
        if inside.bytes().fold(b' ', u8::min) < b' ' {
            return Err(Malformed::Syntax { offset: start });
        }
        self.at += 1;
        Ok(Value::String(decode(inside)))
    }

    fn number(&mut self) -> Result<Value<'a>, Malformed> {
        self.skip(b"-");
        if !self.skip(b"0") {
            self.digits()?;
        }
        if self.skip(b".") {
            self.digits()?;
        }
        if self.skip(b"eE") {
            self.skip(b"+-");
            self.digits()?;
        }
        Ok(Value::Scalar)
    }

    fn digits(&mut self) -> Result<(), Malformed> {
        let count = self.rest().iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        if count == 0 { Err(self.syntax_error()) } else { Ok(()) }
    }

    fn skip(&mut self, any_of: &[u8]) -> bool {
        let found = self.rest().first().is_some_and(|byte| any_of.contains(byte));
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, byte: u8) -> Result<(), Malformed> {
        if self.peek() != Some(byte) {
            return Err(self.syntax_error());
        }
        self.at += 1;
        Ok(())
    }

    /// The next byte after any white space.
    fn peek(&mut self) -> Option<u8> {
        while self.skip(b" \t\r\n") {}
        self.rest().first().copied()
    }

    fn rest(&self) -> &'a [u8] {
        &self.source.as_bytes()[self.at..]
    }

    fn syntax_error(&self) -> Malformed {
        Malformed::Syntax { offset: self.at }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parser_accepts_what_serde_json_does() {
        let seed = r#"{"a":[1,-2.5e3,true,null,{"b":"é\n\u00e9\"\\"}],"c":{},"d":[],"e":0.10}"#;
        let mut random = fastrand::Rng::with_seed(5);
        let mut accepted = 0;
        for _ in 0..20_000 {
            let mut source = Vec::from_iter(seed.split_inclusive(|_| true));
            for _ in 0..random.usize(1..3) {
                let at = random.usize(..source.len());
                source[at] =
                    random.choice(["", "", " ", ",", "\"", "\\", "0", "-", ".", "]", "}", "{", ":", "\n"]).unwrap();
            }
            let source = source.concat();
            let theirs =
                serde_json::from_str::<serde::de::IgnoredAny>(&source).is_ok() && source.trim().starts_with('{');
            assert_eq!(parse_object(&source, 100).is_ok(), theirs, "{source}");
            accepted += usize::from(theirs);
        }
        assert!(accepted > 1000);
    }

    #[test]
    fn values_are_counted_against_the_limit() {
        assert_eq!(parse_object(r#"{"a":["","",""]}"#, 5).err(), Some(Malformed::TooManyValues));
    }

    #[test]
    fn a_pointer_counts_numbers_and_hides_keys_that_could_be_text() {
        let source = r#"{"a": [1, 2, {"b": "X"}], "ana@example.org": {"c": "Y"}}"#;
        let root = parse_object(source, 100).unwrap();
        let pointers = ["\"X", "\"Y", "\"ana"].map(|text| root.pointer(source.find(text).unwrap()));
        assert_eq!(pointers, ["/a/2/b", "/*/c", "/*"]);
    }

    #[test]
    fn a_long_pointer_is_cut_short() {
        let source = format!(r#"{}"X"{}"#, r#"{"a_long_name":"#.repeat(100), "}".repeat(100));
        let pointer = parse_object(&source, 1000).unwrap().pointer(source.find("\"X").unwrap());
        assert!(pointer.len() <= MAX_POINTER_BYTES + 2 && pointer.ends_with("/a_long_name/*"), "{pointer}");
    }
}
