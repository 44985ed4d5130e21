//! What is known of the places where values stood in a request.
//!
//! A placeholder's tag depends on the value alone, so one placeholder can stand for several spellings: a key with line
//! breaks in one file and with `\n` in another, or `12345678` with and without quotation marks. They are told apart by
//! their *lead*, the word and marks before the string that they are in, such as `private_key":`.
//!
//! Notes are entries of the vault, so they last for as long as a stored vault does.

use std::{collections::BTreeMap, ops::Range};

use promptmoat::{Vault, conversation::Author, internal::stages::json};

use super::{is_digits, scanner::Occurrence};

/// What a note says of a value that stood as a number, and as text.
const NUMBER: &str = "number";
const TEXT: &str = "text";

/// The notes on one request. Of two on the same place, the later counts.
#[derive(Default)]
pub(super) struct Notes(BTreeMap<String, String>);

impl Notes {
    /// Notes the value that stood at `range` in the `original` text.
    pub fn add(&mut self, occurrence: &Occurrence, original: &str, range: Range<usize>, author: Author, vault: &Vault) {
        let placeholder = &occurrence.placeholder;
        let (Some(value), Some(raw)) = (vault.get(placeholder), original.get(range.clone())) else { return };
        for url in &occurrence.urls {
            self.0.insert(url_key(placeholder, &url.host), String::new());
        }
        if is_digits(value) {
            let before = original[..range.start].trim_end_matches(|c: char| c.is_ascii_digit() || ".-".contains(c));
            let was_quoted = before.ends_with('"') || original[..range.start].ends_with("\\u0022");
            let kind = if occurrence.quotes.is_some() && !was_quoted { NUMBER } else { TEXT };
            if let (Some(lead), Some(_)) = (&occurrence.lead, &occurrence.quotes) {
                self.0.insert(type_key(placeholder, lead), kind.to_owned());
            }
            // The model's prose repeats numbers as text.
            if kind == NUMBER || !matches!(author, Author::Assistant | Author::Reasoning) {
                self.0.insert(ever_key(placeholder, kind), String::new());
            }
        }
        let Some(lead) = &occurrence.lead else { return };
        let spelling =
            (0..occurrence.outer_escapings()).fold(raw.to_owned(), |text, _| json::decode(&text).into_owned());
        let key = spelling_key(placeholder, lead);
        let has_one_spelling = spelling == value && !value.contains(|c: char| c < ' ' || c == '"' || c == '\\');
        if !has_one_spelling || self.0.contains_key(&key) || vault.get(&key).is_some() {
            self.0.insert(key, spelling);
        }
    }

    pub fn write(&self, vault: &mut Vault) {
        self.0.iter().for_each(|(key, text)| vault.set_note(key, text));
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

/// Whether the value stood as a number after the same lead or, for a member of a JSON object, never as anything else.
pub(super) fn stood_as_number(vault: &Vault, occurrence: &Occurrence) -> bool {
    let Occurrence { placeholder, lead: Some(lead), .. } = occurrence else { return false };
    if let Some(kind) = vault.get(&type_key(placeholder, lead)) {
        return kind == NUMBER;
    }
    let ever_stood_as = |kind| vault.get(&ever_key(placeholder, kind)).is_some();
    occurrence.is_json_string && ever_stood_as(NUMBER) && !ever_stood_as(TEXT)
}

/// How the value was spelled between the quotation marks after the same lead.
pub(super) fn spelling<'a>(vault: &'a Vault, occurrence: &Occurrence) -> Option<&'a str> {
    vault.get(&spelling_key(&occurrence.placeholder, occurrence.lead.as_ref()?))
}

// The keys are stored with vaults, so their forms must not change.

fn host_key(host: &str) -> String {
    format!("host {host}")
}

fn url_key(placeholder: &str, host: &str) -> String {
    format!("url {placeholder} {}", host.to_lowercase())
}

fn type_key(placeholder: &str, lead: &str) -> String {
    format!("type {placeholder} {lead}")
}

fn ever_key(placeholder: &str, kind: &str) -> String {
    format!("{kind} {placeholder}")
}

fn spelling_key(placeholder: &str, lead: &str) -> String {
    format!("spelling {placeholder} {lead}")
}
