//! System identification: from samples to a small state-space model, and to the set of plants that the samples
//! cannot rule out. Nothing here depends on the LQR cost.
//!
//! [`system`] runs the stages in order, and is the place to start reading. Each module imports only those above it:
//!
//! | Module | Job |
//! |---|---|
//! | [`regression`] | Least squares and whitening, from second moments |
//! | [`model`] | The model in innovations form, its frequency response, and its form at a controller's period |
//! | [`runs`], [`setup`] | The normalised samples, and which channels they come from |
//! | [`arx`] | A high-order ARX model, and a first look at delays and nonlinearities through its residuals |
//! | [`pem`] | The prediction-error method: likelihood, gradient, Hessian and optimiser |
//! | [`plausible`] | The other plants that a likelihood-ratio test does not reject |
//! | [`selection`] | The order, the delays and any integrator, by BIC, starting from subspace estimates |
//! | [`validation`] | Whether the model can be trusted, and how the rig departs from it |
//! | [`acting_input`] | Corrupt values in the inputs, and a limit on their rate |
//! | [`hypotheses`] | Whether the model needs a load or a curvature |
//! | [`continuous`] | The nearest continuous-time model in the states of K |
//! | [`system`] | Those stages in order, and their result |
//! | [`timing`] | Whether each input is held, and its delay |
//! | [`of_log`] | The entry point: all of that for a cleaned log and the user's options |
//!
//! The general reference is L. Ljung, *System Identification: Theory for the User*, 2nd edition, 1999.
//!
//! # Conventions
//!
//! - A *signal* is a measured output y. There are p signals, m inputs u and n states, and N predicted steps.
//! - A *step* is the log's sampling interval. Times are in steps, and frequencies in radians a step.
//! - Values are in the normalised units of [`runs`], unless they are said to be in the log's units.
//! - The *deviance* V is twice the negative log-likelihood, up to a constant. Moving one parameter k standard
//!   errors from its estimate raises V by k².
//! - The *nominal* fit is the one that [`selection`] chooses.

mod acting_input;
mod arx;
mod continuous;
mod hypotheses;
mod model;
mod of_log;
mod pem;
mod plausible;
mod regression;
mod runs;
mod selection;
mod setup;
mod system;
#[cfg(test)]
pub(crate) mod tests;
mod timing;
mod validation;

pub(crate) use continuous::ContinuousModel;
pub(crate) use model::{InnovationsModel, InputMode, SampledPlant, Transfer, power_and_gramian};
pub(crate) use of_log::{Identification, Rest, Unidentifiable, identify_log};
pub(crate) use plausible::{Difference, RowSubset, SearchOutcome};
pub(crate) use setup::GainState;
pub(crate) use system::{IdentifiedSystem, MOST_WORK};
pub(crate) use timing::{Timing, Timings};
pub use validation::Prediction;
pub(crate) use validation::{HeldOut, Invalid, Mismatch};
