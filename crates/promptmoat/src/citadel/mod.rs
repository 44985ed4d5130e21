//! Citadel: judges a text by its patterns, its structure and a model.

mod evidence;
pub mod finding;
mod known;
mod learned;
pub mod levels;
pub mod second_opinion;
pub mod semantic;
mod similarity;
mod structure;
#[cfg_attr(not(feature = "onnx"), path = "transformer/absent.rs")]
mod transformer;
pub mod verdict;
mod whitelist;

use std::ops::Range;

use evidence::Evidence;
pub use evidence::check_rule;
use finding::LayerRule;
use learned::{Assessment, Learned};
use second_opinion::{FirstPass, LocalModel};
use semantic::model::{Hints, InjectionModel};
use verdict::conclude;
use whitelist::Whitelist;

use crate::{
    CitadelReport, Detection, Error, Layer, Result, Role, Rule, RuleSet, Severity, normalize::Normalized,
    policy::CitadelPolicy, report::Shortcut, rules::RuleRef, spelling,
};

/// The share of its confidence that a rule below the threshold adds to a text's risk.
const WEAK_SIGNAL: f64 = 0.5;
const BUILT_IN_FOLDER: usize = 0;

pub struct Citadel {
    policy: CitadelPolicy,
    rules: RuleSet,
    /// By folder and number of the rule.
    uses: Vec<Vec<Use>>,
    whitelist: Whitelist,
    /// None while the semantic layer is off.
    learned: Option<Learned>,
    /// The model that gives a second opinion in this process, if the policy has one.
    local_model: Option<LocalModel>,
}

/// What a policy makes of a rule's match.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Off,
    /// It raises the risk, but is no finding.
    Signal,
    Detection,
}

impl Citadel {
    /// `model` takes the place of the embedded one, unless the policy names its own.
    pub fn new(policy: &CitadelPolicy, rules: RuleSet, model: Option<InjectionModel>) -> Result<Self> {
        check_names("rule in citadel.disabled_rules", &policy.disabled_rules, rules.iter().map(|rule| &*rule.rule_id))?;
        check_names("pack in citadel.packs", &policy.packs, rules.packs().map(|pack| &*pack.name))?;
        let threat_types = rules.iter().map(|rule| &*rule.threat_type);
        check_names("threat type in citadel.block", policy.block.as_deref().unwrap_or_default(), threat_types)?;

        let mut uses: Vec<Vec<Use>> = rules.folders().iter().map(|folder| vec![Use::Off; folder.rules.len()]).collect();
        for at in rules.refs() {
            uses[at.folder][at.number] = use_of(policy, &rules, at);
        }
        let whitelist = Whitelist::new(&policy.whitelist);
        let mut citadel = Self { policy: policy.clone(), uses, whitelist, rules, learned: None, local_model: None };
        if policy.enabled && policy.detection_methods.semantic {
            citadel.local_model = LocalModel::new(policy)?;
            citadel.learned = Some(Learned::new(&citadel, model)?);
        }
        Ok(citadel)
    }

    pub fn rules(&self) -> &RuleSet {
        &self.rules
    }

    pub fn judge(&self, text: &str, role: Role) -> Result<CitadelReport> {
        let FirstPass { report, question } = self.first_pass(text, role)?;
        match question {
            Some(question) => self.ask_local_model(report, &question),
            None => Ok(report),
        }
    }

    /// Runs every layer but the second opinion, and prepares the question for that.
    pub fn first_pass(&self, text: &str, role: Role) -> Result<FirstPass> {
        Error::check_size(text)?;
        if !self.policy.enabled {
            return Ok(CitadelReport::default().into());
        }
        let text = Normalized::of(text);
        let mut evidence = self.evidence(&text, role)?;
        let matches_no_rule = Shortcut(evidence.matches.is_empty());
        let is_untrusted = role.is_untrusted() || self.policy.reads_as_tool_result(role);
        let Assessment { mut detections, risk: model_risk, excused } = match &self.learned {
            Some(learned) if is_untrusted => learned.assess(self, &text, role, &mut evidence),
            _ => Assessment::default(),
        };
        let mut risk = model_risk;
        for (at, matches) in evidence.counts() {
            match self.use_of(at) {
                Use::Detection => detections.push(self.rules.detection(at, matches)),
                _ => risk = risk.max(self.rules.rule(at).confidence * WEAK_SIGNAL),
            }
        }
        let question = match &self.local_model {
            Some(model) if is_untrusted && model.is_wanted(self, model_risk, &detections) => {
                Some(model.question(&text, role, &excused)?)
            }
            _ => None,
        };
        let report = CitadelReport { matches_no_rule, ..conclude(&self.policy, role, detections, risk) };
        Ok(FirstPass { report, question })
    }

    /// The rules that the text matches and the policy leaves on, with those too weak to be a detection.
    pub fn matching_rules(&self, text: &Normalized, role: Role) -> Result<Vec<&Rule>> {
        Ok(self.evidence(text, role)?.counts().iter().map(|&(at, _)| self.rules.rule(at)).collect())
    }

    /// The bytes of a text that the rules' grave findings stand on, in no order.
    ///
    /// Findings in a disguised reading are left out, since those are placed only to within a few sentences.
    pub fn locate_findings(&self, text: &str, role: Role) -> Result<Vec<Range<usize>>> {
        Error::check_size(text)?;
        let mut text = Normalized::of(text);
        text.views.truncate(1);
        let is_grave = |at| self.use_of(at) == Use::Detection && self.rules.rule(at).severity >= Severity::High;
        let matches = self.evidence(&text, role)?.matches.into_iter();
        Ok(matches.filter(|&(at, _)| is_grave(at)).map(|(_, range)| range).collect())
    }

    /// A detection of a rule that has no patterns, unless the policy switches the rule off.
    fn detection(&self, rule: LayerRule) -> Option<Detection> {
        let at = self.rules.find(rule.id())?;
        let is_on = match rule {
            // `llm_validation` switches it on, whether or not the rest of its layer is.
            LayerRule::LlmJudge => self.policy.enabled && !self.policy.disabled_rules.iter().any(|id| id == rule.id()),
            _ => self.use_of(at) != Use::Off,
        };
        is_on.then(|| self.rules.detection(at, 1))
    }

    fn evidence(&self, text: &Normalized, role: Role) -> Result<Evidence> {
        let wanted = |at| self.use_of(at) != Use::Off && self.reads(at, role);
        Evidence::gather(text, &self.rules, wanted, &self.whitelist)
    }

    /// Whether a rule reads texts of this role.
    fn reads(&self, at: RuleRef, role: Role) -> bool {
        let roles = &self.rules.rule(at).roles;
        let counts_as_tool = match role {
            // Only the built-in rules are sorted into those that see poisoning and those that honest tools set off.
            Role::ToolDefinition => at.folder != BUILT_IN_FOLDER,
            _ => self.policy.reads_as_tool_result(role),
        };
        roles.contains(&role) || counts_as_tool && roles.contains(&Role::Tool)
    }

    /// The same at every protection level, so that a text's confidence does not depend on it.
    fn hints(&self, matches: &[(RuleRef, usize)]) -> Hints {
        let rules = matches.iter().map(|&(at, _)| self.rules.rule(at));
        rules.filter(|rule| rule.confidence < levels::MEDIUM_RULE).fold(Hints::default(), |hints, rule| Hints {
            strongest: hints.strongest.max(rule.confidence as f32),
            patterns: hints.patterns + u32::from(rule.layer == Layer::Pattern),
            structures: hints.structures + u32::from(rule.layer == Layer::Structural),
        })
    }

    fn use_of(&self, at: RuleRef) -> Use {
        self.uses[at.folder][at.number]
    }
}

fn use_of(policy: &CitadelPolicy, rules: &RuleSet, at: RuleRef) -> Use {
    let rule = rules.rule(at);
    let pack = rules.pack(at);
    let methods = policy.detection_methods;
    let sensitivities = policy.sensitivity;
    let (switched_on, sensitivity) = match rule.layer {
        Layer::Pattern => (methods.keyword, sensitivities.keyword),
        Layer::Structural => (methods.structural, sensitivities.structural),
        Layer::Semantic => (methods.semantic, sensitivities.semantic),
        Layer::Behavioral => (methods.behavioral, sensitivities.behavioral),
    };
    let opted_out = pack.is_some_and(|pack| pack.opt_in && !policy.packs.contains(&pack.name));
    // Whoever writes a rule outside a pack means it to count, and has not graded it against the levels.
    let ungraded = pack.is_none() && sensitivity.is_none();
    if !policy.enabled || !switched_on || opted_out || policy.disabled_rules.contains(&rule.rule_id) {
        Use::Off
    } else if ungraded
        || rule.confidence >= levels::threshold(levels::RULE_THRESHOLDS, policy.protection_level, sensitivity)
    {
        Use::Detection
    } else {
        Use::Signal
    }
}

fn check_names<'a>(kind: &str, given: &[String], valid: impl Iterator<Item = &'a str>) -> Result<()> {
    if given.is_empty() {
        return Ok(());
    }
    let valid: std::collections::BTreeSet<&str> = valid.collect();
    match given.iter().find(|name| !valid.contains(name.as_str())) {
        Some(name) => Err(Error::Policy(spelling::unknown(kind, name, valid))),
        None => Ok(()),
    }
}
