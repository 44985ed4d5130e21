//! The one policy schema of the library, the command line, the server and each API key.
//!
//! A [`Policy`] is fully resolved: its fields are named as the YAML keys, and each has its value.
//!
//! ```
//! use promptmoat::Policy;
//!
//! let global = Policy::preset("gdpr")?;
//! let for_key = global.overlay("rate_limiting: {requests_per_minute: 20}")?;
//! assert_eq!(for_key.rate_limiting.requests_per_minute, 20);
//! assert_eq!(for_key.data_retention, global.data_retention);
//! # Ok::<(), promptmoat::Error>(())
//! ```

mod error;
mod layer;
mod period;
mod schema;
#[cfg(test)]
mod tests;
mod values;

use std::path::Path;

pub use error::PolicyError;
pub use schema::*;

use crate::{Error, Result, spelling, text_file};

/// None `extends` another, so that each can be laid over any other.
const PRESETS: [(&str, &str); 7] = [
    ("default", include_str!("presets/default.yaml")),
    ("chatbot", include_str!("presets/chatbot.yaml")),
    ("agent", include_str!("presets/agent.yaml")),
    ("production", include_str!("presets/production.yaml")),
    ("gdpr", include_str!("presets/gdpr.yaml")),
    ("hipaa", include_str!("presets/hipaa.yaml")),
    ("pci", include_str!("presets/pci.yaml")),
];

impl Policy {
    /// The names that [`Policy::preset`] and `extends` take.
    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        PRESETS.iter().map(|&(name, _)| name)
    }

    /// A built-in policy: `default`, `production`, `gdpr`, `hipaa`, `pci`, `chatbot` or `agent`.
    pub fn preset(name: &str) -> Result<Self> {
        Self::from_yaml(preset_yaml(name).map_err(Error::Policy)?)
    }

    /// Reads a policy from YAML or JSON. Keys that it leaves out come from the presets that it `extends`.
    pub fn from_yaml(yaml: &str) -> Result<Self> {
        Self::parse(yaml).map_err(PolicyError::into_error)
    }

    /// Like [`Policy::from_yaml`], but the error gives its line and its cause separately.
    pub fn parse(yaml: &str) -> Result<Self, PolicyError> {
        layer::overlay(&Self::default(), yaml)
    }

    /// A preset by its name, or else a file. Relative paths in a file start at the file's folder.
    pub fn load(name_or_path: impl AsRef<Path>) -> Result<Self> {
        let path = name_or_path.as_ref();
        if let Some(word) = path.to_str().filter(|word| !word.contains(['/', '\\', '.'])) {
            let preset = Self::preset(word);
            if preset.is_ok() || !path.exists() {
                return preset;
            }
        }
        let yaml = text_file::read(path)?;
        let mut policy = Self::parse(&yaml).map_err(|error| error.in_file(path).into_error())?;
        let file = std::path::absolute(path).map_err(Error::io(path))?;
        let citadel = &mut policy.citadel;
        for named in citadel.model.iter_mut().chain(citadel.transformer.as_mut().map(|model| &mut model.path)) {
            *named = file.parent().unwrap_or(&file).join(&named);
        }
        Ok(policy)
    }

    /// Lays a partial policy, in YAML or JSON, over this one. With `extends`, it starts from those presets instead.
    ///
    /// Custom patterns, whitelists and known texts add to those beneath, and an empty list clears them.
    /// Every other value replaces the one beneath.
    pub fn overlay(&self, yaml: &str) -> Result<Self> {
        layer::overlay(self, yaml).map_err(PolicyError::into_error)
    }

    /// Every key with its value. [`Policy::from_yaml`] reads it back to an equal policy.
    pub fn to_yaml(&self) -> Result<String> {
        serde_norway::to_string(self).map_err(|cause| Error::Policy(cause.to_string()))
    }
}

fn preset_yaml(name: &str) -> Result<&'static str, String> {
    let preset = PRESETS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    preset.map(|&(_, yaml)| yaml).ok_or_else(|| spelling::unknown("preset", name, Policy::preset_names()))
}
