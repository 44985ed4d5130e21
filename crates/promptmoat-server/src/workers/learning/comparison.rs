//! Measures a challenger and the champion on the same rows, and says whether to promote.

use promptmoat::Role;

use super::{
    labels::Labels,
    measure::{Candidate, regression_set},
    registry::Registry,
};
use crate::{
    domain::{
        clock::now_ms,
        comparison::{Comparison, HELD_BACK, Pair, PredictionPair, REGRESSION, SetComparison, SweepPoint, objection},
        config::Config,
        error::{Error, Result},
        figures::Figures,
        model::ModelStatus,
        model_kind::ModelKind,
    },
    pipeline::tenants::{Engine, global_policy},
    workers::{background::at_low_priority, jobs::JobOutcome},
};

/// Compares a version, or the challenger if none is named, with the champion. The registry keeps the result.
pub(crate) async fn compare_models(
    registry: &Registry<'_>,
    config: &Config,
    kind: ModelKind,
    version: Option<i64>,
) -> Result<Comparison> {
    let champion = registry.champion(kind).await?;
    let challenger = registry.find(kind, version).await?;
    if champion.version == challenger.version {
        return Err(Error::Invalid(format!("{} is the champion: name another version", champion.name())));
    }
    let mut held_back = match kind {
        ModelKind::PromptInjection | ModelKind::PromptAnomaly => Labels::gather(registry.store).await?.held_back,
        // Labels are about prompts.
        _ => Vec::new(),
    };
    held_back.retain(|row| kind == ModelKind::PromptInjection || row.role == Role::User);
    let champion_file = registry.store.model_file(&champion).await?;
    let challenger_file = registry.store.model_file(&challenger).await?;
    let policy = global_policy(config, registry.store).await?;
    let config = config.clone();
    let sets = at_low_priority(move || {
        let rules = Engine::new(&config)?.rules;
        let old = Candidate::load(kind, &champion_file, &policy, &rules)?;
        let new = Candidate::load(kind, &challenger_file, &policy, &rules)?;
        let sets = [(HELD_BACK, held_back), (REGRESSION, regression_set(kind)?)];
        let sets = sets.iter().filter(|(_, rows)| !rows.is_empty());
        sets.map(|(name, rows)| Ok((*name, [old.predict(rows)?, new.predict(rows)?]))).collect::<Result<Vec<_>>>()
    });
    let sets = sets.await?;

    let all: PredictionPair =
        [0, 1].map(|side| sets.iter().flat_map(|(_, predicted)| predicted[side].clone()).collect());
    let sets: Vec<_> = sets.iter().map(|(name, predicted)| SetComparison::of(name, predicted)).collect();
    let point = |tenths| {
        let threshold = f64::from(tenths) / 10.0;
        SweepPoint { threshold, figures: Pair::of(&all, |predictions| Figures::above(threshold, predictions)) }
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
    registry.store.set_comparison(&comparison).await?;
    Ok(comparison)
}

/// The job that compares every challenger.
pub(crate) async fn compare_challengers(registry: &Registry<'_>, config: &Config) -> Result<JobOutcome> {
    let mut lines = Vec::new();
    for model in registry.store.models_in_use().await?.iter().filter(|model| model.status == ModelStatus::Challenger) {
        let comparison = compare_models(registry, config, model.kind, Some(model.version)).await?;
        lines.push(format!("{}: {}", model.kind.as_str(), comparison.recommendation));
    }
    Ok(if lines.is_empty() {
        JobOutcome::skipped("There is no challenger to compare.")
    } else {
        JobOutcome::done(lines.join("\n"))
    })
}
