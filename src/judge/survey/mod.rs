//! What the history model shows about the bench: its delay, its nonlinearity and its nearest plain model.

mod matching;
mod nonlinear;
mod onset;
mod plain;
mod residuals;

pub(super) use nonlinear::{Nonlinearity, nonlinearity};
pub(super) use onset::{longest_delay, onset};
pub(crate) use plain::HALF_STEP;
pub(super) use plain::{Plain, PlainFit};
