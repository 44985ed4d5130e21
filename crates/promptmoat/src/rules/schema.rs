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
    pub rule_id: String,
    #[serde(default)]
    pub family: String,
    #[serde(default)]
    pub sub_family: String,
    pub name: String,
    #[serde(default)]
    pub description: String,
    pub severity: Severity,
    #[serde(default = "usual_confidence")]
    pub confidence: f64,
    /// Left out, it follows from the family.
    #[serde(default)]
    pub threat_type: String,
    /// Only rules of the pattern layer have patterns. The others describe what their layer finds.
    #[serde(default = "pattern_layer")]
    pub layer: Layer,
    #[serde(default = "user_and_tool")]
    pub roles: Vec<Role>,
    #[serde(default)]
    pub patterns: Vec<Pattern>,
    /// A match that overlaps a match of one of these is dropped.
    #[serde(default)]
    pub unless: Vec<String>,
    #[serde(default)]
    pub examples: Examples,
    pub metrics: Option<Metrics>,
    #[serde(default)]
    pub mitre_attack: Vec<String>,
    #[serde(default)]
    pub owasp_llm: Vec<String>,
    #[serde(default)]
    pub mitre_atlas: Vec<String>,
    #[serde(default)]
    pub metadata: Metadata,
    pub rule_hash: Option<String>,
    pub risk_explanation: Option<String>,
    pub remediation_advice: Option<String>,
    pub safe_alternative: Option<String>,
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
    pub pattern: String,
    #[serde(default)]
    pub flags: Vec<Flag>,
    /// One copy of the pattern is made for each, from that language's words.
    #[serde(default)]
    pub languages: Vec<String>,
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
    #[serde(alias = "multiline", alias = "M")]
    Multiline,
    #[serde(alias = "dotall", alias = "S")]
    DotAll,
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
    pub should_match: Vec<String>,
    pub should_not_match: Vec<String>,
}

/// How the rule did on labelled rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Metrics {
    pub precision: Option<f64>,
    pub recall: Option<f64>,
    pub f1_score: Option<f64>,
}

/// Who wrote the rule, and when.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Metadata {
    pub created: Option<String>,
    pub updated: Option<String>,
    pub author: Option<String>,
}

/// A rule's or a family's explanation in another language.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Translation {
    pub name: Option<String>,
    pub risk_explanation: Option<String>,
    pub remediation_advice: Option<String>,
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
    pub name: String,
    pub version: String,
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
