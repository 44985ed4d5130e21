//! The prefilter: one search for the literals of all patterns, which says where each pattern could match.

use std::{
    cell::RefCell,
    collections::{BTreeMap, BTreeSet},
    ops::Range,
};

use serde::{Deserialize, Serialize};

use super::{
    keys::{KeyFinder, LONGEST_KEY, SHORTEST_KEY},
    literals::{Clause, Literal, spell_with_edges},
};

/// Shorter keys are everywhere, so they are only used by a pattern that has nothing better.
const TELLING_KEY: usize = 4;
const MOST_CLAUSES: usize = 3;
/// A key's place is off by one where it starts with a space.
const SLACK: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Index {
    finder: KeyFinder,
    /// For each key, its range in `memberships`.
    keys: Vec<u32>,
    /// The sets that each key belongs to. The first sets are the concepts.
    memberships: Vec<u32>,
    concepts: u32,
    /// For each set, the patterns whose most telling clause it is.
    woken: Vec<Vec<u32>>,
    /// The patterns that have no literal to wait for.
    always: Vec<u32>,
    plans: Vec<Plan>,
}

#[derive(Serialize, Deserialize)]
struct Plan {
    needs: Vec<Need>,
}

#[derive(Serialize, Deserialize)]
struct Need {
    set: u32,
    nearest: u32,
    furthest: u32,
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
        self.sets.push(phrases.iter().map(Literal::key).filter(|key| key.len() >= TELLING_KEY).collect());
        self.concepts += 1;
    }

    /// Patterns are numbered in the order added.
    pub fn add_pattern(&mut self, clauses: &[Clause]) {
        let usable = clauses
            .iter()
            .enumerate()
            .filter(|(rank, clause)| clause.shortest() >= if *rank == 0 { SHORTEST_KEY } else { TELLING_KEY });
        let need = |(_, clause): (usize, &Clause)| {
            let keys: BTreeSet<Vec<u8>> = clause.literals.iter().map(Literal::key).collect();
            let set = *self.set_numbers.entry(keys).or_insert_with_key(|keys| {
                self.sets.push(keys.clone());
                self.sets.len() as u32 - 1
            });
            Need { set, nearest: clause.nearest.saturating_sub(SLACK), furthest: clause.furthest.saturating_add(SLACK) }
        };
        let needs = usable.take(MOST_CLAUSES).map(need).collect();
        self.plans.push(Plan { needs });
    }

    pub fn build(self) -> Index {
        let mut sets_of_key: BTreeMap<&[u8], Vec<u32>> = BTreeMap::new();
        for (set, keys) in (0..).zip(&self.sets) {
            keys.iter().for_each(|key| sets_of_key.entry(key).or_default().push(set));
        }
        let (mut keys, mut memberships) = (vec![0], Vec::new());
        for sets in sets_of_key.values() {
            memberships.extend(sets);
            keys.push(memberships.len() as u32);
        }
        let (mut woken, mut always) = (vec![Vec::new(); self.sets.len()], Vec::new());
        for (pattern, plan) in (0..).zip(&self.plans) {
            plan.needs.first().map_or(&mut always, |need| &mut woken[need.set as usize]).push(pattern);
        }
        let finder = KeyFinder::new(sets_of_key.keys().copied());
        Index { finder, keys, memberships, concepts: self.concepts, woken, always, plans: self.plans }
    }
}

/// Where each set's keys start in the text at hand. It is kept between scans, to spare the allocations.
#[derive(Default)]
struct Hits {
    offsets: Vec<Vec<u32>>,
    touched: Vec<u32>,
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
        hits.offsets.resize_with(hits.offsets.len().max(self.woken.len()), Vec::new);
        let concepts = self.collect(text, &mut hits);
        let mut windows = Vec::new();
        for &pattern in hits.touched.iter().flat_map(|&set| &self.woken[set as usize]).chain(&self.always) {
            let plan = &self.plans[pattern as usize];
            if plan.needs.iter().all(|need| !hits.offsets[need.set as usize].is_empty()) && wanted(pattern as usize) {
                plan.windows(text, &hits, &mut windows);
                candidate(pattern as usize, &windows);
            }
        }
        for set in hits.touched.drain(..) {
            hits.offsets[set as usize].clear();
            hits.offsets[set as usize].shrink_to(256);
        }
        HITS.set(hits);
        concepts
    }

    fn collect(&self, text: &str, hits: &mut Hits) -> Vec<ConceptHit> {
        let mut spelled = Vec::with_capacity(2 * text.len() + 2 + LONGEST_KEY);
        spelled.push(b' ');
        let inserted = spell_with_edges(text.as_bytes(), &mut spelled);
        spelled.push(b' ');
        spelled.extend([0; LONGEST_KEY]);

        let (mut concepts, mut passed) = (Vec::with_capacity(text.len() / 16), 0);
        self.finder.find(&spelled, |key, at| {
            // A key that starts on a space is placed at the word after it.
            let at = at + usize::from(spelled[at] == b' ');
            passed += inserted[passed..].iter().take_while(|&&space| (space as usize) < at).count();
            let start = (at - 1 - passed) as u32;
            for &set in &self.memberships[self.keys[key as usize] as usize..self.keys[key as usize + 1] as usize] {
                if set < self.concepts {
                    concepts.push(ConceptHit { start, concept: set });
                    continue;
                }
                let offsets = &mut hits.offsets[set as usize];
                if offsets.is_empty() {
                    hits.touched.push(set);
                }
                offsets.push(start);
            }
        });
        concepts
    }
}

impl Plan {
    /// Each hit bounds where a match can start. A window opens where the bounds of all clauses agree.
    fn windows(&self, text: &str, hits: &Hits, windows: &mut Vec<Range<usize>>) {
        windows.clear();
        let offsets = |need: &Need| &hits.offsets[need.set as usize];
        let Some(rarest) = self.needs.iter().min_by_key(|need| offsets(need).len()) else {
            return windows.push(0..text.len());
        };
        let starts = |need: &Need, first: u32, last: u32| {
            Some((first.saturating_sub(need.furthest), last.checked_sub(need.nearest)?))
        };
        for &offset in offsets(rarest) {
            let agreed = starts(rarest, offset, offset).and_then(|bounds| {
                self.needs.iter().try_fold(bounds, |(earliest, latest), need| {
                    let offsets = offsets(need);
                    let from = offsets.partition_point(|&offset| offset < earliest.saturating_add(need.nearest));
                    let to = offsets.partition_point(|&offset| offset <= latest.saturating_add(need.furthest));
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
