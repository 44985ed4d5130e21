//! The fields of a rule file and of a pack's manifest.

use std::{collections::BTreeMap, path::PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{Layer, Role, Severity};

/// One rule. Its fields are named as the keys of its YAML file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a rule with rule_id, name, severity and patterns")]
#[non_exhaustive]
pub struct Rule {
    /// The version of the file format.
    #[serde(default = "first_format")]
    pub format: u32,
    /// The version of the rule itself.
    #[serde(default)]
    pub version: String,
    /// Names the rule in reports and policies. It is made of ASCII letters, digits, `-`, `_` and `.`.
    pub rule_id: String,
    /// The group of attacks, such as `PI` for prompt injection or `JB` for jailbreaks.
    #[serde(default)]
    pub family: String,
    /// The technique within the family, such as `instruction_override`.
    #[serde(default)]
    pub sub_family: String,
    /// A short title, which a report lists as an indicator.
    pub name: String,
    /// What the rule looks for, for people who read the rule.
    #[serde(default)]
    pub description: String,
    /// How serious a match is. By default a critical one blocks, and the others flag.
    pub severity: Severity,
    /// From 0 to 1, by default 0.8. In a pack, it decides at which protection levels a match is a detection.
    #[serde(default = "usual_confidence")]
    pub confidence: f64,
    /// The kind of attack, such as `prompt_injection`. If the file leaves it out, it follows from the family.
    #[serde(default)]
    pub threat_type: String,
    /// Only rules of the pattern layer have patterns. The others describe what their layer finds.
    #[serde(default = "pattern_layer")]
    pub layer: Layer,
    /// Whose texts the rule reads. By default those of users and tools.
    #[serde(default = "user_and_tool")]
    pub roles: Vec<Role>,
    /// The rule matches if any one of these does.
    #[serde(default)]
    pub patterns: Vec<Pattern>,
    /// A match that overlaps a match of one of these is dropped.
    #[serde(default)]
    pub unless: Vec<String>,
    /// Texts that the rule must and must not match, which [`RuleSet::check`](super::RuleSet::check) runs.
    #[serde(default)]
    pub examples: Examples,
    /// The rule's measured accuracy, if its author recorded it. It has no effect on matching.
    pub metrics: Option<Metrics>,
    /// The ids of related MITRE ATT&CK techniques, which each detection repeats.
    #[serde(default)]
    pub mitre_attack: Vec<String>,
    /// The ids of related entries in the OWASP Top 10 for LLM Applications.
    #[serde(default)]
    pub owasp_llm: Vec<String>,
    /// The ids of related MITRE ATLAS techniques.
    #[serde(default)]
    pub mitre_atlas: Vec<String>,
    /// The rule's author and dates.
    #[serde(default)]
    pub metadata: Metadata,
    /// The recorded [`computed_hash`](Self::computed_hash). Checking the rule fails if the two differ.
    pub rule_hash: Option<String>,
    /// Why a match is dangerous. Without it, a standard text for the severity is shown.
    pub risk_explanation: Option<String>,
    /// What to do about a match. Without it, a standard text for the severity is shown.
    pub remediation_advice: Option<String>,
    /// Advice for an innocent user on how to word the request so that it does not match.
    pub safe_alternative: Option<String>,
    /// Where to read more. Without it, a detection points to the guide to writing rules.
    pub docs_url: Option<String>,
    /// By language code.
    #[serde(default)]
    pub translations: BTreeMap<String, Translation>,
    /// The name of the pack that the rule was loaded with. Not a key of the file.
    #[serde(skip)]
    pub pack: Option<String>,
    /// The file that a user's rule was loaded from. Not a key of the file.
    #[serde(skip)]
    pub path: Option<PathBuf>,
}

/// A regular expression, in which `{{name}}` stands for a vocabulary.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a mapping such as {pattern: 'some words', flags: [IGNORECASE]}")]
#[non_exhaustive]
pub struct Pattern {
    /// The expression, in the syntax of the `regex` crate. It must not match empty text.
    pub pattern: String,
    /// With none, the pattern runs case-sensitively on the text as written.
    #[serde(default)]
    pub flags: Vec<Flag>,
    /// One copy of the pattern is made for each, from that language's words.
    #[serde(default)]
    pub languages: Vec<String>,
    /// Exceptions for this pattern alone, in addition to [`Rule::unless`].
    #[serde(default)]
    pub unless: Vec<String>,
    /// Accepted and unused: matching takes linear time.
    timeout: Option<String>,
}

/// How a pattern is read, and which text it runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
#[non_exhaustive]
pub enum Flag {
    /// Runs on the text as written, whatever its case, and on the normalised text.
    #[serde(alias = "ignorecase", alias = "I")]
    IgnoreCase,
    /// Runs on the normalised text only.
    #[serde(alias = "normalized")]
    Normalized,
    /// `^` and `$` match at the start and the end of each line.
    #[serde(alias = "multiline", alias = "M")]
    Multiline,
    /// `.` also matches a line break.
    #[serde(alias = "dotall", alias = "S")]
    DotAll,
    /// White space in the pattern is ignored, and `#` starts a comment.
    #[serde(alias = "verbose", alias = "X")]
    Verbose,
    /// Patterns are Unicode-aware with or without it.
    #[serde(alias = "unicode", alias = "U")]
    Unicode,
}

/// Texts that `rules check` runs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Examples {
    /// Attacks, each of which the rule must find.
    pub should_match: Vec<String>,
    /// Harmless near misses, none of which the rule may find.
    pub should_not_match: Vec<String>,
}

/// How the rule did on labelled rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Metrics {
    /// The share of the rows that it matched which were attacks.
    pub precision: Option<f64>,
    /// The share of the attacks that it matched.
    pub recall: Option<f64>,
    /// The harmonic mean of precision and recall.
    pub f1_score: Option<f64>,
}

/// Who wrote the rule, and when.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Metadata {
    /// When the rule was first written. The text is not parsed as a date.
    pub created: Option<String>,
    /// When the rule last changed. The text is not parsed as a date.
    pub updated: Option<String>,
    /// The person or team to ask about the rule.
    pub author: Option<String>,
}

/// A rule's or a family's explanation in another language.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Translation {
    /// Replaces [`Rule::name`]. It is read from a rule's own translation, never from its family's.
    pub name: Option<String>,
    /// Replaces [`Rule::risk_explanation`].
    pub risk_explanation: Option<String>,
    /// Replaces [`Rule::remediation_advice`].
    pub remediation_advice: Option<String>,
    /// Replaces [`Rule::safe_alternative`].
    pub safe_alternative: Option<String>,
}

/// A pack's `pack.yaml`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Pack {
    /// The version of the file format.
    #[serde(default = "first_format")]
    pub format: u32,
    /// What a policy lists in `citadel.packs` to switch on an opt-in pack.
    pub name: String,
    /// The version of the pack itself, as its author numbers it.
    pub version: String,
    /// What the pack's rules are for.
    #[serde(default)]
    pub description: String,
    /// Whether the rules run only under a policy that lists the pack in `citadel.packs`.
    #[serde(default)]
    pub opt_in: bool,
    /// Translations by family and language, for rules without their own.
    #[serde(default)]
    pub families: BTreeMap<String, BTreeMap<String, Translation>>,
}

impl Rule {
    /// What `rule_hash` should be: a digest of the fields that decide what the rule finds and how gravely.
    pub fn computed_hash(&self) -> String {
        let mut fields = vec![self.rule_id.clone(), self.severity.to_string(), self.confidence.to_string()];
        fields.extend(self.roles.iter().map(|role| format!("role {role}")));
        for pattern in &self.patterns {
            fields.push(format!("pattern {}", pattern.pattern));
            fields.extend(pattern.flags.iter().map(|&flag| format!("flag {}", flag as u8)));
            fields.extend(pattern.languages.iter().map(|language| format!("language {language}")));
            fields.extend(pattern.unless.iter().map(|unless| format!("pattern unless {unless}")));
        }
        fields.extend(self.unless.iter().map(|unless| format!("unless {unless}")));
        format!("sha256:{:x}", Sha256::digest(fields.join("\0")))
    }
}

fn first_format() -> u32 {
    1
}

fn usual_confidence() -> f64 {
    0.8
}

fn pattern_layer() -> Layer {
    Layer::Pattern
}

fn user_and_tool() -> Vec<Role> {
    vec![Role::User, Role::Tool]
}
