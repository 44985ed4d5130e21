//! `promptmoat train pii_detection_model`.

use std::path::PathBuf;

use anyhow::Result;
use promptmoat::{Guard, PiiType, Policy, internal::governance::PII_MODEL};
use promptmoat_train::{
    forest::Params,
    governance::pii::{self, Example, PARAMS},
};
use serde_json::Value;

use super::{Common, read_rows};
use crate::{
    commands::setup::build_guard,
    input::{BadRow, Row},
};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    common: Common,
    /// The field that says whether the text holds personal data. A row may have `spans` instead
    #[arg(long, value_name = "NAME", default_value = "label")]
    label_field: String,
    /// The policy that the model will score under. If it is repeated, the rows are dealt among the policies
    #[arg(long = "policy", value_name = "NAME|FILE", default_value = "default")]
    policies: Vec<PathBuf>,
    /// Trees in the forest
    #[arg(long, value_name = "N", default_value_t = PARAMS.trees as u16, value_parser = clap::value_parser!(u16).range(1..))]
    trees: u16,
    /// The most splits from a tree's root to a leaf
    #[arg(long, value_name = "N", default_value_t = PARAMS.depth as u8, value_parser = clap::value_parser!(u8).range(1..=64))]
    depth: u8,
}

pub fn run(args: Args) -> Result<()> {
    let Args { common, label_field, .. } = &args;
    let mut progress = common.begin()?;
    let guard = |name: &PathBuf| build_guard(Guard::builder(&Policy::load(name)?), name);
    let guards = args.policies.iter().map(guard).collect::<Result<Vec<_>>>()?;
    let read = |files| {
        read_rows(files, &[&common.field], |row| {
            let guard = &guards[row.number() as usize % guards.len()];
            let example = Example::new(guard, &row.text(&common.field)?, label(row, label_field, guard.policy())?);
            example.map(Some).map_err(|cause| row.bad(cause.to_string()))
        })
    };
    let params = Params { trees: args.trees.into(), depth: args.depth.into(), seed: common.seed, ..PARAMS };
    let trained = pii::train(read(&common.files)?, read(&common.validate)?, params, &mut progress)?;
    common.finish(PII_MODEL, &trained.file, &trained.metrics)
}

fn label(row: &Row, field: &str, policy: &Policy) -> Result<bool, BadRow> {
    if let Some(label) = row.value(field)? {
        return match label.as_str().map_or_else(|| label.to_string(), |word| word.trim().to_lowercase()).as_str() {
            "true" | "1" | "1.0" | "yes" | "pii" => Ok(true),
            "false" | "0" | "0.0" | "no" | "clean" => Ok(false),
            _ => Err(row.bad(format!("the field `{field}` must be true or false, 1 or 0, yes or no, or pii or clean"))),
        };
    }
    let counts = |span: &Value| match span["type"].as_str().unwrap_or_default() {
        "other" => false,
        name => name.parse().ok().is_none_or(|kind: PiiType| policy.privacy_guard.detect.contains(&kind)),
    };
    match row.value("spans")? {
        Some(Value::Array(spans)) => Ok(spans.iter().any(counts)),
        _ => Err(row.bad(format!("the row has no field `{field}`, and no list of `spans`; see --label-field"))),
    }
}
