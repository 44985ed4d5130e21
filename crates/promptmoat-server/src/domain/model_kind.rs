//! The four kinds of model.

use std::{borrow::Cow, str::FromStr};

use promptmoat::internal::{
    governance::{self, PII_MODEL, PROMPT_ANOMALY_MODEL, RESPONSE_ANOMALY_MODEL},
    injection::{InjectionModel, MODEL_KIND},
    spelling,
};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use super::error::{Error, Result};

/// What a model is for. It is spelt as in the model's file, and the short names of `promptmoat train` parse too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "&str", try_from = "String")]
#[non_exhaustive]
pub enum ModelKind {
    PromptInjection,
    PiiDetection,
    PromptAnomaly,
    ResponseAnomaly,
}

impl ModelKind {
    pub(crate) const ALL: [Self; 4] =
        [Self::PromptInjection, Self::PiiDetection, Self::PromptAnomaly, Self::ResponseAnomaly];

    pub fn as_str(self) -> &'static str {
        self.names()[0]
    }

    pub(crate) fn built_in_file(self) -> Result<Vec<u8>> {
        Ok(match governance::builtin_model(self.as_str()) {
            Some(file) => file.into(),
            None => InjectionModel::embedded()?.as_bytes().into(),
        })
    }

    fn names(self) -> [&'static str; 2] {
        match self {
            Self::PromptInjection => [MODEL_KIND, "injection"],
            Self::PiiDetection => [PII_MODEL, "pii"],
            Self::PromptAnomaly => [PROMPT_ANOMALY_MODEL, "prompt-anomaly"],
            Self::ResponseAnomaly => [RESPONSE_ANOMALY_MODEL, "response-anomaly"],
        }
    }
}

impl FromStr for ModelKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let unknown = || Error::Invalid(spelling::unknown("kind of model", name, Self::ALL.map(Self::as_str)));
        Self::ALL.into_iter().find(|kind| kind.names().contains(&name)).ok_or_else(unknown)
    }
}

impl TryFrom<String> for ModelKind {
    type Error = Error;

    fn try_from(name: String) -> Result<Self> {
        name.parse()
    }
}

impl From<ModelKind> for &str {
    fn from(kind: ModelKind) -> Self {
        kind.as_str()
    }
}

// Deriving it would give any string, because of `try_from`.
impl JsonSchema for ModelKind {
    fn schema_name() -> Cow<'static, str> {
        "ModelKind".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"description": "What a model is for.", "type": "string", "enum": Self::ALL})
    }
}
