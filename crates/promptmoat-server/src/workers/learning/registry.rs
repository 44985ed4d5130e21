//! The registry: every version of each kind of model, and which of them serves.

use promptmoat::{Policy, RuleSet};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::measure::{Candidate, regression_set};
use crate::{
    domain::{
        actor::Actor,
        clock::now_ms,
        error::{Error, Result},
        figures::Figures,
        model::{Model, ModelMetrics, ModelStatus, Shadow},
        model_kind::ModelKind,
    },
    store::{Change, Retry, Store},
    workers::background::at_low_priority,
};

/// The registry in a store. `actor` is credited with the versions that are added through it.
pub(crate) struct Registry<'a> {
    pub store: &'a Store,
    pub actor: &'a Actor,
}

/// Where a new version comes from.
#[derive(Default)]
pub(crate) struct Origin {
    pub parent: Option<i64>,
    pub data_sha256: Option<String>,
    pub training: Option<Value>,
}

impl Registry<'_> {
    /// A version, or the challenger if none is named.
    pub(crate) async fn find(&self, kind: ModelKind, version: Option<i64>) -> Result<Model> {
        let is_wanted =
            |model: &Model| version.map_or(model.status == ModelStatus::Challenger, |it| model.version == it);
        self.versions(kind).await?.into_iter().find(is_wanted).ok_or_else(|| {
            let wanted = version.map_or("challenger".into(), |version| format!("version {version}"));
            Error::NotFound(format!("the {} has no {wanted}: see `promptmoat models list`", kind.as_str()))
        })
    }

    pub(crate) async fn champion(&self, kind: ModelKind) -> Result<Model> {
        let champion = self.versions(kind).await?.into_iter().find(|model| model.status == ModelStatus::Champion);
        champion.ok_or_else(|| Error::store(format!("the {} has no champion", kind.as_str())))
    }

    /// The versions of a kind, the newest first. The built-in one is recorded when this release first sees the store.
    pub(crate) async fn versions(&self, kind: ModelKind) -> Result<Vec<Model>> {
        let versions = self.store.models(kind).await?;
        let file = kind.built_in_file()?;
        let sha256 = hex::encode(Sha256::digest(&file));
        if versions.last().is_some_and(|oldest| oldest.sha256 == sha256) {
            return Ok(versions);
        }
        let release = concat!("promptmoat ", env!("CARGO_PKG_VERSION"));
        self.store.set_built_in_model(&measure(kind, file, Origin::default(), release).await?).await?;
        self.store.models(kind).await
    }

    /// Makes a file the challenger of its kind, with the next version number.
    pub(crate) async fn add_challenger(&self, kind: ModelKind, file: Vec<u8>, origin: Origin) -> Result<Model> {
        let mut model = measure(kind, file.clone(), origin, &self.actor.name).await?;
        let mut retry = Retry::default();
        loop {
            let versions = self.versions(kind).await?;
            // Training may arrive at an earlier file again. Registering one twice is a mistake.
            let is_registration = model.parent.is_none();
            if is_registration && let Some(same) = versions.iter().find(|other| other.sha256 == model.sha256) {
                return Err(Error::Invalid(format!("that file is already registered, as {}", same.name())));
            }
            model.version = versions.first().map_or(0, |newest| newest.version) + 1;
            let detail = format!("sha256: {}", model.sha256);
            let change = Change::new(self.actor, "model.register", &model.name()).with_detail(detail);
            if self.store.add_challenger(&model, &file, change).await? {
                return Ok(model);
            }
            retry.after_conflict().await?;
        }
    }
}

/// Measures a file on the regression set. The caller sets the version. Fails if the file does not load.
async fn measure(kind: ModelKind, file: Vec<u8>, origin: Origin, created_by: &str) -> Result<Model> {
    let sha256 = hex::encode(Sha256::digest(&file));
    let predictions = at_low_priority(move || {
        Candidate::load(kind, &file, &Policy::default(), &RuleSet::builtin())?.predict(&regression_set(kind)?)
    });
    Ok(Model {
        kind,
        version: 0,
        status: ModelStatus::Challenger,
        sha256,
        data_sha256: origin.data_sha256,
        parent: origin.parent,
        metrics: ModelMetrics { regression: Figures::of(&predictions.await?), training: origin.training },
        created_ms: now_ms(),
        created_by: created_by.into(),
        promoted_ms: None,
        promoted_by: None,
        replaced: None,
        comparison: None,
        shadow: Shadow::default(),
    })
}
