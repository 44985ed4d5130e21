//! `promptmoat._native`, which the Python package wraps. Nothing here is public.
//!
//! Results cross as JSON. That gives them the shape that the command line prints, and builds them without the GIL.

mod conversation;
mod guard;
mod parallel;
mod stream;
mod text;

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::{exceptions::PyValueError, import_exception, prelude::*};
use serde::Serialize;

import_exception!(promptmoat, PolicyError);
import_exception!(promptmoat, ScanError);

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(guard::load_policy, module)?)?;
    module.add_function(wrap_pyfunction!(guard::parse_policy, module)?)?;
    module.add_class::<conversation::Conversation>()?;
    module.add_class::<guard::Guard>()?;
    module.add_class::<stream::Redactor>()?;
    module.add_class::<stream::Restorer>()?;
    module.add_class::<stream::Vault>()
}

fn to_json(value: &impl Serialize) -> PyResult<String> {
    serde_json::to_string(value).map_err(|cause| PyValueError::new_err(cause.to_string()))
}

/// Call it without the GIL, so that a thread that waits here stops no other.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
