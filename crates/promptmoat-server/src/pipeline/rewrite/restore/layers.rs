//! Follows the quotation marks in a text, one character at a time.
//!
//! A text is a stack of layers. The first is the text itself, and each JSON string opens another, whose characters are
//! those of the string once its escapes are decoded. A layer is JSON by the rules of the redactor's filter, and prose from
//! the first character that JSON cannot have. Quotation marks in prose are followed too, but open no layer.

use promptmoat::internal::stages::Format;

/// The text itself, and as many strings within strings as the redactor decodes.
const MAX_LAYERS: usize = 5;
const MAX_LEAD_BYTES: usize = 64;
const HEX_DIGITS: u8 = 4;
const BEFORE_JSON_STRINGS: [&str; 4] = ["{", "[", "\",", "\":"];

pub(super) struct Layers(Vec<Layer>);

/// A character of the innermost layer.
#[derive(Clone, Copy)]
pub(super) struct Token {
    pub character: char,
    /// How many bytes of the text spell it. They end with the character that was pushed last.
    pub width: usize,
    pub mark: Mark,
}

/// What a character does to the strings around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    None,
    OpensJsonKey,
    OpensJsonValue,
    ClosesJson,
    OpensInProse,
    ClosesInProse,
}

#[derive(Default)]
struct Layer {
    state: State,
    /// The open objects and arrays.
    depth: usize,
    /// For each of the innermost of them, from the lowest bit up, whether it is an object.
    objects: u128,
    /// Until a string is seen, a word or a number means prose.
    is_json: bool,
    /// The last word and the marks after it, without white space.
    lead: String,
    is_in_word: bool,
    /// The lead of the open string.
    string_lead: String,
}

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Syntax,
    String(Escape),
    Prose,
    QuotedProse {
        after_backslash: bool,
    },
}

/// An unfinished escape. `width` is how many bytes of the text it has taken.
#[derive(Clone, Copy)]
enum Escape {
    None,
    Backslash { width: usize },
    Unicode { width: usize, digits: u8, code: u32 },
}

impl Layers {
    pub fn new(format: Format) -> Self {
        let state = if format == Format::Plain { State::Prose } else { State::Syntax };
        Self(vec![Layer { state, is_json: format == Format::Json, ..Layer::default() }])
    }

    /// Takes the next character of the text. `None` if it is part of an unfinished escape.
    pub fn push(&mut self, mut character: char) -> Option<Token> {
        let mut width = character.len_utf8();
        let mut index = 0;
        while let State::String(escape) = &mut self.0[index].state {
            if character == '"' && !matches!(escape, Escape::Backslash { .. }) {
                self.0.truncate(index + 1);
                self.0[index].state = State::Syntax;
                self.0[index].extend_lead(character);
                return Some(Token { character, width, mark: Mark::ClosesJson });
            }
            (character, width) = escape.decode(character, width)?;
            index += 1;
            // The lead goes on through a key, so that the key is the lead of its value.
            self.0[index - 1].extend_lead(character);
        }
        let mark = self.0[index].take(character);
        if matches!(mark, Mark::OpensJsonKey | Mark::OpensJsonValue) {
            let state = if index + 2 == MAX_LAYERS { State::Prose } else { State::Syntax };
            self.0.push(Layer { state, ..Layer::default() });
        }
        Some(Token { character, width, mark })
    }

    /// How many JSON strings are open.
    pub fn escapings(&self) -> usize {
        self.0.len() - 1
    }

    /// The lead of the innermost open string, and whether that is a string of JSON rather than one in prose.
    pub fn innermost_string(&self) -> Option<(&str, bool)> {
        self.0.iter().rev().find_map(|layer| match layer.state {
            State::String(_) => Some((&*layer.string_lead, true)),
            State::QuotedProse { .. } => Some((&*layer.string_lead, false)),
            State::Syntax | State::Prose => None,
        })
    }

    /// How many of the last bytes belong to unfinished escapes.
    pub fn unfinished_bytes(&self) -> usize {
        let width = |layer: &Layer| match layer.state {
            State::String(Escape::Backslash { width } | Escape::Unicode { width, .. }) => width,
            _ => 0,
        };
        self.0.iter().map(width).sum()
    }
}

impl Layer {
    /// Takes a character outside any JSON string.
    fn take(&mut self, character: char) -> Mark {
        let mark = match (self.state, character) {
            (State::Syntax, '"') if self.depth > 0 => {
                self.state = State::String(Escape::None);
                self.is_json = true;
                if self.objects & 1 == 1 && !self.lead.ends_with(':') {
                    Mark::OpensJsonKey
                } else {
                    Mark::OpensJsonValue
                }
            }
            (State::Syntax | State::Prose, '"') => {
                self.state = State::QuotedProse { after_backslash: false };
                Mark::OpensInProse
            }
            // JSON that is quoted without escapes, as in a raw string, would otherwise be read inside out.
            (State::QuotedProse { after_backslash: false }, '"')
                if BEFORE_JSON_STRINGS.iter().any(|marks| self.lead.ends_with(marks)) =>
            {
                Mark::OpensInProse
            }
            (State::Syntax, _) => {
                self.take_syntax(character);
                Mark::None
            }
            (State::QuotedProse { after_backslash: false }, '"') | (State::QuotedProse { .. }, '\n') => {
                self.state = State::Prose;
                if character == '"' { Mark::ClosesInProse } else { Mark::None }
            }
            (State::QuotedProse { after_backslash }, _) => {
                self.state = State::QuotedProse { after_backslash: character == '\\' && !after_backslash };
                Mark::None
            }
            (State::Prose | State::String(_), _) => Mark::None,
        };
        if !matches!(mark, Mark::None | Mark::ClosesInProse) {
            self.string_lead.clone_from(&self.lead);
        }
        self.extend_lead(character);
        mark
    }

    fn take_syntax(&mut self, character: char) {
        match character {
            ' ' | '\t' | '\r' | '\n' => {}
            '{' | '[' => {
                self.depth += 1;
                self.objects = self.objects << 1 | u128::from(character == '{');
            }
            _ if self.depth == 0 => self.state = State::Prose,
            ':' | ',' => {}
            '}' | ']' => {
                self.depth -= 1;
                self.objects >>= 1;
            }
            '0'..='9' | 'a'..='z' | 'A'..='Z' | '+' | '-' | '.' if self.is_json => {}
            _ => self.state = State::Prose,
        }
    }

    fn extend_lead(&mut self, character: char) {
        let is_in_word = character.is_alphanumeric() || matches!(character, '_' | '-');
        if is_in_word && !self.is_in_word || self.lead.len() >= MAX_LEAD_BYTES {
            self.lead.clear();
        }
        self.is_in_word = is_in_word;
        if !character.is_whitespace() {
            self.lead.push(character);
        }
    }
}

impl Escape {
    /// Takes a character of a string, and returns the decoded one with its width, once there is one.
    ///
    /// A broken escape counts for nothing, and its bytes stay in the text.
    fn decode(&mut self, character: char, last_width: usize) -> Option<(char, usize)> {
        match (std::mem::replace(self, Self::None), character, character.to_digit(16)) {
            (Self::Backslash { width }, 'u', _) => {
                *self = Self::Unicode { width: width + last_width, digits: 0, code: 0 }
            }
            (Self::Backslash { width }, _, _) => {
                let decoded = match character {
                    'n' => '\n',
                    'r' => '\r',
                    't' => '\t',
                    'b' => '\u{8}',
                    'f' => '\u{c}',
                    '"' | '\\' | '/' => character,
                    _ => return Some((character, last_width)),
                };
                return Some((decoded, width + last_width));
            }
            (Self::Unicode { width, digits, code }, _, Some(digit)) => {
                let code = code << 4 | digit;
                if digits + 1 == HEX_DIGITS {
                    return Some((char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER), width + last_width));
                }
                *self = Self::Unicode { width: width + last_width, digits: digits + 1, code };
            }
            (_, '\\', _) => *self = Self::Backslash { width: last_width },
            _ => return Some((character, last_width)),
        }
        None
    }
}
