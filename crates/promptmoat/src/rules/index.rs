//! The prefilter: one search for the literals of all patterns, which says where each pattern could match.
//!
//! `literals.rs` reduces a pattern to clauses, each a set of literals of which a match must hold one at a known range of
//! distances from its start. The index keeps a pattern's most selective clauses, and turns each literal into a short
//! *key*. A search then has three steps:
//!
//! 1. `keys.rs` finds every key in one pass over the text, and each hit is noted for the sets that hold its key.
//! 2. A pattern becomes a candidate if all of its sets have a hit. It is listed under its most selective set only, so
//!    the patterns whose best literals are absent cost nothing.
//! 3. Each hit bounds where a match could start. The candidate gets the ranges on which all its clauses agree.
//!
//! A match satisfies every clause, so its start always lies in one of those ranges; `tests.rs` compares the result with
//! an unfiltered search. A pattern without a usable clause is a candidate at every offset. The same pass reports the
//! phrases of each vocabulary, which the injection model uses as features.

use std::{
    cell::RefCell,
    collections::{BTreeMap, BTreeSet},
    ops::Range,
};

use serde::{Deserialize, Serialize};

use super::{
    hits::Hits,
    keys::{KeyFinder, MAX_KEY_BYTES, MIN_KEY_BYTES},
    literals::{Clause, Literal, MIN_SELECTIVE_KEY_BYTES, spell_with_edges},
};
use crate::prefetch::prefetch;

const MAX_CLAUSES: usize = 3;
/// A key's place is off by one where it starts with a space.
const SLACK: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Index {
    finder: KeyFinder,
    /// Lists of the sets that keys belong to: the number of concepts and of other sets, and then those. A key's
    /// value is where its list is.
    memberships: Vec<u32>,
    /// For each set, the patterns whose most selective clause it is.
    triggered: Vec<Vec<WaitingPattern>>,
    /// The patterns that have no literal to wait for.
    always: Vec<u32>,
    plans: Vec<Plan>,
}

/// A pattern, with the sets of its other clauses at hand, since most that are triggered lack one of them.
#[derive(Clone, Serialize, Deserialize)]
struct WaitingPattern {
    pattern: u32,
    other_sets: [u32; MAX_CLAUSES - 1],
}

#[derive(Serialize, Deserialize)]
struct Plan {
    needs: Vec<Need>,
}

#[derive(Serialize, Deserialize)]
struct Need {
    set: u32,
    min_offset: u32,
    max_offset: u32,
}

/// A vocabulary's phrase that starts at an offset of the folded text.
#[derive(Clone, Copy)]
pub struct ConceptHit {
    pub start: u32,
    pub concept: u32,
}

#[derive(Default)]
pub struct IndexBuilder {
    sets: Vec<BTreeSet<Vec<u8>>>,
    set_numbers: BTreeMap<BTreeSet<Vec<u8>>, u32>,
    concepts: u32,
    plans: Vec<Plan>,
}

impl IndexBuilder {
    /// Concepts are numbered in the order added, and come before any pattern.
    pub fn add_concept(&mut self, phrases: &[Literal]) {
        self.sets.push(phrases.iter().map(Literal::key).filter(|key| key.len() >= MIN_SELECTIVE_KEY_BYTES).collect());
        self.concepts += 1;
    }

    /// Patterns are numbered in the order added.
    pub fn add_pattern(&mut self, clauses: &[Clause]) {
        let is_usable = |&(rank, clause): &(usize, &Clause)| {
            let min_len = if rank == 0 { MIN_KEY_BYTES } else { MIN_SELECTIVE_KEY_BYTES };
            clause.min_key_len() >= min_len
        };
        let usable = clauses.iter().enumerate().filter(is_usable);
        let need = |(_, clause): (usize, &Clause)| {
            let keys: BTreeSet<Vec<u8>> = clause.literals.iter().map(Literal::key).collect();
            let set = *self.set_numbers.entry(keys).or_insert_with_key(|keys| {
                self.sets.push(keys.clone());
                self.sets.len() as u32 - 1
            });
            Need {
                set,
                min_offset: clause.min_offset.saturating_sub(SLACK),
                max_offset: clause.max_offset.saturating_add(SLACK),
            }
        };
        let needs = usable.take(MAX_CLAUSES).map(need).collect();
        self.plans.push(Plan { needs });
    }

    pub fn build(self) -> Index {
        let mut sets_of_key: BTreeMap<&[u8], Vec<u32>> = BTreeMap::new();
        for (set, keys) in (0..).zip(&self.sets) {
            keys.iter().for_each(|key| sets_of_key.entry(key).or_default().push(set));
        }
        let mut lists = BTreeMap::new();
        let mut memberships = Vec::new();
        let finder = KeyFinder::new(sets_of_key.iter().map(|(&key, sets)| {
            let list = lists.entry(sets).or_insert_with(|| {
                let start = memberships.len();
                let concepts = sets.partition_point(|&set| set < self.concepts);
                memberships.extend([concepts as u32, (sets.len() - concepts) as u32].iter().chain(sets));
                start as u32
            });
            (key, *list)
        }));
        let mut triggered = vec![Vec::new(); self.sets.len()];
        let mut always = Vec::new();
        for (pattern, plan) in (0..).zip(&self.plans) {
            match plan.needs.split_first() {
                Some((first, others)) => {
                    // A pattern with fewer clauses repeats its first set, which has a hit whenever it is asked.
                    let other_sets = std::array::from_fn(|rank| others.get(rank).unwrap_or(first).set);
                    triggered[first.set as usize].push(WaitingPattern { pattern, other_sets });
                }
                None => always.push(pattern),
            }
        }
        Index { finder, memberships, triggered, always, plans: self.plans }
    }
}

impl Index {
    /// Reads a folded text once. Gives `candidate` each wanted pattern that could match, with where it could start.
    pub fn search(
        &self,
        text: &str,
        wanted: impl Fn(usize) -> bool,
        mut candidate: impl FnMut(usize, &[Range<usize>]),
    ) -> Vec<ConceptHit> {
        thread_local!(static HITS: RefCell<Hits> = RefCell::default());
        let mut hits = HITS.take();
        hits.begin(self.memberships.len(), self.triggered.len());
        let concepts = self.collect(text, &mut hits);
        let mut patterns = Vec::new();
        for &set in hits.sets() {
            let has_all =
                |waiting: &&WaitingPattern| waiting.other_sets.iter().fold(true, |all, &set| all & hits.has(set));
            self.triggered[set as usize].iter().filter(has_all).for_each(|waiting| patterns.push(waiting.pattern));
        }
        let mut windows = Vec::new();
        let candidates = patterns.iter().chain(&self.always).map(|&pattern| pattern as usize);
        for pattern in candidates.filter(|&pattern| wanted(pattern)) {
            let plan = &self.plans[pattern];
            hits.gather(plan.needs.iter().map(|need| need.set));
            plan.windows(text, &hits, &mut windows);
            candidate(pattern, &windows);
        }
        hits.end();
        HITS.set(hits);
        concepts
    }

    fn collect(&self, text: &str, hits: &mut Hits) -> Vec<ConceptHit> {
        let mut spelled = Vec::with_capacity(text.len() + text.len() / 4 + 128);
        spelled.push(b' ');
        let inserted = spell_with_edges(text.as_bytes(), &mut spelled);
        spelled.push(b' ');
        spelled.extend([0; MAX_KEY_BYTES]);

        let mut concepts = Vec::with_capacity(text.len() / 8);
        let mut passed = 0;
        self.finder.find(&spelled, |found| {
            for &(list, _) in found {
                prefetch(&self.memberships, list as usize);
                hits.prefetch_list(list);
            }
            for &(list, at) in found {
                // A key that starts on a space is placed at the word after it.
                let at = at + u32::from(spelled[at as usize] == b' ');
                // Back to an offset of the folded text: less the leading space, and the spaces put in at edges so far.
                passed += inserted[passed..].iter().take_while(|&&space| space < at).count();
                let start = at - 1 - passed as u32;
                let [own, others, ref sets @ ..] = self.memberships[list as usize..] else { continue };
                let (own, others) = sets[..(own + others) as usize].split_at(own as usize);
                own.iter().for_each(|&concept| concepts.push(ConceptHit { start, concept }));
                hits.add(list, others, start);
            }
        });
        concepts
    }
}

impl Plan {
    /// Each hit bounds where a match can start. A window opens where the bounds of all clauses agree.
    fn windows(&self, text: &str, hits: &Hits, windows: &mut Vec<Range<usize>>) {
        windows.clear();
        let offsets = |need: &Need| hits.offsets(need.set);
        let Some(rarest) = self.needs.iter().min_by_key(|need| offsets(need).len()) else {
            return windows.push(0..text.len());
        };
        let starts = |need: &Need, first: u32, last: u32| {
            Some((first.saturating_sub(need.max_offset), last.checked_sub(need.min_offset)?))
        };
        for &offset in offsets(rarest) {
            let agreed = starts(rarest, offset, offset).and_then(|bounds| {
                self.needs.iter().try_fold(bounds, |(earliest, latest), need| {
                    let offsets = offsets(need);
                    // The hits of this clause that a match starting within the bounds could hold.
                    let from = offsets.partition_point(|&offset| offset < earliest.saturating_add(need.min_offset));
                    let to = offsets.partition_point(|&offset| offset <= latest.saturating_add(need.max_offset));
                    let near = offsets.get(from..to)?;
                    let own = starts(need, *near.first()?, *near.last()?)?;
                    Some((earliest.max(own.0), latest.min(own.1)))
                })
            });
            let Some((earliest, latest)) = agreed else { continue };
            match windows.last_mut() {
                Some(last) if earliest as usize <= last.end => last.end = last.end.max(latest as usize + 1),
                _ => windows.push(earliest as usize..latest as usize + 1),
            }
        }
    }
}
