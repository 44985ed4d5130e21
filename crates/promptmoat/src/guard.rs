//! The guard: a policy compiled once, for any number of scans on any number of threads.

use std::{fmt, sync::Arc};

use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::{
    Action, CitadelReport, Direction, Policy, PrivacyGuard, PrivacyReport, Result, Role, RuleSet, Vault,
    citadel::{Citadel, semantic::model::InjectionModel},
};

/// Judges and redacts texts under one policy. It never changes, and cloning it is cheap.
#[derive(Clone)]
pub struct Guard(Arc<Parts>);

/// Sets up a [`Guard`] with more than a policy.
#[must_use]
pub struct GuardBuilder {
    policy: Policy,
    rules: RuleSet,
    placeholder_key: Option<Vec<u8>>,
    injection_model: Option<InjectionModel>,
}

/// All that a scan found, and what to do with the text.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    pub action: Action,
    /// False if the scan could not finish. The text is then blocked, unless the policy has `fail_open`.
    pub complete: bool,
    /// Why the scan could not finish.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The text's SHA-256, in hex.
    pub sha256: String,
    pub citadel: CitadelReport,
    pub privacy_guard: PrivacyReport,
}

struct Parts {
    policy: Policy,
    citadel: Citadel,
    privacy: PrivacyGuard,
}

impl Guard {
    /// A guard with the built-in rules and models.
    pub fn new(policy: &Policy) -> Result<Self> {
        Self::builder(policy).build()
    }

    pub fn builder(policy: &Policy) -> GuardBuilder {
        GuardBuilder { policy: policy.clone(), rules: RuleSet::builtin(), placeholder_key: None, injection_model: None }
    }

    /// Looks for attacks and personal data. The report holds nothing of the text.
    pub fn scan(&self, text: &str, role: Role) -> Report {
        self.report(text, role, self.privacy().find(text, direction(role)))
    }

    /// Scans, and gives the text with its personal data replaced as `privacy_guard.cleaned_text`.
    ///
    /// To restore reversible placeholders later, redact through [`Guard::privacy`] with a [`Vault`].
    pub fn redact(&self, text: &str, role: Role) -> Report {
        self.redact_into(text, role, &mut Vault::default())
    }

    /// Like [`Guard::redact`], and keeps the values behind reversible placeholders.
    #[doc(hidden)]
    pub fn redact_into(&self, text: &str, role: Role, vault: &mut Vault) -> Report {
        self.report(text, role, self.privacy().redact(text, direction(role), vault))
    }

    /// Citadel alone: looks for attacks.
    pub fn judge(&self, text: &str, role: Role) -> Result<CitadelReport> {
        self.citadel().judge(text, role)
    }

    /// Privacy Guard alone: finds, redacts and streams.
    pub fn privacy(&self) -> &PrivacyGuard {
        &self.0.privacy
    }

    pub fn policy(&self) -> &Policy {
        &self.0.policy
    }

    pub fn rules(&self) -> &RuleSet {
        self.citadel().rules()
    }

    pub(crate) fn citadel(&self) -> &Citadel {
        &self.0.citadel
    }

    fn report(&self, text: &str, role: Role, privacy: Result<PrivacyReport>) -> Report {
        let citadel = self.judge(text, role);
        let error = citadel.as_ref().err().or(privacy.as_ref().err()).map(ToString::to_string);
        let (citadel, privacy_guard) = (citadel.unwrap_or_default(), privacy.unwrap_or_default());
        let fails_closed = error.is_some() && !self.policy().fail_open;
        Report {
            action: if fails_closed { Action::Block } else { citadel.action().max(privacy_guard.action()) },
            complete: error.is_none(),
            error,
            sha256: format!("{:x}", Sha256::digest(text)),
            citadel,
            privacy_guard,
        }
    }
}

impl GuardBuilder {
    /// Uses these rules in place of [`RuleSet::builtin`].
    pub fn rules(self, rules: RuleSet) -> Self {
        Self { rules, ..self }
    }

    /// The secret behind reversible placeholders. Guards that share it give a value the same placeholder.
    pub fn placeholder_key(self, key: impl AsRef<[u8]>) -> Self {
        Self { placeholder_key: Some(key.as_ref().into()), ..self }
    }

    /// Uses this model in place of the embedded one, unless the policy names its own.
    #[doc(hidden)]
    pub fn injection_model(self, model: InjectionModel) -> Self {
        Self { injection_model: Some(model), ..self }
    }

    /// Fails if the policy names a rule, pack or threat type that is not there, or a model that does not load.
    pub fn build(self) -> Result<Guard> {
        let citadel = Citadel::new(&self.policy.citadel, self.rules, self.injection_model)?;
        let privacy = PrivacyGuard::new(&self.policy.privacy_guard, self.placeholder_key.as_deref())?;
        Ok(Guard(Arc::new(Parts { policy: self.policy, citadel, privacy })))
    }
}

impl fmt::Debug for Guard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Guard").finish_non_exhaustive()
    }
}

impl fmt::Debug for GuardBuilder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("GuardBuilder").finish_non_exhaustive()
    }
}

fn direction(role: Role) -> Direction {
    if role == Role::Assistant { Direction::Output } else { Direction::Input }
}
