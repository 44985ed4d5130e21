//! Builds a guard and its scorer, and runs them without the GIL.

use std::{num::NonZeroUsize, path::PathBuf, thread};

use promptmoat::{Direction, Error, Policy, Report, Role, RuleSet, Scorer, internal::governance::ERROR_FIELD};
use promptmoat_wire::logs::{Event, TextFields};
use pyo3::{exceptions::PyValueError, prelude::*, pybacked::PyBackedBytes};
use serde_json::{Map, Value};

use crate::{
    PolicyError, ScanError,
    conversation::Conversation,
    lock, parallel,
    stream::{Redactor, Vault},
    text::{Reader, Text},
    to_json,
};

#[pyclass(frozen, module = "promptmoat._native")]
pub struct Guard {
    guard: promptmoat::Guard,
    scorer: Scorer,
}

/// A preset or a file, fully resolved.
#[pyfunction]
pub fn load_policy(name_or_path: PathBuf) -> PyResult<String> {
    to_json(&Policy::load(name_or_path).map_err(policy_error)?)
}

/// A partial policy on one line of JSON, fully resolved.
#[pyfunction]
pub fn parse_policy(json: &str) -> PyResult<String> {
    let policy = Policy::parse(json).map_err(|error| PolicyError::new_err(error.cause().to_owned()))?;
    to_json(&policy)
}

#[pymethods]
impl Guard {
    #[new]
    fn new(
        py: Python<'_>,
        policy: &str,
        rules: Vec<PathBuf>,
        placeholder_key: &[u8],
        scoring_models: Vec<PyBackedBytes>,
        anomaly_threshold: f64,
        pattern_threshold: u32,
    ) -> PyResult<Self> {
        let build = || {
            let rules = rules.iter().try_fold(RuleSet::builtin(), RuleSet::with_dir)?;
            let builder = promptmoat::Guard::builder(&Policy::from_yaml(policy)?);
            let guard = builder.rules(rules).placeholder_key(placeholder_key).build()?;
            let scorer = scoring_models.iter().try_fold(Scorer::new(&guard), |scorer, file| scorer.with_model(file))?;
            let scorer = scorer.with_anomaly_threshold(anomaly_threshold)?.with_pattern_threshold(pattern_threshold);
            Ok(Self { guard, scorer })
        };
        py.detach(build).map_err(policy_error)
    }

    fn scan(&self, py: Python<'_>, text: Text, role: &str) -> PyResult<String> {
        let role = parse_role(role)?;
        py.detach(|| to_json(&report(&text, |text| self.guard.scan(text, role))))
    }

    fn scan_many(
        &self,
        py: Python<'_>,
        texts: Vec<Text>,
        role: &str,
        threads: Option<NonZeroUsize>,
    ) -> PyResult<Vec<String>> {
        let role = parse_role(role)?;
        let threads = threads.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let scan = |text: &Text| to_json(&report(text, |text| self.guard.scan(text, role)));
        py.detach(|| parallel::map(&texts, threads, scan)).into_iter().collect()
    }

    fn redact(&self, py: Python<'_>, text: Text, role: &str, vault: &Vault, with_originals: bool) -> PyResult<String> {
        let role = parse_role(role)?;
        let redact = |text: &str| {
            let mut report = self.guard.redact_into(text, role, &mut lock(&vault.0));
            if with_originals {
                report.privacy_guard.include_originals(text);
            }
            report
        };
        py.detach(|| match report(&text, redact) {
            Report { error: Some(cause), privacy_guard, .. } if privacy_guard.cleaned_text.is_none() => {
                Err(ScanError::new_err(cause))
            }
            report => to_json(&report),
        })
    }

    fn scan_conversation(&self, py: Python<'_>, conversation: &Conversation) -> PyResult<String> {
        let request = &conversation.request;
        py.detach(|| to_json(&request.answer(&self.guard.scan_conversation(&request.conversation))))
    }

    fn redact_conversation(
        &self,
        py: Python<'_>,
        conversation: &Conversation,
        vault: &Vault,
        with_originals: bool,
    ) -> PyResult<String> {
        let Conversation { source, request } = conversation;
        py.detach(|| {
            let mut report = self.guard.redact_conversation(&request.conversation, &mut lock(&vault.0));
            if with_originals {
                request.add_originals(&mut report);
            }
            let Some(cleaned) = request.cleaned(source, &report) else {
                let cause = report.error.unwrap_or_else(|| "the conversation could not be written".to_owned());
                return Err(ScanError::new_err(cause));
            };
            to_json(&request.answer(&report).with_cleaned(Some(&cleaned)))
        })
    }

    fn redactor(&self, role: &str) -> PyResult<Redactor> {
        let direction = if parse_role(role)? == Role::Assistant { Direction::Output } else { Direction::Input };
        Ok(self.guard.privacy().stream(direction).into())
    }

    /// For each event, a JSON object, the fields that `promptmoat score` adds to it.
    fn score(
        &self,
        py: Python<'_>,
        events: Vec<String>,
        prompt_field: Option<String>,
        response_field: Option<String>,
    ) -> PyResult<String> {
        let named = TextFields { prompt: prompt_field, response: response_field };
        py.detach(|| to_json(&events.iter().map(|event| self.added_fields(event, &named)).collect::<Vec<_>>()))
    }
}

impl Guard {
    fn added_fields(&self, event: &str, named: &TextFields) -> Map<String, Value> {
        let failure = |cause: &str| Map::from_iter([(ERROR_FIELD.into(), cause.into())]);
        match Event::from_line(event, named) {
            // The command says this on stderr. Here nothing else would show that a log was misread.
            Ok(Event { has_text_field: false, error: None, .. }) => failure(
                "the row has no prompt and no response; name their columns with prompt_field and response_field",
            ),
            Ok(event) => Event { fields: Map::new(), ..event }.enrich(&self.scorer, false),
            Err(error) => failure(&error.to_string()),
        }
    }
}

fn report(text: &Text, scan: impl FnOnce(&str) -> Report) -> Report {
    let mut reader = Reader::default();
    let mut report = scan(&reader.whole(text));
    reader.realign(&mut report.privacy_guard.redactions);
    report
}

/// The message does not quote the role, which may be a text in the wrong place.
fn parse_role(role: &str) -> PyResult<Role> {
    role.parse().map_err(PyValueError::new_err::<&str>)
}

fn policy_error(error: Error) -> PyErr {
    PolicyError::new_err(error.to_string())
}
