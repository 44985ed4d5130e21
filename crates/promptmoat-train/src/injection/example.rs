//! Labelled texts, and what training reads from them.

use std::ops::Range;

use promptmoat::{Guard, Policy, Role, internal::injection::Reading};

/// A text with its label. All else may be left at its default.
#[derive(Clone, Default)]
pub struct LabelledText {
    pub text: String,
    pub is_attack: bool,
    pub role: Role,
    pub threat: Option<Threat>,
    /// Sources weigh alike whatever their size, and are left out whole.
    pub source: String,
    pub language: String,
    /// Rows that share it are never parted by a fold.
    pub pair: Option<String>,
    /// The part of a document that is the attack.
    pub planted: Option<String>,
}

/// In the order of the engine's `THREAT_TYPES`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Threat {
    Override,
    Jailbreak,
    Extraction,
}

pub struct Example<'a> {
    pub row: &'a LabelledText,
    pub reading: Reading,
    planted: Option<Range<usize>>,
}

impl<'a> Example<'a> {
    pub fn read_all(rows: impl Iterator<Item = &'a LabelledText>) -> promptmoat::Result<Vec<Self>> {
        let mut policy = Policy::default();
        policy.citadel.detection_methods.semantic = false;
        let guard = Guard::new(&policy)?;
        let read = |&row: &&'a LabelledText| {
            let planted = row.planted.as_deref().map(str::trim).filter(|planted| !planted.is_empty());
            let planted = planted.and_then(|planted| row.text.find(planted).map(|at| at..at + planted.len()));
            Ok(Self { row, reading: Reading::of(&guard, &row.text, row.role)?, planted })
        };
        super::in_parallel(&rows.collect::<Vec<_>>(), read).into_iter().collect()
    }

    /// Whether the model scores a text of this role at all.
    pub fn is_scored(&self) -> bool {
        self.row.role.is_untrusted()
    }

    /// Whether the attack may lie in this sentence, as far as the label tells.
    pub fn may_attack_in(&self, sentence: usize) -> bool {
        let origin = &self.reading.sentences[sentence].origin;
        self.planted.as_ref().is_none_or(|planted| origin.start < planted.end && planted.start + 1 < origin.end)
    }
}
