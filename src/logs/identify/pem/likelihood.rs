//! A model's one-step prediction errors e = y − ŷ, and their Gaussian likelihood.
//!
//! With the innovations' covariance concentrated out, twice the negative log-likelihood is, up to a constant,
//!
//! ```text
//! V = N ln det Σ,    Σ = (1/ν) Σ_k e(k)e(k)ᵀ + σ₀²I.
//! ```
//!
//! Source: Ljung, *System Identification*, the determinant criterion. It differs in two ways. The divisor ν is the
//! number of predicted samples less the degrees of freedom that the runs' initial states use, so that many short runs
//! do not favour a high order. And the floor σ₀, the runs' `least_error`, keeps V finite on noise-free data.

use super::initial_state::{Nuisance, project_out_initial_states};
use super::problem::PemProblem;
use super::stability::stabilise_predictor;
use crate::logs::identify::model::InnovationsModel;
use crate::logs::identify::regression::{log_det, whitening_matrix};
use crate::logs::identify::runs::Runs;
use crate::logs::series::{self, StateFilter, column_mut};
use crate::numerics::linalg::{Mat, add_multiple, build, congruence, identity, transposed, whitener};

/// A model, evaluated on a problem.
#[derive(Clone)]
pub(crate) struct PemFit {
    pub model: InnovationsModel,
    /// A series for each column of the model's B.
    pub predictor_inputs: Vec<Vec<f64>>,
    /// The predictor's state at each run's first predicted row, as columns.
    pub initial_states: Mat,
    /// ε = We, with a column for each signal.
    pub whitened_errors: Mat,
    /// W, which is lower triangular. It may come from an earlier fit; after [`whitened`], WΣWᵀ ≈ I.
    pub whitening: Mat,
    /// Σ.
    pub covariance: Mat,
    /// V.
    pub deviance: f64,
    /// N/ν.
    pub freedom_correction: f64,
}

impl PemFit {
    /// The predictor's state at each row.
    pub fn states(&self, runs: &Runs) -> Mat {
        predictor_states(runs, &self.model, &self.predictor_inputs, Some(&self.initial_states))
    }

    /// The prediction errors e = W⁻¹ε.
    pub fn innovations(&self) -> Option<Mat> {
        Some(series::mapped(&self.whitening.clone().lu().try_inverse()?, &self.whitened_errors))
    }
}

/// Stabilises a model's predictor, runs it over the log, and solves for its initial states, in which `whitening`
/// weighs the signals against each other. `None` if a step of that fails or overflows, or if the initial states use up
/// half of the samples.
pub(crate) fn evaluate(problem: &PemProblem, model: InnovationsModel, whitening: &Mat) -> Option<PemFit> {
    let (runs, p) = (problem.runs, whitening.nrows());
    problem.charge(&model, 1.0);
    // A plant with no process noise has K = 0, so its predictor shares any integrator that it has. The unit circle
    // itself must therefore be allowed. At this limit a mode grows by at most e^½ over a run.
    let pole_limit = 1.0 + (0.5 / runs.longest() as f64).min(0.001);
    let mut model = stabilise_predictor(model, pole_limit, whitening)?;
    let mut predictor_inputs = problem.predictor_inputs(&model.delays);

    // Wy − WCx, from an initial state of zero.
    let mut errors =
        series::mapped(&-(whitening * &model.c), &predictor_states(runs, &model, &predictor_inputs, None));
    for signal in 0..p {
        let errors = column_mut(&mut errors, signal);
        for j in (0..p).filter(|&j| whitening[(signal, j)] != 0.0) {
            add_multiple(errors, runs.channel(j), whitening[(signal, j)]);
        }
        runs.clear_lead_in(errors);
        problem.apply_row_weights(errors);
    }
    let Nuisance { initial_states, rest_levels, lost_freedom } =
        project_out_initial_states(problem, &model, whitening, &mut errors)?;
    for (run, levels) in &rest_levels {
        for (y, level) in predictor_inputs[runs.inputs..].iter_mut().zip(levels) {
            y[runs.runs[*run].all_rows()].iter_mut().for_each(|y| *y -= level);
        }
    }
    if rest_levels.len() == runs.runs.len() {
        set_equilibrium(&mut model, runs, &rest_levels[0].1);
    }

    let freedom = (runs.steps() + runs.runs.len()) as f64 - lost_freedom;
    let steps = runs.steps() as f64;
    (2.0 * freedom >= steps).then_some(())?;
    let inverse_transposed = transposed(whitening).solve_upper_triangular(&identity(p))?;
    let sum_of_squares = congruence(&series::gram(&series::columns(&errors)), &inverse_transposed);
    let covariance = sum_of_squares / freedom + identity(p) * runs.least_error.powi(2);
    Some(PemFit {
        model,
        predictor_inputs,
        initial_states,
        whitened_errors: errors,
        whitening: whitening.clone(),
        deviance: steps * log_det(&covariance)?,
        covariance,
        freedom_correction: steps / freedom,
    })
}

/// The fit evaluated again with W from its own covariance, or unchanged if that fails.
pub(crate) fn whitened(problem: &PemProblem, fit: PemFit) -> PemFit {
    // With one signal W is a scale factor, which does not move the initial states.
    if fit.whitening.nrows() == 1 {
        let factor = 1.0 / (fit.covariance[0].sqrt() * fit.whitening[0]);
        return PemFit {
            whitened_errors: fit.whitened_errors * factor,
            whitening: fit.whitening * factor,
            ..fit
        };
    }
    whitening_matrix(&fit.covariance)
        .and_then(|whitening| evaluate(problem, fit.model.clone(), &whitening))
        .unwrap_or(fit)
}

/// A fit's model with each delay replaced by `new_delay(input, delay)`, within its bounds. `None` if no delay moves,
/// or the evaluation fails.
pub(crate) fn with_moved_delays(
    problem: &PemProblem,
    fit: &PemFit,
    new_delay: &dyn Fn(usize, f64) -> f64,
) -> Option<PemFit> {
    let delays: Vec<_> = (fit.model.delays.iter().zip(&problem.delay_bounds).enumerate())
        .map(|(input, (&delay, &[lower, upper]))| new_delay(input, delay).clamp(lower, upper))
        .collect();
    (delays != fit.model.delays).then_some(())?;
    evaluate(problem, InnovationsModel { delays, ..fit.model.clone() }, &fit.whitening)
}

/// Runs from rest have no constant c. This gives the model the one for which the first rest is an equilibrium:
/// c = (I − A)x − B(u, y, terms, 0), where y is at these `levels` and x is the shortest state with Cx = y.
fn set_equilibrium(model: &mut InnovationsModel, runs: &Runs, levels: &Mat) {
    let (m, last) = (runs.inputs, model.b.ncols() - 1);
    let inverse_factor = whitener(&(&model.c * transposed(&model.c)), 1e-12);
    let x = transposed(&(&inverse_factor * &model.c)) * inverse_factor * levels;
    let at_rest = build(last + 1, 1, &|j, _| match j {
        _ if j < m => runs.samples[(0, runs.signals + j)],
        _ if j < runs.channels() => levels[j - m],
        _ if j < last => runs.samples[(0, j)],
        _ => 0.0,
    });
    let constant = &x - &model.a * &x - &model.b * at_rest;
    model.b.column_mut(last).copy_from_slice(constant.as_slice());
}

fn predictor_states(
    runs: &Runs,
    model: &InnovationsModel,
    predictor_inputs: &[Vec<f64>],
    initial_states: Option<&Mat>,
) -> Mat {
    let inputs: Vec<_> = predictor_inputs.iter().map(Vec::as_slice).collect();
    StateFilter { a: &model.a, b: &model.b, inputs: &inputs, spans: &runs.predicted_rows() }
        .forward(initial_states)
}
