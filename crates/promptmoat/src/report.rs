//! What a scan answers. Citadel's part holds nothing of the scanned text.

use std::{fmt, str::FromStr, sync::Arc};

use serde::{Deserialize, Serialize};

/// Who wrote a text. An instruction is normal from a user and suspect in a tool result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    #[default]
    User,
    /// Any document or tool output that the model reads.
    Tool,
    /// The model's reply.
    Assistant,
    /// The operator's own prompt: redacted, but not judged as an attack.
    System,
}

/// What to do with a text, from the mildest to the strictest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Action {
    #[default]
    Allow,
    /// Allow and record.
    Flag,
    /// Allow, record and tell the caller.
    Warn,
    Redact,
    Block,
}

/// What Citadel did with a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CitadelAction {
    #[default]
    Allowed,
    Flagged,
    Warned,
    Blocked,
}

/// How much harm a finding can do, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Severity {
    Info,
    Low,
    Medium,
    High,
    Critical,
}

/// The layer of Citadel that made a detection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Layer {
    Pattern,
    Structural,
    Semantic,
    Behavioral,
}

/// Citadel's verdict on one text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CitadelReport {
    pub threat_detected: bool,
    /// The type of the leading detection, such as `prompt_injection`.
    pub threat_type: Option<Arc<str>>,
    /// Risk from 0 to 1. It is there for clean text too, and ranks texts.
    pub confidence: f64,
    pub severity: Option<Severity>,
    pub action: CitadelAction,
    pub message: Option<Arc<str>>,
    /// The name of each detection.
    pub indicators: Vec<Arc<str>>,
    /// The gravest first.
    pub detections: Vec<Detection>,
    /// Set when a scan found that not even a weak rule matches, so that scoring need not run the rules again.
    #[serde(skip)]
    pub(crate) matches_no_rule: Shortcut,
}

/// Knowledge that only saves work, so it plays no part in whether two reports are equal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shortcut(pub bool);

impl PartialEq for Shortcut {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// One rule that a text set off, with its explanation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Detection {
    pub rule_id: Arc<str>,
    pub name: Arc<str>,
    pub layer: Layer,
    pub threat_type: Arc<str>,
    pub severity: Severity,
    pub confidence: f64,
    pub matches: usize,
    pub mitre_attack: Arc<[String]>,
    pub risk_explanation: Arc<str>,
    pub remediation_advice: Arc<str>,
    pub docs_url: Arc<str>,
}

impl CitadelReport {
    /// The verdict as an action that compares with Privacy Guard's.
    pub fn action(&self) -> Action {
        match self.action {
            CitadelAction::Allowed => Action::Allow,
            CitadelAction::Flagged => Action::Flag,
            CitadelAction::Warned => Action::Warn,
            CitadelAction::Blocked => Action::Block,
        }
    }
}

impl FromStr for Role {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        [Self::User, Self::Tool, Self::Assistant, Self::System]
            .into_iter()
            .find(|role| role.as_str().eq_ignore_ascii_case(name.trim()))
            .ok_or("the role must be user, tool, assistant or system")
    }
}

macro_rules! spelled {
    ($name:ident { $($variant:ident => $spelling:literal),+ }) => {
        impl $name {
            /// The spelling in JSON and YAML.
            pub fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $spelling),+ }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(self.as_str())
            }
        }
    };
}

spelled!(Role { User => "user", Tool => "tool", Assistant => "assistant", System => "system" });
spelled!(Action { Allow => "allow", Flag => "flag", Warn => "warn", Redact => "redact", Block => "block" });
spelled!(Severity { Info => "info", Low => "low", Medium => "medium", High => "high", Critical => "critical" });
spelled!(Layer { Pattern => "pattern", Structural => "structural", Semantic => "semantic", Behavioral => "behavioral" });
