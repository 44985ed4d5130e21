//! What is known of the places where values stood in a request.
//!
//! A placeholder's tag depends on the value alone, so one placeholder can stand for several spellings: a key with line
//! breaks in one file and with `\n` in another, or `12345678` with and without quotation marks. They are told apart by
//! their *lead*, the word and marks before the string that they are in, such as `private_key":`, and after the
//! same lead by their order.
//!
//! Notes are entries of the vault, so they last for as long as a stored vault does.

use std::{collections::BTreeMap, mem, ops::Range};

use promptmoat::{Vault, conversation::Author, internal::stages::json};
use serde::{Deserialize, Serialize};

use super::{is_digits, scanner::Occurrence};

/// Past this, a value is restored as if the request had not shown its place.
const MAX_NOTE_BYTES: usize = 8 << 20;
/// How many occurrences after one lead are told apart. Later ones take the form of the last.
const MAX_FORMS: usize = 32;
/// What a note says of a value that stood as a number, and as text.
const NUMBER: &str = "number";
const TEXT: &str = "text";

/// The notes on one request. Of two parts that have the same place, the later counts.
#[derive(Default)]
pub(super) struct Notes {
    texts: BTreeMap<String, String>,
    bytes: usize,
    /// The places in the part that is being read, by their note's key.
    places: BTreeMap<String, Place>,
}

/// How a value stood between its quotation marks.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Form {
    /// It had none.
    Number,
    Spelled(String),
}

/// How often each place that has several forms has come in one text of a reply.
#[derive(Default)]
pub(super) struct Visits(BTreeMap<String, usize>);

/// A placeholder after one lead.
#[derive(Default)]
struct Place {
    forms: Vec<Form>,
    /// Whether restoring could go wrong here without a note.
    needs_note: bool,
}

impl Notes {
    /// Notes the value that stood at `range` in the `original` text of a part.
    pub fn add(&mut self, occurrence: &Occurrence, original: &str, range: Range<usize>, author: Author, vault: &Vault) {
        let placeholder = &occurrence.placeholder;
        let (Some(value), Some(raw)) = (vault.get(placeholder), original.get(range.clone())) else { return };
        for url in &occurrence.urls {
            self.set(url_key(placeholder, &url.host), String::new());
        }
        let is_digits = is_digits(value);
        let is_number = is_digits && occurrence.quotes.is_some() && !ends_with_quote(&original[..range.start]);
        // The model's prose repeats numbers as text.
        if is_number || is_digits && !matches!(author, Author::Assistant | Author::Reasoning) {
            self.set(ever_key(placeholder, if is_number { NUMBER } else { TEXT }), String::new());
        }

        let Some(lead) = &occurrence.lead else { return };
        let unescape = |text: String, _| json::decode(&text).into_owned();
        let spelling = (0..occurrence.outer_escapings()).fold(raw.to_owned(), unescape);
        let place = self.places.entry(forms_key(placeholder, lead)).or_default();
        place.needs_note |=
            is_digits || spelling != value || value.contains(|c: char| c < ' ' || c == '"' || c == '\\');
        if place.forms.len() < MAX_FORMS {
            place.forms.push(if is_number { Form::Number } else { Form::Spelled(spelling) });
        }
    }

    /// Ends a part.
    pub fn end_part(&mut self, vault: &Vault) {
        for (key, Place { mut forms, needs_note }) in mem::take(&mut self.places) {
            while forms.len() > 1 && forms.last() == forms.get(forms.len() - 2) {
                forms.pop();
            }
            if needs_note || self.texts.contains_key(&key) || vault.get(&key).is_some() {
                self.set(key, serde_json::to_string(&forms).unwrap_or_default());
            }
        }
    }

    pub fn write(&self, vault: &mut Vault) {
        self.texts.iter().for_each(|(key, text)| vault.set_note(key, text));
    }

    fn set(&mut self, key: String, text: String) {
        let key_bytes = key.len();
        if self.bytes + key_bytes + text.len() <= MAX_NOTE_BYTES {
            self.bytes += key_bytes + text.len();
            self.bytes -= self.texts.insert(key, text).map_or(0, |earlier| key_bytes + earlier.len());
        }
    }
}

impl Visits {
    /// The form that the request had at this place, going by how often the place has come.
    pub fn next_form(&mut self, vault: &Vault, occurrence: &Occurrence) -> Option<Form> {
        let key = forms_key(&occurrence.placeholder, occurrence.lead.as_ref()?);
        let mut forms: Vec<Form> = serde_json::from_str(vault.get(&key)?).ok()?;
        if forms.len() > 1 {
            let visits = self.0.entry(key).or_default();
            *visits += 1;
            forms.truncate(*visits);
        }
        forms.pop()
    }
}

pub(super) fn name_host(vault: &mut Vault, host: &str) {
    vault.set_note(&host_key(host), "");
}

pub(super) fn is_named_host(vault: &Vault, host: &str) -> bool {
    vault.get(&host_key(host)).is_some()
}

pub(super) fn stood_in_url(vault: &Vault, placeholder: &str, host: &str) -> bool {
    vault.get(&url_key(placeholder, host)).is_some()
}

pub(super) fn stood_only_as_number(vault: &Vault, placeholder: &str) -> bool {
    let ever_stood_as = |kind| vault.get(&ever_key(placeholder, kind)).is_some();
    ever_stood_as(NUMBER) && !ever_stood_as(TEXT)
}

/// Whether a text ends with a quotation mark, and then at most the beginning of a number.
fn ends_with_quote(text: &str) -> bool {
    text.ends_with("\\u0022")
        || text.trim_end_matches(|c: char| c.is_ascii_digit() || ".-+eE".contains(c)).ends_with('"')
}

// Notes are stored with vaults, so these keys and the JSON of a `Form` must not change.

fn host_key(host: &str) -> String {
    format!("host {host}")
}

fn url_key(placeholder: &str, host: &str) -> String {
    format!("url {placeholder} {}", host.to_lowercase())
}

fn ever_key(placeholder: &str, kind: &str) -> String {
    format!("{kind} {placeholder}")
}

fn forms_key(placeholder: &str, lead: &str) -> String {
    format!("forms {placeholder} {lead}")
}
