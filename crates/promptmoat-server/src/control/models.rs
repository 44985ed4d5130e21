//! Lists, registers, compares, promotes and rolls back the registry's models.

use promptmoat::{Policy, RuleSet, internal::model_file};
use serde_json::Value;

use super::admin::wait_for_other_servers;
use crate::{
    domain::{
        actor::Actor,
        comparison::Comparison,
        config::Config,
        error::{Error, Result},
        model::{Model, ModelStatus},
        model_kind::ModelKind,
    },
    store::{Change, Retry, Store},
    workers::{
        background::at_low_priority,
        learning::{Candidate, Origin, Registry, compare_models},
    },
};

/// The versions of each kind of model.
pub struct Models<'a> {
    pub(super) store: &'a Store,
    pub(super) actor: &'a Actor,
}

impl Models<'_> {
    /// Every version, by kind, the newest first.
    pub async fn list(&self) -> Result<Vec<Model>> {
        let mut models = Vec::new();
        for kind in ModelKind::ALL {
            models.extend(self.registry().versions(kind).await?);
        }
        Ok(models)
    }

    /// A version, or the challenger if none is named.
    pub async fn find(&self, kind: ModelKind, version: Option<i64>) -> Result<Model> {
        self.registry().find(kind, version).await
    }

    /// The version that serves.
    pub async fn champion(&self, kind: ModelKind) -> Result<Model> {
        self.registry().champion(kind).await
    }

    /// Compares a version, or the challenger if none is named, with the champion. The registry keeps the result.
    pub async fn compare(&self, config: &Config, kind: ModelKind, version: Option<i64>) -> Result<Comparison> {
        compare_models(&self.registry(), config, kind, version).await
    }

    /// A version's file, as `promptmoat train` writes it.
    pub async fn file(&self, model: &Model) -> Result<Vec<u8>> {
        self.store.model_file(model).await
    }

    /// Makes a model file the challenger of its kind. `training` is what its training reported.
    pub async fn register(&self, file: Vec<u8>, data_sha256: Option<String>, training: Option<Value>) -> Result<Model> {
        let kind = model_file::inspect(&file)?.kind.parse()?;
        self.registry().add_challenger(kind, file, Origin { parent: None, data_sha256, training }).await
    }

    /// Makes a version the champion, or the challenger if none is named. Running servers follow within moments.
    pub async fn promote(&self, kind: ModelKind, version: Option<i64>) -> Result<Model> {
        let mut successor = self.find(kind, version).await?;
        let mut retry = Retry::default();
        loop {
            let champion = self.champion(kind).await?;
            if self.replace_champion(&champion, ModelStatus::Retired, &successor, "model.promote").await? {
                return self.find(kind, Some(successor.version)).await;
            }
            retry.after_conflict().await?;
            // By number, so that a challenger that has arrived meanwhile is not promoted unseen.
            successor = self.find(kind, Some(successor.version)).await?;
        }
    }

    /// Undoes the champion's promotion, and returns the version that serves again.
    pub async fn roll_back(&self, kind: ModelKind) -> Result<Model> {
        let champion = self.champion(kind).await?;
        let Some(previous) = champion.replaced else {
            let name = champion.name();
            return Err(Error::Invalid(format!("{name} replaced no other, so there is nothing to roll back")));
        };
        let restored = self.find(kind, Some(previous)).await?;
        // No retry: it would roll back a different champion, so two people undoing one promotion would undo two.
        if !self.replace_champion(&champion, ModelStatus::RolledBack, &restored, "model.roll_back").await? {
            return Err(Error::Conflict("the champion has just changed: look at the registry again".into()));
        }
        self.find(kind, Some(previous)).await
    }

    /// Returns false if the registry has changed since the two models were read.
    async fn replace_champion(
        &self,
        champion: &Model,
        new_status: ModelStatus,
        successor: &Model,
        action: &'static str,
    ) -> Result<bool> {
        if successor.version == champion.version {
            return Err(Error::Invalid(format!("{} is already the champion", successor.name())));
        }
        // A file that servers could not load must not become the champion.
        let kind = successor.kind;
        let file = self.store.model_file(successor).await?;
        at_low_priority(move || Candidate::load(kind, &file, &Policy::default(), &RuleSet::builtin()).map(drop))
            .await?;
        let detail = format!("in place of version {}", champion.version);
        let change = Change::new(self.actor, action, &successor.name()).with_detail(detail);
        let is_replaced = self.store.replace_champion(champion, new_status, successor, change).await?;
        if is_replaced {
            wait_for_other_servers(self.store).await;
        }
        Ok(is_replaced)
    }

    fn registry(&self) -> Registry<'_> {
        Registry { store: self.store, actor: self.actor }
    }
}
