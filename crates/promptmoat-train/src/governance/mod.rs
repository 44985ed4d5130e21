//! Trains the scorer's models: the PII forest and the two anomaly models.

pub mod anomaly;
mod pca;
pub mod pii;
mod svm;

use std::fmt;

use crate::forest::FitError;

/// Told of each step's result, in words that hold nothing of the rows.
pub type Progress<'a> = &'a mut dyn FnMut(Step, String);

/// The steps of training, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Features,
    Fit,
    Validation,
}

/// Why a model could not be trained.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("training needs at least {needed} {what}, and there are {found}")]
    TooFew { what: &'static str, needed: usize, found: usize },
    #[error("{0}")]
    Params(&'static str),
    #[error(transparent)]
    Fit(#[from] FitError),
    #[error(transparent)]
    Engine(#[from] promptmoat::Error),
}

impl fmt::Display for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Features => "features",
            Self::Fit => "fit",
            Self::Validation => "validation",
        })
    }
}

fn require(found: usize, needed: usize, what: &'static str) -> Result<(), Error> {
    if found < needed { Err(Error::TooFew { what, needed, found }) } else { Ok(()) }
}
