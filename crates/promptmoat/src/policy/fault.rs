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
        Self { line: place.map(|(line, _)| line), message: spelling::reword(&message) }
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
