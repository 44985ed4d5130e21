//! Turns a parser's complaint into a message with the file, the line and the mend.

use std::path::Path;

use crate::{Error, spelling};

pub(super) struct Fault {
    line: Option<usize>,
    message: String,
}

impl Fault {
    pub(super) fn at(self, file: Option<&Path>) -> Error {
        let place = match (file, self.line) {
            (Some(file), Some(line)) => format!("{}, line {line}: ", file.display()),
            (Some(file), None) => format!("{}: ", file.display()),
            (None, Some(line)) => format!("line {line}: "),
            (None, None) => String::new(),
        };
        Error::Policy(place + &self.message)
    }

    fn new(message: String, place: Option<(usize, usize)>) -> Self {
        let message = match place {
            Some((line, column)) => message.replacen(&format!(" at line {line} column {column}"), "", 1),
            None => message,
        };
        Self { line: place.map(|(line, _)| line), message: reword(&message) }
    }
}

impl From<serde_norway::Error> for Fault {
    fn from(fault: serde_norway::Error) -> Self {
        Self::new(fault.to_string(), fault.location().map(|place| (place.line(), place.column())))
    }
}

impl From<serde_json::Error> for Fault {
    fn from(fault: serde_json::Error) -> Self {
        Self::new(fault.to_string(), Some((fault.line(), fault.column())))
    }
}

/// Serde lists the valid names only in the text of its message, so the suggestion is made from that.
fn reword(message: &str) -> String {
    for (complaint, kind) in [("unknown field `", "key"), ("unknown variant `", "value")] {
        if let Some((path, rest)) = message.split_once(complaint)
            && let Some((given, valid)) = rest.rsplit_once("`, expected ")
        {
            return format!("{path}{}", spelling::unknown(kind, given, valid.split('`').skip(1).step_by(2)));
        }
    }
    let mends = [
        ("expected a boolean", "expected true or false"),
        ("expected a sequence", "expected a list in [brackets]"),
        ("missing field", "missing key"),
        ("found unknown escape character", "unknown escape in double quotes (put a regex in single quotes)"),
        ("found character that cannot start any token", "unexpected character (indent with spaces, not tabs)"),
    ];
    mends.iter().fold(message.into(), |message, (terse, clear)| message.replace(terse, clear))
}
