//! Runs the pattern and structural layers over every view of a text, and counts each rule's matches.

use std::ops::Range;

use super::{structure, whitelist::Whitelist};
use crate::{
    Result, RuleSet,
    normalize::Normalized,
    rules::{ConceptHit, RuleFault, RuleRef, Search},
};

pub struct Evidence {
    /// Each match with its bytes in the original text, by rule and then by end.
    pub matches: Vec<(RuleRef, Range<usize>)>,
    /// For each view, where the built-in vocabularies occur.
    pub concepts: Vec<Vec<ConceptHit>>,
}

impl Evidence {
    pub fn gather(
        text: &Normalized,
        rules: &RuleSet,
        wanted: impl Fn(RuleRef) -> bool,
        whitelist: &Whitelist,
    ) -> Result<Self> {
        let mut matches: Vec<(RuleRef, Range<usize>)> = Vec::new();
        let mut concepts = Vec::with_capacity(text.views.len());
        for (view_number, view) in text.views.iter().enumerate() {
            let safe = whitelist.safe_ranges(view);
            for (folder, compiled) in rules.folders().iter().enumerate() {
                let at = |number| RuleRef { folder, number };
                let search = Search { view, wanted: &|number| wanted(at(number)), excused: &|range| safe.hold(range) };
                let mut found = |number, range| matches.push((at(number), text.origin(view_number, range)));
                let hits = search.run(compiled, &mut found)?;
                if folder == 0 {
                    concepts.push(hits);
                }
            }
            if view_number == 0 {
                structure::analyse(text, &mut |rule_id, range| {
                    let rule = rules.find(rule_id).filter(|&rule| wanted(rule) && !safe.hold(&range));
                    matches.extend(rule.map(|rule| (rule, range)));
                });
            }
        }
        matches.sort_unstable_by_key(|(rule, range)| (*rule, range.end));
        Ok(Self { matches, concepts })
    }

    /// Each rule with its number of matches. Several patterns and views may find the same words, so matches
    /// that overlap count once.
    pub fn counts(&self) -> Vec<(RuleRef, usize)> {
        let of_rule = |matches: &[(RuleRef, Range<usize>)]| {
            let mut reached = 0;
            let apart = matches.iter().filter(|(_, range)| {
                let is_apart = range.start >= reached;
                reached = if is_apart { range.end } else { reached };
                is_apart
            });
            (matches[0].0, apart.count())
        };
        self.matches.chunk_by(|a, b| a.0 == b.0).map(of_rule).collect()
    }
}

/// Runs one rule's examples, and verifies its hash if it has one.
pub fn check_rule(rules: &RuleSet, at: RuleRef) -> Vec<RuleFault> {
    let rule = rules.rule(at);
    let mut messages = Vec::new();
    for (examples, should) in [(&rule.examples.should_match, true), (&rule.examples.should_not_match, false)] {
        for example in examples {
            match Evidence::gather(&Normalized::of(example), rules, |rule| rule == at, &Whitelist::default()) {
                Ok(evidence) if evidence.matches.is_empty() != should => {}
                Ok(_) => messages.push(format!("should {}match {example:?}", if should { "" } else { "not " })),
                Err(error) => messages.push(error.to_string()),
            }
        }
    }
    let hash = rule.computed_hash();
    if rule.rule_hash.as_ref().is_some_and(|given| !given.is_empty() && *given != hash) {
        messages.push(format!("rule_hash does not fit the rule; if the change was meant, set it to {hash}"));
    }
    messages.into_iter().map(|message| RuleFault { rule_id: rule.rule_id.clone(), message }).collect()
}
