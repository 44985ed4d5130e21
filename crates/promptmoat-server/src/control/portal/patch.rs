//! The body of a `PATCH`, which changes some of a set of settings.

use std::{borrow::Cow, marker::PhantomData};

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::{Map, Value};

use super::error::PortalError;

/// Some of the fields of `T`, which must serialize as an object. They are checked when the patch is applied.
#[derive(Deserialize)]
#[serde(transparent)]
pub(super) struct Patch<T> {
    pub fields: Map<String, Value>,
    #[serde(skip)]
    target: PhantomData<T>,
}

impl<T: Serialize + DeserializeOwned> Patch<T> {
    /// `settings` with the patch's fields replaced.
    pub(super) fn apply(&self, settings: &T) -> Result<T, PortalError> {
        let mut merged = serde_json::to_value(settings).map_err(PortalError::internal)?;
        for (name, value) in &self.fields {
            merged[name] = value.clone();
        }
        serde_json::from_value(merged).map_err(|cause| PortalError::invalid(format!("The body is not valid: {cause}")))
    }
}

impl<T: JsonSchema> JsonSchema for Patch<T> {
    fn schema_name() -> Cow<'static, str> {
        format!("{}Patch", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let mut schema = T::json_schema(generator);
        schema.remove("required");
        schema.insert("description".into(), "The fields to change. Null clears an optional one.".into());
        schema
    }
}
