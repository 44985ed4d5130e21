//! The registry: every version of each kind of model, and which of them serves.

use promptmoat::{Policy, RuleSet, internal::model_file};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::{
    Comparison, Figures, ModelKind,
    measure::{Candidate, regression_set},
};
use crate::{
    Admin, Error, Result,
    admin::optional_time,
    app::REFRESH_INTERVAL,
    background::at_low_priority,
    clock::{as_rfc3339, now_ms, rfc3339},
};

/// One version of one kind of model.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Model {
    pub kind: ModelKind,
    /// Counts up within the kind. 0 is the model that is built into this release.
    pub version: i64,
    pub status: ModelStatus,
    /// Of the model's file.
    pub sha256: String,
    /// Of what it was trained on, if that is known.
    pub data_sha256: Option<String>,
    /// The version that it was refined from.
    pub parent: Option<i64>,
    pub metrics: Metrics,
    #[serde(rename = "created", with = "as_rfc3339")]
    pub(crate) created_ms: i64,
    pub created_by: String,
    #[serde(rename = "promoted", serialize_with = "optional_time")]
    pub(crate) promoted_ms: Option<i64>,
    pub promoted_by: Option<String>,
    /// The champion that it took over from, which a rollback restores.
    pub replaced: Option<i64>,
    /// Its latest comparison with a champion.
    pub comparison: Option<Comparison>,
    pub shadow: Shadow,
}

/// Where a version stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ModelStatus {
    /// It serves.
    Champion,
    /// The newest candidate.
    Challenger,
    /// A challenger that a newer one replaced.
    Superseded,
    /// A champion that a promotion replaced.
    Retired,
    RolledBack,
}

/// What was measured when a version was registered.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Metrics {
    /// On the built-in regression set, under the default policy.
    pub regression: Figures,
    /// What its training reported.
    pub training: Option<Value>,
}

/// How an injection model's verdicts on live requests differed from the champion's, while it was the challenger.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shadow {
    pub texts: i64,
    /// Threats to the champion alone.
    pub cleared: i64,
    /// Threats to the challenger alone.
    pub added: i64,
}

impl Admin {
    /// Every version, by kind, the newest first.
    pub async fn models(&self) -> Result<Vec<Model>> {
        let mut models = Vec::new();
        for kind in ModelKind::ALL {
            models.extend(self.versions(kind).await?);
        }
        Ok(models)
    }

    /// A version, or the challenger if none is named.
    pub async fn find_model(&self, kind: ModelKind, version: Option<i64>) -> Result<Model> {
        let is_wanted =
            |model: &Model| version.map_or(model.status == ModelStatus::Challenger, |it| model.version == it);
        self.versions(kind).await?.into_iter().find(is_wanted).ok_or_else(|| {
            let wanted = version.map_or("challenger".into(), |version| format!("version {version}"));
            Error::NotFound(format!("the {} has no {wanted}: see `promptmoat models list`", kind.as_str()))
        })
    }

    /// A version's file, as `promptmoat train` writes it.
    pub async fn model_file(&self, model: &Model) -> Result<Vec<u8>> {
        self.store.model_file(model).await
    }

    /// Makes a model file the challenger of its kind. `training` is what its training reported.
    pub async fn register_model(
        &self,
        file: Vec<u8>,
        data_sha256: Option<String>,
        training: Option<Value>,
    ) -> Result<Model> {
        let kind = model_file::inspect(&file)?.kind.parse()?;
        let sha256 = hex::encode(Sha256::digest(&file));
        if let Some(same) = self.versions(kind).await?.iter().find(|model| model.sha256 == sha256) {
            return Err(Error::Invalid(format!("that file is already registered, as {}", same.name())));
        }
        self.add_challenger(kind, file, Origin { parent: None, data_sha256, training }).await
    }

    /// Makes a version the champion, or the challenger if none is named. Running servers follow within moments.
    pub async fn promote_model(&self, kind: ModelKind, version: Option<i64>) -> Result<Model> {
        let successor = self.find_model(kind, version).await?;
        self.crown(&self.champion(kind).await?, ModelStatus::Retired, successor, "model.promote").await
    }

    /// Undoes the champion's promotion, and gives the version that serves again.
    pub async fn roll_back_model(&self, kind: ModelKind) -> Result<Model> {
        let champion = self.champion(kind).await?;
        let first =
            || Error::Invalid(format!("{} replaced no other, so there is nothing to roll back", champion.name()));
        let restored = self.find_model(kind, Some(champion.replaced.ok_or_else(first)?)).await?;
        self.crown(&champion, ModelStatus::RolledBack, restored, "model.roll_back").await
    }

    pub(crate) async fn champion(&self, kind: ModelKind) -> Result<Model> {
        let champion = self.versions(kind).await?.into_iter().find(|model| model.status == ModelStatus::Champion);
        champion.ok_or_else(|| Error::store(format!("the {} has no champion", kind.as_str())))
    }

    /// The versions of a kind, the newest first. The built-in one is recorded when this release first sees the store.
    pub(super) async fn versions(&self, kind: ModelKind) -> Result<Vec<Model>> {
        let (versions, file) = (self.store.models(kind).await?, kind.built_in_file()?);
        let sha256 = hex::encode(Sha256::digest(&file));
        if versions.last().is_some_and(|oldest| oldest.sha256 == sha256) {
            return Ok(versions);
        }
        let release = concat!("promptmoat ", env!("CARGO_PKG_VERSION"));
        self.store.set_built_in_model(&Model::measured(kind, file, Origin::default(), release).await?).await?;
        self.store.models(kind).await
    }

    pub(super) async fn add_challenger(&self, kind: ModelKind, file: Vec<u8>, origin: Origin) -> Result<Model> {
        let model = Model::measured(kind, file.clone(), origin, &self.actor.name).await?;
        self.store.add_challenger(&model, &file).await?;
        let added = self.find_model(kind, None).await?;
        self.record("model.register", &added.name(), &format!("sha256: {}", added.sha256)).await?;
        Ok(added)
    }

    async fn crown(&self, champion: &Model, fate: ModelStatus, successor: Model, action: &str) -> Result<Model> {
        let Model { kind, version, .. } = successor;
        if version == champion.version {
            return Err(Error::Invalid(format!("{} is already the champion", successor.name())));
        }
        // A file that servers could not load must not become the champion.
        let file = self.store.model_file(&successor).await?;
        at_low_priority(move || Candidate::load(kind, &file, &Policy::default(), &RuleSet::builtin()).map(drop))
            .await?;
        if !self.store.replace_champion(champion, fate, &successor, &self.actor.name).await? {
            return Err(Error::Invalid("the champion has just changed: look at the registry again".into()));
        }
        self.record(action, &successor.name(), &format!("in place of version {}", champion.version)).await?;
        if self.store.may_be_served() {
            tokio::time::sleep(REFRESH_INTERVAL * 3).await;
        }
        self.find_model(kind, Some(version)).await
    }
}

/// Where a new version comes from.
#[derive(Default)]
pub(super) struct Origin {
    pub parent: Option<i64>,
    pub data_sha256: Option<String>,
    pub training: Option<Value>,
}

impl Model {
    /// Such as `prompt_injection_model version 3`.
    pub fn name(&self) -> String {
        format!("{} version {}", self.kind.as_str(), self.version)
    }

    /// When it was registered, in RFC 3339.
    pub fn created(&self) -> String {
        rfc3339(self.created_ms)
    }

    pub(crate) fn is_built_in(&self) -> bool {
        self.version == 0
    }

    /// A row for the store, which gives it its version and status. Fails if the file does not load.
    async fn measured(kind: ModelKind, file: Vec<u8>, origin: Origin, created_by: &str) -> Result<Self> {
        let sha256 = hex::encode(Sha256::digest(&file));
        let judgements = at_low_priority(move || {
            Candidate::load(kind, &file, &Policy::default(), &RuleSet::builtin())?.judge(&regression_set(kind)?)
        });
        Ok(Self {
            kind,
            version: 0,
            status: ModelStatus::Challenger,
            sha256,
            data_sha256: origin.data_sha256,
            parent: origin.parent,
            metrics: Metrics { regression: Figures::of(&judgements.await?), training: origin.training },
            created_ms: now_ms(),
            created_by: created_by.into(),
            promoted_ms: None,
            promoted_by: None,
            replaced: None,
            comparison: None,
            shadow: Shadow::default(),
        })
    }
}

impl ModelStatus {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Champion => "champion",
            Self::Challenger => "challenger",
            Self::Superseded => "superseded",
            Self::Retired => "retired",
            Self::RolledBack => "rolled_back",
        }
    }
}
