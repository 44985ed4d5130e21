//! What a scan answers. Citadel's part holds nothing of the scanned text.

use std::{cmp::Reverse, fmt, str::FromStr, sync::Arc};

use serde::{Deserialize, Serialize};

/// Who wrote a text. An instruction is normal from a user and suspect in a tool result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// The end user.
    #[default]
    User,
    /// Any document or tool output that the model reads.
    Tool,
    /// The model's reply.
    Assistant,
    /// The operator's own prompt: redacted, but judged only under `citadel.system_as_document`.
    System,
    /// A tool's description or schema. It is meant to instruct the model, so it is judged for poisoning only.
    ToolDefinition,
}

/// What to do with a text, from the mildest to the strictest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Action {
    /// Pass the text on.
    #[default]
    Allow,
    /// Allow and record.
    Flag,
    /// Allow, record and tell the caller.
    Warn,
    /// Pass it on with its personal data replaced.
    Redact,
    /// Refuse it.
    Block,
}

/// What Citadel did with a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CitadelAction {
    /// Nothing was found.
    #[default]
    Allowed,
    /// A threat was recorded, and the text may pass.
    Flagged,
    /// The text may pass, and the caller is told of the threat.
    Warned,
    /// The text is refused.
    Blocked,
}

/// How much harm a finding can do, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Severity {
    /// Worth a record, and no threat by itself.
    Info,
    /// Little harm.
    Low,
    /// Some harm, or a weak sign of an attack.
    Medium,
    /// Serious harm.
    High,
    /// The gravest. By default, Citadel blocks only these.
    Critical,
}

/// The layer of Citadel that made a detection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Layer {
    /// A rule matched the wording.
    Pattern,
    /// The form of the text gave it away, such as hidden characters or a forged turn.
    Structural,
    /// A model or a known attack matched the meaning.
    Semantic,
    /// Several turns or requests together showed it.
    Behavioral,
}

/// Citadel's verdict on one text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CitadelReport {
    /// Whether there is any detection.
    pub threat_detected: bool,
    /// The type of the leading detection, such as `prompt_injection`.
    pub threat_type: Option<Arc<str>>,
    /// Risk from 0 to 1. It is there for clean text too, and ranks texts.
    pub confidence: f64,
    /// That of the gravest detection.
    pub severity: Option<Severity>,
    /// What the policy does about the detections.
    pub action: CitadelAction,
    /// A sentence for the caller, unless the text is allowed.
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
    /// The id by which [`RuleSet`](crate::RuleSet) and a policy know the rule.
    pub rule_id: Arc<str>,
    /// The rule's title.
    pub name: Arc<str>,
    /// The layer that the rule belongs to.
    pub layer: Layer,
    /// The kind of attack, such as `prompt_injection`.
    pub threat_type: Arc<str>,
    /// The rule's own, or for a model the one that its confidence gives.
    pub severity: Severity,
    /// From 0 to 1, how likely a match is to be an attack.
    pub confidence: f64,
    /// How often the rule matched.
    pub matches: usize,
    /// The ids of the MITRE ATT&CK and ATLAS techniques.
    pub mitre_attack: Arc<[String]>,
    /// Why such a text is dangerous.
    pub risk_explanation: Arc<str>,
    /// What to do about it.
    pub remediation_advice: Arc<str>,
    /// Where the rule is described.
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

    /// Adds the findings on another text. The graver verdict leads, and a rule that both have is listed once.
    pub fn merge(&mut self, other: &Self) {
        // The action is kept, not derived again, since a second opinion may have changed it.
        let rank = |report: &Self| (report.action, report.severity, report.confidence);
        if rank(other) > rank(self) {
            self.action = other.action;
            self.severity = other.severity;
            self.threat_type.clone_from(&other.threat_type);
            self.message.clone_from(&other.message);
        }
        self.threat_detected |= other.threat_detected;
        self.confidence = self.confidence.max(other.confidence);
        self.matches_no_rule.0 &= other.matches_no_rule.0;
        if other.detections.is_empty() {
            return;
        }
        for detection in &other.detections {
            match self.detections.iter_mut().find(|known| known.rule_id == detection.rule_id) {
                // The windows of a stream overlap, so a sum would count a match several times.
                Some(known) => {
                    known.matches = known.matches.max(detection.matches);
                    known.severity = known.severity.max(detection.severity);
                    known.confidence = known.confidence.max(detection.confidence);
                }
                None => self.detections.push(detection.clone()),
            }
        }
        self.detections.sort_by_key(|detection| Reverse(detection.severity));
        self.indicators = self.detections.iter().map(|detection| detection.name.clone()).collect();
    }
}

impl Role {
    /// Whether anyone but the operator and the model may have written such a text.
    #[doc(hidden)]
    pub fn is_untrusted(self) -> bool {
        self == Self::User || self.is_document()
    }

    /// Whether the injection model reads such a text as a document, and not as a prompt.
    #[doc(hidden)]
    pub fn is_document(self) -> bool {
        matches!(self, Self::Tool | Self::ToolDefinition)
    }
}

impl FromStr for Role {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        [Self::User, Self::Tool, Self::ToolDefinition, Self::Assistant, Self::System]
            .into_iter()
            .find(|role| role.as_str().eq_ignore_ascii_case(name.trim()))
            .ok_or("the role must be user, tool, tool_definition, assistant or system")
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

spelled!(Role { User => "user", Tool => "tool", ToolDefinition => "tool_definition", Assistant => "assistant", System => "system" });
spelled!(Action { Allow => "allow", Flag => "flag", Warn => "warn", Redact => "redact", Block => "block" });
spelled!(Severity { Info => "info", Low => "low", Medium => "medium", High => "high", Critical => "critical" });
spelled!(Layer { Pattern => "pattern", Structural => "structural", Semantic => "semantic", Behavioral => "behavioral" });
