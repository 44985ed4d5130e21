//! Where scored events go, and the count of those that were not scored.

use std::io::{self, Write};

use anyhow::Result;
use promptmoat::internal::governance::ERROR_FIELD;
use serde_json::{Map, Value};

use crate::{Outcome, commands::warn};

/// Delivers JSON Lines, and gives the number of them that the receiver refused.
type Destination = Box<dyn Fn(&[u8]) -> Result<usize> + Send>;

/// Scored events as JSON Lines.
#[derive(Default)]
pub struct Batch {
    lines: Vec<u8>,
    totals: Totals,
}

pub struct Output {
    destination: Destination,
    totals: Totals,
}

#[derive(Default)]
struct Totals {
    with_text: u64,
    without_text: u64,
    failed: u64,
    refused: u64,
    first_failure: Option<String>,
}

impl Batch {
    pub fn add(&mut self, fields: &Map<String, Value>, failure: Option<String>, has_text_field: bool) {
        serde_json::to_writer(&mut self.lines, fields).expect("JSON can be written to memory");
        self.lines.push(b'\n');
        let totals = &mut self.totals;
        *match failure {
            Some(_) => &mut totals.failed,
            None if has_text_field => &mut totals.with_text,
            None => &mut totals.without_text,
        } += 1;
        totals.first_failure = totals.first_failure.take().or(failure);
    }

    /// A row that could not be read keeps its place in the output.
    pub fn add_unread(&mut self, cause: String) {
        self.add(&Map::from_iter([(ERROR_FIELD.into(), cause.as_str().into())]), Some(cause), false);
    }
}

impl Default for Output {
    fn default() -> Self {
        Self::to(|lines| {
            let mut stdout = io::stdout().lock();
            stdout.write_all(lines)?;
            stdout.flush()?;
            Ok(0)
        })
    }
}

impl Output {
    pub fn to(destination: impl Fn(&[u8]) -> Result<usize> + Send + 'static) -> Self {
        Self { destination: Box::new(destination), totals: Totals::default() }
    }

    /// Returns once the events have been written.
    pub fn deliver(&mut self, batch: Batch) -> Result<()> {
        let totals = &mut self.totals;
        totals.refused += (self.destination)(&batch.lines)? as u64;
        totals.with_text += batch.totals.with_text;
        totals.without_text += batch.totals.without_text;
        totals.failed += batch.totals.failed;
        totals.first_failure = totals.first_failure.take().or(batch.totals.first_failure);
        Ok(())
    }

    /// Says on stderr what was not scored since the last call.
    pub fn conclude(&mut self) -> Outcome {
        let Totals { with_text, without_text, failed, refused, first_failure } = std::mem::take(&mut self.totals);
        let events = |count| if count == 1 { "1 event".into() } else { format!("{count} events") };
        // A log in which no text was found at all has been misread, and must not pass for clean.
        let is_misread = without_text > 0 && with_text == 0;
        if without_text > 0 {
            warn(&format!(
                "{}: {} had no prompt and no response; name their fields with --prompt-field and --response-field",
                if is_misread { "error" } else { "warning" },
                events(without_text)
            ));
        }
        if let Some(cause) = &first_failure {
            let first = if failed == 1 { "" } else { "the first " };
            warn(&format!("error: {} could not be scored, {first}at {cause}", events(failed)));
        }
        if refused > 0 {
            warn(&format!("error: the collector refused {} as malformed or too large", events(refused)));
        }
        if is_misread || failed + refused > 0 { Outcome::Failed } else { Outcome::Clean }
    }
}
