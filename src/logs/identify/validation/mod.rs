//! Model validation: whether the nominal model can be trusted, and how the rig departs from what it assumes.
//!
//! - [`validity`]: the tests of excitation and of fit that a model must pass.
//! - [`forecast`]: cross-validation by prediction many steps ahead.
//! - [`mismatch`]: the departures that are reported. [`nonlinear`] confirms clipping, friction and curvature.
//! - [`offset`]: the model's equilibria, and whether zero is one.

mod forecast;
mod mismatch;
mod nonlinear;
mod offset;
mod validity;

pub(crate) use forecast::HeldOut;
pub use forecast::Prediction;
pub(super) use forecast::cross_validate;
pub(crate) use mismatch::Mismatch;
pub(super) use nonlinear::{clip_inputs, confirm_nonlinearity};
pub(super) use offset::{nearest_equilibrium, shows_offset};
pub(crate) use validity::Invalid;
pub(super) use validity::invalidity;
