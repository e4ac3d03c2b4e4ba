//! The continuous-time model ẋ = Ax + Bu(t − τ), in the states of K, that best matches the identified model's
//! frequency response.
//!
//! That is the form which the learner assumes. So it gives the delay with which K is learned, the evidence for what
//! the form cannot represent, and a gain that is free of the bias which coloured noise and feedback cause in a direct
//! fit to the samples.
//!
//! - [`grid`]: the frequencies, and a model's responses at them.
//! - [`matching`]: the weighted least-squares fit, with [`weights`] for its weights.
//! - [`diagnostics`]: what the fit leaves unexplained, and the colour of the disturbance.
//! - [`model`]: the result, in the log's units.

mod diagnostics;
mod grid;
mod matching;
mod model;
mod weights;

pub(crate) use model::{ContinuousModel, DelayEstimate};
