//! Whether the plant integrates, as a servo or a cart does.
//!
//! A log shows little of what is slower than its probe, so a free fit leaves an integrator's pole somewhat off 1. Such
//! a model needs a steady input to hold a set-point, and on the real plant that input acts as a load. So the model is
//! fitted again with a pole at a z₀ just below 1, and BIC chooses between the two fits.

use crate::logs::identify::model::InnovationsModel;
use crate::logs::identify::pem::{
    CONVERGED, FULL_ITERATIONS, Hessian, LocalCoordinates, PemFit, PemProblem, PoleConstraint,
    hessian_at_fixed_delays, whitened,
};
use crate::logs::identify::plausible::FAR_REJECTED;
use crate::logs::identify::runs::Runs;
use crate::logs::prepare::signals::mean;
use crate::logs::thresholds::TWO_ERRORS;
use crate::numerics::linalg::triangular::ComplexMat;
use crate::numerics::linalg::{Mat, add_multiple, dot, identity, zeros};

/// An integrator is given a time constant of this many lengths of the log. Right on the unit circle, one that the
/// cost ignores would leave the Riccati equation without a solution.
const TIME_CONSTANT: f64 = 100.0;

/// The most likely fit with an integrator, if BIC prefers it to the `free` fit, which has one parameter more, and if
/// the inputs reach the integrator. `draws` are of the free fit's parameters. `None` too if the model is so large that
/// its Hessian is only approximate.
pub(crate) fn with_integrator(
    problem: &PemProblem,
    free: &PemFit,
    draws: &[&InnovationsModel],
) -> Option<PemFit> {
    let (runs, constraint) = (problem.runs, integrates(problem.runs));
    // The draws give the variance of h, and so Wald's test without a Hessian. Most plants end here.
    let h = constraint.value(&free.model).re;
    let variance = mean(draws.iter().map(|draw| (constraint.value(draw).re - h).powi(2)));
    (h * h < FAR_REJECTED * variance).then_some(())?;

    let problem = problem.with_fixed_delays(&free.model);
    let mut hessian = hessian_at_fixed_delays(&problem, free).filter(Hessian::is_exact)?;
    let mut fit = constraint.step(&problem, free, &hessian, f64::INFINITY)?;
    for iteration in 1.. {
        fit = whitened(&problem, fit);
        hessian = hessian_at_fixed_delays(&problem, &fit)?;
        match constraint.step(&problem, &fit, &hessian, fit.deviance - CONVERGED) {
            Some(better) if iteration < FULL_ITERATIONS => fit = better,
            _ => break,
        }
    }
    let parameter_penalty = (runs.steps() as f64).ln();
    (fit.deviance < free.deviance + parameter_penalty && inputs_reach_integrator(&problem, &fit, &hessian))
        .then_some(fit)
}

/// 1 − z₀.
fn leak(runs: &Runs) -> f64 {
    1.0 / (TIME_CONSTANT * runs.steps() as f64)
}

/// The plant has a pole at z₀.
fn integrates(runs: &Runs) -> PoleConstraint {
    PoleConstraint { z: (1.0 - leak(runs)).into(), feedback: ComplexMat::zeros(runs.inputs, runs.signals) }
}

/// The transfer function's numerator C·adj(zI − F)·G, at a z just far enough from z₀ for zI − F to be inverted.
fn numerator(runs: &Runs, model: &InnovationsModel) -> Mat {
    let g = model.g();
    let lu = (identity(model.order()) * (1.0 + 10.0 * leak(runs)) - model.f()).lu();
    &model.c * lu.solve(&g).unwrap_or_else(|| zeros(g.nrows(), g.ncols())) * lu.determinant()
}

/// Wald's test that the numerator is not zero at the integrator's pole. If it may be, the pole belongs to a slow
/// disturbance, and says nothing of the plant. The statistic is the numerator's component along its own estimate.
fn inputs_reach_integrator(problem: &PemProblem, fit: &PemFit, hessian: &Hessian) -> bool {
    let (runs, coordinates) = (problem.runs, LocalCoordinates::new(fit));
    let (factor, estimate) = (hessian.inverse_factor(1e-9), numerator(runs, &fit.model));
    let standardised_gradient =
        |of: &dyn Fn(&InnovationsModel) -> f64| factor.times(&forward_differences(problem, &coordinates, of));
    let normal = standardised_gradient(&|model| integrates(runs).value(model).re);
    let mut gradient = standardised_gradient(&|model| numerator(runs, model).dot(&estimate));
    // The constraint removes the variance along its normal.
    let along_normal = dot(&gradient, &normal) / dot(&normal, &normal);
    add_multiple(&mut gradient, &normal, -along_normal);
    estimate.norm_squared().powi(2) > TWO_ERRORS * dot(&gradient, &gradient)
}

/// The gradient of a function at the centre. A determinant is affine in each coordinate, so for one a forward
/// difference of any size is exact.
fn forward_differences(
    problem: &PemProblem,
    coordinates: &LocalCoordinates,
    function: &dyn Fn(&InnovationsModel) -> f64,
) -> Vec<f64> {
    let (at_centre, increment) = (function(coordinates.centre), 1e-3);
    let derivative = |at: usize| {
        let mut step = vec![0.0; coordinates.size()];
        step[at] = increment;
        (function(&coordinates.model_at(problem, &step)) - at_centre) / increment
    };
    (0..coordinates.size()).map(derivative).collect()
}
