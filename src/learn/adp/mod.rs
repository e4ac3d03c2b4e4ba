//! Adaptive dynamic programming: what every method but `identified` does with its rows.

mod equations;
mod iteration;
mod resampling;
mod search;
mod solver;

pub(crate) use equations::Equations;
pub(crate) use iteration::{Run, is_semidefinite, iterate};
pub(crate) use resampling::{RESAMPLE_STOPPING, Resampler};
pub(crate) use search::BUDGET as SEARCH_BUDGET;
pub(crate) use solver::{Adp, AdpSums};
