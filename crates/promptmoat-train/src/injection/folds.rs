//! Leaves rows out in turn, whole sources at a time where there are enough.

use std::collections::BTreeMap;

use promptmoat::internal::injection::{InjectionModel, Signals, TYPE_ROW_BITS};

use super::{
    example::{Example, LabelledText},
    in_parallel, linear,
};

/// With fewer families of attacks or of benign rows, leaving one out would leave too little to learn from.
const MIN_FAMILIES: usize = 3;
const MAX_ROW_FOLDS: usize = 5;

pub struct Folds {
    pub count: usize,
    pub by_source: bool,
    /// The fold of each measured row.
    pub of_row: Vec<usize>,
}

impl Folds {
    pub fn of(rows: &[LabelledText], wanted: usize) -> Self {
        let mut families: BTreeMap<&str, [usize; 2]> = BTreeMap::new();
        for row in rows {
            families.entry(family(row)).or_default()[usize::from(row.is_attack)] += 1;
        }
        if (0..2).any(|label| families.values().filter(|sizes| sizes[label] > 0).count() < MIN_FAMILIES) {
            return Self::of_rows(rows, wanted.clamp(2, MAX_ROW_FOLDS));
        }
        // Dealt by size, attacks first, so that each fold gets its share of both.
        let mut order: Vec<(&str, [usize; 2])> = families.into_iter().collect();
        order.sort_by_key(|&(_, [benign, attacks])| std::cmp::Reverse((attacks, benign)));
        let count = wanted.clamp(2, order.len());
        let dealt: BTreeMap<&str, usize> =
            order.iter().enumerate().map(|(rank, &(name, _))| (name, rank % count)).collect();
        Self { count, by_source: true, of_row: rows.iter().map(|row| dealt[family(row)]).collect() }
    }

    /// For each measured row, what a model fitted without its fold sees in it. Measured rows come first in `examples`.
    pub fn left_out_signals(&self, examples: &[Example], seed: u64) -> promptmoat::Result<Vec<Option<Signals>>> {
        let of_fold = |&fold: &usize| -> promptmoat::Result<Vec<(usize, Option<Signals>)>> {
            let (left_out, kept): (Vec<_>, Vec<_>) =
                examples.iter().enumerate().partition(|(row, _)| self.of_row.get(*row) == Some(&fold));
            let kept: Vec<&Example> = kept.into_iter().map(|(_, example)| example).collect();
            let (header, rows) = linear::fit(&kept, None, seed).quantise();
            let model = InjectionModel::assemble(&header, &rows, &vec![[0; 3]; 1 << TYPE_ROW_BITS])?;
            let scored = left_out.into_iter().filter(|(_, example)| example.is_scored());
            Ok(scored
                .map(|(row, example)| (row, example.reading.signals(&model, example.row.role.is_document())))
                .collect())
        };
        let mut signals = vec![None; self.of_row.len()];
        for fold in in_parallel(&(0..self.count).collect::<Vec<_>>(), of_fold) {
            fold?.into_iter().for_each(|(row, seen)| signals[row] = seen);
        }
        Ok(signals)
    }

    fn of_rows(rows: &[LabelledText], count: usize) -> Self {
        let mut groups: BTreeMap<&str, usize> = BTreeMap::new();
        let mut dealt = [0; 2];
        let mut of_row = Vec::new();
        for row in rows {
            of_row.push(*groups.entry(row.pair.as_deref().unwrap_or(&row.text)).or_insert_with(|| {
                dealt[usize::from(row.is_attack)] += 1;
                dealt[usize::from(row.is_attack)] % count
            }));
        }
        Self { count, by_source: false, of_row }
    }
}

/// Sources such as `slabs` and `slabs_benign` come from one place, and are left out together.
fn family(row: &LabelledText) -> &str {
    row.source.split('_').next().unwrap_or_default()
}
