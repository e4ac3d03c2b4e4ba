//! The prediction-error method (PEM): maximum likelihood for the innovations model, with Gaussian innovations of
//! unknown covariance. It is consistent under feedback.
//!
//! | Symbol | Meaning |
//! |---|---|
//! | n, m, p | The numbers of states, inputs and signals |
//! | K; A = F − KC | The Kalman gain; the predictor's state matrix, where F is the plant's |
//! | e; W | The one-step prediction errors; the matrix that whitens them |
//! | V | The deviance, −2 ln(likelihood) |
//! | Θ; s | The change that an optimiser's step makes: it adds Θs to the next state, where s = (u, e, 1, ŷ) |
//! | N; ν | The number of predicted samples; their residual degrees of freedom |
//!
//! - [`problem`]: what a model is fitted to.
//! - [`likelihood`]: a model's prediction errors and deviance. [`stability`] keeps its predictor stable, and
//!   [`initial_state`] solves for each run's initial state.
//! - [`coordinates`], [`gradient`], [`hessian`], [`inverse_factor`]: the local quadratic model of the deviance.
//! - [`optimise`]: Levenberg–Marquardt and BFGS. [`constraint`]: steps that keep a pole at a given point.

mod constraint;
mod coordinates;
mod gradient;
mod hessian;
mod initial_state;
mod inverse_factor;
mod likelihood;
mod optimise;
mod problem;
mod stability;

pub(super) use constraint::{PoleConstraint, hessian_at_fixed_delays};
pub(super) use coordinates::LocalCoordinates;
pub(super) use gradient::{delays_at_bounds, steepest_descent};
pub(super) use hessian::{Hessian, exact_hessian_work};
pub(super) use inverse_factor::InverseFactor;
pub(super) use likelihood::{PemFit, evaluate, whitened, with_moved_delays};
pub(super) use optimise::{
    BfgsLimits, CONVERGED, FULL_ITERATIONS, TRIAL_ITERATIONS, bfgs, levenberg_marquardt,
};
pub(super) use problem::PemProblem;
#[cfg(test)]
pub(super) use stability::stabilise_predictor;
