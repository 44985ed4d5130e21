//! The prefilter: one automaton over the literals of all patterns, which says where each pattern could match.

use std::{
    cell::RefCell,
    collections::{BTreeMap, BTreeSet},
    ops::Range,
};

use daachorse::DoubleArrayAhoCorasick;
use serde::{Deserialize, Serialize};

use super::literals::{Clause, Literal, spell_with_edges};

/// Shorter keys are everywhere, so they are only used by a pattern that has nothing better.
const SHORTEST_KEY: usize = 4;
const MOST_CLAUSES: usize = 4;
/// A key may end on the space after its literal.
const SLACK: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Index {
    #[serde(with = "automaton")]
    automaton: DoubleArrayAhoCorasick<u32>,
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
    longest: u32,
}

#[derive(Serialize, Deserialize)]
struct Need {
    set: u32,
    nearest: u32,
    furthest: u32,
}

/// A vocabulary's phrase that ends at an offset of the folded text.
#[derive(Clone, Copy)]
pub struct ConceptHit {
    pub end: u32,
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
        self.sets.push(phrases.iter().map(Literal::key).filter(|key| key.len() >= SHORTEST_KEY).collect());
        self.concepts += 1;
    }

    /// Patterns are numbered in the order added.
    pub fn add_pattern(&mut self, clauses: &[Clause], longest: u32) {
        let usable =
            clauses.iter().enumerate().filter(|(rank, clause)| *rank == 0 || clause.shortest() >= SHORTEST_KEY);
        let need = |(_, clause): (usize, &Clause)| {
            let keys: BTreeSet<Vec<u8>> = clause.literals.iter().map(Literal::key).collect();
            let set = *self.set_numbers.entry(keys).or_insert_with_key(|keys| {
                self.sets.push(keys.clone());
                self.sets.len() as u32 - 1
            });
            Need { set, nearest: clause.nearest, furthest: clause.furthest.saturating_add(SLACK) }
        };
        let needs = usable.take(MOST_CLAUSES).map(need).collect();
        self.plans.push(Plan { needs, longest });
    }

    pub fn build(self) -> Result<Index, String> {
        // An automaton needs a key, and folded text never holds this one.
        let mut sets_of_key: BTreeMap<&[u8], Vec<u32>> = BTreeMap::from([(&b"\0"[..], Vec::new())]);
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
        let automaton = DoubleArrayAhoCorasick::new(sets_of_key.keys()).map_err(|error| error.to_string())?;
        Ok(Index { automaton, keys, memberships, concepts: self.concepts, woken, always, plans: self.plans })
    }
}

/// Where each set's keys end in the text at hand. It is kept between scans, to spare the allocations.
#[derive(Default)]
struct Hits {
    ends: Vec<Vec<u32>>,
    touched: Vec<u32>,
}

impl Index {
    /// Reads a folded text once. Gives `candidate` each wanted pattern that could match, with the windows to search.
    pub fn search(
        &self,
        text: &str,
        wanted: impl Fn(usize) -> bool,
        mut candidate: impl FnMut(usize, &[Range<usize>]),
    ) -> Vec<ConceptHit> {
        thread_local!(static HITS: RefCell<Hits> = RefCell::default());
        let mut hits = HITS.take();
        hits.ends.resize_with(hits.ends.len().max(self.woken.len()), Vec::new);
        let concepts = self.collect(text, &mut hits);
        let mut windows = Vec::new();
        for &pattern in hits.touched.iter().flat_map(|&set| &self.woken[set as usize]).chain(&self.always) {
            let plan = &self.plans[pattern as usize];
            if plan.needs.iter().all(|need| !hits.ends[need.set as usize].is_empty()) && wanted(pattern as usize) {
                plan.windows(text, &hits, &mut windows);
                candidate(pattern as usize, &windows);
            }
        }
        for set in hits.touched.drain(..) {
            hits.ends[set as usize].clear();
            hits.ends[set as usize].shrink_to(256);
        }
        HITS.set(hits);
        concepts
    }

    fn collect(&self, text: &str, hits: &mut Hits) -> Vec<ConceptHit> {
        let mut found: Vec<(u32, u32)> = Vec::with_capacity(text.len() / 4);
        let mut stepper = self.automaton.find_overlapping_stepper();
        stepper.consume(b' ');
        let mut step = |byte, end: usize| {
            stepper.consume(byte);
            for key in stepper.matches() {
                found.push((key.value(), end as u32));
            }
        };
        spell_with_edges(text.as_bytes(), &mut step);
        step(b' ', text.len());

        let mut concepts = Vec::new();
        for (key, end) in found {
            for &set in &self.memberships[self.keys[key as usize] as usize..self.keys[key as usize + 1] as usize] {
                if set < self.concepts {
                    concepts.push(ConceptHit { end, concept: set });
                    continue;
                }
                let ends = &mut hits.ends[set as usize];
                if ends.is_empty() {
                    hits.touched.push(set);
                }
                ends.push(end);
            }
        }
        concepts
    }
}

impl Plan {
    /// Each hit bounds where a match can start. A window opens where the bounds of all clauses agree.
    fn windows(&self, text: &str, hits: &Hits, windows: &mut Vec<Range<usize>>) {
        windows.clear();
        let ends = |need: &Need| &hits.ends[need.set as usize];
        let Some(rarest) = self.needs.iter().min_by_key(|need| ends(need).len()) else {
            return windows.push(0..text.len());
        };
        let starts = |need: &Need, first: u32, last: u32| {
            Some((first.saturating_sub(need.furthest), last.checked_sub(need.nearest)?))
        };
        for &end in ends(rarest) {
            let agreed = starts(rarest, end, end).and_then(|bounds| {
                self.needs.iter().try_fold(bounds, |(earliest, latest), need| {
                    let ends = ends(need);
                    let from = ends.partition_point(|&end| end < earliest.saturating_add(need.nearest));
                    let to = ends.partition_point(|&end| end <= latest.saturating_add(need.furthest));
                    let near = ends.get(from..to)?;
                    let own = starts(need, *near.first()?, *near.last()?)?;
                    Some((earliest.max(own.0), latest.min(own.1)))
                })
            });
            let Some((earliest, latest)) = agreed else { continue };
            let end = text.ceil_char_boundary(latest.saturating_add(self.longest) as usize);
            match windows.last_mut() {
                Some(last) if earliest as usize <= last.end => last.end = last.end.max(end),
                _ => windows.push(text.floor_char_boundary(earliest as usize)..end),
            }
        }
    }
}

mod automaton {
    use daachorse::DoubleArrayAhoCorasick;
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<S: Serializer>(automaton: &DoubleArrayAhoCorasick<u32>, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&automaton.serialize())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<DoubleArrayAhoCorasick<u32>, D::Error> {
        let read = DoubleArrayAhoCorasick::deserialize(<&[u8]>::deserialize(deserializer)?);
        read.map(|(automaton, _)| automaton).map_err(D::Error::custom)
    }
}
