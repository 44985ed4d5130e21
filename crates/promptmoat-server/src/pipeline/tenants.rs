//! The keys in use, each with its resolved policy, guard and upstreams, kept in step with the store.

use std::{
    collections::HashMap,
    sync::{
        Arc, PoisonError, RwLock,
        atomic::{AtomicU64, Ordering},
    },
};

use promptmoat::{Guard, Policy, RuleSet};
use tokio::sync::{Mutex, OnceCell};

use super::models::{ModelsInUse, Observer};
use crate::{
    domain::{
        api_key::{ApiKey, KeySettings, token_sha256},
        config::Config,
        credential::UpstreamTarget,
        error::{Error, Result},
        secret::Secret,
        upstream::{Provider, Upstream},
    },
    store::{GLOBAL_POLICY_SETTING, Store},
};

/// Laid over a key's policy for [`Tenant::judge_guard`].
const JUDGE_POLICY: &str = "
privacy_guard: {enabled: true, detect: all, block: [], action: redact, redaction_format: typed}
citadel: {detection_methods: {semantic: true}, sensitivity: {semantic: 1.0}, model: null, transformer: null}";

/// What all guards are built from besides a policy. [`Tenants::swap_engine`] replaces it while the server runs.
#[derive(Clone)]
pub(crate) struct Engine {
    pub rules: RuleSet,
    pub models: ModelsInUse,
}

/// A key, ready to serve.
pub(crate) struct Tenant {
    pub key: ApiKey,
    pub guard: Guard,
    /// Masks everything for the LLM judge, whatever the key lets through to its own upstream. It also has
    /// the judge's rule, which belongs to the semantic layer, where the key has that layer off.
    pub judge_guard: Option<Guard>,
    pub observer: Observer,
    /// Differs between any two guards, so that a cached verdict never outlives the policy or model that gave it.
    pub generation: u64,
    openai: Upstream,
    anthropic: Upstream,
}

/// Finds the [`Tenant`] of a token.
pub(crate) struct Tenants {
    config: Arc<Config>,
    secret: Secret,
    store: Store,
    /// Locked for the whole of a reload, so that an older reading never replaces a newer one.
    base: Mutex<Arc<TenantBase>>,
    by_token_sha256: RwLock<HashMap<String, Arc<Slot>>>,
}

/// What every tenant is built on.
struct TenantBase {
    engine: Engine,
    global_policy: Policy,
}

/// A key whose tenant is built on first use, so that idle keys cost no time or memory.
struct Slot {
    key: ApiKey,
    base: Arc<TenantBase>,
    tenant: OnceCell<Arc<Tenant>>,
}

/// The configured policy with the portal's laid over it, as a process that serves no keys reads it.
pub(crate) async fn global_policy(config: &Config, store: &Store) -> Result<Policy> {
    let saved = store.setting(GLOBAL_POLICY_SETTING).await?;
    Ok(saved.map_or_else(|| Ok(config.policy.clone()), |yaml| config.policy.overlay(&yaml))?)
}

impl Engine {
    /// An engine with the configured rules and the built-in models.
    pub(crate) fn new(config: &Config) -> Result<Self> {
        Self { rules: RuleSet::builtin(), models: ModelsInUse::default() }.with_rules_of(config)
    }

    /// This engine with the built-in rules and those in the configured folder.
    pub(crate) fn with_rules_of(&self, config: &Config) -> Result<Self> {
        let mut engine = self.clone();
        engine.rules = match &config.rules {
            Some(folder) => RuleSet::builtin().with_dir(folder)?,
            None => RuleSet::builtin(),
        };
        Ok(engine)
    }

    pub(crate) fn guard(&self, policy: &Policy, placeholder_key: &[u8]) -> Result<Guard> {
        Ok(self
            .models
            .with_champion(Guard::builder(policy))
            .rules(self.rules.clone())
            .placeholder_key(placeholder_key)
            .build()?)
    }
}

impl Tenants {
    /// Checks the global settings. There are no keys until the first [`Tenants::reload`].
    pub(crate) fn new(config: Arc<Config>, secret: Secret, store: Store) -> Result<Self> {
        let base = TenantBase { engine: Engine::new(&config)?, global_policy: config.policy.clone() };
        base.check()?;
        check_judge(&config, &config.policy)?;
        check_upstreams(&config, &KeySettings::default())?;
        // A misspelt name would leave the real variable unbound.
        for variable in config.credential_hosts.variables().filter(|name| config.credentials.get(name).is_none()) {
            tracing::warn!(variable, "`credential_hosts` binds a variable that is not set");
        }
        Ok(Self { config, secret, store, base: Mutex::new(Arc::new(base)), by_token_sha256: RwLock::default() })
    }

    /// `None` if no key in use has this token. An error if the key's settings cannot be applied.
    pub(crate) async fn by_token(&self, token: &str) -> Option<Result<Arc<Tenant>>> {
        let hash = token_sha256(token);
        let slot = self.by_token_sha256.read().unwrap_or_else(PoisonError::into_inner).get(&hash).cloned()?;
        Some(self.tenant(&slot).await)
    }

    /// As [`Tenants::by_token`], for a key's id.
    pub(crate) async fn by_id(&self, id: &str) -> Option<Result<Arc<Tenant>>> {
        let find = |slots: &HashMap<_, Arc<Slot>>| slots.values().find(|slot| slot.key.id == id).cloned();
        let slot = find(&self.by_token_sha256.read().unwrap_or_else(PoisonError::into_inner))?;
        Some(self.tenant(&slot).await)
    }

    /// Reads the keys and the global policy again. Requests under way finish under the settings that they began with.
    pub(crate) async fn reload(&self) -> Result<()> {
        let mut base = self.base.lock().await;
        let global_policy = match self.store.setting(GLOBAL_POLICY_SETTING).await? {
            // Failing here would keep a revoked key in use.
            Some(yaml) => self.config.policy.overlay(&yaml).unwrap_or_else(|error| {
                tracing::error!(%error, "the saved global policy is not valid, so the present one stays");
                base.global_policy.clone()
            }),
            None => self.config.policy.clone(),
        };
        if global_policy != base.global_policy {
            *base = Arc::new(TenantBase { engine: base.engine.clone(), global_policy });
        }
        let keys = self.store.keys().await?;
        let mut slots = self.by_token_sha256.write().unwrap_or_else(PoisonError::into_inner);
        let slot_for = |key: ApiKey| {
            let unchanged =
                slots.get(&key.token_sha256).filter(|slot| slot.key == key && Arc::ptr_eq(&slot.base, &base));
            let fresh = || Arc::new(Slot { key: key.clone(), base: base.clone(), tenant: OnceCell::new() });
            (key.token_sha256.clone(), unchanged.cloned().unwrap_or_else(fresh))
        };
        *slots = keys.into_iter().filter(|key| !key.is_revoked()).map(slot_for).collect();
        Ok(())
    }

    /// Rebuilds every guard on the engine that `change` makes of the present one, or none if that engine is faulty.
    pub(crate) async fn swap_engine(
        &self,
        change: impl FnOnce(&Engine) -> Result<Engine> + Send + 'static,
    ) -> Result<()> {
        let mut base = self.base.lock().await;
        let old = base.clone();
        *base = in_background(move || {
            let new = TenantBase { engine: change(&old.engine)?, global_policy: old.global_policy.clone() };
            new.check().map(|()| Arc::new(new))
        })
        .await?;
        drop(base);
        self.reload().await
    }

    /// Rebuilds every guard on the registry's models. A failure to read them is an error, so that it is tried again.
    /// A file that does not load never will, and must not hold up other changes, so the present models then stay.
    pub(crate) async fn reload_models(&self) -> Result<()> {
        match ModelsInUse::load(&self.store).await {
            Ok(models) => self.swap_engine(|engine| Ok(Engine { models, ..engine.clone() })).await,
            Err(error @ Error::Invalid(_)) => {
                tracing::error!(%error, "kept the models as they were");
                self.reload().await
            }
            Err(error) => Err(error),
        }
    }

    /// The configured policy with the portal's laid over it.
    pub(crate) async fn global_policy(&self) -> Policy {
        self.base.lock().await.global_policy.clone()
    }

    pub(crate) async fn rules(&self) -> RuleSet {
        self.base.lock().await.engine.rules.clone()
    }

    /// The guard that a key with this policy would get, or why it would get none. Its placeholders are no real key's.
    pub(crate) async fn trial_guard(&self, policy: Policy) -> Result<Guard> {
        check_judge(&self.config, &policy)?;
        let engine = self.base.lock().await.engine.clone();
        let placeholder_key = self.secret.hash("trials", []);
        in_background(move || engine.guard(&policy, &placeholder_key)).await
    }

    /// Fails if a key with these settings lacks a credential, or would send one to a host that it is not bound to.
    pub(crate) fn check_upstreams(&self, settings: &KeySettings) -> Result<()> {
        check_upstreams(&self.config, settings)
    }

    async fn tenant(&self, slot: &Arc<Slot>) -> Result<Arc<Tenant>> {
        let build = || {
            let slot = slot.clone();
            let config = self.config.clone();
            let secret = self.secret.clone();
            in_background(move || {
                let named = |error| Error::Invalid(format!("the key {} cannot be used: {error}", slot.key.id));
                Tenant::build(&slot.key, &slot.base, &config, &secret).map(Arc::new).map_err(named)
            })
        };
        slot.tenant.get_or_try_init(build).await.cloned()
    }
}

impl TenantBase {
    fn check(&self) -> Result<()> {
        self.engine.guard(&self.global_policy, b"a guard that scans nothing").map(drop)
    }
}

impl Tenant {
    pub(crate) fn policy(&self) -> &Policy {
        self.guard.policy()
    }

    pub(crate) fn upstream(&self, provider: Provider) -> &Upstream {
        match provider {
            Provider::OpenAi => &self.openai,
            Provider::Anthropic => &self.anthropic,
        }
    }

    fn build(key: &ApiKey, base: &TenantBase, config: &Config, secret: &Secret) -> Result<Self> {
        static GENERATIONS: AtomicU64 = AtomicU64::new(0);
        let settings = &key.settings;
        let policy = match &settings.policy {
            Some(yaml) => base.global_policy.overlay(yaml)?,
            None => base.global_policy.clone(),
        };
        let placeholder_key = secret.hash("placeholders", [key.id.as_bytes()]);
        let judge_guard = (policy.citadel.llm_validation && config.judge.is_some())
            .then(|| base.engine.guard(&policy.overlay(JUDGE_POLICY)?, &placeholder_key));
        check_judge(config, &policy)?;
        let guard = base.engine.guard(&policy, &placeholder_key)?;
        Ok(Self {
            key: key.clone(),
            observer: base.engine.models.observer(&guard, config)?,
            guard,
            judge_guard: judge_guard.transpose()?,
            generation: GENERATIONS.fetch_add(1, Ordering::Relaxed),
            openai: UpstreamTarget::new(config, settings, Provider::OpenAi).build(config)?,
            anthropic: UpstreamTarget::new(config, settings, Provider::Anthropic).build(config)?,
        })
    }
}

fn check_judge(config: &Config, policy: &Policy) -> Result<()> {
    if policy.citadel.llm_validation && config.judge.is_none() {
        return Err(Error::Invalid("`llm_validation` needs `judge: {url, model}` in the configuration file".into()));
    }
    Ok(())
}

fn check_upstreams(config: &Config, settings: &KeySettings) -> Result<()> {
    for provider in [Provider::OpenAi, Provider::Anthropic] {
        UpstreamTarget::new(config, settings, provider).build(config)?;
    }
    Ok(())
}

/// Building a guard takes too long for an async worker thread.
pub(crate) async fn in_background<T: Send + 'static>(build: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(build).await.map_err(|_| Error::Invalid("a guard could not be built".into()))?
}
