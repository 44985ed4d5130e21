//! The scorer's three models of its own: built in, or replaced from a file.

use std::sync::{Arc, OnceLock};

use super::{anomaly::AnomalyModel, pii::PiiModel};
use crate::{Error, Result, Role, model_file};

/// Names the PII forest in a model file's header.
pub const PII_MODEL: &str = "pii_detection_model";
/// Names the anomaly model for prompts in a model file's header.
pub const PROMPT_ANOMALY_MODEL: &str = "prompt_anomaly_model";
/// Names the anomaly model for responses in a model file's header.
pub const RESPONSE_ANOMALY_MODEL: &str = "response_anomaly_model";

static PII_FILE: &[u8] = include_bytes!("../../models/pii_detection_model.bin");
static PROMPT_FILE: &[u8] = include_bytes!("../../models/prompt_anomaly_model.bin");
static RESPONSE_FILE: &[u8] = include_bytes!("../../models/response_anomaly_model.bin");

/// The embedded file of one of the three models.
pub fn builtin_model(kind: &str) -> Option<&'static [u8]> {
    match kind {
        PII_MODEL => Some(PII_FILE),
        PROMPT_ANOMALY_MODEL => Some(PROMPT_FILE),
        RESPONSE_ANOMALY_MODEL => Some(RESPONSE_FILE),
        _ => None,
    }
}

/// `None` stands for the built-in model.
#[derive(Clone, Default)]
pub struct Models {
    pii: Option<Arc<PiiModel>>,
    prompt: Option<Arc<AnomalyModel>>,
    response: Option<Arc<AnomalyModel>>,
}

impl Models {
    pub fn replace(&mut self, file: &[u8]) -> Result<()> {
        match model_file::inspect(file)?.kind {
            PII_MODEL => self.pii = Some(PiiModel::from_file(file)?.into()),
            kind @ PROMPT_ANOMALY_MODEL => self.prompt = Some(AnomalyModel::from_file(file, kind)?.into()),
            kind @ RESPONSE_ANOMALY_MODEL => self.response = Some(AnomalyModel::from_file(file, kind)?.into()),
            kind => {
                return Err(Error::Model(format!(
                    "the file holds a {kind}, not a {PII_MODEL}, {PROMPT_ANOMALY_MODEL} or {RESPONSE_ANOMALY_MODEL}; \
                     an injection model goes in the policy, as citadel.model"
                )));
            }
        }
        Ok(())
    }

    pub fn pii(&self) -> Result<&PiiModel> {
        static BUILTIN: OnceLock<Result<PiiModel>> = OnceLock::new();
        self.pii.as_deref().map_or_else(|| once(&BUILTIN, || PiiModel::from_file(PII_FILE)), Ok)
    }

    pub fn anomaly(&self, role: Role) -> Result<&AnomalyModel> {
        static PROMPT: OnceLock<Result<AnomalyModel>> = OnceLock::new();
        static RESPONSE: OnceLock<Result<AnomalyModel>> = OnceLock::new();
        let (own, builtin, file, kind) = match role {
            Role::Assistant => (&self.response, &RESPONSE, RESPONSE_FILE, RESPONSE_ANOMALY_MODEL),
            _ => (&self.prompt, &PROMPT, PROMPT_FILE, PROMPT_ANOMALY_MODEL),
        };
        own.as_deref().map_or_else(|| once(builtin, || AnomalyModel::from_file(file, kind)), Ok)
    }
}

fn once<Model>(cell: &OnceLock<Result<Model>>, load: impl FnOnce() -> Result<Model>) -> Result<&Model> {
    cell.get_or_init(load).as_ref().map_err(|cause| Error::Model(cause.to_string()))
}

pub fn malformed(kind: &str) -> Error {
    Error::Model(format!("the {kind} file is malformed; train it again"))
}
