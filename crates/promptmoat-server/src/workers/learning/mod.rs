//! The feedback loop's background half: labels train a challenger, which is compared with the champion.
//!
//! ```text
//! pipeline::observe → intake (shadow, kept text) → review → labels → challenger → comparison → registry
//!         ↑                                                                                       │
//!         └────────────────────────────────── pipeline::models ───────────────────────────────────┘
//! ```

mod challenger;
mod comparison;
mod labels;
mod measure;
mod registry;

pub(crate) use self::{
    challenger::{gather_feedback, train_challenger},
    comparison::{compare_challengers, compare_models},
    measure::Candidate,
    registry::{Origin, Registry},
};
