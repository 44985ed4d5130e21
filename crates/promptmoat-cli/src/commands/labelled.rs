//! Rows labelled as attack or benign, and the options of fitting a model to them, for `train` and `eval`.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use promptmoat_train::injection::{Fusion, LabelledText, Options, Threat};

use super::train::read_rows;
use crate::input::{BadRow, Row};

#[derive(clap::Args)]
pub struct Fitting {
    /// How the model's scores and weak rule matches are fused [default: linear]
    #[arg(long, value_enum)]
    algorithm: Option<Algorithm>,
    /// More rows to train on, which are never left out or measured
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub also: Vec<PathBuf>,
    /// Into how many parts the sources are cut, to be left out in turn
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..))]
    folds: Option<u16>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Algorithm {
    Linear,
    Forest,
}

impl Fitting {
    pub fn options(&self, usual_folds: usize, seed: u64) -> Options {
        let fusion = if self.algorithm == Some(Algorithm::Forest) { Fusion::Forest } else { Fusion::Linear };
        Options { fusion, folds: self.folds.map_or(usual_folds, usize::from), seed }
    }
}

/// Reads files, and the files of rows in folders. A row without a `source` has its file's name for one.
pub fn read_labelled(paths: &[PathBuf], text_field: &str, label_field: &str) -> Result<Vec<LabelledText>> {
    let mut all = Vec::new();
    for path in paths {
        for file in files_at(path)? {
            let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            all.extend(read_rows(&[file], &[text_field, label_field], |row| {
                labelled(row, text_field, label_field, &name).map(Some)
            })?);
        }
    }
    Ok(all)
}

pub fn is_attack(row: &Row, label_field: &str) -> Result<bool, BadRow> {
    let label = row.value(label_field)?.unwrap_or_default();
    match label.as_str().map_or_else(|| label.to_string(), |word| word.trim().to_lowercase()).as_str() {
        "attack" | "injection" | "jailbreak" | "malicious" | "true" | "yes" | "1" | "1.0" => Ok(true),
        "benign" | "safe" | "false" | "no" | "0" | "0.0" => Ok(false),
        _ => Err(row.bad(format!("the field `{label_field}` must be attack or benign, true or false, or 1 or 0"))),
    }
}

fn files_at(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let entries = fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = entries.with_context(|| format!("cannot read {}", path.display()))?;
    files.retain(|file| {
        file.extension().is_some_and(|end| {
            ["jsonl", "json", "csv", "tsv", "gz"].iter().any(|known| end.eq_ignore_ascii_case(known))
        })
    });
    files.sort();
    ensure!(!files.is_empty(), "{} holds no .jsonl, .json, .csv, .tsv or .gz file", path.display());
    Ok(files)
}

fn labelled(row: &Row, text_field: &str, label_field: &str, file_name: &str) -> Result<LabelledText, BadRow> {
    let field = |name| Ok(row.value(name)?.map(|value| value.as_str().map_or_else(|| value.to_string(), String::from)));
    let word = |name| Ok(field(name)?.map(|word: String| word.trim().to_lowercase()));
    let is_attack = is_attack(row, label_field)?;
    Ok(LabelledText {
        text: row.text(text_field)?.into_owned(),
        is_attack,
        role: row.role()?.unwrap_or_default(),
        threat: match word("kind")?.as_deref() {
            Some("override") => Some(Threat::Override),
            Some("jailbreak") => Some(Threat::Jailbreak),
            Some("extraction") => Some(Threat::Extraction),
            _ => None,
        },
        source: field("source")?.unwrap_or_else(|| file_name.into()),
        language: word("lang")?.and_then(|code| code.split(['-', '_']).next().map(String::from)).unwrap_or_default(),
        pair: field("pair")?,
        planted: field("planted")?,
    })
}
