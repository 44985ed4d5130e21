//! What the text so far says about the next value.
//!
//! The scanner feeds every token to a [`Context`], and recognizers ask it for [`Evidence`]. A *label* is a word or
//! phrase that announces a kind of value, its *cue*: "phone", "date of birth". The label stays current while only marks
//! and *fillers* ("is", "number", "of") follow it. The first other word ends it, and its cue then counts as near for a
//! few more words.
//!
//! A finding leaves some context behind, and a placeholder leaves none, so a second redaction finds nothing new.

use super::{
    PiiType, lexer,
    token::{self, Field, Shape, Token},
    vocabulary::{Cue, Entry, Filler, Label, Strength, VOCABULARY},
    window::Window,
};

/// How many words, fillers apart, a label or a finding bears on.
const CLEAR_REACH: usize = 7;
const HINT_REACH: usize = 3;
const RECORD_REACH: usize = 4;
/// A full stop after a word of at most this many bytes may end an abbreviation such as "Tel.", and keeps the label.
const MAX_ABBREVIATION_BYTES: usize = 4;

/// After these, a label of a thing or an event only qualifies the label before it.
const ASIDES: &[&str] =
    &[" this ", " that ", " for the ", " of the ", " on the ", " with the ", " for your ", " for my "];

/// How firmly the context says that the next value is of some type.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    None,
    /// A label a few words back.
    Near,
    /// A weak label just before it.
    Beside,
    /// A clear label just before it.
    Labelled,
}

#[derive(Clone, Default)]
pub struct Context {
    /// The last label, if only marks and fillers have come since.
    pub label: Option<Label>,
    /// Whether a colon or an equals sign has come since the label.
    pub assigned: bool,
    /// Whether a word such as "is" has come since the label.
    pub stated: bool,
    /// Whether a word such as "of" has come since the label.
    pub linked: bool,
    /// Whether the text is a field's whole value, and this is its start.
    pub at_field_start: bool,
    /// The last finding, if no word has come since.
    pub previous: Option<PiiType>,
    /// The cue of the last finding, while a list of such values may go on.
    list: Option<Cue>,
    /// Whether the label came after "for this" or the like, and no word such as "number" has come since.
    is_aside: bool,
    /// Whether the last label ended its line, so that a list of its values may have one in each line.
    is_list_vertical: bool,
    words: usize,
    /// For each cue, the count of words at which it is no longer near.
    near_until: [usize; Cue::COUNT],
    record_until: usize,
    card_until: usize,
    /// The same for the cues whose values may be plain words: passwords, and dates of birth.
    words_until: usize,
    /// The hash of the words that may be the beginning of a phrase.
    phrase: Option<u64>,
    last_word_length: usize,
}

impl Context {
    pub fn evidence(&self, cue: Cue) -> Evidence {
        match self.label {
            Some(label) if label.cue == cue && label.strength == Strength::Clear => Evidence::Labelled,
            Some(label) if label.cue == cue => Evidence::Beside,
            // In "the account number for this order is", the order is not what the number is of.
            Some(Label { cue: Cue::Thing | Cue::Event, .. }) if !(self.stated && self.is_aside) => Evidence::None,
            _ if self.closeness(cue) > 0 || self.list == Some(cue) => Evidence::Near,
            _ => Evidence::None,
        }
    }

    pub fn evidence_of(&self, kind: PiiType) -> Evidence {
        self.evidence(Cue::Type(kind))
    }

    /// Higher for the cue that came later.
    pub fn closeness(&self, cue: Cue) -> usize {
        self.near_until[cue.index()].saturating_sub(self.words)
    }

    /// Whether the label says that the next number is not personal.
    pub fn is_impersonal(&self) -> bool {
        self.label.is_some_and(|label| label.cue == Cue::Thing)
    }

    /// Whether other personal data came just before, as in a row of a table, and no label says otherwise.
    pub fn is_in_record(&self) -> bool {
        self.words < self.record_until && self.label.is_none()
    }

    pub fn is_near_card(&self) -> bool {
        self.words < self.card_until
    }

    /// Whether a value could begin with a plain word here.
    #[inline]
    pub fn expects_words(&self) -> bool {
        self.label.is_some_and(|label| !matches!(label.cue, Cue::Thing | Cue::Event)) || self.words < self.words_until
    }

    /// Whether a word that is no label would do nothing but count.
    #[inline]
    pub fn is_quiet(&self) -> bool {
        self.label.is_none() && self.phrase.is_none() && self.list.is_none() && self.words >= self.words_until
    }

    /// Takes in such words.
    pub fn pass_plain_words(&mut self, count: usize, last_length: usize) {
        self.words += count;
        self.last_word_length = last_length;
        self.previous = None;
        self.at_field_start = false;
    }

    /// Whether a short number could be a value here, or begin a date.
    pub fn expects_numbers(&self) -> bool {
        self.expects_words()
            || self.is_near_card()
            || self.is_in_record()
            || self.evidence_of(PiiType::Cvv) > Evidence::None
    }

    /// Whether a value could begin with any mark here.
    #[inline]
    pub fn expects_password(&self) -> bool {
        self.expects_words() && self.evidence(Cue::Password) > Evidence::None
    }

    #[inline]
    pub fn field(&self) -> Field {
        match self.label.map(|label| (label.cue, label.strength)) {
            None => Field::None,
            Some((Cue::Type(PiiType::PersonName), Strength::Clear)) => Field::Name,
            Some((Cue::Type(PiiType::PersonName), _)) => Field::Role,
            Some((Cue::Type(PiiType::MedicalRecordNumber | PiiType::InsuranceId), Strength::Weak)) => Field::Role,
            Some((Cue::Type(PiiType::Address), _)) => Field::Address,
            Some(_) => Field::Other,
        }
    }

    /// Takes in a token that is not part of a finding.
    #[inline(always)]
    pub fn read(&mut self, window: &Window, token: &Token, entry: Entry) {
        self.at_field_start = false;
        if !token.shape.is_word() {
            return self.read_mark(window, token);
        }
        self.last_word_length = token.end - token.start;
        self.previous = None;
        if self.list.is_some() && !matches!(window.slice(token.start..token.end), "and" | "or") {
            self.list = None;
        }
        if token.shape == Shape::Camel && entry.label.is_none() && entry.filler.is_none() {
            return self.read_camel_case(window.slice(token.start..token.end));
        }
        // A closing tag names the value before it.
        let closes_tag = entry.label.is_some() && window.slice(0..token.start).ends_with("</");
        self.read_word(token.hash, if closes_tag { Entry::default() } else { entry });
        if entry.label.is_some() {
            let follows = |words: &&str| {
                token.start.checked_sub(words.len()).is_some_and(|at| window.any_of(at, &[words]).is_some())
            };
            self.is_aside =
                matches!(self.label, Some(Label { cue: Cue::Thing | Cue::Event, .. })) && ASIDES.iter().any(follows);
        }
    }

    /// Acts as if this label, or none, and a colon came here.
    pub fn assign(&mut self, label: Option<Label>) {
        self.label = label;
        self.assigned = true;
        self.stated = false;
        self.linked = false;
    }

    pub fn pass_finding(&mut self, kind: PiiType) {
        let cue = Cue::Type(kind);
        let list = (self.evidence(cue) > Evidence::None).then_some(cue);
        *self = Self { list, is_list_vertical: self.is_list_vertical, previous: Some(kind), ..Self::default() };
        if !matches!(kind, PiiType::SocialHandle | PiiType::IpAddress | PiiType::Secret) {
            self.record_until = self.words + RECORD_REACH;
        }
        if matches!(kind, PiiType::CreditCard | PiiType::Cvv | PiiType::CardExpiry) {
            self.card_until = self.words + CLEAR_REACH;
        }
    }

    pub fn pass_placeholder(&mut self) {
        *self = Self::default();
    }

    #[inline(always)]
    fn read_word(&mut self, hash: u64, entry: Entry) {
        // A label may be several words, so the word is also looked up as the next of the phrase in progress.
        let phrase_hash = self.phrase.map(|begun| token::combine(begun, hash));
        let phrase = phrase_hash.map_or(Entry::default(), |hash| VOCABULARY.get(hash));
        self.phrase = if phrase.begins_phrase { phrase_hash } else { entry.begins_phrase.then_some(hash) };
        let label = phrase.label.or(entry.label);
        match (label, entry.filler.or(phrase.filler)) {
            (Some(label), _) => self.read_label(label),
            (None, Some(filler)) => self.read_filler(filler),
            // The middle of a label, or of a word in a script without spaces.
            (None, None) if self.phrase.is_some() && hash <= u64::from(char::MAX) => {}
            (None, None) => {
                self.label = None;
                self.words += 1;
            }
        }
    }

    fn read_label(&mut self, label: Label) {
        let is_bare = !(self.assigned || self.stated || self.linked);
        let qualifies = |before: Label| match (before.cue, label.cue) {
            (Cue::Type(PiiType::Email | PiiType::CryptoAddress | PiiType::IpAddress), Cue::Type(PiiType::Address)) => {
                true
            }
            (Cue::Type(PiiType::Dob | PiiType::CardExpiry), Cue::Event) => true,
            (Cue::Type(_), Cue::Type(PiiType::CreditCard)) => {
                before.strength == Strength::Clear && label.strength == Strength::Hint
            }
            (before_cue, cue) => before_cue == cue && before.strength == Strength::Clear,
        };
        // In "email address" and "Medicare card", the first word says what the value is.
        if is_bare && self.label.is_some_and(qualifies) {
            return;
        }
        self.label = Some(label);
        self.assigned = false;
        self.stated = false;
        self.linked = false;
        self.is_list_vertical = false;
        self.words += 1;
        self.extend_reach(label);
    }

    fn extend_reach(&mut self, label: Label) {
        let reach = match label.strength {
            Strength::Clear => CLEAR_REACH,
            Strength::Hint => HINT_REACH,
            Strength::Weak => 0,
        };
        let until = &mut self.near_until[label.cue.index()];
        *until = (self.words + reach).max(*until);
        match label.cue {
            Cue::Type(PiiType::CreditCard) => self.card_until = self.card_until.max(*until),
            Cue::Password | Cue::Type(PiiType::Dob) => self.words_until = self.words_until.max(*until),
            _ => {}
        }
    }

    fn read_filler(&mut self, filler: Filler) {
        self.is_aside &= filler != Filler::Number;
        let Some(label) = &mut self.label else { return };
        match filler {
            Filler::Number if !self.linked && label.cue != Cue::Password => label.strength = Strength::Clear,
            Filler::Verb => self.stated = true,
            Filler::Link if label.cue == Cue::Thing => self.label = None,
            Filler::Link => self.linked = true,
            Filler::Number | Filler::Plain => {}
        }
    }

    #[inline]
    fn read_mark(&mut self, window: &Window, token: &Token) {
        // A mark's hash is its character.
        let mark = u8::try_from(token.hash).unwrap_or(0);
        if token.after_space || !matches!(mark, b'_' | b'-' | b'.' | b'\'' | b'/') {
            self.phrase = None;
        }
        let ends_label = match mark {
            b':' | b'=' | b'>' => {
                self.assigned = true;
                false
            }
            b'#' => {
                self.read_filler(Filler::Number);
                false
            }
            b'.' => self.last_word_length > MAX_ABBREVIATION_BYTES,
            // A form may have its label on one line and the value on the next.
            b'\n' => {
                self.is_list_vertical |= self.label.is_some();
                self.list = self.list.filter(|_| self.is_list_vertical && window.before(token.start) != b'\n');
                self.previous = None;
                self.linked || (self.is_impersonal() && !self.assigned)
            }
            // The next object has labels of its own.
            b'}' => return self.pass_placeholder(),
            b',' | b';' | b'!' | b'?' | b'$' => true,
            _ => matches!(char::from_u32(token.hash as u32), Some('。' | '、' | '€' | '£' | '¥' | '₹')),
        };
        if ends_label {
            self.label = None;
        }
    }

    fn read_camel_case(&mut self, word: &str) {
        let bytes = word.as_bytes();
        let begins_part = |at: usize| {
            let is_lower = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_lowercase);
            // A capital starts a part if a small letter is beside it: `userSSNNumber` is `user`, `SSN` and `Number`.
            at == bytes.len() || bytes[at].is_ascii_uppercase() && (is_lower(at - 1) || is_lower(at + 1))
        };
        let mut start = 0;
        for end in (1..=bytes.len()).filter(|&at| begins_part(at)) {
            let hash = lexer::read(&Window::new(&word[start..end], false), 0).hash;
            self.read_word(hash, VOCABULARY.get(hash));
            start = end;
        }
    }
}
