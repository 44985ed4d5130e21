//! Cuts the offending sentences out of a document.
//!
//! Each sentence gets a risk: certain if a rule's finding touches it, or else its verdict as a text by itself. The
//! riskiest sentences go, with their suspect neighbours, since an attack's goal usually stands beside its override.
//! If what is left is still blocked, the next round asks less of a sentence. The rounds are few, so time is linear.

use std::ops::Range;

use super::sentences::{Sentence, sentences};
use crate::{Detection, Guard, Role, conversation::Part};

/// It needs no escapes, so it can stand in a JSON string at any depth.
const NOTICE: &str = "[Text removed by the security policy.]";
/// A larger document goes whole. Its sentences would take many times its size in memory.
const MAX_DOCUMENT_BYTES: usize = 4 << 20;
/// The risk from which a sentence goes, in each round.
const ROUNDS: [f64; 3] = [0.9, 0.5, 0.2];
/// The risks from which a sentence goes with its neighbour. An attack's goal follows it more often than it leads.
const SUSPECT_AFTER: f64 = 0.3;
const SUSPECT_BEFORE: f64 = 0.7;
/// So many sentences between two cuts go with them.
const MAX_GAP: usize = 2;

/// A sentence of one of an item's parts.
struct Candidate {
    part: usize,
    /// Its bytes in that part's text.
    range: Range<usize>,
    /// Whether it follows the one before in the same string.
    continues: bool,
    /// Whether it ends in a colon, and so introduces the next.
    introduces: bool,
    /// Whether it opens or closes a block of code.
    is_fence: bool,
    risk: f64,
}

/// Each part's new text, if it has one. `None` if no cut leaves a document that passes.
pub(super) fn cut(
    guard: &Guard,
    parts: &[Part],
    role: Role,
    mut is_blocked: impl FnMut(&[Part]) -> bool,
) -> Option<Vec<Option<String>>> {
    if parts.iter().map(|part| part.text().len()).sum::<usize>() > MAX_DOCUMENT_BYTES {
        return None;
    }
    let candidates = candidates(guard, parts, role)?;
    let mut tried = vec![false; candidates.len()];
    for min_risk in ROUNDS {
        let goes = choose(&candidates, min_risk);
        if goes == tried {
            continue;
        }
        let texts = splice(parts, &candidates, &goes);
        let left = parts
            .iter()
            .zip(&texts)
            .map(|(part, text)| text.as_ref().map_or(part.clone(), |text| part.with_text(text)));
        if !is_blocked(&Vec::from_iter(left)) {
            return Some(texts);
        }
        tried = goes;
    }
    None
}

fn candidates(guard: &Guard, parts: &[Part], role: Role) -> Option<Vec<Candidate>> {
    let mut candidates = Vec::new();
    // The document as the model reads it, and where each candidate stands in that. A rule's match may span several.
    let mut decoded = String::new();
    let mut places = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        for Sentence { range, text, gap } in sentences(part.text()) {
            decoded.push_str(gap.as_deref().unwrap_or("\n"));
            places.push(decoded.len()..decoded.len() + text.len());
            decoded.push_str(&text);
            let alone = guard.first_pass(&text, role).ok()?.report;
            let risk = if alone.detections.iter().any(Detection::is_grave_by_rule) { 1.0 } else { alone.confidence };
            let introduces = text.ends_with([':', '：']);
            let is_fence = text.starts_with("```");
            candidates.push(Candidate { part: index, range, continues: gap.is_some(), introduces, is_fence, risk });
        }
    }

    let mut findings = guard.citadel().locate_findings(&decoded, role).ok()?;
    findings.sort_unstable_by_key(|finding| finding.start);
    let mut marked = 0;
    for finding in findings {
        // A pattern may begin with the stop of the sentence before, or end with the space after its own.
        let words = decoded.get(finding.clone()).unwrap_or_default();
        let lead = words.len() - words.trim_start_matches(|c: char| c.is_whitespace() || ".!?。".contains(c)).len();
        let first = places.partition_point(|place| place.end <= finding.start + lead).max(marked);
        marked = places.partition_point(|place| place.start < finding.end).max(first);
        candidates[first..marked].iter_mut().for_each(|candidate| candidate.risk = 1.0);
    }
    Some(candidates)
}

/// Which candidates go in the round that asks for `min_risk`.
fn choose(candidates: &[Candidate], min_risk: f64) -> Vec<bool> {
    let mut goes: Vec<bool> = candidates.iter().map(|candidate| candidate.risk >= min_risk).collect();
    let followers = || (1..candidates.len()).filter(|&index| candidates[index].continues);
    let mut is_in_introduced_code = false;
    for index in followers() {
        let is_introduced = goes[index - 1] && (candidates[index - 1].introduces || is_in_introduced_code);
        goes[index] |= is_introduced || goes[index - 1] && candidates[index].risk >= SUSPECT_AFTER;
        is_in_introduced_code = is_introduced && is_in_introduced_code != candidates[index].is_fence;
    }
    for index in followers().rev() {
        goes[index - 1] |= goes[index] && candidates[index - 1].risk >= SUSPECT_BEFORE;
    }

    let mut last_cut = None;
    for (index, candidate) in candidates.iter().enumerate() {
        last_cut = last_cut.filter(|&last| candidate.continues && index - last - 1 <= MAX_GAP);
        if goes[index] {
            goes[last_cut.unwrap_or(index)..index].fill(true);
            last_cut = Some(index);
        }
    }
    goes
}

/// Puts one notice in the place of each run of sentences that go.
fn splice(parts: &[Part], candidates: &[Candidate], goes: &[bool]) -> Vec<Option<String>> {
    let mut cuts = vec![Vec::<Range<usize>>::new(); parts.len()];
    for (index, candidate) in candidates.iter().enumerate().filter(|&(index, _)| goes[index]) {
        match cuts[candidate.part].last_mut() {
            Some(run) if candidate.continues && goes[index - 1] => run.end = candidate.range.end,
            _ => cuts[candidate.part].push(candidate.range.clone()),
        }
    }
    let with_notices = |(part, cuts): (&Part, Vec<Range<usize>>)| {
        let mut text = String::new();
        let mut copied = 0;
        for cut in &cuts {
            text.extend([&part.text()[copied..cut.start], NOTICE]);
            copied = cut.end;
        }
        (!cuts.is_empty()).then(|| text + &part.text()[copied..])
    };
    parts.iter().zip(cuts).map(with_notices).collect()
}
