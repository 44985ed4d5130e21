//! What keeps state between calls: vaults, and the two kinds of stream.

use std::sync::Mutex;

use promptmoat::{StreamRedactor, StreamRestorer};
use pyo3::prelude::*;

use crate::{
    lock,
    text::{Reader, Text},
    to_json,
};

#[pyclass(frozen, module = "promptmoat._native")]
#[derive(Default)]
pub struct Vault(pub Mutex<promptmoat::Vault>);

#[pyclass(frozen, module = "promptmoat._native")]
pub struct Redactor(Mutex<(Reader, StreamRedactor)>);

#[pyclass(frozen, module = "promptmoat._native")]
pub struct Restorer(Mutex<(Reader, StreamRestorer)>);

#[pymethods]
impl Vault {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn count(&self, py: Python<'_>) -> usize {
        py.detach(|| lock(&self.0).len())
    }

    fn restore(&self, py: Python<'_>, text: Text) -> String {
        py.detach(|| lock(&self.0).restore(&Reader::default().whole(&text)))
    }

    fn restorer(&self, py: Python<'_>) -> Restorer {
        py.detach(|| Restorer(Mutex::new((Reader::default(), lock(&self.0).stream()))))
    }
}

impl From<StreamRedactor> for Redactor {
    fn from(redactor: StreamRedactor) -> Self {
        Self(Mutex::new((Reader::default(), redactor)))
    }
}

#[pymethods]
impl Redactor {
    fn push(&self, py: Python<'_>, chunk: Text) -> String {
        py.detach(|| {
            let (reader, redactor) = &mut *lock(&self.0);
            redactor.push(&reader.chunk(&chunk))
        })
    }

    fn finish(&self, py: Python<'_>) -> String {
        py.detach(|| {
            let (reader, redactor) = &mut *lock(&self.0);
            redactor.push(&reader.finish()) + &redactor.finish()
        })
    }

    fn redactions(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| {
            let (reader, redactor) = &*lock(&self.0);
            let mut redactions = redactor.redactions().to_vec();
            reader.realign(&mut redactions);
            to_json(&redactions)
        })
    }

    fn action(&self, py: Python<'_>) -> &'static str {
        py.detach(|| lock(&self.0).1.action().as_str())
    }

    fn vault(&self, py: Python<'_>) -> Vault {
        py.detach(|| Vault(Mutex::new(lock(&self.0).1.vault().clone())))
    }
}

#[pymethods]
impl Restorer {
    fn push(&self, py: Python<'_>, chunk: Text) -> String {
        py.detach(|| {
            let (reader, restorer) = &mut *lock(&self.0);
            restorer.push(&reader.chunk(&chunk))
        })
    }

    fn finish(&self, py: Python<'_>) -> String {
        py.detach(|| {
            let (reader, restorer) = &mut *lock(&self.0);
            restorer.push(&reader.finish()) + &restorer.finish()
        })
    }
}
