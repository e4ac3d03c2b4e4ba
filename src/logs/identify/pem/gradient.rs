//! The gradient of the deviance V, by the adjoint method: one backward pass serves every coordinate.
//!
//! With the scaled errors r = (N/ν)·ε/σ², where σ² is the mean variance of the whitened errors ε,
//!
//! ```text
//! λ(k − 1) = Aᵀλ(k) + (WC)ᵀr(k),    λ = 0 at each run's last row,
//!
//! −½ ∂V/∂Θ = Σ λsᵀ,    −½ ∂V/∂τ_j = Σ (Gᵀλ)_j ∂u_j/∂τ_j,    −½ ∂V/∂(WC) = Σ rxᵀ.
//! ```
//!
//! The initial states minimise Σ‖ε‖², so their dependence on the model adds nothing. That holds only for the W with
//! which they were solved, which is why the signals share one σ² and are not whitened afresh. The gradient is exact
//! where WΣWᵀ is a multiple of I.

use super::coordinates::LocalCoordinates;
use super::likelihood::PemFit;
use super::problem::PemProblem;
use crate::logs::series::{self, StateFilter, column, column_mut};
use crate::numerics::linalg::{dot, transposed};

/// −½∇V, at a fit that need not be the centre of the `coordinates`. The Gauss–Newton step is H⁻¹ times this.
pub(crate) fn steepest_descent(
    problem: &PemProblem,
    coordinates: &LocalCoordinates,
    fit: &PemFit,
) -> Vec<f64> {
    let (model, states) = (&fit.model, fit.states(problem.runs));
    problem.charge(model, 3.0);
    let whitened_covariance = &fit.whitening * &fit.covariance * transposed(&fit.whitening);
    let scale = fit.freedom_correction * whitened_covariance.nrows() as f64 / whitened_covariance.trace();
    let mut scaled_errors = &fit.whitened_errors * scale;
    for signal in 0..scaled_errors.ncols() {
        problem.apply_row_weights(column_mut(&mut scaled_errors, signal));
    }
    let scaled_errors = series::columns(&scaled_errors);
    let (a, b) = (transposed(&model.a), transposed(&(&fit.whitening * &model.c)));
    let spans = problem.runs.predicted_rows();
    let adjoint = StateFilter { a: &a, b: &b, inputs: &scaled_errors, spans: &spans }.backward();

    let mut descent = Vec::with_capacity(coordinates.size());
    for s in coordinates.regressors(problem, fit, &states) {
        descent.extend(series::columns(&adjoint).iter().map(|adjoint| dot(adjoint, &s)));
    }
    let adjoint_at_inputs = series::mapped(&transposed(&model.g()), &adjoint);
    for input in 0..model.delays.len() {
        descent.push(dot(column(&adjoint_at_inputs, input), &problem.delay_derivative(model, input)));
    }
    let (n, output_entries) = (model.order(), coordinates.size() - coordinates.first_output());
    descent.extend((0..output_entries).map(|at| dot(scaled_errors[at / n], column(&states, at % n))));
    descent
}

/// The active bounds: the inputs whose delay is at a bound, with a `descent` that does not point away from it.
pub(crate) fn delays_at_bounds(
    problem: &PemProblem,
    coordinates: &LocalCoordinates,
    descent: &[f64],
) -> impl Iterator<Item = usize> {
    (0..coordinates.centre.delays.len()).filter(move |&input| {
        let (delay, direction) =
            (coordinates.centre.delays[input], descent[coordinates.first_delay() + input]);
        let [lower, upper] = problem.delay_bounds[input];
        delay <= lower && direction <= 0.0 || delay >= upper && direction >= 0.0
    })
}
