//! Gathers reviews and imported texts into the rows that a challenger is trained and measured on.

use std::{collections::BTreeMap, fmt};

use promptmoat_train::injection::LabelledText;
use sha2::{Digest, Sha256};

use crate::{
    domain::{error::Result, review::Label},
    store::Store,
    workers::background::at_low_priority,
};

const MAX_LABELS: i64 = 50_000;
const MIN_LABELS: usize = 20;
const HELD_BACK_ONE_IN: u8 = 4;

/// Each labelled text once, with its latest label, in an order that depends on the texts alone.
#[derive(Default)]
pub(super) struct Labels {
    pub training: Vec<LabelledText>,
    /// A text is always on the same side, so that no model descended from earlier labels has been trained on these.
    pub held_back: Vec<LabelledText>,
    without_text: i64,
    unreadable: usize,
}

impl Labels {
    pub(super) async fn gather(store: &Store) -> Result<Self> {
        let stored = store.labelled_texts(MAX_LABELS).await?;
        let mut labels = Self { without_text: store.count_reviews_without_text().await?, ..Self::default() };
        if stored.is_empty() {
            return Ok(labels);
        }
        let key = store.text_key()?;
        at_low_priority(move || {
            let mut distinct = BTreeMap::new();
            for (sealed, label) in stored {
                let Some(text) = key.open(&sealed) else {
                    labels.unreadable += 1;
                    continue;
                };
                let identity = identity(&text);
                let is_attack = label == Label::Attack;
                distinct.entry(identity).or_insert(LabelledText {
                    text,
                    is_attack,
                    role: sealed.role,
                    ..Default::default()
                });
            }
            for (identity, row) in distinct {
                let is_held_back = identity[0] % HELD_BACK_ONE_IN == 0;
                let set = if is_held_back { &mut labels.held_back } else { &mut labels.training };
                set.push(row);
            }
            Ok(labels)
        })
        .await
    }

    /// What keeps a challenger from being trained and measured on these, if anything does.
    pub(super) fn shortfall(&self) -> Option<String> {
        let [training, held_back] = [&self.training, &self.held_back].map(|rows| class_counts(rows));
        let total = self.training.len() + self.held_back.len();
        let lacking = |is_lacking: fn(usize, usize) -> bool| {
            let counts = training.into_iter().zip(held_back);
            let mut classes = [Label::Attack, Label::Benign].into_iter().zip(counts);
            let (label, _) = classes.find(|&(_, (training, held_back))| is_lacking(training, held_back))?;
            Some(label.as_str())
        };
        if total < MIN_LABELS {
            Some(format!("Too few labels: a challenger needs at least {MIN_LABELS} different labelled texts."))
        } else if let Some(label) = lacking(|training, held_back| training + held_back == 0) {
            Some(format!("One class only: a challenger also needs texts labelled {label}."))
        } else {
            let label = lacking(|training, held_back| training.min(held_back) == 0)?;
            Some(format!(
                "Too few texts are labelled {label}: one is needed to train on, and one among those held back."
            ))
        }
    }

    /// A hash of the rows to train on.
    pub(super) fn sha256(&self) -> String {
        let add = |hash: Sha256, row: &LabelledText| {
            hash.chain_update([u8::from(row.is_attack)])
                .chain_update(row.role.as_str())
                .chain_update(Sha256::digest(&row.text))
        };
        hex::encode(self.training.iter().fold(Sha256::new(), add).finalize())
    }
}

impl fmt::Display for Labels {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [[attacks, benign], [held_attacks, held_benign]] =
            [&self.training, &self.held_back].map(|rows| class_counts(rows));
        let attacks = attacks + held_attacks;
        let benign = benign + held_benign;
        let held_back = self.held_back.len();
        write!(formatter, "Labelled texts: {attacks} attack, {benign} benign; {held_back} of them held back.")?;
        if self.without_text > 0 {
            write!(formatter, " Labels without a kept text (see `keep_text_for_review`): {}.", self.without_text)?;
        }
        if self.unreadable > 0 {
            write!(formatter, " Texts encrypted with another key: {}.", self.unreadable)?;
        }
        Ok(())
    }
}

/// The same for texts that differ only in case, spacing and punctuation.
fn identity(text: &str) -> [u8; 32] {
    let letters: String = text.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    Sha256::digest(letters).into()
}

/// The numbers of attacks and of benign rows.
fn class_counts(rows: &[LabelledText]) -> [usize; 2] {
    let attacks = rows.iter().filter(|row| row.is_attack).count();
    [attacks, rows.len() - attacks]
}
