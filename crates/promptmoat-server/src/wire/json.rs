//! A JSON tree that knows where each value stands, and edits that are spliced into the source.
//!
//! `serde_json::Value` will not do: it drops the first of two equal keys, which an upstream may be the one to read,
//! and it respells numbers.

use std::{borrow::Cow, collections::BTreeMap, ops::Range};

use super::{Malformed, escape};

pub(super) const MAX_DEPTH: usize = 128;
pub(super) const MAX_REQUEST_VALUES: usize = 1_000_000;
/// Higher than a request's, since a token with its alternatives is over a hundred values of `logprobs`.
pub(super) const MAX_REPLY_VALUES: usize = 4_000_000;

pub(super) struct Node<'a> {
    pub start: usize,
    pub raw: &'a str,
    pub value: Value<'a>,
}

pub(super) enum Value<'a> {
    /// A number, `true`, `false` or `null`.
    Scalar,
    String(Cow<'a, str>),
    /// Without its numbers, of which a vector or a list of tokens has very many.
    Array(Vec<Node<'a>>),
    /// In order, with repeated keys.
    Object(Vec<(Node<'a>, Node<'a>)>),
}

/// Replacements for parts of a source.
#[derive(Default)]
pub(super) struct Edits(BTreeMap<usize, (usize, String)>);

pub(super) fn text(body: &[u8]) -> Result<&str, Malformed> {
    str::from_utf8(body).map_err(|fault| Malformed::Syntax { offset: fault.valid_up_to() })
}

pub(super) fn parse_object(source: &str, max_values: usize) -> Result<Node<'_>, Malformed> {
    let mut parser = Parser { source, at: 0, values_left: max_values };
    let root = parser.value(0)?;
    match (parser.peek(), &root.value) {
        (Some(_), _) => Err(parser.fault()),
        (None, Value::Object(_)) => Ok(root),
        (None, _) => Err(Malformed::NotAnObject),
    }
}

/// How far the value at the start of a text reaches, and whether it ends there as valid JSON.
pub(super) fn measure(source: &str) -> (usize, bool) {
    let mut parser = Parser { source, at: 0, values_left: MAX_REQUEST_VALUES };
    let is_valid = parser.value(0).is_ok();
    (parser.at, is_valid)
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
        self.members().rfind(|member| member.0 == name).map(|member| member.2).filter(|value| value.raw != "null")
    }

    pub fn get_str(&self, name: &str) -> Option<&str> {
        self.get(name)?.as_str()
    }

    pub fn get_u64(&self, name: &str) -> Option<u64> {
        self.get(name)?.raw.parse().ok()
    }
}

impl Edits {
    /// Replaces a node by some JSON. It overrides earlier edits of the node or of anything inside it.
    pub fn replace(&mut self, node: &Node<'_>, json: String) {
        self.0.insert(node.start, (node.span().end, json));
    }

    pub fn replace_text(&mut self, node: &Node<'_>, text: &str) {
        self.replace(node, escape::quote(text));
    }

    /// The edited source, or `None` if nothing was edited.
    pub fn apply(&self, source: &str) -> Option<String> {
        if self.0.is_empty() {
            return None;
        }
        let (mut edited, mut copied) = (String::with_capacity(source.len() + 64), 0);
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
                self.at += word.ok_or(self.fault())?.len();
                Value::Scalar
            }
        };
        Ok(Node { start, raw: &self.source[start..self.at], value })
    }

    fn object(&mut self, depth: usize) -> Result<Value<'a>, Malformed> {
        let mut members = Vec::new();
        self.sequence(b'}', |parser| {
            if parser.peek() != Some(b'"') {
                return Err(parser.fault());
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
        self.sequence(b']', |parser| match parser.peek() {
            Some(b'-' | b'0'..=b'9') => parser.number().map(drop),
            _ => parser.value(depth).map(|item| items.push(item)),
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
            self.at += memchr::memchr2(b'"', b'\\', self.rest()).ok_or(self.fault())?;
            match self.rest() {
                [b'"', ..] => break,
                [_, b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => self.at += 2,
                [_, b'u', a, b, c, d, ..] if [a, b, c, d].into_iter().all(u8::is_ascii_hexdigit) => self.at += 6,
                _ => return Err(self.fault()),
            }
        }
        let inside = &self.source[start..self.at];
        // A minimum, unlike a search, has no early exit and so is vectorised.
        if inside.bytes().fold(b' ', u8::min) < b' ' {
            return Err(Malformed::Syntax { offset: start });
        }
        self.at += 1;
        Ok(Value::String(escape::decode(inside)))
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
        if count == 0 { Err(self.fault()) } else { Ok(()) }
    }

    fn skip(&mut self, any_of: &[u8]) -> bool {
        let found = self.rest().first().is_some_and(|byte| any_of.contains(byte));
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, byte: u8) -> Result<(), Malformed> {
        if self.peek() != Some(byte) {
            return Err(self.fault());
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

    fn fault(&self) -> Malformed {
        Malformed::Syntax { offset: self.at }
    }
}
