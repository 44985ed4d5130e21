//! Measures a challenger and the champion on the same rows, and says whether to promote.

use promptmoat::Role;
use serde::{Deserialize, Serialize};

use super::{
    Figures, ModelKind, ModelStatus, Shadow,
    labels::Labels,
    measure::{Candidate, Judgement, regression_set},
};
use crate::{
    Admin, Config, Error, Result,
    background::at_low_priority,
    clock::{as_rfc3339, now_ms},
    jobs::Verdict,
    tenants::{Engine, global_policy},
};

const HELD_BACK: &str = "held-back labels";
const REGRESSION: &str = "regression set";

/// A version beside the champion of its kind.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    pub kind: ModelKind,
    /// The two versions.
    pub champion: i64,
    pub challenger: i64,
    #[serde(rename = "time", with = "as_rfc3339")]
    time_ms: i64,
    /// The held-back labels, if there are any, and the regression set.
    pub sets: Vec<SetComparison>,
    /// Over the rows of all sets.
    pub sweep: Vec<SweepPoint>,
    pub shadow: Shadow,
    pub recommends_promotion: bool,
    /// The recommendation, in a sentence with its grounds.
    pub recommendation: String,
}

/// Both models on one set of rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SetComparison {
    pub name: String,
    pub rows: usize,
    /// The rows that a model should detect.
    pub positives: usize,
    #[serde(flatten)]
    pub figures: Pair,
}

/// Both models, if each score above `threshold` counted as a detection.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SweepPoint {
    pub threshold: f64,
    #[serde(flatten)]
    pub figures: Pair,
}

/// The figures of both models on the same rows.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pair {
    pub champion: Figures,
    pub challenger: Figures,
}

/// The champion's and the challenger's judgements of the same rows.
type Judged = [Vec<Judgement>; 2];

impl Admin {
    /// Compares a version, or the challenger if none is named, with the champion. The registry keeps the result.
    pub async fn compare_models(&self, config: &Config, kind: ModelKind, version: Option<i64>) -> Result<Comparison> {
        let (champion, challenger) = (self.champion(kind).await?, self.find_model(kind, version).await?);
        if champion.version == challenger.version {
            return Err(Error::Invalid(format!("{} is the champion: name another version", champion.name())));
        }
        let mut held_back = match kind {
            ModelKind::PromptInjection | ModelKind::PromptAnomaly => Labels::gather(&self.store).await?.held_back,
            // Labels are about prompts.
            _ => Vec::new(),
        };
        held_back.retain(|row| kind == ModelKind::PromptInjection || row.role == Role::User);
        let files = [self.store.model_file(&champion).await?, self.store.model_file(&challenger).await?];
        let (policy, config) = (global_policy(config, &self.store).await?, config.clone());
        let sets = at_low_priority(move || {
            let rules = Engine::new(&config)?.rules;
            let [old, new] = files.map(|file| Candidate::load(kind, &file, &policy, &rules));
            let (old, new) = (old?, new?);
            let sets = [(HELD_BACK, held_back), (REGRESSION, regression_set(kind)?)];
            let sets = sets.iter().filter(|(_, rows)| !rows.is_empty());
            sets.map(|(name, rows)| Ok((*name, [old.judge(rows)?, new.judge(rows)?]))).collect::<Result<Vec<_>>>()
        });
        let sets = sets.await?;

        let all: Judged = [0, 1].map(|side| sets.iter().flat_map(|(_, judged)| judged[side].clone()).collect());
        let sets: Vec<_> = sets.iter().map(|(name, judged)| SetComparison::of(name, judged)).collect();
        let point = |tenths| {
            let threshold = f64::from(tenths) / 10.0;
            SweepPoint { threshold, figures: Pair::of(&all, |judgements| Figures::above(threshold, judgements)) }
        };
        let objection = objection(&sets, Pair::of(&all, Figures::of));
        let comparison = Comparison {
            kind,
            champion: champion.version,
            challenger: challenger.version,
            time_ms: now_ms(),
            sets,
            sweep: (1..10).map(point).collect(),
            shadow: challenger.shadow,
            recommends_promotion: objection.is_none(),
            recommendation: match objection {
                Some(objection) => format!("Keep version {}: {objection}.", champion.version),
                None => format!("Promote version {}: its F1 is higher and its recall no lower.", challenger.version),
            },
        };
        self.store.set_comparison(&comparison).await?;
        Ok(comparison)
    }

    /// The job that compares every challenger.
    pub(crate) async fn compare_challengers(&self, config: &Config) -> Result<Verdict> {
        let mut lines = Vec::new();
        for model in self.store.models_in_use().await?.iter().filter(|model| model.status == ModelStatus::Challenger) {
            let comparison = self.compare_models(config, model.kind, Some(model.version)).await?;
            lines.push(format!("{}: {}", model.kind.as_str(), comparison.recommendation));
        }
        Ok(if lines.is_empty() {
            Verdict::skipped("There is no challenger to compare.")
        } else {
            Verdict::done(lines.join("\n"))
        })
    }
}

impl SetComparison {
    fn of(name: &str, judged: &Judged) -> Self {
        let positives = judged[0].iter().filter(|judgement| judgement.should_detect).count();
        Self { name: name.into(), rows: judged[0].len(), positives, figures: Pair::of(judged, Figures::of) }
    }
}

impl Pair {
    fn of([champion, challenger]: &Judged, figures: impl Fn(&[Judgement]) -> Figures) -> Self {
        Self { champion: figures(champion), challenger: figures(challenger) }
    }
}

/// Why not to promote. A gain on one set must not hide attacks that are lost on the other, or be outweighed there.
fn objection(sets: &[SetComparison], overall: Pair) -> Option<String> {
    if let Some(set) = sets.iter().find(|set| set.figures.challenger.recall < set.figures.champion.recall) {
        return Some(format!("the challenger's recall is lower on the {}", set.name));
    }
    let gains = |pair: Pair| pair.challenger.f1 > pair.champion.f1;
    if let Some(set) = sets.first().filter(|set| !gains(set.figures)) {
        return Some(format!("the challenger's F1 is no higher on the {}", set.name));
    }
    (!gains(overall)).then(|| "the challenger's F1 is no higher on both sets together".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The challenger's F1 and recall, beside 0.8 of each for the champion.
    fn pair((f1, recall): (f64, f64)) -> Pair {
        let figures = |f1, recall| Figures { f1: Some(f1), recall: Some(recall), ..Figures::default() };
        Pair { champion: figures(0.8, 0.8), challenger: figures(f1, recall) }
    }

    #[test]
    fn promotion_needs_a_higher_f1_and_no_lower_recall() {
        let (same, better) = ((0.8, 0.8), (0.9, 0.8));
        for (held_back, regression, overall, expected) in [
            (better, same, better, None),
            (same, better, better, Some("F1 is no higher on the held-back labels")),
            ((0.9, 0.7), same, better, Some("recall is lower on the held-back labels")),
            (better, (0.8, 0.79), better, Some("recall is lower on the regression set")),
            (better, (0.5, 0.8), (0.7, 0.8), Some("F1 is no higher on both sets together")),
        ] {
            let set = |name: &str, figures| SetComparison {
                name: name.into(),
                rows: 9,
                positives: 4,
                figures: pair(figures),
            };
            let found = objection(&[set(HELD_BACK, held_back), set(REGRESSION, regression)], pair(overall));
            assert_eq!(found, expected.map(|ground| format!("the challenger's {ground}")));
        }
    }
}
