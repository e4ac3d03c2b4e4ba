//! What the history model shows about the bench: its delay, its nonlinearity and its nearest plain model.

mod flaws;
mod matching;
mod nonlinear;
mod onset;
mod plain;
mod residuals;

pub(crate) use flaws::Flaw;
pub(super) use flaws::fit_history;
pub(super) use onset::longest_delay;
pub(crate) use plain::HALF_STEP;
pub(super) use plain::{Plain, PlainFit};
