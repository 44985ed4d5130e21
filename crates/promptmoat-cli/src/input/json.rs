//! Finds where JSON values end without parsing them, and reads the fields of an object without copying them.

use std::{borrow::Cow, fmt};

use memchr::{memchr2, memchr3};
use serde::{
    Deserialize, Deserializer,
    de::{self, MapAccess, Visitor},
};
use serde_json::value::RawValue;

use super::reader::Cut;

const MAX_DEPTH: usize = 128;

/// Without a bound, a row of tiny fields would take ten times its size in memory.
const MAX_FIELDS: usize = 1 << 16;

pub fn cut_line(bytes: &[u8], at_end: bool) -> Cut {
    match memchr2(b'\n', b'\r', bytes).or(at_end.then_some(bytes.len())) {
        Some(length) if bytes[..length].trim_ascii_start().is_empty() => Cut::Skip(length),
        Some(length) => Cut::Row(length),
        None => Cut::Incomplete,
    }
}

/// Cuts the next element of an array, or the next value outside one.
pub fn cut_value(bytes: &[u8], at_end: bool, in_array: &mut bool) -> Cut {
    match (bytes.first(), *in_array) {
        (Some(b'['), false) | (Some(b']'), true) => {
            *in_array = !*in_array;
            Cut::Skip(1)
        }
        (Some(b',' | b' ' | b'\t'), _) => Cut::Skip(1),
        _ => measure(bytes).0.or(at_end.then_some(bytes.len())).map_or(Cut::Incomplete, Cut::Row),
    }
}

/// The fields of an object, in order, with their values unparsed.
pub fn fields<'a, V: From<&'a RawValue>>(row: &'a str) -> Result<Vec<(Cow<'a, str>, V)>, String> {
    let too_deep = |json: &str| json.len() > MAX_DEPTH && measure(json.as_bytes()).1 > MAX_DEPTH;
    let refusal = || format!("the JSON is nested deeper than the limit of {MAX_DEPTH}");
    let row = row.trim();
    if !row.starts_with('{') {
        return Err(if too_deep(row) { refusal() } else { "the row is not a JSON object".into() });
    }
    // Only a row with that many brackets can be that deep, and counting them is far quicker than pairing them.
    if memchr::memchr2_iter(b'{', b'[', row.as_bytes()).nth(MAX_DEPTH).is_some() && too_deep(row) {
        return Err(refusal());
    }
    let mut parser = serde_json::Deserializer::from_str(row);
    let fields = parser.deserialize_map(Fields(Vec::with_capacity(8))).and_then(|fields| parser.end().map(|()| fields));
    // No value is given a type here, so serde_json's message cannot quote one.
    fields.map_err(|fault| {
        let message = fault.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        format!("the row is not valid JSON ({cause})")
    })
}

/// The text of a JSON string. Half a surrogate pair, as in a log that cut an emoji, becomes U+FFFD.
///
/// The parser has already checked the escapes, so this only copies what lies between them.
pub fn string(value: &RawValue) -> Option<Cow<'_, str>> {
    let mut rest = value.get().strip_prefix('"')?.strip_suffix('"')?;
    let next_escape = |text: &str| memchr::memchr(b'\\', text.as_bytes());
    if next_escape(rest).is_none() {
        return Some(rest.into());
    }
    let mut text = String::with_capacity(rest.len());
    while let Some(at) = next_escape(rest) {
        let (letter, length) = unescape(&rest[at..])?;
        text.push_str(&rest[..at]);
        text.push(letter);
        rest = rest.get(at + length..)?;
    }
    Some((text + rest).into())
}

/// The character that `text` starts with an escape for, and the length of that escape.
fn unescape(text: &str) -> Option<(char, usize)> {
    let unit = |at: usize| u16::from_str_radix(text.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok();
    let letter = match *text.as_bytes().get(1)? {
        b'u' => {
            let units = [0, 6].into_iter().map_while(unit);
            let letter = char::decode_utf16(units).next()?.unwrap_or(char::REPLACEMENT_CHARACTER);
            return Some((letter, 6 * letter.len_utf16()));
        }
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        itself => itself.into(),
    };
    Some((letter, 2))
}

/// The length of the first value, if it ends, and the greatest depth in it.
///
/// A line break inside a string ends the value too: it has lost a quote, and the next line may be sound.
fn measure(bytes: &[u8]) -> (Option<usize>, usize) {
    let mut at = 0;
    let mut depth = 0_usize;
    let mut deepest = 0;
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b',' | b']' | b'}' | b'\n' | b'\r' if depth == 0 => return (Some(at.max(1)), deepest),
            b'{' | b'[' => (depth, deepest) = (depth + 1, deepest.max(depth + 1)),
            b'}' | b']' if depth == 1 => return (Some(at + 1), deepest),
            b'}' | b']' => depth -= 1,
            b'"' => loop {
                let Some(skipped) = bytes.get(at + 1..).and_then(|rest| memchr3(b'"', b'\\', b'\n', rest)) else {
                    return (None, deepest);
                };
                at += 1 + skipped;
                match bytes[at] {
                    b'"' => break,
                    b'\\' => at += 1,
                    _ => return (Some(at), deepest),
                }
            },
            _ => {}
        }
        at += 1;
    }
    (None, deepest)
}

struct Fields<'a, V>(Vec<(Cow<'a, str>, V)>);

impl<'a, V: From<&'a RawValue>> Visitor<'a> for Fields<'a, V> {
    type Value = Vec<(Cow<'a, str>, V)>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self::Value, A::Error> {
        #[derive(Deserialize)]
        struct FieldName<'a>(#[serde(borrow)] Cow<'a, str>);

        while let Some((FieldName(key), value)) = map.next_entry::<_, &RawValue>()? {
            if self.0.len() == MAX_FIELDS {
                return Err(de::Error::custom("more fields than the limit of 65,536"));
            }
            self.0.push((key, value.into()));
        }
        Ok(self.0)
    }
}
