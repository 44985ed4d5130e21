//! Reads Python strings, which unlike Rust's may hold surrogates.
//!
//! A lone surrogate becomes U+FFFD. Two that make a pair are read as their character: `json.dumps` would send them on
//! as that, so an attack could otherwise hide in them. Python counts such a pair as two, and offsets are mended for it.

use std::borrow::Cow;

use promptmoat::Redaction;
use pyo3::{
    prelude::*,
    pybacked::{PyBackedBytes, PyBackedStr},
    types::PyString,
};

/// A string that can be read without the GIL.
pub enum Text {
    Utf8(PyBackedStr),
    WithSurrogates { utf32: PyBackedBytes },
}

/// Reads one text, whole or in chunks.
#[derive(Default)]
pub struct Reader {
    /// The first half of a pair, at the end of the last chunk.
    held: Option<u16>,
    characters: usize,
    /// The positions of the characters that were pairs, in order.
    pairs: Vec<usize>,
}

impl<'py> FromPyObject<'_, 'py> for Text {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let string = object.cast::<PyString>()?;
        // The error of a failed encoding holds the text, and must go no further.
        if let Ok(utf8) = string.extract() {
            return Ok(Self::Utf8(utf8));
        }
        let encoded = object.py().get_type::<PyString>().call_method1("encode", (object, "utf-32-le", "surrogatepass"));
        Ok(Self::WithSurrogates { utf32: encoded?.extract()? })
    }
}

impl Reader {
    pub fn whole<'a>(&mut self, text: &'a Text) -> Cow<'a, str> {
        let mut read = self.chunk(text);
        if self.held.is_some() {
            read.to_mut().push_str(&self.finish());
        }
        read
    }

    pub fn chunk<'a>(&mut self, text: &'a Text) -> Cow<'a, str> {
        let mut read = String::new();
        match text {
            Text::Utf8(text) if self.held.is_none() => {
                self.characters += text.chars().count();
                return Cow::Borrowed(text);
            }
            Text::Utf8(text) => text.chars().for_each(|letter| self.take(letter.into(), &mut read)),
            Text::WithSurrogates { utf32 } => {
                utf32.as_chunks().0.iter().for_each(|&bytes| self.take(u32::from_le_bytes(bytes), &mut read));
            }
        }
        read.into()
    }

    /// What was held back for a second half that never came.
    pub fn finish(&mut self) -> String {
        let mut rest = String::new();
        if self.held.take().is_some() {
            self.write(None, &mut rest);
        }
        rest
    }

    /// Makes offsets into what was read index the Python string.
    pub fn realign(&self, redactions: &mut [Redaction]) {
        let index = |position| position + self.pairs.partition_point(|&pair| pair < position);
        for redaction in redactions {
            let start = index(redaction.position);
            let end = index(redaction.position + redaction.length);
            (redaction.position, redaction.length) = (start, end - start);
        }
    }

    fn take(&mut self, code_point: u32, read: &mut String) {
        let unit = u16::try_from(code_point).ok();
        if let Some(first) = self.held.take() {
            if let Some(second @ 0xdc00..=0xdfff) = unit {
                self.pairs.push(self.characters);
                return self.write(char::decode_utf16([first, second]).find_map(Result::ok), read);
            }
            self.write(None, read);
        }
        match unit {
            Some(0xd800..=0xdbff) => self.held = unit,
            _ => self.write(char::from_u32(code_point), read),
        }
    }

    fn write(&mut self, letter: Option<char>, read: &mut String) {
        read.push(letter.unwrap_or(char::REPLACEMENT_CHARACTER));
        self.characters += 1;
    }
}
