//! The forms that a model takes. Nothing here sees the samples.
//!
//! - [`innovations`]: the state-space model that is fitted, with [`delay`] for its fractional input delays.
//! - [`input_mode`]: a lag, lead or resonance in series with one input.
//! - [`sampled`], [`resample`]: the model at a controller's period.
//! - [`frequency`]: frequency responses.
//! - [`gramian`]: matrix powers and finite-horizon Gramians.

mod delay;
mod frequency;
mod gramian;
mod innovations;
mod input_mode;
mod resample;
mod sampled;

pub(crate) use delay::HALF_STEP;
pub(super) use delay::{MOST_DELAY_STATES, delay_response, delay_taps, delay_taps_derivative};
pub(crate) use frequency::Transfer;
pub(crate) use gramian::power_and_gramian;
pub(crate) use innovations::InnovationsModel;
pub(crate) use input_mode::InputMode;
pub(crate) use sampled::SampledPlant;
