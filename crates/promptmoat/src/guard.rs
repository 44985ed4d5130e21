//! The guard: a policy compiled once, for any number of scans on any number of threads.

use std::{fmt, sync::Arc};

use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::{
    Action, CitadelReport, Conversation, ConversationReport, Direction, Finding, Policy, PrivacyGuard, PrivacyReport,
    Result, Role, RuleSet, Vault,
    citadel::{Citadel, semantic::model::InjectionModel},
    stages::{self, CleanedText, Detections, FirstPass, Opinion},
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
    /// The stricter of Citadel's and Privacy Guard's actions.
    pub action: Action,
    /// False if the scan could not finish. The text is then blocked, unless the policy has `fail_open`.
    pub complete: bool,
    /// Why the scan could not finish.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The text's SHA-256, in hex.
    pub sha256: String,
    /// The attacks in the text.
    pub citadel: CitadelReport,
    /// The personal data in the text.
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

    /// Begins a guard that has its own rules, or a key for its placeholders.
    pub fn builder(policy: &Policy) -> GuardBuilder {
        GuardBuilder { policy: policy.clone(), rules: RuleSet::builtin(), placeholder_key: None, injection_model: None }
    }

    /// Looks for attacks and personal data. The report holds nothing of the text.
    pub fn scan(&self, text: &str, role: Role) -> Report {
        self.report(text, role, self.privacy().find(text, Direction::of(role)))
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
        self.report(text, role, self.privacy().redact(text, Direction::of(role), vault))
    }

    /// Looks for attacks and personal data in every item of a conversation. The report holds nothing of the texts.
    pub fn scan_conversation(&self, conversation: &Conversation) -> ConversationReport {
        let detections = Detections::of(self, stages::readings(conversation));
        stages::report(self, conversation, &detections, &mut Vault::default(), CleanedText::Omit)
    }

    /// Scans a conversation, and gives each text with its personal data replaced as `privacy_guard.cleaned_text`.
    ///
    /// A text that is JSON stays JSON. The values behind reversible placeholders go into `vault`, unless the model
    /// wrote them. Each value in the vault is then replaced wherever it stands, except in the model's items at the end.
    pub fn redact_conversation(&self, conversation: &Conversation, vault: &mut Vault) -> ConversationReport {
        let detections = Detections::of(self, stages::readings(conversation));
        stages::report(self, conversation, &detections, vault, CleanedText::Include)
    }

    /// The verdict on something that no single text shows, or `None` if the policy switches its rule off.
    pub fn raise(&self, finding: Finding<'_>) -> Option<CitadelReport> {
        self.citadel().raise(finding)
    }

    /// Citadel alone: looks for attacks.
    pub fn judge(&self, text: &str, role: Role) -> Result<CitadelReport> {
        self.citadel().judge(text, role)
    }

    /// Privacy Guard alone: finds, redacts and streams.
    pub fn privacy(&self) -> &PrivacyGuard {
        &self.0.privacy
    }

    /// The policy that the guard was built from.
    pub fn policy(&self) -> &Policy {
        &self.0.policy
    }

    /// The rules that it knows, with those that the policy switches off.
    pub fn rules(&self) -> &RuleSet {
        self.citadel().rules()
    }

    /// [`Guard::judge`] up to the second opinion.
    #[doc(hidden)]
    pub fn first_pass(&self, text: &str, role: Role) -> Result<FirstPass> {
        self.citadel().first_pass(text, role)
    }

    /// The verdict after the LLM judge's opinion.
    #[doc(hidden)]
    pub fn reconsider(&self, report: CitadelReport, role: Role, opinion: Opinion) -> CitadelReport {
        self.citadel().reconsider(report, role, opinion)
    }

    pub(crate) fn citadel(&self) -> &Citadel {
        &self.0.citadel
    }

    fn report(&self, text: &str, role: Role, privacy: Result<PrivacyReport>) -> Report {
        let citadel = self.judge(text, role);
        let error = citadel.as_ref().err().or(privacy.as_ref().err()).map(ToString::to_string);
        self.compose(text, citadel.unwrap_or_default(), privacy.unwrap_or_default(), error)
    }

    /// Puts the two guards' findings on a text together. `error` says why one of them could not finish.
    pub(crate) fn compose(
        &self,
        text: &str,
        citadel: CitadelReport,
        privacy_guard: PrivacyReport,
        error: Option<String>,
    ) -> Report {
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

impl Direction {
    /// Where a text of this role is going.
    pub(crate) fn of(role: Role) -> Self {
        if role == Role::Assistant { Self::Output } else { Self::Input }
    }
}
