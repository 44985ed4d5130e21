//! Where the keys of each set start in the text at hand.
//!
//! Most sets that occur are never asked about. So a hit is only chained to the one before it, in one list for all
//! sets, and a set's offsets are put in a row when a pattern needs them.

use std::ops::Range;

/// A list is cut back to this many places after a long text.
const KEPT_CAPACITY: usize = 1 << 14;

/// It is kept between scans, to spare the allocations.
#[derive(Default)]
pub struct Hits {
    /// For each set, one more than the index in `chain` of its latest hit.
    latest: Vec<u32>,
    /// An offset, and the same set's hit before it.
    chain: Vec<(u32, u32)>,
    sets: Vec<u32>,
    /// For each set that was gathered, its range in `offsets`.
    rows: Vec<Range<u32>>,
    offsets: Vec<u32>,
}

impl Hits {
    pub fn begin(&mut self, sets: usize) {
        self.latest.resize(self.latest.len().max(sets), 0);
        self.rows.resize(self.latest.len(), 0..0);
    }

    /// Offsets must ascend.
    #[inline(always)]
    pub fn add(&mut self, set: u32, offset: u32) {
        let before = std::mem::replace(&mut self.latest[set as usize], self.chain.len() as u32 + 1);
        self.chain.push((offset, before));
        self.sets.push(set);
        self.sets.truncate(self.sets.len() - usize::from(before != 0));
    }

    /// The sets that have a hit.
    pub fn sets(&self) -> &[u32] {
        &self.sets
    }

    pub fn has(&self, set: u32) -> bool {
        self.latest[set as usize] != 0
    }

    pub fn gather(&mut self, set: u32) {
        if self.rows[set as usize].is_empty() {
            let (start, mut link) = (self.offsets.len(), self.latest[set as usize]);
            while let Some(&(offset, before)) = self.chain.get((link as usize).wrapping_sub(1)) {
                self.offsets.push(offset);
                link = before;
            }
            self.offsets[start..].reverse();
            self.rows[set as usize] = start as u32..self.offsets.len() as u32;
        }
    }

    /// The ascending offsets of a set that was gathered.
    pub fn offsets(&self, set: u32) -> &[u32] {
        let row = &self.rows[set as usize];
        &self.offsets[row.start as usize..row.end as usize]
    }

    pub fn end(&mut self) {
        for set in self.sets.drain(..) {
            (self.latest[set as usize], self.rows[set as usize]) = (0, 0..0);
        }
        self.chain.clear();
        self.chain.shrink_to(KEPT_CAPACITY);
        self.offsets.clear();
        self.offsets.shrink_to(KEPT_CAPACITY);
    }
}
