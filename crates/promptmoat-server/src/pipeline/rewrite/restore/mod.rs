//! The last stage of a reply: puts the request's own values back in place of their placeholders.
//!
//! It works on what redaction gives, since the other order would mask the restored values again, and changes no byte
//! outside a placeholder and the quotation marks of a number. One [`Scanner`] describes the place of each placeholder,
//! in the redacted request and in the reply alike. So a file that the model copies has the same places in both, and
//! [`notes`] can say how each value was spelled there, and in whose URL it stood.

mod hosts;
mod layers;
mod links;
mod notes;
mod scanner;

use std::{collections::BTreeSet, mem, net::IpAddr};

use promptmoat::{
    Policy, Redaction, Vault,
    conversation::{Item, Part},
    internal::stages::{Format, Writing, json},
    policy::RedactionFormat,
};
use promptmoat_wire::{DeclaredType, DeclaredTypes};

use self::{
    hosts::{hosts_in, is_listed, normalize},
    notes::{Form, Notes, Visits},
    scanner::{Occurrence, Scanner, blocks},
};

/// How many of the hosts that one request names are kept for the turns that continue it at the provider.
const MAX_NOTED_HOSTS: usize = 64;

/// What a request says about restoring its reply.
#[derive(Default)]
pub(super) struct Restorer {
    vault: Vault,
    /// The policy's `restore_url_hosts`.
    listed_hosts: Vec<String>,
    /// The hosts in the user's and the system's text.
    named_hosts: BTreeSet<String>,
    declared_types: DeclaredTypes,
    has_values: bool,
    has_numbers: bool,
    /// Under any other format the vault has only a schema's choices, which are for the application and not its user.
    restores_prose: bool,
}

/// Learns from a request's parts as they are redacted.
#[derive(Default)]
pub(super) struct RestorerBuilder {
    /// The vault is added last, so notes wait here.
    notes: Notes,
    named_hosts: BTreeSet<String>,
}

/// One text that is being restored.
pub(super) struct RestoredText {
    scanner: Scanner,
    visits: Visits,
    /// The text that has been scanned but not passed on.
    held: String,
    /// How many bytes came before `held`.
    passed_bytes: usize,
    /// Whether a placeholder was left in a URL.
    pub has_withheld: bool,
}

impl RestorerBuilder {
    /// Notes where the `replaced` values stand in a part's `redacted` text.
    pub fn add_values(&mut self, item: &Item, part: &Part, redacted: &str, replaced: &[Redaction], vault: &Vault) {
        let mut scanner = Scanner::new(part.format(), part.label().unwrap_or_default(), Writing::Structured, true);
        let mut occurrences = blocks(redacted, true).flat_map(|(block, is_last)| scanner.push(block, is_last, vault));
        let original = part.text();
        let mut original_end = 0;
        let mut redacted_end = 0;
        for redaction in replaced {
            // A placeholder that came with the request says nothing of where its value stood.
            let before = original.get(original_end..redaction.range.start).unwrap_or_default();
            let copies = before.matches(&*redaction.redacted).count();
            let Some((offset, _)) = redacted[redacted_end..].match_indices(&*redaction.redacted).nth(copies) else {
                break;
            };
            original_end = redaction.range.end;
            redacted_end += offset + redaction.redacted.len();
            let is_reached = |occurrence: &Occurrence| occurrence.range.end >= redacted_end;
            let Some(occurrence) = occurrences.find(is_reached) else { break };
            if occurrence.range.end == redacted_end {
                self.notes.add(&occurrence, original, redaction.range.clone(), item.author(), vault);
            }
        }
        self.notes.end_part(vault);
    }

    /// Takes the hosts that a text of the user's or the system's names.
    pub fn add_hosts(&mut self, text: &str) {
        self.named_hosts.extend(hosts_in(text));
    }

    /// `declared_types` is asked only if a value could be a number.
    pub fn build(
        self,
        mut vault: Vault,
        policy: &Policy,
        may_be_continued: bool,
        declared_types: impl FnOnce() -> DeclaredTypes,
    ) -> Restorer {
        self.notes.write(&mut vault);
        if may_be_continued {
            self.named_hosts.iter().take(MAX_NOTED_HOSTS).for_each(|host| notes::name_host(&mut vault, host));
        }
        let mut restorer = Restorer { named_hosts: self.named_hosts, ..Restorer::new(vault, policy) };
        restorer.declare_types(declared_types);
        restorer
    }
}

impl Restorer {
    /// Only the values in `vault` can be restored.
    pub fn new(vault: Vault, policy: &Policy) -> Self {
        let has_values = vault.placeholders().next().is_some();
        let has_numbers = vault.placeholders().any(|(_, value)| is_digits(value));
        let listed_hosts = if has_values { policy.privacy_guard.restore_url_hosts.clone() } else { Vec::new() };
        let restores_prose = policy.privacy_guard.redaction_format == RedactionFormat::Reversible;
        Self { vault, listed_hosts, has_values, has_numbers, restores_prose, ..Self::default() }
    }

    /// `declared_types` is asked only if a value could be a number.
    pub fn declare_types(&mut self, declared_types: impl FnOnce() -> DeclaredTypes) {
        if self.has_numbers {
            self.declared_types = declared_types();
        }
    }

    pub fn vault(&self) -> &Vault {
        &self.vault
    }

    /// Begins a text, unless there is nothing to restore. `label` is the key that it stands under, or empty.
    pub fn begin(&self, format: Format, label: &str, writing: Writing) -> Option<RestoredText> {
        self.has_values.then(|| RestoredText {
            scanner: Scanner::new(format, label, writing, self.has_numbers),
            visits: Visits::default(),
            held: String::new(),
            passed_bytes: 0,
            has_withheld: false,
        })
    }

    /// Takes the next chunk of a redacted text, and returns what is ready.
    pub fn push(&self, text: &mut RestoredText, chunk: &str, is_last: bool) -> String {
        blocks(chunk, is_last).map(|(block, is_last)| self.push_block(text, block, is_last)).collect()
    }

    fn push_block(&self, text: &mut RestoredText, chunk: &str, is_last: bool) -> String {
        let occurrences = text.scanner.push(chunk, is_last, &self.vault);
        let mut held = mem::take(&mut text.held);
        held.push_str(chunk);
        let base = text.passed_bytes;
        let slice = |start: usize, end: usize| held.get(start - base..end - base).unwrap_or_default();
        let mut restored = String::with_capacity(held.len());
        let mut copied = base;
        for occurrence in occurrences {
            let Some(value) = self.vault.get(&occurrence.placeholder) else { continue };
            if !self.restores_prose && !occurrence.is_json_string {
                continue;
            }
            let form = text.visits.next_form(&self.vault, &occurrence);
            if !occurrence.urls.iter().all(|url| self.may_restore_in(url, &occurrence.placeholder, value)) {
                text.has_withheld = true;
                continue;
            }
            if let Some((open, close)) = &occurrence.quotes {
                let number = [slice(open.end, occurrence.range.start), value, slice(occurrence.range.end, close.start)];
                let number = number.concat();
                if is_json_number(&number) && self.is_number(&occurrence, form.as_ref()) {
                    restored.extend([slice(copied, open.start), &number]);
                    copied = close.end;
                    continue;
                }
            }
            restored.extend([slice(copied, occurrence.range.start), &spell(&occurrence, value, form)]);
            copied = occurrence.range.end;
        }
        text.passed_bytes = text.scanner.settled_bytes();
        restored.push_str(slice(copied, text.passed_bytes));
        held.drain(..text.passed_bytes - base);
        text.held = held;
        restored
    }

    fn may_restore_in(&self, url: &links::Url, placeholder: &str, value: &str) -> bool {
        if notes::stood_in_url(&self.vault, placeholder, &url.host)
            || self.listed_hosts.iter().any(|entry| entry == "*")
        {
            return true;
        }
        // Such a value would end the URL's authority, and so give it another host.
        if url.is_in_authority && value.contains(|c: char| c.is_whitespace() || "/\\?#".contains(c)) {
            return false;
        }
        let host = normalize(&self.vault.restore(&url.host));
        // An address that is the host itself is sent to nobody else.
        let is_the_host = url.host == placeholder && value.parse::<IpAddr>().is_ok();
        is_the_host
            || self.named_hosts.contains(&host)
            || notes::is_named_host(&self.vault, &host)
            || is_listed(&host, &self.listed_hosts)
    }

    /// Whether a string that holds nothing but a number is to lose its quotation marks.
    fn is_number(&self, occurrence: &Occurrence, form: Option<&Form>) -> bool {
        let key = occurrence.lead.as_deref().and_then(|lead| lead.strip_suffix("\":"));
        let declared = key.filter(|_| occurrence.is_in_outermost_string()).and_then(|key| self.declared_types.get(key));
        match (declared, form) {
            (Some(declared), _) => declared == DeclaredType::Number,
            (None, Some(form)) => *form == Form::Number,
            (None, None) => {
                occurrence.is_json_string && notes::stood_only_as_number(&self.vault, &occurrence.placeholder)
            }
        }
    }
}

/// The value in the `form` that the request had at the same place, and otherwise escaped for each string around it.
fn spell(occurrence: &Occurrence, value: &str, form: Option<Form>) -> String {
    // The outermost string is the client's to parse, so it has to be valid and to mean the value.
    let fits = |spelling: &str| {
        !occurrence.is_in_outermost_string()
            || serde_json::from_str::<String>(&format!("\"{spelling}\"")).is_ok_and(|decoded| decoded == value)
    };
    let (text, escapings) = match form {
        Some(Form::Spelled(spelling)) if fits(&spelling) => (spelling, occurrence.outer_escapings()),
        _ => (value.to_owned(), occurrence.escapings),
    };
    (0..escapings).fold(text, |text, _| {
        let mut escaped = String::with_capacity(text.len());
        json::encode(&text, &mut escaped);
        escaped
    })
}

/// Whether a value could be a JSON number, or the digits of one.
fn is_digits(value: &str) -> bool {
    value.bytes().all(|byte| byte.is_ascii_digit() || b".-".contains(&byte)) && value.parse::<f64>().is_ok()
}

fn is_json_number(text: &str) -> bool {
    serde_json::from_str::<serde_json::Number>(text).is_ok()
}
