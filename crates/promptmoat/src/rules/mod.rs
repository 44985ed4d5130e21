//! Rules: YAML files in packs, the built-in ones and a user's own.

mod compiled;
mod explain;
mod hits;
mod index;
mod keys;
mod literals;
mod loader;
mod matching;
mod program;
mod schema;
mod syntax;
#[cfg(test)]
mod tests;
mod vocabulary;

use std::{
    fmt,
    path::Path,
    sync::{Arc, LazyLock},
};

pub(crate) use compiled::CompiledRules;
pub use explain::Explanation;
pub(crate) use index::ConceptHit;
pub(crate) use matching::Search;
pub use schema::{Examples, Flag, Metadata, Metrics, Pack, Pattern, Rule, Translation};

use crate::{Detection, Result};

/// The built-in rules, and any that a user added. Cloning is cheap.
#[derive(Clone)]
pub struct RuleSet {
    /// The built-in rules first.
    folders: Vec<Arc<CompiledRules>>,
}

/// A rule's example or hash that does not hold.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleFault {
    /// The rule that failed its check.
    pub rule_id: String,
    /// Which example or hash failed, and how.
    pub message: String,
}

/// Where a rule stands in a [`RuleSet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RuleRef {
    pub folder: usize,
    pub number: usize,
}

impl RuleSet {
    /// The packs that are embedded in the library.
    pub fn builtin() -> Self {
        static BUILTIN: LazyLock<Arc<CompiledRules>> = LazyLock::new(|| {
            let stored = postcard::from_bytes(include_bytes!(concat!(env!("OUT_DIR"), "/rules.bin")));
            Arc::new(CompiledRules::with_pack_names(stored.expect("the build wrote these with the same code")))
        });
        Self { folders: vec![BUILTIN.clone()] }
    }

    /// Adds the rules in a folder and below it. One with the id of an earlier rule replaces that rule.
    pub fn with_dir(mut self, folder: impl AsRef<Path>) -> Result<Self> {
        let sources = loader::Sources::read(folder.as_ref())?;
        let added = CompiledRules::compile(sources, &self.folders[self.folders.len() - 1].vocabularies, false)?;
        added.build_all()?;
        self.folders.push(Arc::new(added));
        Ok(self)
    }

    /// Every rule that no later one replaces.
    pub fn iter(&self) -> impl Iterator<Item = &Rule> {
        self.refs().map(|at| self.rule(at))
    }

    /// The rule with this id. If several folders have one, it is that of the folder added last.
    pub fn get(&self, rule_id: &str) -> Option<&Rule> {
        self.find(rule_id).map(|at| self.rule(at))
    }

    /// The manifests of all packs, including opt-in ones, with the built-in packs first.
    pub fn packs(&self) -> impl DoubleEndedIterator<Item = &Pack> {
        self.folders.iter().flat_map(|folder| &folder.packs)
    }

    /// A rule's explanation in a language such as `en`, `es` or `zh`, as far as it is translated.
    pub fn explain(&self, rule_id: &str, language: &str) -> Option<Explanation<'_>> {
        let rule = self.get(rule_id)?;
        let family = self.packs().rev().find_map(|pack| pack.families.get(&rule.family)?.get(language));
        Some(explain::explain(rule, language, family))
    }

    /// Runs every rule's examples and verifies every hash that is given.
    pub fn check(&self) -> Vec<RuleFault> {
        self.refs().flat_map(|at| crate::citadel::check_rule(self, at)).collect()
    }

    pub(crate) fn folders(&self) -> &[Arc<CompiledRules>] {
        &self.folders
    }

    pub(crate) fn refs(&self) -> impl Iterator<Item = RuleRef> {
        let all = (0..self.folders.len())
            .flat_map(|folder| (0..self.folders[folder].rules.len()).map(move |number| RuleRef { folder, number }));
        all.filter(|&at| at.folder + 1 == self.folders.len() || self.find(&self.rule(at).rule_id) == Some(at))
    }

    pub(crate) fn find(&self, rule_id: &str) -> Option<RuleRef> {
        self.folders.iter().enumerate().rev().find_map(|(folder, compiled)| {
            Some(RuleRef { folder, number: compiled.rules.iter().position(|rule| rule.rule_id == rule_id)? })
        })
    }

    pub(crate) fn rule(&self, at: RuleRef) -> &Rule {
        &self.folders[at.folder].rules[at.number]
    }

    pub(crate) fn pack(&self, at: RuleRef) -> Option<&Pack> {
        let folder = &self.folders[at.folder];
        folder.pack_of[at.number].map(|pack| &folder.packs[pack])
    }

    pub(crate) fn detection(&self, at: RuleRef, matches: usize) -> Detection {
        let rule = self.rule(at);
        let explanation = explain::explain(rule, "en", None);
        Detection {
            rule_id: rule.rule_id.as_str().into(),
            name: explanation.name.into(),
            layer: rule.layer,
            threat_type: rule.threat_type.as_str().into(),
            severity: rule.severity,
            confidence: rule.confidence,
            matches,
            mitre_attack: rule.mitre_attack.as_slice().into(),
            risk_explanation: explanation.risk_explanation.into(),
            remediation_advice: explanation.remediation_advice.into(),
            docs_url: explanation.docs_url.into(),
        }
    }
}

impl fmt::Debug for RuleSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.iter().map(|rule| &rule.rule_id)).finish()
    }
}

impl fmt::Display for RuleFault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.rule_id, self.message)
    }
}
