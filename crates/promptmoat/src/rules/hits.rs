//! Where the keys of each set start in the text at hand.
//!
//! A key can be in dozens of sets, most of which are never asked about. So a hit is kept once, under its key's list of
//! sets, and a set's offsets are put in a row only when a pattern needs them.

use std::ops::Range;

use crate::prefetch::prefetch;

/// A buffer is cut back to this many places after a long text.
const KEPT_CAPACITY: usize = 1 << 14;
/// Past this many offsets, the rows make room for those of the next pattern.
const MAX_GATHERED_OFFSETS: usize = 1 << 22;

/// It is kept between scans, to spare the allocations.
#[derive(Default)]
pub struct Hits {
    offsets_of_list: Chains,
    lists_of_set: Chains,
    /// For each set that was gathered, its range in `offsets`.
    rows: Vec<Range<u32>>,
    offsets: Vec<u32>,
}

/// Values under small numbers, all in one buffer.
#[derive(Default)]
struct Chains {
    /// For each number, one more than the index in `links` of its latest value.
    latest: Vec<u32>,
    /// A value, and the same for the one before it.
    links: Vec<(u32, u32)>,
    used: Vec<u32>,
}

impl Hits {
    /// Lists and sets have numbers below these.
    pub fn begin(&mut self, lists: usize, sets: usize) {
        self.offsets_of_list.make_room(lists);
        self.lists_of_set.make_room(sets);
        self.rows.resize(self.rows.len().max(sets), 0..0);
    }

    /// Says that a hit of this list is about to be added.
    pub fn prefetch_list(&self, list: u32) {
        prefetch(&self.offsets_of_list.latest, list as usize);
    }

    #[inline(always)]
    pub fn add(&mut self, list: u32, sets: &[u32], offset: u32) {
        if !self.offsets_of_list.has(list) {
            sets.iter().for_each(|&set| self.lists_of_set.add(set, list));
        }
        self.offsets_of_list.add(list, offset);
    }

    /// The sets that have a hit.
    pub fn sets(&self) -> &[u32] {
        &self.lists_of_set.used
    }

    pub fn has(&self, set: u32) -> bool {
        self.lists_of_set.has(set)
    }

    pub fn gather(&mut self, sets: impl Iterator<Item = u32>) {
        if self.offsets.len() > MAX_GATHERED_OFFSETS {
            self.forget_rows();
        }
        for set in sets {
            if self.rows[set as usize].is_empty() {
                let start = self.offsets.len();
                self.offsets.extend(self.lists_of_set.values(set).flat_map(|list| self.offsets_of_list.values(list)));
                // The stable sort merges the lists' runs, which are in order already.
                self.offsets[start..].reverse();
                self.offsets[start..].sort();
                self.rows[set as usize] = start as u32..self.offsets.len() as u32;
            }
        }
    }

    /// The ascending offsets of one of the sets that were last gathered.
    pub fn offsets(&self, set: u32) -> &[u32] {
        let row = &self.rows[set as usize];
        &self.offsets[row.start as usize..row.end as usize]
    }

    pub fn end(&mut self) {
        self.forget_rows();
        self.offsets.shrink_to(KEPT_CAPACITY);
        self.offsets_of_list.clear();
        self.lists_of_set.clear();
    }

    fn forget_rows(&mut self) {
        self.lists_of_set.used.iter().for_each(|&set| self.rows[set as usize] = 0..0);
        self.offsets.clear();
    }
}

impl Chains {
    fn make_room(&mut self, numbers: usize) {
        self.latest.resize(self.latest.len().max(numbers), 0);
    }

    fn has(&self, number: u32) -> bool {
        self.latest[number as usize] != 0
    }

    #[inline(always)]
    fn add(&mut self, number: u32, value: u32) {
        let before = std::mem::replace(&mut self.latest[number as usize], self.links.len() as u32 + 1);
        self.links.push((value, before));
        self.used.push(number);
        self.used.truncate(self.used.len() - usize::from(before != 0));
    }

    /// The latest first.
    fn values(&self, number: u32) -> impl Iterator<Item = u32> {
        let link = |after: u32| self.links.get((after as usize).wrapping_sub(1));
        std::iter::successors(link(self.latest[number as usize]), move |&&(_, before)| link(before)).map(|link| link.0)
    }

    fn clear(&mut self) {
        self.used.drain(..).for_each(|number| self.latest[number as usize] = 0);
        self.links.clear();
        self.links.shrink_to(KEPT_CAPACITY);
    }
}
