//! The registry's champions and challenger, loaded for serving.

use promptmoat::{
    Guard, GuardBuilder, Policy, Scorer,
    internal::{governance, injection::InjectionModel},
};

use super::{redactor::Redactor, tenants::in_background};
use crate::{
    domain::{
        config::Config,
        error::{Error, Result},
        model::ModelStatus,
        model_kind::ModelKind,
    },
    store::Store,
};

/// The default is the built-in models, with no challenger.
#[derive(Clone, Default)]
pub(crate) struct ModelsInUse {
    injection: Option<InjectionModel>,
    challenger: Option<(i64, InjectionModel)>,
    /// Holds the other three champions, so that all keys share one copy of each.
    scorer: Option<Scorer>,
}

/// What a key's requests are scored and kept with.
pub(crate) struct Observer {
    pub scorer: Option<Scorer>,
    /// The challenger's version, and the key's guard with that model.
    pub shadow: Option<(i64, Guard)>,
    /// There if the key keeps text for review.
    pub redactor: Option<Redactor>,
}

impl ModelsInUse {
    pub(crate) async fn load(store: &Store) -> Result<Self> {
        let mut files = Vec::new();
        for model in store.models_in_use().await? {
            if model.kind == ModelKind::PromptInjection || model.status == ModelStatus::Champion {
                files.push((store.model_file(&model).await?, model));
            }
        }
        let load = move || {
            let mut models = Self::default();
            for (file, model) in files {
                let named = |cause| Error::Invalid(format!("{} cannot be used: {cause}", model.name()));
                models.add(file, model.kind, model.status, model.version).map_err(named)?;
            }
            Ok(models)
        };
        in_background(load).await
    }

    /// Gives a guard the champion.
    pub(crate) fn with_champion(&self, builder: GuardBuilder) -> GuardBuilder {
        self.injection.iter().cloned().fold(builder, GuardBuilder::injection_model)
    }

    pub(crate) fn scorer(&self, guard: &Guard, config: &Config) -> Result<Scorer> {
        let scorer = self.scorer.as_ref().map_or_else(|| Scorer::new(guard), |own| governance::with_guard(own, guard));
        let scoring = config.scoring;
        Ok(scorer.with_anomaly_threshold(scoring.anomaly_threshold)?.with_pattern_threshold(scoring.pattern_threshold))
    }

    pub(crate) fn observer(&self, guard: &Guard, config: &Config) -> Result<Observer> {
        let policy = guard.policy();
        let citadel = &guard.policy().citadel;
        let uses_champion = citadel.enabled && citadel.detection_methods.semantic && citadel.model.is_none();
        let shadow = self.challenger.clone().filter(|_| uses_champion).map(|(version, model)| {
            Guard::builder(policy)
                .rules(guard.rules().clone())
                .injection_model(model)
                .build()
                .map(|guard| (version, guard))
        });
        Ok(Observer {
            scorer: config.scoring.requests.then(|| self.scorer(guard, config)).transpose()?,
            shadow: shadow.transpose()?,
            redactor: policy.keep_text_for_review.then(|| Redactor::new(policy)).transpose()?,
        })
    }

    fn add(&mut self, file: Vec<u8>, kind: ModelKind, status: ModelStatus, version: i64) -> promptmoat::Result<()> {
        match (kind, status) {
            (ModelKind::PromptInjection, ModelStatus::Champion) => {
                self.injection = Some(InjectionModel::from_bytes(file)?)
            }
            (ModelKind::PromptInjection, _) => self.challenger = Some((version, InjectionModel::from_bytes(file)?)),
            _ => {
                let built_in = || Guard::new(&Policy::default()).map(|guard| Scorer::new(&guard));
                self.scorer = Some(self.scorer.take().map_or_else(built_in, Ok)?.with_model(&file)?);
            }
        }
        Ok(())
    }
}
