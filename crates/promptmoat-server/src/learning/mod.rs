//! The feedback loop: requests are scored and kept for review, labels train a challenger, and a person promotes it.
//!
//! ```text
//! request → observe (scores) → intake (shadow, kept text) → queue → labels → challenger → comparison → registry
//!    ↑                                                                                                   │
//!    └──────────────────────────────────────────── in_use ───────────────────────────────────────────────┘
//! ```

mod challenger;
mod comparison;
mod import;
mod in_use;
mod intake;
mod kept_text;
mod kind;
mod labels;
mod measure;
mod observe;
mod queue;
mod registry;

pub use comparison::{Comparison, Pair, SetComparison, SweepPoint};
pub use import::{Feedback, Imported};
pub(crate) use in_use::{ModelsInUse, Observer};
pub(crate) use intake::Intake;
pub(crate) use kept_text::TextKey;
pub use kind::ModelKind;
pub use measure::Figures;
pub(crate) use observe::{Observed, observe_reply, observe_request};
pub(crate) use queue::{Reason, review_queue};
pub use registry::{Metrics, Model, ModelStatus, Shadow};
