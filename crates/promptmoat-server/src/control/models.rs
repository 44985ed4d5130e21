//! Lists, registers, compares, promotes and rolls back the registry's models.

use promptmoat::{Policy, RuleSet, internal::model_file};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::{
    domain::{
        actor::Actor,
        comparison::Comparison,
        config::Config,
        error::{Error, Result},
        model::{Model, ModelStatus},
        model_kind::ModelKind,
    },
    store::Store,
    workers::{
        REFRESH_INTERVAL,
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
        let sha256 = hex::encode(Sha256::digest(&file));
        if let Some(same) = self.registry().versions(kind).await?.iter().find(|model| model.sha256 == sha256) {
            return Err(Error::Invalid(format!("that file is already registered, as {}", same.name())));
        }
        self.registry().add_challenger(kind, file, Origin { parent: None, data_sha256, training }).await
    }

    /// Makes a version the champion, or the challenger if none is named. Running servers follow within moments.
    pub async fn promote(&self, kind: ModelKind, version: Option<i64>) -> Result<Model> {
        let successor = self.find(kind, version).await?;
        self.replace_champion(&self.champion(kind).await?, ModelStatus::Retired, successor, "model.promote").await
    }

    /// Undoes the champion's promotion, and gives the version that serves again.
    pub async fn roll_back(&self, kind: ModelKind) -> Result<Model> {
        let champion = self.champion(kind).await?;
        let first =
            || Error::Invalid(format!("{} replaced no other, so there is nothing to roll back", champion.name()));
        let restored = self.find(kind, Some(champion.replaced.ok_or_else(first)?)).await?;
        self.replace_champion(&champion, ModelStatus::RolledBack, restored, "model.roll_back").await
    }

    async fn replace_champion(
        &self,
        champion: &Model,
        new_status: ModelStatus,
        successor: Model,
        action: &str,
    ) -> Result<Model> {
        let Model { kind, version, .. } = successor;
        if version == champion.version {
            return Err(Error::Invalid(format!("{} is already the champion", successor.name())));
        }
        // A file that servers could not load must not become the champion.
        let file = self.store.model_file(&successor).await?;
        at_low_priority(move || Candidate::load(kind, &file, &Policy::default(), &RuleSet::builtin()).map(drop))
            .await?;
        if !self.store.replace_champion(champion, new_status, &successor, &self.actor.name).await? {
            return Err(Error::Invalid("the champion has just changed: look at the registry again".into()));
        }
        self.store
            .record_change(self.actor, action, &successor.name(), &format!("in place of version {}", champion.version))
            .await?;
        if self.store.may_be_served() {
            tokio::time::sleep(REFRESH_INTERVAL * 3).await;
        }
        self.find(kind, Some(version)).await
    }

    fn registry(&self) -> Registry<'_> {
        Registry { store: self.store, actor: self.actor }
    }
}
