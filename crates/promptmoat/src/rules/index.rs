//! The prefilter: one search for the literals of all patterns, which says where each pattern could match.

use std::{
    cell::RefCell,
    collections::{BTreeMap, BTreeSet},
    ops::Range,
};

use serde::{Deserialize, Serialize};

use super::{
    hits::Hits,
    keys::{KeyFinder, LONGEST_KEY, SHORTEST_KEY},
    literals::{Clause, Literal, spell_with_edges},
};
use crate::prefetch::prefetch;

/// Shorter keys are everywhere, so they are only used by a pattern that has nothing better.
const TELLING_KEY: usize = 4;
const MOST_CLAUSES: usize = 3;
/// A key's place is off by one where it starts with a space.
const SLACK: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Index {
    finder: KeyFinder,
    /// Lists of the sets that keys belong to: the number of concepts and of other sets, and then those. A key's
    /// value is where its list is.
    memberships: Vec<u32>,
    /// For each set, the patterns whose most telling clause it is.
    woken: Vec<Vec<Sleeper>>,
    /// The patterns that have no literal to wait for.
    always: Vec<u32>,
    plans: Vec<Plan>,
}

/// A pattern, with the sets of its other clauses at hand, since most that wake lack one of them.
#[derive(Clone, Serialize, Deserialize)]
struct Sleeper {
    pattern: u32,
    other_sets: [u32; MOST_CLAUSES - 1],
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
        let (mut lists, mut memberships) = (BTreeMap::new(), Vec::new());
        let finder = KeyFinder::new(sets_of_key.iter().map(|(&key, sets)| {
            let list = lists.entry(sets).or_insert_with(|| {
                let (start, concepts) = (memberships.len(), sets.partition_point(|&set| set < self.concepts));
                memberships.extend([concepts as u32, (sets.len() - concepts) as u32].iter().chain(sets));
                start as u32
            });
            (key, *list)
        }));
        let (mut woken, mut always) = (vec![Vec::new(); self.sets.len()], Vec::new());
        for (pattern, plan) in (0..).zip(&self.plans) {
            match plan.needs.split_first() {
                Some((first, others)) => {
                    let other_sets = std::array::from_fn(|rank| others.get(rank).unwrap_or(first).set);
                    woken[first.set as usize].push(Sleeper { pattern, other_sets });
                }
                None => always.push(pattern),
            }
        }
        Index { finder, memberships, woken, always, plans: self.plans }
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
        hits.begin(self.memberships.len(), self.woken.len());
        let concepts = self.collect(text, &mut hits);
        let mut patterns = Vec::new();
        for &set in hits.sets() {
            let has_all = |sleeper: &&Sleeper| sleeper.other_sets.iter().fold(true, |all, &set| all & hits.has(set));
            self.woken[set as usize].iter().filter(has_all).for_each(|sleeper| patterns.push(sleeper.pattern));
        }
        let mut windows = Vec::new();
        for pattern in
            patterns.iter().chain(&self.always).map(|&pattern| pattern as usize).filter(|&pattern| wanted(pattern))
        {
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
        spelled.extend([0; LONGEST_KEY]);

        let (mut concepts, mut passed) = (Vec::with_capacity(text.len() / 8), 0);
        self.finder.find(&spelled, |found| {
            for &(list, _) in found {
                prefetch(&self.memberships, list as usize);
                hits.foresee(list);
            }
            for &(list, at) in found {
                // A key that starts on a space is placed at the word after it.
                let at = at + u32::from(spelled[at as usize] == b' ');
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
