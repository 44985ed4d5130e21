//! Stands in for the transformer in a build without the `onnx` feature, and refuses a policy that names one.

use std::ops::Range;

use crate::{Error, Result, normalize::Normalized, policy};

pub enum Transformer {}

impl Transformer {
    pub fn new(_: &policy::Transformer, _: &[String], _: f64) -> Result<Self> {
        Err(Error::Policy("citadel.transformer needs a build with the `onnx` feature".into()))
    }

    pub fn readings(&self, _: &Normalized, _: &[Vec<Range<usize>>]) -> Result<Vec<String>> {
        match *self {}
    }

    pub fn confidence(&self, _: &[String]) -> Result<f64> {
        match *self {}
    }
}
