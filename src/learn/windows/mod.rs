//! Samples become sums.
//!
//! The [`integrator`] turns each window into a record of its changes and integrals. The [`subsample`] looks
//! at a few thousand records, and [`gather()`] then makes one pass over all of them and keeps only sums.

mod batch;
mod excerpts;
mod gather;
mod growth;
mod instruments;
mod integrator;
mod moments;
mod products;
mod quadrature;
mod record_layout;
mod regression;
mod state_noise;
mod subsample;
mod totals;

pub(crate) use batch::Batch;
pub(crate) use gather::{GROUPS, Gathered, Span, Sums, gather};
pub(crate) use integrator::{INTEGRATION_ERROR, Integrator};
pub(crate) use moments::{Moments, REPEATED_INSTRUMENT, weighted_sum};
pub(crate) use record_layout::{Layout, pairs};
pub(crate) use regression::{LinearSums, Model, Regression};
pub(crate) use state_noise::StateNoise;
pub(crate) use subsample::Subsample;
