//! Stand-ins for `#[schemars(with)]`, where a field's own type has no JSON Schema.
//!
//! The engine does not depend on schemars, so its types are mirrored here under their own names.
//! `tests/it/openapi.rs` checks real answers against the mirrors.
#![expect(dead_code, reason = "these types are only described, never built")]

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

/// An RFC 3339 time.
pub(crate) struct Time;

impl JsonSchema for Time {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Time".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "string", "format": "date-time"})
    }
}

/// Any JSON object.
pub(crate) type Object = serde_json::Map<String, serde_json::Value>;

// A single value, or a list. This is no doc comment, which would become the description of each use.
#[derive(JsonSchema)]
#[schemars(untagged, inline)]
pub(crate) enum OneOrList<One, Item> {
    One(One),
    List(Vec<Item>),
}

/// Who wrote a text. `tool` is any document or tool output that the model reads.
#[derive(JsonSchema)]
#[schemars(rename_all = "snake_case")]
pub(crate) enum Role {
    User,
    Tool,
    ToolDefinition,
    Assistant,
    System,
}

/// What the policy does with a text, from the mildest to the strictest.
#[derive(JsonSchema)]
#[schemars(rename_all = "snake_case")]
pub(crate) enum Action {
    Allow,
    Flag,
    Warn,
    Redact,
    Block,
}

/// What Citadel did with a text.
#[derive(JsonSchema)]
#[schemars(rename_all = "snake_case")]
pub(crate) enum CitadelAction {
    Allowed,
    Flagged,
    Warned,
    Blocked,
}

/// How much harm a finding can do, from the least to the most.
#[derive(JsonSchema)]
#[schemars(rename_all = "snake_case")]
pub(crate) enum Severity {
    Info,
    Low,
    Medium,
    High,
    Critical,
}

/// The layer of Citadel that makes a detection.
#[derive(JsonSchema)]
#[schemars(rename_all = "snake_case")]
pub(crate) enum Layer {
    Pattern,
    Structural,
    Semantic,
    Behavioral,
}

/// Texts that a rule must and must not match.
#[derive(JsonSchema)]
pub(crate) struct Examples {
    should_match: Vec<String>,
    should_not_match: Vec<String>,
}

/// What a scan found, and what to do with the text or the conversation.
#[derive(JsonSchema)]
pub(crate) struct Report {
    /// In `reports`: the text's JSON Pointer in the request.
    #[schemars(with = "String", skip_serializing_if = "Option::is_none")]
    id: Option<String>,
    action: Action,
    /// False if the scan could not finish. The text is then blocked, unless the policy has `fail_open`.
    complete: bool,
    /// Why the scan could not finish.
    #[schemars(with = "String", skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    /// For one text: its SHA-256, in hex.
    #[schemars(with = "String", skip_serializing_if = "Option::is_none")]
    sha256: Option<String>,
    citadel: CitadelReport,
    privacy_guard: PrivacyReport,
    /// For a conversation: the kinds of content that could not be scanned.
    #[schemars(skip_serializing_if = "Vec::is_empty")]
    unscannable: Vec<String>,
    /// For a conversation: one for each text.
    #[schemars(skip_serializing_if = "Vec::is_empty")]
    reports: Vec<Report>,
}

/// Citadel's verdict. It holds nothing of the scanned text.
#[derive(JsonSchema)]
struct CitadelReport {
    threat_detected: bool,
    /// The type of the leading detection, such as `prompt_injection`.
    threat_type: Option<String>,
    /// Risk from 0 to 1. Clean text has one too.
    confidence: f64,
    severity: Option<Severity>,
    action: CitadelAction,
    message: Option<String>,
    /// The name of each detection.
    indicators: Vec<String>,
    /// The most severe first.
    detections: Vec<Detection>,
}

/// One rule that a text set off, with its explanation.
#[derive(JsonSchema)]
struct Detection {
    rule_id: String,
    name: String,
    layer: Layer,
    threat_type: String,
    severity: Severity,
    confidence: f64,
    matches: usize,
    mitre_attack: Vec<String>,
    risk_explanation: String,
    remediation_advice: String,
    docs_url: String,
}

/// The personal data that was found.
#[derive(JsonSchema)]
struct PrivacyReport {
    pii_detected: bool,
    /// In the order of the text. They never overlap.
    redactions: Vec<Redaction>,
    /// The text to pass on, if there was only one.
    #[schemars(skip_serializing_if = "Option::is_none")]
    cleaned_text: Option<String>,
}

/// One value, and what stands in for it.
#[derive(JsonSchema)]
struct Redaction {
    /// The name of a built-in type or of a custom pattern.
    r#type: String,
    /// The code points before the value.
    position: usize,
    /// The code points in the value.
    length: usize,
    /// The placeholder.
    redacted: String,
    confidence: f64,
    /// The value itself, if `include_originals` was set.
    #[schemars(with = "String", skip_serializing_if = "Option::is_none")]
    original: Option<String>,
    /// For a conversation: the JSON Pointer of the text that holds the value.
    #[schemars(with = "String", skip_serializing_if = "Option::is_none")]
    id: Option<String>,
}
