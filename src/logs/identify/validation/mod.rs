//! Model validation: whether the nominal model can be trusted, and how the rig departs from what it assumes.
//!
//! - [`validity`]: the tests of excitation and of fit that a model must pass.
//! - [`forecast`]: cross-validation by prediction many steps ahead.
//! - [`mismatch`]: the departures that are reported. [`nonlinear`] confirms clipping, friction and curvature.
//! - [`offset`]: the model's equilibria, whether zero is one, and whether the log shows the gain between them.
//! - [`rest`]: whether the log starts at one.
//! - [`tones`], [`noise_growth`]: ripple on a sensor, and noise that grows with the state.

mod forecast;
mod mismatch;
mod noise_growth;
mod nonlinear;
mod offset;
mod rest;
mod tones;
mod validity;

pub(crate) use forecast::HeldOut;
pub use forecast::Prediction;
pub(super) use forecast::cross_validate;
pub(crate) use mismatch::Mismatch;
pub(super) use noise_growth::noise_growth;
pub(super) use nonlinear::{clip_inputs, confirm_nonlinearity};
pub(super) use offset::{nearest_equilibrium, shows_offset, shows_steady_gain};
pub(super) use rest::rules_out_rest;
pub(super) use tones::{SAME_TONE, Tone, tones, without_tones};
pub(crate) use validity::Invalid;
pub(super) use validity::invalidity;
