//! Privacy Guard: finds and redacts personal data.

mod choices;
mod columns;
mod context;
mod fold;
mod known;
mod labels;
mod lexer;
mod pattern;
mod pipeline;
mod placeholder;
mod recognize;
mod report;
mod scanner;
mod stream;
pub(crate) mod tagger;
mod token;
mod types;
mod vault;
mod vocabulary;
mod window;

use std::{
    fmt,
    sync::{Arc, OnceLock},
};

pub(crate) use known::KnownValues;
pub use report::{Direction, PrivacyReport, Redaction};
pub use stream::StreamRedactor;
pub use types::PiiType;
pub use vault::{StreamRestorer, Vault};

use self::{
    pattern::Pattern,
    placeholder::{Kind, Placeholders},
    types::TypeSet,
};
use crate::{
    Action, Error, Result,
    policy::{PrivacyAction, PrivacyActions, PrivacyPolicy, RedactionFormat},
};

/// Finds and redacts personal data under one policy. Cloning is cheap.
///
/// ```
/// use promptmoat::{Direction, Policy, PrivacyGuard, Vault};
///
/// let guard = PrivacyGuard::new(&Policy::default().privacy_guard, None)?;
/// let report = guard.redact("Write to ana@example.org", Direction::Input, &mut Vault::new())?;
/// assert_eq!(report.cleaned_text.as_deref(), Some("Write to [EMAIL_REDACTED]"));
/// # Ok::<(), promptmoat::Error>(())
/// ```
#[derive(Clone)]
pub struct PrivacyGuard(Arc<Config>);

struct Config {
    /// `None` when Privacy Guard is off.
    actions: Option<PrivacyActions>,
    types: TypeSet,
    /// The built-in types in the order of [`PiiType::ALL`], then the custom patterns.
    kinds: Vec<Kind>,
    /// For each kind, whether it blocks whatever the actions say.
    blocking: Vec<bool>,
    /// Each pattern, and its index in `kinds`.
    custom: Vec<(Pattern, usize)>,
    whitelist: Vec<Pattern>,
    placeholders: Placeholders,
    /// In place of the embedded model, while a new one is measured.
    tagger: Option<tagger::Model>,
}

impl PrivacyGuard {
    /// Compiles a policy.
    ///
    /// Reversible placeholders are made from `key`, so guards with the same key give the same ones. Keep it secret: with
    /// it, a short value can be guessed from its placeholder. Without one, a random key lasts as long as the process.
    pub fn new(policy: &PrivacyPolicy, key: Option<&[u8]>) -> Result<Self> {
        let fixed = match &policy.redaction_format {
            RedactionFormat::Typed | RedactionFormat::Reversible => None,
            RedactionFormat::Generic => Some(placeholder::GENERIC),
            RedactionFormat::Blocks => Some(placeholder::BLOCKS),
            RedactionFormat::Custom(text) => Some(text.as_str()),
        };
        let mut kinds: Vec<_> = PiiType::ALL.iter().map(|kind| Kind::new(kind.as_str(), fixed, None)).collect();
        let mut custom = Vec::new();
        for pattern in &policy.custom_patterns {
            let error = |error| Error::Policy(format!("custom pattern `{}`: {error}", pattern.name));
            custom.push((Pattern::new(&pattern.regex).map_err(error)?, kinds.len()));
            let name = pattern.pii_type.map_or(pattern.name.as_str(), |kind| kind.as_str());
            kinds.push(Kind::new(name, pattern.redaction.as_deref().or(fixed), Some(pattern.sensitivity)));
        }
        let whitelist = policy.whitelist.iter().zip(1..).map(|(entry, number)| {
            Pattern::new(&entry.pattern).map_err(|error| Error::Policy(format!("whitelist entry {number}: {error}")))
        });
        let key = key.map_or_else(process_key, Ok)?;
        let is_reversible = policy.redaction_format == RedactionFormat::Reversible;
        Ok(Self(Arc::new(Config {
            actions: policy.enabled.then_some(policy.actions),
            types: policy.detect.iter().chain(&policy.block).copied().collect(),
            blocking: kinds.iter().map(|kind| kind.pii_type.is_some_and(|kind| policy.block.contains(&kind))).collect(),
            custom,
            whitelist: whitelist.collect::<Result<_>>()?,
            placeholders: Placeholders::new(&kinds, key, is_reversible),
            kinds,
            tagger: None,
        })))
    }

    /// Reports the personal data in a text. It fails only on a text that is too large.
    pub fn find(&self, text: &str, direction: Direction) -> Result<PrivacyReport> {
        Error::check_size(text)?;
        Ok(self.stream(direction).report(text, None))
    }

    /// Like [`find`](Self::find), with the text to pass on. Values behind reversible placeholders of an input go into
    /// the vault.
    pub fn redact(&self, text: &str, direction: Direction, vault: &mut Vault) -> Result<PrivacyReport> {
        Error::check_size(text)?;
        Ok(self.stream(direction).report(text, Some(vault)))
    }

    /// Like [`redact`](Self::redact), for the value of a JSON key or form field, whose `label` counts as context.
    pub fn redact_field(
        &self,
        label: &str,
        text: &str,
        direction: Direction,
        vault: &mut Vault,
    ) -> Result<PrivacyReport> {
        Error::check_size(text)?;
        Ok(self.stream_field(label, direction).report(text, Some(vault)))
    }

    /// Begins to redact a text that comes in chunks.
    pub fn stream(&self, direction: Direction) -> StreamRedactor {
        StreamRedactor::new(self, None, direction)
    }

    /// Like [`stream`](Self::stream), for the value of a JSON key or form field.
    pub fn stream_field(&self, label: &str, direction: Direction) -> StreamRedactor {
        StreamRedactor::new(self, Some(label), direction)
    }
}

/// For promptmoat's own stages, and no part of the public API.
#[doc(hidden)]
impl PrivacyGuard {
    /// Whether any value that travels this way is replaced or blocked.
    pub fn may_mask(&self, direction: Direction) -> bool {
        self.0.may_mask(direction)
    }

    /// Whether any value that travels this way is blocked.
    pub fn may_block(&self, direction: Direction) -> bool {
        (0..self.0.kinds.len()).any(|kind| self.0.action(direction, kind) == Action::Block)
    }

    /// A hash under the key of the placeholders. `purpose` is in lower case.
    pub fn keyed_hash(&self, purpose: &str, value: &str) -> [u8; 32] {
        self.0.placeholders.hash(purpose, value)
    }

    /// Whether redacting an input can put values in a vault.
    pub fn fills_vaults(&self) -> bool {
        self.0.placeholders.are_reversible() && self.may_mask(Direction::Input)
    }

    /// Whether a text holds a typed or reversible placeholder, or one of the policy's own format.
    pub fn has_placeholder(&self, text: &str) -> bool {
        self.0.actions.is_some() && self.0.placeholders.occur_in(text)
    }
}

impl fmt::Debug for PrivacyGuard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("PrivacyGuard").field("actions", &self.0.actions).finish_non_exhaustive()
    }
}

impl Config {
    fn tagger(&self) -> &tagger::Model {
        self.tagger.as_ref().unwrap_or_else(|| tagger::Model::embedded())
    }

    fn may_mask(&self, direction: Direction) -> bool {
        (0..self.kinds.len()).any(|kind| self.action(direction, kind) >= Action::Redact)
    }

    /// What to do with a finding of this kind.
    fn action(&self, direction: Direction, kind: usize) -> Action {
        let Some(actions) = self.actions else { return Action::Allow };
        let action = match direction {
            Direction::Log => actions.on_log,
            _ if self.blocking[kind] => PrivacyAction::Block,
            Direction::Input => actions.on_input,
            Direction::Output => actions.on_output,
            Direction::StructuredOutput => actions.on_structured_output.unwrap_or(actions.on_output),
        };
        match action {
            PrivacyAction::Redact => Action::Redact,
            PrivacyAction::Block => Action::Block,
            PrivacyAction::Flag => Action::Flag,
        }
    }
}

fn process_key<'a>() -> Result<&'a [u8]> {
    static KEY: OnceLock<[u8; 32]> = OnceLock::new();
    let mut key = [0; 32];
    getrandom::fill(&mut key)
        .map_err(|cause| Error::Policy(format!("no random key for reversible placeholders: {cause}")))?;
    Ok(KEY.get_or_init(|| key))
}
