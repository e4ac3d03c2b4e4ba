//! What linear least squares shows of a log, before any iterative fit.
//!
//! - [`regressors`], [`fit`]: a high-order ARX model. It starts the search for the small model, and sets the
//!   standard of prediction that the small model must meet.
//! - [`predictor`]: the state-space form in which it is handed to the subspace method.
//! - [`added_term`]: the test of one further regressor, by which [`onset`] finds delays, [`nonlinearity`] finds
//!   friction, curvature and clipping, [`load_steps`] finds a load that came on, and [`causality`] finds an input that is not the one that acted.

mod added_term;
mod causality;
mod fit;
mod load_steps;
mod nonlinearity;
mod onset;
mod predictor;
mod regressors;

pub(super) use causality::{CausalityTests, dominant_steps};
pub(super) use fit::{Arx, arx_deviance, inputs_have_effect};
pub(super) use load_steps::add_load_steps;
pub(super) use nonlinearity::{Nonlinearity, suspected_nonlinearity};
pub(super) use onset::{first_delay_estimates, longest_delay};
pub(super) use predictor::LinearPredictor;
