//! What linear least squares shows of a log, before any iterative fit.
//!
//! - [`regressors`], [`fit`]: a high-order ARX model. It starts the search for the small model, and sets the
//!   standard of prediction that the small model must meet.
//! - [`predictor`]: the state-space form in which it is handed to the subspace method.
//! - [`added_term`]: the test of one further regressor, by which [`onset`] finds delays and [`nonlinearity`] finds
//!   friction, curvature and clipping.

mod added_term;
mod fit;
mod nonlinearity;
mod onset;
mod predictor;
mod regressors;

pub(super) use fit::Arx;
pub(super) use nonlinearity::{Nonlinearity, suspected_nonlinearity};
pub(super) use onset::{first_delay_estimates, longest_delay};
pub(super) use predictor::LinearPredictor;
