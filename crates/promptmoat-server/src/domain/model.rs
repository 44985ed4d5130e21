//! A version of a model in the registry.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    clock::{as_rfc3339, optional_time, rfc3339},
    comparison::Comparison,
    figures::Figures,
    model_kind::ModelKind,
    schema,
};

/// One version of one kind of model.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Model {
    pub kind: ModelKind,
    /// Counts up within the kind. 0 is the model that is built into this release.
    pub version: i64,
    pub status: ModelStatus,
    /// Of the model's file.
    pub sha256: String,
    /// Of what it was trained on, if that is known.
    pub data_sha256: Option<String>,
    /// The version that it was refined from.
    pub parent: Option<i64>,
    pub metrics: ModelMetrics,
    #[serde(rename = "created", with = "as_rfc3339")]
    #[schemars(with = "schema::Time")]
    pub(crate) created_ms: i64,
    pub created_by: String,
    #[serde(rename = "promoted", serialize_with = "optional_time")]
    #[schemars(with = "Option<schema::Time>")]
    pub(crate) promoted_ms: Option<i64>,
    pub promoted_by: Option<String>,
    /// The champion that it took over from, which a rollback restores.
    pub replaced: Option<i64>,
    /// Its latest comparison with a champion.
    pub comparison: Option<Comparison>,
    pub shadow: Shadow,
}

/// Where a version stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ModelStatus {
    /// It serves.
    Champion,
    /// The newest candidate.
    Challenger,
    /// A challenger that a newer one replaced.
    Superseded,
    /// A champion that a promotion replaced.
    Retired,
    RolledBack,
}

/// What was measured when a version was registered.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ModelMetrics {
    /// On the built-in regression set, under the default policy.
    pub regression: Figures,
    /// What its training reported.
    pub training: Option<Value>,
}

/// How an injection model's verdicts on live requests differed from the champion's, while it was the challenger.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Shadow {
    pub texts: i64,
    /// Threats to the champion alone.
    pub cleared: i64,
    /// Threats to the challenger alone.
    pub added: i64,
}

impl Model {
    /// Such as `prompt_injection_model version 3`.
    pub fn name(&self) -> String {
        format!("{} version {}", self.kind.as_str(), self.version)
    }

    /// When it was registered, in RFC 3339.
    pub fn created(&self) -> String {
        rfc3339(self.created_ms)
    }

    pub(crate) fn is_built_in(&self) -> bool {
        self.version == 0
    }
}

impl ModelStatus {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Champion => "champion",
            Self::Challenger => "challenger",
            Self::Superseded => "superseded",
            Self::Retired => "retired",
            Self::RolledBack => "rolled_back",
        }
    }
}
