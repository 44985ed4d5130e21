//! Describes a token and its neighbours to the model. Any change here needs a new format version and a new model.

use super::{
    gate,
    lexicon::{Fact, Lexicon, STREET_LISTS, STREET_TYPES, Word},
    model::ROWS,
};
use crate::{
    PiiType,
    privacy::{
        fold::Folded,
        token::{Field, Shape, Token, combine},
    },
};

/// How many tokens the model sees on each side.
pub const BEHIND: usize = 6;
pub const AHEAD: usize = 4;

const MAX_FEATURES: usize = 64;
const MAX_NAME_TOKENS: usize = 12;
const MAX_ADDRESS_TOKENS: usize = 40;
/// Marks and line breaks between two words of an address.
const MAX_GAP: usize = 3;

/// What the model is asked about a word. Each question has its own output layer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Question {
    /// Does nothing, a name or an address begin here?
    Begin,
    /// Does the name stop before this word, or go on?
    Name,
    /// Does the address stop before this word, or go on?
    Address,
}

/// The model's input for one question about one word.
#[derive(Clone)]
pub struct Features {
    /// Selects the output layer, and is hashed into every row.
    pub question: Question,
    rows: [u16; MAX_FEATURES],
    count: usize,
}

/// A name or address as far as it has been read. `first` and `last` are indices of tokens.
#[derive(Clone, Copy)]
pub struct Entity {
    pub kind: PiiType,
    pub first: usize,
    pub last: usize,
}

pub struct Sight<'a> {
    pub tokens: &'a [Token],
    pub folded: &'a Folded,
    pub lexicon: Lexicon<'a>,
}

/// One token as the model sees it.
#[derive(Clone, Copy, Default)]
struct View {
    /// Zero for a rare word, which the model must classify by its other features.
    identity: u64,
    form: u64,
    word: Word,
    shape: u64,
    /// A few bits that sum up the rest, for features of several tokens together.
    sort: u64,
    is_spelled: bool,
    is_street: bool,
}

impl Features {
    /// The rows of the model's table to add up.
    pub fn rows(&self) -> &[u16] {
        &self.rows[..self.count]
    }

    /// The place of a call among the others tells the model what the value is of.
    fn add(&mut self, value: u64) {
        let slot = (self.question as u64) << 8 | self.count as u64;
        self.rows[self.count] = (combine(value, slot) as usize % ROWS) as u16;
        self.count += 1;
    }
}

impl Entity {
    /// The index of the next word, if the entity could go on to it. `None` if more tokens must come first.
    pub fn next_word(&self, tokens: &[Token]) -> Option<Option<usize>> {
        let is_name = self.kind == PiiType::PersonName;
        let (marks, longest): (&[u8], _) =
            if is_name { (b".,-'", MAX_NAME_TOKENS) } else { (b".,-'/#\n>&()", MAX_ADDRESS_TOKENS) };
        for at in (self.last + 1..self.first + longest).take(MAX_GAP + 1) {
            let token = tokens.get(at)?;
            // An apostrophe is inside a word. Otherwise it is a quotation mark, and ends the value.
            if tokens[at - 1].is_mark(b'\'') && (token.after_space || !token.shape.is_word()) {
                break;
            }
            if token.shape.is_word() {
                // "12 Elm Road, Phone: …" has come to the next field.
                let begins_field = at > self.last + 1 && token.is_label && tokens.get(at + 1)?.is_mark(b':');
                let is_stop = |mark: &Token| !mark.after_space && (mark.is_mark(b'.') || mark.is_mark(b':'));
                let begins_decimal_or_time = token.shape == Shape::Digits
                    && is_stop(tokens.get(at + 1)?)
                    && tokens.get(at + 2).map(|next| next.shape == Shape::Digits && !next.after_space)?;
                return Some(Some(at).filter(|_| !begins_field && !begins_decimal_or_time));
            }
            if !marks.iter().any(|&mark| token.is_mark(mark)) && token.hash != u64::from('º') {
                break;
            }
        }
        Some(None)
    }
}

impl Sight<'_> {
    /// Asks whether `entity` goes on to the token at `at` or, without one, what begins there. `None` if more tokens must
    /// come first.
    pub fn features(&self, at: usize, entity: Option<Entity>) -> Option<Features> {
        let token = &self.tokens[at];
        // What is on the next line says little, and a stream should not wait for it.
        let mut after = [View::default(); AHEAD];
        for (view, at) in after.iter_mut().zip(at + 1..) {
            let next = self.tokens.get(at)?;
            *view = self.view(next);
            if matches!(next.shape, Shape::Newline | Shape::Edge) {
                break;
            }
        }
        let before: [View; 3] = std::array::from_fn(|back| self.view(&self.tokens[at - 1 - back]));
        let here = self.view(token);

        let question = match entity {
            None => Question::Begin,
            Some(Entity { kind: PiiType::PersonName, .. }) => Question::Name,
            Some(_) => Question::Address,
        };
        let mut features = Features { question, rows: [0; MAX_FEATURES], count: 0 };
        for view in [before[1], before[0], here, after[0], after[1]] {
            let fact = |fact| u64::from(view.word.get(fact));
            features.add(view.identity);
            features.add(view.form);
            features.add(view.shape | fact(Fact::Given) << 8 | fact(Fact::Surname) << 12 | fact(Fact::Case) << 16);
            features.add(
                view.shape
                    | fact(Fact::Frequency) << 8
                    | fact(Fact::Case) << 12
                    | u64::from(view.word.is_listed_name()) << 16,
            );
        }
        for view in [before[2], after[2], after[3]] {
            features.add(view.identity);
            features.add(view.form);
        }
        features.add(combine(before[1].identity, before[0].identity));
        features.add(combine(here.identity, after[0].identity));
        features.add(combine(here.identity, here.shape));
        features.add(before[0].sort << 8 | here.sort);
        features.add(here.sort << 8 | after[0].sort);
        features.add(here.sort << 16 | after[0].sort << 8 | after[1].sort);
        features.add(before[0].sort << 16 | here.sort << 8 | after[0].sort);
        // The first street word in the run of words that begins here, and whether capitals lead up to it.
        let street = after
            .iter()
            .take_while(|view| view.is_spelled || view.shape == Shape::Code as u64)
            .position(|view| view.is_street);
        let run = street.map_or(0, |street| {
            after[..=street].iter().fold(1, |run, view| run << 1 | u64::from(view.shape == Shape::Lower as u64))
        });
        features.add(run << 8 | here.shape);
        features.add(street.map_or(0, |street| after[street].identity) ^ here.shape);
        features.add(token.field as u64 | u64::from(token.assigned) << 4 | here.shape << 8);

        let spelling = text(token, self.folded);
        (2..=4).for_each(|length| features.add(ending(spelling, length)));
        features.add(ending(&spelling[..spelling.floor_char_boundary(3)], 3));
        features.add(ending(text(&self.tokens[at + 1], self.folded), 3));
        match entity {
            None => self.add_earlier_words(at, &mut features),
            Some(entity) => self.add_entity(entity, at, here, &mut features),
        }
        Some(features)
    }

    /// Whether a label announces these tokens as an address, or they have a number and a kind of street.
    pub fn is_plainly_address(&self, tokens: &[Token]) -> bool {
        let is_street = |token: &Token| self.view(token).is_street || gate::has_street_ending(token, self.folded);
        tokens[0].field == Field::Address
            || tokens.iter().any(|token| token.shape.has_digit()) && tokens.iter().any(is_street)
    }

    /// Whether a label announces these tokens as a name, or they are capitalised and a list of names has one.
    pub fn is_plainly_name(&self, tokens: &[Token]) -> bool {
        tokens[0].field == Field::Name
            || tokens[0].shape == Shape::Title
                && tokens
                    .iter()
                    .map(|token| self.view(token).word)
                    .any(|word| word.is_listed_name() && (tokens.len() > 1 || !word.is_mostly_lower_case()))
    }

    /// The two words before the token, past marks such as those of `"name": "`.
    fn add_earlier_words(&self, at: usize, features: &mut Features) {
        let mut words = self.tokens[at - BEHIND..at].iter().rev().filter(|token| token.shape != Shape::Mark);
        for _ in 0..2 {
            features.add(words.next().map_or(0, |token| self.view(token).identity));
        }
    }

    fn add_entity(&self, entity: Entity, at: usize, here: View, features: &mut Features) {
        let read = &self.tokens[entity.first..=entity.last];
        let count = |counts: fn(&Token) -> bool, most: usize| {
            read.iter().filter(|token| counts(token)).count().min(most) as u64
        };
        let words = count(|token| token.shape.is_word(), 8);
        let parts = count(|token| token.is_mark(b',') || token.shape == Shape::Newline, 4);
        let has_street = count(|token| token.is_street_word, 1);
        let has_postcode = read[1..].iter().any(|token| token.shape.has_digit() && token.end - token.start >= 5);
        let gap = self.tokens[entity.last + 1..at].iter().fold(0, |gap, mark| gap << 8 | mark.hash & 0xFF);
        let first = self.view(&read[0]);
        let last = self.view(&self.tokens[entity.last]);
        features.add(gap << 8 | words);
        features.add(gap << 16 | parts << 8 | has_street << 1 | u64::from(has_postcode));
        features.add(count(|token| token.shape.has_digit(), 3) << 32 | here.form);
        features.add(combine(combine(last.form, gap), here.form));
        features.add(first.shape << 8 | here.shape);
        features.add(read[0].field as u64 | u64::from(read[0].assigned) << 4 | gap << 8);
        features.add(last.identity);
    }

    fn view(&self, token: &Token) -> View {
        let is_spelled = token.shape.is_word() && !token.shape.has_digit();
        let word = if is_spelled { self.lexicon.get(token.hash) } else { Word::default() };
        let is_known = word.is_common()
            || word.get(Fact::List) > 0
            || token.is_street_word
            || matches!(token.shape, Shape::Mark | Shape::Ideograph);
        let length = match token.end - token.start {
            _ if !token.shape.is_word() => 0,
            length if token.shape.has_digit() => length.min(8),
            length => length.min(4),
        };
        let shape = token.shape as u64;
        let marks = u64::from(token.after_space) | u64::from(token.is_street_word) << 1;
        let sort = match token.shape {
            Shape::Mark => 1 + b",.:\"-".iter().position(|&mark| token.is_mark(mark)).unwrap_or(5),
            _ if !is_spelled => 0,
            _ if length == 1 => 1,
            _ if token.is_street_word => 2,
            _ if word.get(Fact::List) > STREET_LISTS => 3,
            _ if word.get(Fact::Given) >= 2 => 4 + usize::from(word.is_mostly_lower_case()),
            _ if word.is_listed_name() => 6 + usize::from(word.is_mostly_lower_case()),
            _ if word.is_mostly_lower_case() => 8,
            _ => 9 + usize::from(word.is_common()),
        };
        View {
            sort: shape << 4 | sort as u64,
            is_spelled,
            is_street: token.is_street_word || word.get(Fact::List) == STREET_TYPES,
            identity: if is_known { token.hash } else { shape },
            form: shape | (length as u64) << 4 | marks << 8 | u64::from(word.get(Fact::List)) << 10,
            word,
            shape,
        }
    }
}

/// The text of a word that has not been released yet.
pub fn text<'a>(token: &Token, folded: &'a Folded) -> &'a str {
    let range = token.start.saturating_sub(folded.base)..token.end.saturating_sub(folded.base);
    folded.text.get(range).filter(|_| token.shape.is_word()).unwrap_or_default()
}

/// The last bytes of a word, whatever their case, with all digits alike.
fn ending(word: &str, length: usize) -> u64 {
    let plain = |byte: u8| if byte.is_ascii_digit() { b'9' } else { byte.to_ascii_lowercase() };
    word.bytes().rev().take(length).fold(0, |ending, byte| ending << 8 | u64::from(plain(byte)))
}
