//! The resolved policy, with its defaults.

use std::{path::PathBuf, time::Duration};

use serde::{Deserialize, Serialize, Serializer, ser::SerializeMap};

use super::{period, values};
use crate::{PiiType, Role, Severity};

/// As long as OpenAI keeps a stored response.
const DEFAULT_VAULT_RETENTION: Duration = Duration::from_secs(30 * 24 * 3600);

/// What to look for in a text, and what to do about it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Policy {
    /// The version of the schema.
    pub version: u32,
    /// Allow a text whose scan could not finish.
    pub fail_open: bool,
    /// What the gateway does with images and audio.
    pub unscannable: Unscannable,
    /// Which personal data to find, and what to do with it.
    pub privacy_guard: PrivacyPolicy,
    /// How to detect prompt injection, and what to do with it.
    pub citadel: CitadelPolicy,
    /// The server's limit on requests for each API key.
    pub rate_limiting: RateLimiting,
    /// How long the server keeps records. `None` is for ever.
    #[serde(serialize_with = "period::write_optional")]
    pub data_retention: Option<Duration>,
    /// Whether the server keeps the redacted text of requests, for review and training.
    pub keep_text_for_review: bool,
}

/// What to do with content that is not text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Unscannable {
    /// Pass images and audio on without scanning them.
    #[default]
    Allow,
    /// Refuse a request that holds an image or audio.
    Block,
}

/// The `privacy_guard` section.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PrivacyPolicy {
    /// When false, no personal data is looked for and every text passes unchanged.
    pub enabled: bool,
    /// The types to find, with the `detection` switches applied.
    pub detect: Vec<PiiType>,
    /// Types that block a prompt or reply whatever `actions` says. Each is also in `detect`.
    pub block: Vec<PiiType>,
    /// What happens to a finding in a prompt, a reply and a log.
    pub actions: PrivacyActions,
    /// The placeholder that replaces a redacted value.
    pub redaction_format: RedactionFormat,
    /// Hosts whose URLs may have values restored in them, besides those that the request's user or system text names.
    pub restore_url_hosts: Vec<String>,
    /// Whether the server keeps the values behind reversible placeholders while the provider keeps the history.
    pub stored_vaults: StoredVaults,
    /// Regular expressions that are searched for in addition to the types in `detect`.
    pub custom_patterns: Vec<CustomPattern>,
    /// Values that are never reported, such as a public support address.
    pub whitelist: Vec<WhitelistEntry>,
    /// Whether the server records findings, and when it raises an alert.
    pub logging: PrivacyLogging,
}

/// What to do with personal data in each direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PrivacyActions {
    /// For text that goes to the model.
    pub on_input: PrivacyAction,
    /// For text that comes from the model.
    pub on_output: PrivacyAction,
    /// For what the model writes in a tool's arguments or a structured reply. `None` is as `on_output`.
    pub on_structured_output: Option<PrivacyAction>,
    /// For text that goes to storage.
    pub on_log: PrivacyAction,
}

/// What to do with personal data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PrivacyAction {
    /// Replace the value with a placeholder and pass the text on.
    #[default]
    Redact,
    /// Refuse the whole text. Its cleaned text is still redacted.
    Block,
    /// Record the finding and leave the text as it is.
    Flag,
}

/// What takes the place of a value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RedactionFormat {
    /// `[EMAIL_REDACTED]`
    #[default]
    Typed,
    /// `[REDACTED]`
    Generic,
    /// `████████`
    Blocks,
    /// A placeholder made from a keyed hash of the value, which can be restored.
    Reversible,
    /// This text.
    Custom(String),
}

/// The server's encrypted copies of the values behind reversible placeholders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct StoredVaults {
    /// Off by default, since it stores personal data.
    pub enabled: bool,
    /// How long the values are kept after their last use.
    #[serde(serialize_with = "period::write")]
    pub retention: Duration,
}

/// An operator's own kind of personal data, or another spelling of a built-in type.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a pattern such as {name: Employee ID, regex: 'EMP\\d{6}'}")]
#[non_exhaustive]
pub struct CustomPattern {
    /// Reported as the type of a match, and used in its placeholder, unless `pii_type` is set.
    #[serde(deserialize_with = "values::phrase")]
    pub name: String,
    /// A note for people who read the policy. It has no effect on matching.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// In the syntax of the `regex` crate. It must not match empty text.
    #[serde(deserialize_with = "values::regex")]
    pub regex: String,
    /// The placeholder, in place of one made from the name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub redaction: Option<String>,
    /// How much harm a leak of the value would do. The default is medium.
    #[serde(default = "values::medium")]
    pub sensitivity: Severity,
    /// The YAML key `type`: matches count as this built-in type.
    #[serde(default, rename = "type", deserialize_with = "values::optional_type")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pii_type: Option<PiiType>,
}

/// Values that are not personal data. It excuses only findings that lie inside its own match.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an entry such as {pattern: 'support@example\\.com'}")]
#[non_exhaustive]
pub struct WhitelistEntry {
    /// A regular expression.
    #[serde(deserialize_with = "values::regex")]
    pub pattern: String,
    /// Why the value is allowed, for people who read the policy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// What the server records and announces about personal data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PrivacyLogging {
    /// Whether to record the types found and their counts.
    pub log_detections: bool,
    /// Whether a finding raises an alert without waiting for `alert_threshold`.
    pub alert_on_detection: bool,
    /// Requests with findings in an hour that raise an alert. 0 is never.
    pub alert_threshold: u32,
}

/// The `citadel` section.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CitadelPolicy {
    /// When false, no text is checked for attacks.
    pub enabled: bool,
    /// Sets the thresholds of every layer that has no `sensitivity` of its own.
    pub protection_level: ProtectionLevel,
    /// Switches single layers off. All are on by default.
    pub detection_methods: DetectionMethods,
    /// Overrides the protection level for single layers.
    pub sensitivity: Sensitivity,
    /// The threat types that may block; the others are flagged. `None` is all.
    #[serde(serialize_with = "values::write_all_or_list")]
    pub block: Option<Vec<String>>,
    /// Opt-in rule packs.
    pub packs: Vec<String>,
    /// The ids of rules that are switched off. An unknown id is an error when the guard is built.
    pub disabled_rules: Vec<String>,
    /// Literal phrases. Each excuses only findings that lie inside it.
    pub whitelist: Vec<String>,
    /// Texts whose close paraphrases are attacks.
    pub known_attacks: Vec<String>,
    /// Texts whose close paraphrases are safe.
    pub known_safe: Vec<String>,
    /// A trained model in place of the embedded one.
    pub model: Option<PathBuf>,
    /// An ONNX classifier to run beside the linear model. It needs the `onnx` feature.
    pub transformer: Option<Transformer>,
    /// Whether the server sends redacted text to an LLM for a second opinion.
    pub llm_validation: bool,
    /// Limits `llm_validation` to the texts whose verdict is uncertain.
    pub llm_only_if_suspicious: bool,
    /// Whether system text is judged as a document, for applications that put retrieved pages there.
    pub system_as_document: bool,
    /// What happens to a text that holds a threat, and to its sender.
    pub actions: CitadelActions,
}

/// How many false alarms to accept for the sake of finding more attacks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ProtectionLevel {
    /// Reports only strong evidence, and raises the fewest false alarms.
    Low,
    /// The default balance between missed attacks and false alarms.
    #[default]
    Medium,
    /// Also reports weak evidence, and raises the most false alarms.
    High,
}

/// Which of Citadel's layers run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DetectionMethods {
    /// The rules' patterns.
    pub keyword: bool,
    /// Checks of a text's form, such as hidden characters, encoded payloads and floods.
    pub structural: bool,
    /// The trained models, and similarity to known attacks.
    pub semantic: bool,
    /// What an end user does across requests. This layer runs in the server.
    pub behavioral: bool,
}

/// Each layer's sensitivity from 0 to 1; higher finds more. `None` is as the protection level says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sensitivity {
    /// For the rules' patterns.
    pub keyword: Option<f64>,
    /// For the checks of a text's form.
    pub structural: Option<f64>,
    /// For the trained models.
    pub semantic: Option<f64>,
    /// For the server's checks across requests.
    pub behavioral: Option<f64>,
}

/// An operator's own ONNX text classifier.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a mapping such as {path: models/prompt-guard}")]
#[non_exhaustive]
pub struct Transformer {
    /// A folder with the model and its `tokenizer.json`.
    pub path: PathBuf,
    /// The name or the index of the label that means an attack.
    #[serde(default, deserialize_with = "values::label")]
    pub attack_label: Option<String>,
    /// Whether it reads every text, or only the uncertain ones to save time.
    #[serde(default)]
    pub run: TransformerRun,
}

/// Which texts the transformer runs on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TransformerRun {
    /// Every text that the semantic layer reads.
    #[default]
    Always,
    /// Only those that the embedded model is unsure of.
    Uncertain,
}

/// What follows a threat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CitadelActions {
    /// Whether a threat is blocked, flagged or answered with a warning.
    pub on_detection: OnDetection,
    /// Which findings may block a user's turn.
    pub on_user_turn: Blocking,
    /// What happens to a tool's result or a document that `on_detection` would block.
    pub on_tool_result: OnToolResult,
    /// Which findings may block a tool's definition.
    pub on_tool_definition: Blocking,
    /// Which findings may block a batch of embeddings.
    pub on_embeddings: Blocking,
    /// Whether the server records threats.
    pub log_attempts: bool,
    /// Threats in an hour that raise an alert. 0 is never.
    pub alert_threshold: u32,
    /// Threats in an hour that ban their end user. 0 is never.
    pub auto_ban_threshold: u32,
    /// How long a ban from `auto_ban_threshold` lasts.
    #[serde(serialize_with = "period::write")]
    pub ban_duration: Duration,
}

/// What to do with a text that holds a threat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OnDetection {
    /// Critical blocks, and high flags.
    #[default]
    BySeverity,
    /// Block at any severity, if the threat's type is one that [`CitadelPolicy::block`] allows to block.
    Block,
    /// Allow the text and record the threat.
    Flag,
    /// Allow the text, record the threat and tell the caller.
    Warn,
}

/// Which of the findings that `on_detection` would block do block one kind of text. The others are flagged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Blocking {
    /// All of them.
    Block,
    /// Those of rules and known attacks. A model's finding alone is flagged.
    BlockOnRules,
    /// None.
    Flag,
}

/// What to do with a tool's result or a document that holds a blocking finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OnToolResult {
    /// Refuse the request.
    Block,
    /// Cut out the offending sentences, and let the request go on. A scan, which forwards nothing, reports a block.
    Remove,
    /// Pass the text on as it is, and record the threat.
    Flag,
}

/// The `rate_limiting` section.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RateLimiting {
    /// Off by default. A document that sets `requests_per_minute` switches it on.
    pub enabled: bool,
    /// At least 1.
    pub requests_per_minute: u32,
}

impl CitadelPolicy {
    /// Whether a text of this role is judged as a tool's result is, and follows `on_tool_result`.
    pub(crate) fn reads_as_tool_result(&self, role: Role) -> bool {
        role == Role::Tool || role == Role::System && self.system_as_document
    }
}

impl Default for Policy {
    fn default() -> Self {
        let opt_in = [PiiType::PersonName, PiiType::IpAddress];
        Self {
            version: 1,
            fail_open: false,
            unscannable: Unscannable::Allow,
            privacy_guard: PrivacyPolicy {
                enabled: true,
                detect: PiiType::ALL.iter().copied().filter(|kind| !opt_in.contains(kind)).collect(),
                block: Vec::new(),
                actions: PrivacyActions::default(),
                redaction_format: RedactionFormat::Typed,
                restore_url_hosts: Vec::new(),
                stored_vaults: StoredVaults { enabled: false, retention: DEFAULT_VAULT_RETENTION },
                custom_patterns: Vec::new(),
                whitelist: Vec::new(),
                logging: PrivacyLogging { log_detections: true, alert_on_detection: false, alert_threshold: 0 },
            },
            citadel: CitadelPolicy {
                enabled: true,
                protection_level: ProtectionLevel::Medium,
                detection_methods: DetectionMethods {
                    keyword: true,
                    structural: true,
                    semantic: true,
                    behavioral: true,
                },
                sensitivity: Sensitivity::default(),
                block: None,
                packs: Vec::new(),
                disabled_rules: Vec::new(),
                whitelist: Vec::new(),
                known_attacks: Vec::new(),
                known_safe: Vec::new(),
                model: None,
                transformer: None,
                llm_validation: false,
                llm_only_if_suspicious: true,
                system_as_document: false,
                actions: CitadelActions {
                    on_detection: OnDetection::BySeverity,
                    on_user_turn: Blocking::Block,
                    on_tool_result: OnToolResult::Block,
                    on_tool_definition: Blocking::BlockOnRules,
                    on_embeddings: Blocking::Flag,
                    log_attempts: true,
                    alert_threshold: 3,
                    // Without end-user ids a whole application is one address, so bans are opt-in.
                    auto_ban_threshold: 0,
                    ban_duration: Duration::from_secs(3600),
                },
            },
            rate_limiting: RateLimiting { enabled: false, requests_per_minute: 100 },
            data_retention: None,
            keep_text_for_review: false,
        }
    }
}

impl Serialize for RedactionFormat {
    // Derived, the custom form would be a YAML tag and not the mapping that people write.
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let word = match self {
            Self::Typed => "typed",
            Self::Generic => "generic",
            Self::Blocks => "blocks",
            Self::Reversible => "reversible",
            Self::Custom(text) => {
                let mut map = serializer.serialize_map(Some(1))?;
                map.serialize_entry("custom", text)?;
                return map.end();
            }
        };
        serializer.serialize_str(word)
    }
}
