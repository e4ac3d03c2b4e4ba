//! Local minimisation of the deviance V, by Levenberg–Marquardt steps
//!
//! ```text
//! δ = (H + μ·diag H)⁻¹·(−½∇V).
//! ```
//!
//! Sources: Marquardt, "An algorithm for least-squares estimation of nonlinear parameters", 1963; and Nocedal and
//! Wright, *Numerical Optimization*, for BFGS and its two-loop recursion.
//!
//! A Hessian costs far more than a gradient. So, unlike in the textbook method, each damped Hessian serves as the
//! initial matrix of a few BFGS iterations, of which the first is the step above. Delays at their bounds, and a
//! predictor pole on the unit circle, are treated as active constraints. In a long, narrow valley the steps zigzag, so each
//! is followed by a search along the sum of the last two, as in the method of parallel tangents.

use super::coordinates::LocalCoordinates;
use super::gradient::{delays_at_bounds, steepest_descent};
use super::hessian::Hessian;
use super::inverse_factor::InverseFactor;
use super::likelihood::{PemFit, evaluate, whitened};
use super::problem::PemProblem;
use crate::logs::identify::model::InnovationsModel;
use crate::numerics::linalg::{add_multiple, dot};

/// An iteration that lowers the deviance by less than this ends the search. A difference of 1 is one standard error.
pub(crate) const CONVERGED: f64 = 0.5;
/// Iterations that are enough to tell a good initial model from a poor one.
pub(crate) const TRIAL_ITERATIONS: usize = 4;
/// Iterations that are enough to finish a fit.
pub(crate) const FULL_ITERATIONS: usize = 20;
/// The step lengths of the backtracking line search, in order.
const STEP_LENGTHS: [f64; 4] = [1.0, 0.3, 0.08, 0.02];

/// The fit after at most so many `iterations`, each with a new Hessian. It stops early if no step lowers the deviance,
/// or the budget is spent.
pub(crate) fn levenberg_marquardt(problem: &PemProblem, mut fit: PemFit, iterations: usize) -> PemFit {
    let (mut damping, mut earlier) = (1e-7, None);
    for _ in (0..iterations).take_while(|_| !problem.budget.is_spent()) {
        fit = whitened(problem, fit);
        let coordinates = LocalCoordinates::new(&fit);
        let Some(mut hessian) = Hessian::new(problem, &fit) else { break };
        let descent = steepest_descent(problem, &coordinates, &fit);
        hessian.fix_delays(delays_at_bounds(problem, &coordinates, &descent));
        // An exact Hessian is reused in proportion to its cost. An approximate one needs BFGS to correct it.
        let limits = if hessian.is_exact() {
            BfgsLimits { iterations: 1 + coordinates.size() / 16, first_backtracks: 0, target: f64::INFINITY }
        } else {
            BfgsLimits { iterations: 8, first_backtracks: 1, target: f64::INFINITY }
        };
        let mut better = None;
        while better.is_none() && damping < 10.0 {
            let factor =
                hessian.inverse_factor(damping).with_stability_constraint(&coordinates, Some(&descent));
            better = bfgs(problem, &fit, &descent, &factor, limits);
            damping = (damping * if better.is_some() { 0.03 } else { 30.0 }).max(1e-12);
        }
        let Some(mut better) = better else { break };
        if let Some(earlier) = earlier.replace(fit.model.clone()) {
            better = extrapolated(problem, &earlier, better);
        }
        let decrease = fit.deviance - better.deviance;
        fit = better;
        if decrease < CONVERGED {
            break;
        }
    }
    fit
}

/// The `fit`, moved on along the line from an `earlier` model by ever longer strides while the deviance falls.
fn extrapolated(problem: &PemProblem, earlier: &InnovationsModel, mut fit: PemFit) -> PemFit {
    loop {
        let InnovationsModel { a, b, c, delays } = &fit.model;
        let model = InnovationsModel {
            a: a * 2.0 - &earlier.a,
            b: b * 2.0 - &earlier.b,
            c: c * 2.0 - &earlier.c,
            delays: delays.clone(),
        };
        match evaluate(problem, model, &fit.whitening) {
            Some(further) if further.deviance < fit.deviance - CONVERGED / 5.0 => fit = further,
            _ => return fit,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct BfgsLimits {
    pub iterations: usize,
    /// How often the first step may be shortened. Later ones may be shortened twice.
    pub first_backtracks: usize,
    /// The search gives up once the deviance is not predicted to come under this.
    pub target: f64,
}

/// BFGS from the fit `from`, where −½∇V is `descent`. It runs in the standardised coordinates of `factor`, so its
/// initial inverse Hessian is I. `None` if no step lowered the deviance.
pub(crate) fn bfgs(
    problem: &PemProblem,
    from: &PemFit,
    descent: &[f64],
    factor: &InverseFactor,
    limits: BfgsLimits,
) -> Option<PemFit> {
    let coordinates = LocalCoordinates::new(from);
    let steps = problem.runs.steps() as f64;
    let mut best = None::<PemFit>;
    let mut position = vec![0.0; factor.rank()];
    let mut descent = factor.times(descent);
    let mut history = Vec::new();
    for iteration in 0..limits.iterations {
        let deviance = best.as_ref().unwrap_or(from).deviance;
        let direction = two_loop_recursion(&history, &descent);
        // The quadratic model predicts that the errors' variance falls by this share, and V is N times its logarithm.
        // The share is doubled, since the Hessian may be that of another fit.
        let predicted_share = dot(&direction, &descent) / steps;
        let lowest_expected = deviance + steps * (1.0 - 2.0 * predicted_share).max(0.0).ln();
        if lowest_expected > limits.target && iteration > 0 {
            break;
        }

        let try_length = |length: f64| {
            let mut trial = position.clone();
            add_multiple(&mut trial, &direction, length);
            let model = coordinates.model_at(problem, &factor.transpose_times(&trial));
            let fit = evaluate(problem, model, &from.whitening)?;
            (fit.deviance < deviance).then_some((fit, length))
        };
        let backtracks = if iteration == 0 { limits.first_backtracks } else { 2 };
        let Some((fit, length)) = STEP_LENGTHS.into_iter().take(1 + backtracks).find_map(try_length) else {
            break;
        };
        let fit = best.insert(fit);
        if iteration + 1 == limits.iterations || deviance - fit.deviance < CONVERGED / 5.0 {
            break;
        }

        add_multiple(&mut position, &direction, length);
        let new_descent = factor.times(&steepest_descent(problem, &coordinates, fit));
        let mut gradient_change = std::mem::replace(&mut descent, new_descent);
        add_multiple(&mut gradient_change, &descent, -1.0);
        // The curvature condition sᵀy > 0 keeps the BFGS matrix positive definite.
        if dot(&direction, &gradient_change) > 0.0 {
            let step = direction.iter().map(|value| value * length).collect();
            history.push(SecantPair { step, gradient_change });
        }
    }
    best
}

/// The s and y of one BFGS update.
struct SecantPair {
    step: Vec<f64>,
    gradient_change: Vec<f64>,
}

/// The BFGS inverse Hessian times `descent`, from the initial matrix I and the updates so far.
fn two_loop_recursion(history: &[SecantPair], descent: &[f64]) -> Vec<f64> {
    let (mut direction, mut alphas) = (descent.to_vec(), Vec::new());
    for SecantPair { step, gradient_change } in history.iter().rev() {
        let alpha = dot(step, &direction) / dot(step, gradient_change);
        add_multiple(&mut direction, gradient_change, -alpha);
        alphas.push(alpha);
    }
    for (SecantPair { step, gradient_change }, alpha) in history.iter().zip(alphas.into_iter().rev()) {
        let beta = dot(gradient_change, &direction) / dot(step, gradient_change);
        add_multiple(&mut direction, step, alpha - beta);
    }
    direction
}
