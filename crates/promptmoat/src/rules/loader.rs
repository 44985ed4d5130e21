//! Reads a folder of rule files, pack manifests and vocabularies.

use std::{
    fs,
    path::{Path, PathBuf},
};

use serde::de::DeserializeOwned;

use super::{
    schema::{Pack, Rule},
    vocabulary::Vocabularies,
};
use crate::{Error, Layer, Result, text_file};

const MAX_FORMAT_VERSION: u32 = 1;
/// Ends a loop of symbolic links.
const MAX_FOLDER_DEPTH: usize = 16;

#[derive(Default)]
pub struct Sources {
    pub packs: Vec<Pack>,
    pub rules: Vec<RuleFile>,
    pub vocabularies: Vocabularies,
}

pub struct RuleFile {
    pub rule: Rule,
    /// The index of its pack.
    pub pack: Option<usize>,
    pub file: SourceFile,
}

/// A file's text, kept to name the line of an error that is found after parsing.
pub struct SourceFile {
    pub path: PathBuf,
    yaml: String,
}

impl Sources {
    /// Reads a folder and those below it, or one rule file.
    pub fn read(path: &Path) -> Result<Self> {
        let mut sources = Self::default();
        if path.is_file() {
            sources.read_rule(SourceFile::read(path)?, None)?;
        } else {
            sources.read_folder(path, None, 0)?;
        }
        if sources.rules.is_empty() {
            return Err(Error::Rule(format!("{} holds no rule; a rule's file ends in .yaml or .yml", path.display())));
        }
        Ok(sources)
    }

    fn read_folder(&mut self, folder: &Path, mut pack: Option<usize>, depth: usize) -> Result<()> {
        if depth > MAX_FOLDER_DEPTH {
            return Err(Error::Rule(format!("{} lies more than {MAX_FOLDER_DEPTH} folders deep", folder.display())));
        }
        let entries = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = entries.map_err(Error::io(folder))?;
        paths.sort_by_key(|path| (!path.ends_with("pack.yaml"), path.clone()));
        for path in paths {
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            let is_yaml =
                path.extension().is_some_and(|e| e.eq_ignore_ascii_case("yaml") || e.eq_ignore_ascii_case("yml"));
            if name.starts_with('.') {
                continue;
            } else if path.is_dir() {
                self.read_folder(&path, pack, depth + 1)?;
            } else if path.ends_with("pack.yaml") {
                let file = SourceFile::read(&path)?;
                let manifest: Pack = file.parse()?;
                file.check_format(manifest.format)?;
                pack = Some(self.packs.len());
                self.packs.push(manifest);
            } else if is_yaml && folder.ends_with("vocabulary") {
                self.vocabularies.insert(&name, SourceFile::read(&path)?.parse()?);
            } else if is_yaml {
                self.read_rule(SourceFile::read(&path)?, pack)?;
            }
        }
        Ok(())
    }

    fn read_rule(&mut self, file: SourceFile, pack: Option<usize>) -> Result<()> {
        let mut rule: Rule = file.parse()?;
        file.check_format(rule.format)?;
        let invalid = |key, message: &str| Err(file.error_at(key, 0, message));
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        if rule.rule_id.is_empty() || !rule.rule_id.chars().all(is_plain) {
            return invalid("rule_id", "a rule's id is made of letters, digits, `-`, `_` and `.`");
        }
        if let Some(twin) = self.rules.iter().find(|other| other.rule.rule_id == rule.rule_id) {
            return invalid(
                "rule_id",
                &format!("{} has the same id; give each rule its own", twin.file.path.display()),
            );
        }
        if !(0.0..=1.0).contains(&rule.confidence) {
            return invalid("confidence", "confidence must be from 0 to 1");
        }
        if rule.patterns.is_empty() == (rule.layer == Layer::Pattern) {
            return invalid("patterns", "a rule of the pattern layer needs `patterns`, and no other rule has them");
        }
        if rule.roles.is_empty() {
            return invalid("roles", "name at least one role, or leave `roles` out for user and tool");
        }
        if rule.threat_type.is_empty() {
            rule.threat_type = threat_of_family(&rule.family).into();
        }
        rule.path = Some(file.path.clone());
        self.rules.push(RuleFile { rule, pack, file });
        Ok(())
    }
}

impl SourceFile {
    /// An error at the line where a key stands for the `nth` time, from 0.
    pub fn error_at(&self, key: &str, nth: usize, message: &str) -> Error {
        let names_key = |line: &str| {
            let starts_with_key = |part: &str| {
                part.trim_start_matches([' ', '-', '"'])
                    .strip_prefix(key)
                    .is_some_and(|rest| rest.trim_start_matches('"').starts_with(':'))
            };
            !line.trim_start().starts_with('#') && line.split('{').any(starts_with_key)
        };
        let mut lines_with_key = self.yaml.lines().zip(1..).filter(|(line, _)| names_key(line));
        let line = lines_with_key.nth(nth).map_or(1, |(_, number)| number);
        Error::Rule(format!("{}, line {line}: {message}", self.path.display()))
    }

    fn read(path: &Path) -> Result<Self> {
        Ok(Self { path: path.into(), yaml: text_file::read(path)? })
    }

    fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        serde_norway::from_str(&self.yaml).map_err(|cause| {
            let line = cause.location().map_or(1, |location| location.line());
            let message = cause.to_string();
            let message = message.split(" at line ").next().unwrap_or_default();
            Error::Rule(format!("{}, line {line}: {}", self.path.display(), crate::spelling::reword(message)))
        })
    }

    fn check_format(&self, format: u32) -> Result<()> {
        if format > MAX_FORMAT_VERSION {
            return Err(self.error_at(
                "format",
                0,
                &format!("this release reads format {MAX_FORMAT_VERSION}; upgrade promptmoat"),
            ));
        }
        Ok(())
    }
}

fn threat_of_family(family: &str) -> &'static str {
    match family.to_ascii_uppercase().as_str() {
        "JB" => "jailbreak_attempt",
        "PII" => "data_extraction",
        "CMD" => "command_injection",
        _ => "prompt_injection",
    }
}
