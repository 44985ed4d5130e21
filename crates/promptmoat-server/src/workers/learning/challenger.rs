//! The jobs that gather feedback and train a challenger on it.

use promptmoat::{Policy, RuleSet, internal::injection::InjectionModel};
use promptmoat_train::injection::refine;
use serde_json::json;

use super::{
    labels::Labels,
    measure::{Candidate, anchors},
    registry::{Origin, Registry},
};
use crate::{
    domain::{
        clock::{HOUR_MS, now_ms},
        error::{Error, Result},
        model::ModelStatus,
        model_kind::ModelKind,
    },
    store::Store,
    workers::{background::at_low_priority, jobs::JobOutcome},
};

const KIND: ModelKind = ModelKind::PromptInjection;
/// A text that nobody has labelled by then is deleted, even if `data_retention` would keep it.
const UNREVIEWED_DAYS: i64 = 30;

pub(crate) async fn gather_feedback(store: &Store) -> Result<JobOutcome> {
    let deleted = store.delete_unreviewed_texts(now_ms() - UNREVIEWED_DAYS * 24 * HOUR_MS).await?;
    let labels = Labels::gather(store).await?;
    let outlook = labels.shortfall().unwrap_or("That is enough to train a challenger.".into());
    Ok(JobOutcome::done(format!(
        "{labels} {outlook} Unlabelled texts deleted after {UNREVIEWED_DAYS} days: {deleted}."
    )))
}

pub(crate) async fn train_challenger(registry: &Registry<'_>) -> Result<JobOutcome> {
    let labels = Labels::gather(registry.store).await?;
    if let Some(shortfall) = labels.shortfall() {
        return Ok(JobOutcome::skipped(format!("{shortfall} {labels} The champion stays in place.")));
    }
    let champion = registry.champion(KIND).await?;
    let data_sha256 = Some(labels.sha256());
    let same = registry.versions(KIND).await?.into_iter().find(|model| {
        let is_of_this_champion = model.parent == Some(champion.version) && model.created_ms >= champion.created_ms;
        model.data_sha256 == data_sha256 && (model.status == ModelStatus::Champion || is_of_this_champion)
    });
    if let Some(same) = same {
        return Ok(JobOutcome::skipped(format!("No new labels to train on since {}. {labels}", same.name())));
    }

    let summary = labels.to_string();
    let file = registry.store.model_file(&champion).await?;
    let trained = at_low_priority(move || {
        let mut rows = labels.training;
        let feedback = rows.len();
        let anchors = anchors()?;
        // An anchor that the champion gets wrong would be a correction that nobody asked for.
        let predicted = Candidate::load(KIND, &file, &Policy::default(), &RuleSet::builtin())?.predict(&anchors)?;
        let holding =
            anchors.into_iter().zip(predicted).filter(|(_, predicted)| predicted.detected == predicted.should_detect);
        rows.extend(holding.map(|(anchor, _)| anchor));
        let model = refine(&InjectionModel::from_bytes(file)?, &rows, 0);
        let model = model.map_err(|cause| Error::Invalid(cause.to_string()))?;
        Ok((model.as_bytes().to_vec(), json!({"feedback_rows": feedback, "anchor_rows": rows.len() - feedback})))
    });
    let (file, training) = trained.await?;
    let origin = Origin { parent: Some(champion.version), data_sha256, training: Some(training) };
    let challenger = registry.add_challenger(KIND, file, origin).await?;
    Ok(JobOutcome::done(format!("Trained {} from version {}. {summary}", challenger.name(), champion.version)))
}
