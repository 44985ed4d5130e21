//! Turns a YAML or JSON parser's error into one with the file, the line and a suggested fix.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use crate::{Error, spelling};

/// Why a policy document is not valid, with its location kept apart from its cause.
///
/// It displays as the message of the [`Error::Policy`] that [`Policy::from_yaml`](super::Policy::from_yaml) returns.
///
/// ```
/// use promptmoat::Policy;
///
/// let error = Policy::parse("version: 1\nfail_opne: true").unwrap_err();
/// assert_eq!(error.line(), Some(2));
/// assert_eq!(error.cause(), "unknown key `fail_opne`; did you mean `fail_open`?");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PolicyError {
    file: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
}

impl PolicyError {
    /// The line of the document, counted from 1, if the parser reported one.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// What is wrong, often with a suggested fix. It leaves out the file and the line.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    pub(super) fn in_file(self, file: &Path) -> Self {
        Self { file: Some(file.into()), ..self }
    }

    // `Error` has no `From` impl, so callers' `|x| Ok(f(x)?)` closures infer their error type. Adding one breaks them.
    pub(super) fn into_error(self) -> Error {
        Error::Policy(self.to_string())
    }

    // These two are not `From` impls, which would make the parsers' error types part of the public API.
    pub(super) fn from_yaml(error: serde_norway::Error) -> Self {
        let location = error.location().map(|location| (location.line(), location.column()));
        Self::from_parser(error.to_string(), location)
    }

    pub(super) fn from_json(error: serde_json::Error) -> Self {
        Self::from_parser(error.to_string(), Some((error.line(), error.column())))
    }

    fn from_parser(message: String, location: Option<(usize, usize)>) -> Self {
        // Neither parser offers its message without the location.
        let message = match location {
            Some((line, column)) => message.replacen(&format!(" at line {line} column {column}"), "", 1),
            None => message,
        };
        Self { file: None, line: location.map(|(line, _)| line), cause: spelling::reword(&message) }
    }
}

impl fmt::Display for PolicyError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(formatter, "{}, line {line}: ", file.display())?,
            (Some(file), None) => write!(formatter, "{}: ", file.display())?,
            (None, Some(line)) => write!(formatter, "line {line}: ")?,
            (None, None) => {}
        }
        formatter.write_str(&self.cause)
    }
}

impl std::error::Error for PolicyError {}
