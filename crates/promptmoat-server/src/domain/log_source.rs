//! The configuration's `log_sources`.

use std::path::PathBuf;

use serde::Deserialize;

/// A log in JSON Lines, and where its scored events go.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LogSource {
    /// The checkpoint and the totals are kept under it.
    pub name: String,
    pub path: PathBuf,
    /// A file to append them to.
    pub output: Option<PathBuf>,
    pub splunk: Option<Splunk>,
    pub prompt_field: Option<String>,
    pub response_field: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Splunk {
    pub url: String,
    pub index: Option<String>,
    pub sourcetype: Option<String>,
}

impl LogSource {
    /// What is wrong with a configuration's sources, whose paths are resolved.
    pub(crate) fn problem_among(sources: &[Self]) -> Option<&'static str> {
        let is_read = |path: &PathBuf| sources.iter().any(|source| source.path == *path);
        let is_named_once = |name: &str| sources.iter().filter(|source| source.name == name).count() == 1;
        if !sources.iter().all(|source| !source.name.is_empty() && is_named_once(&source.name)) {
            Some("each of `log_sources` needs a name of its own")
        } else if sources.iter().flat_map(|source| &source.output).any(is_read) {
            Some("an `output` in `log_sources` is also a `path`, so it would be scored without end")
        } else {
            None
        }
    }
}
