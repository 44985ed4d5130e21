//! Builds rules and guards from the options that several commands share.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use promptmoat::{Error, Guard, GuardBuilder, RuleSet, internal::text_file};

#[derive(clap::Args)]
pub struct RuleFolders {
    /// Add the rules in this folder
    #[arg(long = "rules", value_name = "DIR")]
    folders: Vec<PathBuf>,
}

impl RuleFolders {
    pub fn load(&self) -> Result<RuleSet> {
        Ok(self.folders.iter().try_fold(RuleSet::builtin(), RuleSet::with_dir)?)
    }
}

/// Builds a guard. Only now can a policy's rule ids, packs and threat types be found wrong, and by now their lines
/// are gone, so the name in the message is looked up in `source`.
pub fn build_guard(builder: GuardBuilder, source: &Path) -> Result<Guard> {
    builder.build().map_err(|fault| match (fault, text_file::read(source)) {
        (Error::Policy(message), Ok(yaml)) => match message.split('`').nth(1).and_then(|name| line_of(name, &yaml)) {
            Some(line) => anyhow!("{}, line {line}: {message}", source.display()),
            None => anyhow!("{}: {message}", source.display()),
        },
        (fault, _) => fault.into(),
    })
}

fn line_of(name: &str, yaml: &str) -> Option<usize> {
    let holds_name = |line: &str| {
        let content = line.split('#').next().unwrap_or_default();
        content.split([' ', '\t', ',', '[', ']', '"', '\'']).any(|word| word == name)
    };
    yaml.lines().position(holds_name).map(|index| index + 1)
}
