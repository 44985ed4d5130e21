//! The recognizers of values that have a form. Each is asked whether a value begins at one token.

mod card;
mod checksum;
mod code;
mod crypto;
mod date;
mod email;
mod formats;
mod handle;
mod iban;
mod ip;
mod password;
mod phone;
mod phone_lengths;
mod secret;

use super::{
    PiiType,
    context::{Context, Evidence},
    lexer,
    placeholder::Placeholders,
    token::{Shape, Token},
    types::TypeSet,
    vocabulary::{Entry, VOCABULARY},
    window::{Window, is_listed},
};

/// A token, and all that a recognizer may know about it.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub window: &'a Window<'a>,
    pub token: &'a Token,
    pub entry: Entry,
    pub context: &'a Context,
    pub types: TypeSet,
    pub placeholders: &'a Placeholders,
    /// Whether a finding or a placeholder ends at most one byte before the token.
    pub follows_value: bool,
    /// Whether it ends right at the token.
    pub touches_value: bool,
}

/// A value that begins at the site's token.
#[derive(Clone, Copy)]
pub struct Match {
    pub kind: PiiType,
    pub end: usize,
    pub percent: u8,
}

pub type Recognizer = fn(&Site) -> Option<Match>;

/// A longer word may be a key or a wallet address, even without a digit.
const MAX_PLAIN_WORD_BYTES: usize = 19;
/// How far a number is followed in search of a label after it, and how long it must be to have one.
const MAX_NUMBER_BYTES: usize = 24;
const MIN_NUMBER_BYTES: usize = 7;

const AT_DIGITS: &[Recognizer] = &[
    email::find,
    phone::find,
    code::find,
    date::find,
    card::find,
    ip::find,
    crypto::find,
    secret::find,
    password::find,
    handle::find,
];
const AT_LETTERS: &[Recognizer] = &[
    email::find,
    iban::find,
    code::find,
    date::find,
    card::find,
    ip::find,
    crypto::find,
    secret::find,
    password::find,
    handle::find,
];
const AT_MARKS: &[Recognizer] = &[phone::find, handle::find, ip::find, secret::find, password::find];

/// For a plain word that no label announces.
const AT_JOINED_WORDS: &[Recognizer] = &[email::find, code::find, ip::find, secret::find, handle::find];

/// The recognizers that a token is worth showing to. For most there are none, and this test is all that they cost.
#[inline(always)]
pub fn recognizers_for(window: &Window, token: &Token, context: &Context) -> &'static [Recognizer] {
    match token.shape {
        Shape::Lower | Shape::Title if !context.expects_words() && token.end - token.start <= MAX_PLAIN_WORD_BYTES => {
            if stands_alone(window, token.end) {
                &[]
            } else if window.byte(token.end) == b' ' {
                &[email::find]
            } else {
                AT_JOINED_WORDS
            }
        }
        // A short number by itself, such as a count or a year.
        Shape::Digits
            if token.end - token.start <= 4 && !context.expects_numbers() && is_lone_number(window, token.end) =>
        {
            &[]
        }
        Shape::Digits => AT_DIGITS,
        Shape::Lower | Shape::Title | Shape::Code | Shape::Upper | Shape::Camel => AT_LETTERS,
        Shape::Mark => match token.hash as u8 {
            _ if context.expects_password() => AT_MARKS,
            b'+' | b'(' if matches!(window.byte(token.end), b'0'..=b'9' | b'+' | b' ' | b'(') => &[phone::find],
            b'@' => &[handle::find],
            b':' if window.byte(token.end) == b':' => &[ip::find],
            b'-' if window.byte(token.end) == b'-' => &[secret::find],
            _ => &[],
        },
        _ => &[],
    }
}

/// Whether what follows a plain word, which ends here, rules out a value that has no label.
#[inline(always)]
pub fn stands_alone(window: &Window, end: usize) -> bool {
    match window.byte(end) {
        b' ' => !email::may_be_spelled(window, end),
        b',' | b'\n' | b'"' | b')' | 0 => true,
        next => next != b'@' && matches!(window.byte(end + 1), b' ' | b'\n'),
    }
}

/// The longest value that begins here and is of a wanted type; of two as long, the surer.
pub fn recognize(site: &Site, recognizers: &[Recognizer]) -> Option<Match> {
    // With its host, a password in a URL would pass for an email address.
    let found = password::find_in_url(site).or_else(|| best(site, recognizers));
    match found {
        Some(found) => Some(with_overlapping_email(site, found)),
        None => by_trailing_label(site, recognizers),
    }
}

impl Site<'_> {
    fn text(&self) -> &str {
        self.window.slice(self.token.start..self.token.end)
    }

    fn wants(&self, kind: PiiType) -> bool {
        self.types.contains(kind)
    }

    /// Whether the token goes on something longer, as the digits do in `ORD-123`, `3.14` and `$500`.
    fn is_inside_value(&self) -> bool {
        let start = self.token.start;
        let joined_to = self.window.before(start.saturating_sub(1));
        match self.window.before(start) {
            _ if self.follows_value => false,
            b'-' | b'.' | b'_' => {
                joined_to.is_ascii_digit() || joined_to.is_ascii_alphabetic() && self.context.label.is_none()
            }
            b'/' => joined_to.is_ascii_digit(),
            b'$' => true,
            // The letter of an escape such as `\n`.
            before if before.is_ascii_alphanumeric() => joined_to != b'\\',
            0x80.. => matches!(self.window.char_before(start), '€' | '£' | '¥' | '₹'),
            _ => false,
        }
    }

    /// Whether a value that ended here would be cut out of something longer.
    fn runs_on(&self, end: usize) -> bool {
        match self.window.byte(end) {
            b'-' | b'_' => self.window.byte(end + 1).is_ascii_digit() || self.window.byte(end + 1).is_ascii_uppercase(),
            b'.' => self.window.byte(end + 1).is_ascii_digit(),
            next => next.is_ascii_alphanumeric(),
        }
    }
}

impl Evidence {
    /// The confidence in a value that has no checksum.
    fn percent(self) -> u8 {
        match self {
            Self::None => 60,
            Self::Near => 70,
            Self::Beside => 85,
            Self::Labelled => 90,
        }
    }
}

fn is_lone_number(window: &Window, end: usize) -> bool {
    match window.byte(end) {
        b' ' => window.byte(end + 1).is_ascii_lowercase() && !email::may_be_spelled(window, end),
        _ => stands_alone(window, end),
    }
}

fn best(site: &Site, recognizers: &[Recognizer]) -> Option<Match> {
    let found = recognizers.iter().filter_map(|find| find(site)).filter(|found| site.wants(found.kind));
    found.max_by_key(|found| (found.end, found.percent))
}

/// The last group of a number may also begin an email address. The two are redacted as one.
fn with_overlapping_email(site: &Site, found: Match) -> Match {
    let value = site.window.slice(site.token.start..found.end);
    let Some(gap) = value.rfind(' ').filter(|_| site.wants(PiiType::Email)) else { return found };
    let token = lexer::read(site.window, site.token.start + gap + 1);
    let email = email::find(&Site { token: &token, ..*site });
    Match { end: email.map_or(found.end, |email| email.end.max(found.end)), ..found }
}

/// Tries a number again with a label that comes after it: "… is my SSN", "… (mobile)", "… fax".
fn by_trailing_label(site: &Site, recognizers: &[Recognizer]) -> Option<Match> {
    let Site { window, token, context, .. } = site;
    if !token.shape.has_digit() || context.label.is_some() || site.is_inside_value() {
        return None;
    }
    let mut at = token.end;
    while at - token.start < MAX_NUMBER_BYTES
        && matches!(window.byte(at), b' ' | b'-' | b'.' | b'/')
        && window.byte(at + 1).is_ascii_digit()
    {
        at = window.digits(at + 1, MAX_NUMBER_BYTES);
    }
    if at - token.start < MIN_NUMBER_BYTES {
        return None;
    }
    // Each call reads one more token after the number, and gives it with its text.
    let mut next = || {
        let token = lexer::read(window, window.spaces(at, 2));
        at = token.end;
        (token, if window.is_end(token.start) { "" } else { window.slice(token.start..token.end) })
    };
    let mut context = Context::default();
    let mut read = |token: Token| {
        context.read(window, &token, VOCABULARY.get(token.hash));
        context.label
    };
    let label = match next() {
        (_, "(") => read(next().0).filter(|_| next().1 == ")"),
        (_, "is" | "as") if is_listed(next().1, "my his her their your our the") => {
            (0..3).map(|_| next().0).take_while(|token| token.shape.is_word()).filter_map(read).last()
        }
        (word, text) if is_listed(text, "fax mobile office cell home work") && matches!(next().1, "\n" | "\r" | "") => {
            read(word)
        }
        _ => None,
    };
    context.assign(Some(label?));
    best(&Site { context: &context, ..*site }, recognizers)
}
