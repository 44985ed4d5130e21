//! The jobs that gather feedback and train a challenger on it.

use promptmoat::{Policy, RuleSet, internal::injection::InjectionModel};
use promptmoat_train::injection::refine;
use serde_json::json;

use super::{
    ModelKind, ModelStatus,
    labels::Labels,
    measure::{Candidate, anchors},
    registry::Origin,
};
use crate::{
    Admin, Error, Result,
    background::at_low_priority,
    clock::{HOUR_MS, now_ms},
    jobs::Verdict,
};

const KIND: ModelKind = ModelKind::PromptInjection;
/// A text that nobody has labelled by then is deleted, even if `data_retention` would keep it.
const UNREVIEWED_DAYS: i64 = 30;

impl Admin {
    pub(crate) async fn gather_feedback(&self) -> Result<Verdict> {
        let deleted = self.store.delete_unreviewed_texts(now_ms() - UNREVIEWED_DAYS * 24 * HOUR_MS).await?;
        let labels = Labels::gather(&self.store).await?;
        let outlook = labels.shortfall().unwrap_or("That is enough to train a challenger.".into());
        Ok(Verdict::done(format!(
            "{labels} {outlook} Unlabelled texts deleted after {UNREVIEWED_DAYS} days: {deleted}."
        )))
    }

    pub(crate) async fn train_challenger(&self) -> Result<Verdict> {
        let labels = Labels::gather(&self.store).await?;
        if let Some(shortfall) = labels.shortfall() {
            return Ok(Verdict::skipped(format!("{shortfall} {labels} The champion stays in place.")));
        }
        let (champion, data_sha256) = (self.champion(KIND).await?, Some(labels.sha256()));
        let same = self.versions(KIND).await?.into_iter().find(|model| {
            let is_of_this_champion = model.parent == Some(champion.version) && model.created_ms >= champion.created_ms;
            model.data_sha256 == data_sha256 && (model.status == ModelStatus::Champion || is_of_this_champion)
        });
        if let Some(same) = same {
            return Ok(Verdict::skipped(format!("No new labels to train on since {}. {labels}", same.name())));
        }

        let (summary, file) = (labels.to_string(), self.store.model_file(&champion).await?);
        let trained = at_low_priority(move || {
            let (feedback, mut rows, anchors) = (labels.training.len(), labels.training, anchors()?);
            // An anchor that the champion gets wrong would be a correction that nobody asked for.
            let judged = Candidate::load(KIND, &file, &Policy::default(), &RuleSet::builtin())?.judge(&anchors)?;
            let holding = anchors.into_iter().zip(judged).filter(|(_, judged)| judged.detected == judged.should_detect);
            rows.extend(holding.map(|(anchor, _)| anchor));
            let model = refine(&InjectionModel::from_bytes(file)?, &rows, 0);
            let model = model.map_err(|cause| Error::Invalid(cause.to_string()))?;
            Ok((model.as_bytes().to_vec(), json!({"feedback_rows": feedback, "anchor_rows": rows.len() - feedback})))
        });
        let (file, training) = trained.await?;
        let origin = Origin { parent: Some(champion.version), data_sha256, training: Some(training) };
        let challenger = self.add_challenger(KIND, file, origin).await?;
        Ok(Verdict::done(format!("Trained {} from version {}. {summary}", challenger.name(), champion.version)))
    }
}
