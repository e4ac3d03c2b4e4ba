//! K from a log, by the methods in [`crate::learn`].
//!
//! - [`data`]: the samples that the learner gets. [`timing`] decides when their inputs acted.
//! - [`choice`]: which method gives K, or whether the [`indirect`] gain does, by the tests in [`comparison`].
//! - [`notes`]: warnings on how well the log suits that method.

mod choice;
mod comparison;
mod data;
mod indirect;
mod notes;
mod progress;
mod timing;

pub(crate) use choice::{ColourHandling, LearnedGain, learn};
pub(crate) use data::LearnerData;
pub(crate) use timing::learner_data;
