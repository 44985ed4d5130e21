//! Writes placeholders, and knows them again so that a second redaction leaves them alone.

use std::sync::Arc;

use hmac::{Hmac, Mac};
use sha2::Sha256;

use super::{PiiType, fold::fold, window::Window};
use crate::Severity;

pub const GENERIC: &str = "[REDACTED]";
pub const BLOCKS: &str = "████████";

/// Consonants spell no word and no number, so a forged placeholder cannot carry a value past the guard.
const TAG_LETTERS: &[u8; 20] = b"bcdfghjklmnpqrstvwxz";
/// 60 bits.
const TAG_LENGTH: usize = 14;

/// A built-in type or a custom pattern, as a report shows it.
pub struct Kind {
    pub name: Arc<str>,
    pub pii_type: Option<PiiType>,
    pub sensitivity: Severity,
    /// The capitals in a typed or reversible placeholder.
    pub label: String,
    /// The placeholder in every format but the reversible one.
    pub fixed: Arc<str>,
}

/// The placeholders of one guard.
pub struct Placeholders {
    key: Hmac<Sha256>,
    are_reversible: bool,
    labels: Vec<String>,
    literals: Vec<String>,
    first_bytes: [bool; 256],
    /// The placeholders without a label that this guard writes.
    untyped: Vec<Arc<str>>,
}

impl Kind {
    /// `name` is that of a built-in type, or else of a custom pattern. Without `fixed`, the placeholder is typed.
    pub fn new(name: &str, fixed: Option<&str>, sensitivity: Option<Severity>) -> Self {
        let pii_type = PiiType::from_name(name);
        let label = pii_type.map_or_else(|| label_of(name), |kind| kind.placeholder_label().to_owned());
        Self {
            name: pii_type.map_or(name, |kind| kind.as_str()).into(),
            pii_type,
            sensitivity: sensitivity.or(pii_type.map(PiiType::sensitivity)).unwrap_or(Severity::Medium),
            fixed: fixed.map_or_else(|| format!("[{label}_REDACTED]").into(), Arc::from),
            label,
        }
    }

    /// Whether a reversible placeholder has this kind's label.
    pub fn is_label_of(&self, placeholder: &str) -> bool {
        let label = placeholder.strip_prefix('[').and_then(|inside| inside.rsplit_once('_'));
        label.is_some_and(|(label, _)| label == self.label)
    }
}

impl Placeholders {
    pub fn new(kinds: &[Kind], key: &[u8], are_reversible: bool) -> Self {
        let labels = kinds.iter().map(|kind| kind.label.clone()).collect();
        let untyped = kinds.iter().filter(|kind| *kind.fixed != format!("[{}_REDACTED]", kind.label));
        let mut untyped: Vec<_> = untyped.map(|kind| kind.fixed.clone()).collect();
        untyped.dedup();
        let mut literals: Vec<String> = (untyped.iter().map(|literal| literal.trim()).chain([GENERIC, BLOCKS]))
            .map(|literal| literal.chars().filter_map(fold).collect())
            .filter(|literal: &String| !literal.is_empty())
            .collect();
        literals.sort_by(|a, b| (b.len(), a).cmp(&(a.len(), b)));
        literals.dedup();
        let mut first_bytes = [false; 256];
        for literal in &literals {
            first_bytes[usize::from(literal.as_bytes()[0])] = true;
        }
        let key = Hmac::new_from_slice(key).expect("HMAC takes a key of any length");
        untyped.retain(|literal| !are_reversible && !literal.trim().is_empty());
        Self { key, are_reversible, labels, literals, first_bytes, untyped }
    }

    pub fn are_reversible(&self) -> bool {
        self.are_reversible
    }

    pub fn write(&self, kind: &Kind, value: &str) -> Arc<str> {
        if self.are_reversible { Self::tagged(kind, &self.hash(&kind.label, value)) } else { kind.fixed.clone() }
    }

    /// The placeholder of a value that a schema offers. It looks like a reversible one, and is never the same as one.
    pub fn write_choice(&self, kind: &Kind, value: &str) -> Arc<str> {
        Self::tagged(kind, &self.hash("choice", value))
    }

    /// Hashes that are made for different purposes are unrelated. A purpose in capitals is a kind's label.
    pub fn hash(&self, purpose: &str, value: &str) -> [u8; 32] {
        self.key.clone().chain_update(purpose).chain_update([0]).chain_update(value).finalize().into_bytes().into()
    }

    fn tagged(kind: &Kind, digest: &[u8; 32]) -> Arc<str> {
        let letter = |pair: &[u8]| TAG_LETTERS[usize::from(u16::from_le_bytes([pair[0], pair[1]])) % TAG_LETTERS.len()];
        let tag: String = digest.chunks(2).take(TAG_LENGTH).map(|pair| char::from(letter(pair))).collect();
        format!("[{}_{tag}]", kind.label).into()
    }

    /// Whether a text holds a placeholder with a label, or another that this guard writes.
    pub fn occur_in(&self, text: &str) -> bool {
        let is_tag = |tag: &str| tag.len() == TAG_LENGTH && tag.bytes().all(|byte| TAG_LETTERS.contains(&byte));
        let is_labelled = |after_bracket: &str| {
            let parts = after_bracket.split_once(']').and_then(|(inside, _)| inside.rsplit_once('_'));
            parts.is_some_and(|(label, tag)| {
                (tag == "REDACTED" || is_tag(tag)) && self.labels.iter().any(|known| known == label)
            })
        };
        text.split('[').skip(1).any(is_labelled) || self.untyped.iter().any(|literal| text.contains(&**literal))
    }

    #[inline]
    pub fn may_begin_with(&self, byte: u8) -> bool {
        self.first_bytes[usize::from(byte)]
    }

    /// The end of the placeholder that starts here.
    pub fn end_of(&self, window: &Window, start: usize) -> Option<usize> {
        if !self.may_begin_with(window.byte(start)) {
            return None;
        }
        self.labelled_end(window, start).or_else(|| {
            self.literals.iter().find_map(|literal| {
                let end = window.exactly(start, literal)?;
                let splits_word =
                    window.before(end).is_ascii_alphanumeric() && window.byte(end).is_ascii_alphanumeric();
                (!splits_word).then_some(end)
            })
        })
    }

    fn labelled_end(&self, window: &Window, start: usize) -> Option<usize> {
        let inside =
            window.exactly(start, "[").filter(|&inside| !matches!(window.byte(inside), b'a'..=b'z' | b' '..=b'/'))?;
        self.labels.iter().find_map(|label| {
            let tag = window.exactly(window.exactly(inside, label)?, "_")?;
            window.exactly(tag, "REDACTED]").or_else(|| {
                let end = window.run(tag, TAG_LENGTH, |byte| TAG_LETTERS.contains(&byte));
                window.exactly(end, "]").filter(|_| end - tag == TAG_LENGTH)
            })
        })
    }
}

fn label_of(name: &str) -> String {
    let words: Vec<_> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "CUSTOM".into() } else { words.join("_").to_uppercase() }
}
