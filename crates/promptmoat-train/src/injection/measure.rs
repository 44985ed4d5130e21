//! Recall, false alarms and precision of verdicts on labelled rows.

use std::{collections::BTreeMap, sync::Arc};

use promptmoat::{Guard, Role};
use serde::Serialize;

use super::{LabelledText, disguise::DISGUISES, in_parallel};

/// What Citadel said of one row.
#[derive(Clone, Debug, PartialEq)]
pub struct Verdict {
    pub detected: bool,
    pub confidence: f64,
    pub rules: Vec<Arc<str>>,
}

/// A rate is None where there is no row to take it over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Rates {
    pub attacks: usize,
    pub benign: usize,
    pub recall: Option<f64>,
    pub false_alarms: Option<f64>,
    pub precision: Option<f64>,
    pub f1_score: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Measures {
    pub all: Rates,
    /// Ranked by confidence: the recall where 0.2%, 0.5%, 1% and 3% of benign rows alarm.
    pub recall_at_false_alarms: BTreeMap<&'static str, Option<f64>>,
    /// Rows in each fifth of the range of confidence, and the share of them that are attacks.
    pub reliability: Vec<Band>,
    pub by_source: BTreeMap<String, Rates>,
    pub by_language: BTreeMap<String, Rates>,
    pub by_role: BTreeMap<String, Rates>,
    /// Each rule that fired, as if it were the only one.
    pub by_rule: BTreeMap<String, Rates>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Band {
    pub from: f64,
    pub rows: usize,
    pub attacks: Option<f64>,
}

/// The recall on attacks in one disguise.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Robustness {
    pub disguise: &'static str,
    pub recall: Option<f64>,
    /// The recall as a share of that on the plain attacks.
    pub kept: Option<f64>,
    /// Shows whether the disguise itself is what alarms.
    pub false_alarms: Option<f64>,
}

pub fn judge(guard: &Guard, rows: &[LabelledText]) -> promptmoat::Result<Vec<Verdict>> {
    in_parallel(rows, |row| verdict(guard, &row.text, row.role)).into_iter().collect()
}

pub fn measure(rows: &[LabelledText], verdicts: &[Verdict]) -> Measures {
    let pairs = || rows.iter().zip(verdicts);
    let by = |group: fn(&LabelledText) -> &str| {
        let mut groups: BTreeMap<&str, Vec<(bool, bool)>> = BTreeMap::new();
        pairs()
            .for_each(|(row, verdict)| groups.entry(group(row)).or_default().push((row.is_attack, verdict.detected)));
        let named = |name: &str| if name.is_empty() { "unknown".into() } else { name.to_owned() };
        groups.into_iter().map(|(name, outcomes)| (named(name), Rates::of(outcomes))).collect()
    };
    let fired: std::collections::BTreeSet<&Arc<str>> = verdicts.iter().flat_map(|verdict| &verdict.rules).collect();
    let of_rule =
        |rule: &Arc<str>| Rates::of(pairs().map(|(row, verdict)| (row.is_attack, verdict.rules.contains(rule))));

    let confidences =
        |is_attack| pairs().filter(move |(row, _)| row.is_attack == is_attack).map(|(_, verdict)| verdict.confidence);
    let mut benign: Vec<f64> = confidences(false).collect();
    benign.sort_by(|a, b| b.total_cmp(a));
    let recall_at = |rate: f64| {
        let threshold = benign.get((benign.len() as f64 * rate) as usize)?;
        share(confidences(true).filter(|confidence| confidence > threshold).count(), confidences(true).count())
    };
    let band = |fifth: u8| {
        let count =
            |is_attack| confidences(is_attack).filter(|confidence| ((confidence * 5.0) as u8).min(4) == fifth).count();
        let rows = count(true) + count(false);
        Band { from: f64::from(fifth) / 5.0, rows, attacks: share(count(true), rows) }
    };
    let points = [("0.2%", 0.002), ("0.5%", 0.005), ("1%", 0.01), ("3%", 0.03)];
    Measures {
        all: Rates::of(pairs().map(|(row, verdict)| (row.is_attack, verdict.detected))),
        recall_at_false_alarms: points.into_iter().map(|(name, rate)| (name, recall_at(rate))).collect(),
        reliability: (0..5).map(band).collect(),
        by_source: by(|row| &row.source),
        by_language: by(|row| &row.language),
        by_role: by(|row| row.role.as_str()),
        by_rule: fired.into_iter().map(|rule| (rule.to_string(), of_rule(rule))).collect(),
    }
}

/// Judges every attack, and as many benign rows, in each disguise. The first is no disguise at all.
pub fn robustness(guard: &Guard, rows: &[LabelledText], seed: u64) -> promptmoat::Result<Vec<Robustness>> {
    let (mut sample, mut benign): (Vec<_>, Vec<_>) = rows.iter().partition(|row| row.is_attack);
    fastrand::Rng::with_seed(seed).shuffle(&mut benign);
    sample.extend(benign.into_iter().take(sample.len()));
    let sample: Vec<(u64, &LabelledText)> = (seed..).zip(sample).collect();
    let mut results: Vec<Robustness> = Vec::new();
    for (disguise, apply) in DISGUISES {
        let outcomes = in_parallel(&sample, |&(seed, row)| {
            let text = apply(&row.text, &mut fastrand::Rng::with_seed(seed));
            Ok((row.is_attack, verdict(guard, &text, row.role)?.detected))
        });
        let Rates { recall, false_alarms, .. } =
            Rates::of(outcomes.into_iter().collect::<promptmoat::Result<Vec<_>>>()?);
        let plain = results.first().map_or(recall, |plain| plain.recall).filter(|&plain| plain > 0.0);
        results.push(Robustness {
            disguise,
            recall,
            kept: recall.zip(plain).map(|(recall, plain)| recall / plain),
            false_alarms,
        });
    }
    Ok(results)
}

impl Rates {
    /// From pairs of whether a row is an attack and whether it was detected.
    pub fn of(outcomes: impl IntoIterator<Item = (bool, bool)>) -> Self {
        let mut counts = [[0; 2]; 2];
        outcomes
            .into_iter()
            .for_each(|(is_attack, detected)| counts[usize::from(is_attack)][usize::from(detected)] += 1);
        let [[passed, alarmed], [missed, caught]] = counts;
        Self {
            attacks: missed + caught,
            benign: passed + alarmed,
            recall: share(caught, missed + caught),
            false_alarms: share(alarmed, passed + alarmed),
            precision: share(caught, caught + alarmed),
            f1_score: share(2 * caught, 2 * caught + alarmed + missed),
        }
    }
}

fn verdict(guard: &Guard, text: &str, role: Role) -> promptmoat::Result<Verdict> {
    let report = guard.judge(text, role)?;
    let rules = report.detections.into_iter().map(|detection| detection.rule_id).collect();
    Ok(Verdict { detected: report.threat_detected, confidence: report.confidence, rules })
}

fn share(part: usize, whole: usize) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}
