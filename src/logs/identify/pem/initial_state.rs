//! Each run's initial state and offset, or its level at rest, eliminated by linear least squares.
//!
//! These are nuisance parameters, and the whitened errors are linear in them. If ε⁰ is the error of a predictor that
//! starts from zero, then k steps into a run
//!
//! ```text
//! ε(k) = ε⁰(k) − WCAᵏx₀ − d.
//! ```
//!
//! A run from rest is modelled in deviations from its equilibrium, so x₀ = 0 and there is no constant. What remains
//! unknown is the level y₀ at which the signals rested:
//!
//! ```text
//! ε(k) = ε⁰(k) − W(I − C Σ_{j<k} AʲK)y₀.
//! ```
//!
//! They are solved for at every evaluation of the likelihood, so the optimiser never sees them.
//!
//! Source: the variable projection of Golub and Pereyra, "The differentiation of pseudo-inverses and nonlinear least
//! squares problems whose variables separate", 1973.

use std::ops::Range;

use super::problem::PemProblem;
use crate::control::spectral_radius;
use crate::logs::identify::model::{InnovationsModel, power_and_gramian};
use crate::logs::identify::runs::UnbrokenRun;
use crate::logs::series::{self, StateFilter, column, column_mut};
use crate::numerics::linalg::{Mat, add_multiple, build, dot, transposed, whitener, zeros};

/// After this many of the predictor's time constants, the free response has decayed to 1 part in 10⁹.
const DECAY_TIME_CONSTANTS: f64 = 21.0;

/// The regressors of the nuisance parameters, which are the same for every run of a kind.
pub(super) struct NuisanceRegressors {
    /// For each signal, its row of [WCAᵏ I] at each k. Without offsets there is no I, and k runs only until the
    /// free response has decayed.
    of_signal: Vec<Mat>,
    /// For each signal, the regressors of y₀. Empty if no run is from rest.
    from_rest: Vec<Mat>,
}

/// The nuisance parameters' estimates.
pub(super) struct Nuisance {
    /// x₀, a column for each run.
    pub initial_states: Mat,
    /// Each run from rest, and its y₀.
    pub rest_levels: Vec<(usize, Mat)>,
    /// The degrees of freedom that each signal loses to them.
    pub lost_freedom: f64,
}

/// The least-squares problem of one run's nuisance parameters.
pub(super) struct RunRegression<'a> {
    pub run: usize,
    /// The rows that the parameters affect.
    rows: Range<usize>,
    /// `[signal][parameter][row]`, with any row weights applied.
    regressors: &'a [Vec<&'a [f64]>],
    /// V with VᵀV = (the regressors' Gram matrix)⁻¹.
    pub inverse_factor: &'a Mat,
}

impl NuisanceRegressors {
    pub fn new(problem: &PemProblem, model: &InnovationsModel, whitening: &Mat) -> Option<Self> {
        let (n, p) = (model.order(), whitening.nrows());
        let radius = spectral_radius(&model.a)?;
        let (offsets, duration) = if problem.has_run_offsets {
            (p, f64::INFINITY)
        } else {
            (0, DECAY_TIME_CONSTANTS / (1.0 - radius).max(0.0))
        };
        let len = problem.runs.longest().min((duration as usize).saturating_add(n));
        let (a_transposed, whitened_c) = (transposed(&model.a), whitening * &model.c);
        let (no_b, no_input, span) = (zeros(n, 1), vec![0.0; len], 0..len);
        let spans = std::slice::from_ref(&span);
        let free_response = StateFilter { a: &a_transposed, b: &no_b, inputs: &[&no_input], spans };
        let of_signal = |signal: usize| {
            // A row of WCAᵏ is the free response of Aᵀ from that row of WC.
            let row = build(n, 1, &|i, _| whitened_c[(signal, i)]);
            let mut regressors = zeros(len, n + offsets);
            free_response.write(Some(&row), false, regressors.as_mut_slice());
            if problem.has_run_offsets {
                column_mut(&mut regressors, n + signal).fill(1.0);
            }
            regressors
        };
        let from_rest = |signal: usize| {
            let (ones, span) = (vec![1.0; problem.runs.longest()], 0..problem.runs.longest());
            let (row, spans) = (build(n, 1, &|i, _| whitened_c[(signal, i)]), std::slice::from_ref(&span));
            let sums = StateFilter { a: &a_transposed, b: &row, inputs: &[&ones], spans }.forward(None);
            let through_gain = series::mapped(&transposed(&model.k()), &sums);
            build(ones.len(), p, &|k, j| whitening[(signal, j)] - through_gain[(k, j)])
        };
        let from_rest = (0..p).filter(|_| has_rest(problem)).map(from_rest).collect();
        Some(Self { of_signal: (0..p).map(of_signal).collect(), from_rest })
    }

    /// For each signal.
    pub fn of_run(&self, problem: &PemProblem, run: &UnbrokenRun) -> &[Mat] {
        if problem.is_at_rest(run) { &self.from_rest } else { &self.of_signal }
    }

    pub fn for_each_run(&self, problem: &PemProblem, visit: &mut dyn FnMut(RunRegression)) {
        let (runs, p) = (&problem.runs.runs, self.of_signal.len());
        // The longest run that the model's constant acts on has no offset, since the constant already gives it one.
        let reference = (0..runs.len())
            .rev()
            .filter(|&at| !problem.is_at_rest(&runs[at]))
            .max_by_key(|&at| runs[at].rows.len());
        // Unweighted regressors of one shape have the same Gram matrix, which is factorised once.
        let mut factors: Vec<((usize, usize, bool), Mat)> = Vec::new();
        for (at, run) in runs.iter().enumerate() {
            let of_signal = self.of_run(problem, run);
            let len = run.rows.len().min(of_signal[0].nrows());
            let omitted = if problem.has_run_offsets && Some(at) == reference { p } else { 0 };
            let width = of_signal[0].ncols() - omitted;
            let kind = (len, width, problem.is_at_rest(run));
            let rows = run.rows.start..run.rows.start + len;
            let weighted = problem.row_weights.as_ref().map(|weights| {
                factors.clear();
                let weigh = |all: &Mat| build(len, width, &|k, j| all[(k, j)] * weights[rows.start + k]);
                of_signal.iter().map(weigh).collect::<Vec<_>>()
            });
            let regressors: Vec<Vec<_>> = (weighted.as_deref().unwrap_or(of_signal).iter())
                .map(|all| (0..width).map(|j| &column(all, j)[..len]).collect())
                .collect();
            let cached = factors.iter().position(|(known, _)| *known == kind).unwrap_or_else(|| {
                let gram = regressors.iter().fold(zeros(width, width), |sum, own| sum + series::gram(own));
                factors.push((kind, whitener(&gram, 1e-11)));
                factors.len() - 1
            });
            visit(RunRegression {
                run: at,
                rows,
                regressors: &regressors,
                inverse_factor: &factors[cached].1,
            });
        }
    }
}

fn has_rest(problem: &PemProblem) -> bool {
    problem.runs.runs.iter().any(|run| problem.is_at_rest(run))
}

/// Turns the whitened `errors` from ε⁰ into ε.
pub(super) fn project_out_initial_states(
    problem: &PemProblem,
    model: &InnovationsModel,
    whitening: &Mat,
    errors: &mut Mat,
) -> Option<Nuisance> {
    if problem.row_weights.is_none()
        && !problem.has_run_offsets
        && !has_rest(problem)
        && whitening.nrows() > 2
    {
        by_adjoint(problem, model, whitening, errors)
    } else {
        by_regressors(problem, model, whitening, errors)
    }
}

/// The general method, which takes a pass of the filter for each signal.
fn by_regressors(
    problem: &PemProblem,
    model: &InnovationsModel,
    whitening: &Mat,
    errors: &mut Mat,
) -> Option<Nuisance> {
    let (p, n) = model.c.shape();
    let (mut initial_states, mut lost_freedom) = (zeros(n, problem.runs.runs.len()), 0.0);
    let mut rest_levels = Vec::new();
    NuisanceRegressors::new(problem, model, whitening)?.for_each_run(problem, &mut |regression| {
        let RunRegression { run, rows, regressors, inverse_factor } = regression;
        let parameters = inverse_factor.ncols();
        let correlations = build(parameters, 1, &|j, _| {
            (0..p).map(|i| dot(regressors[i][j], &column(errors, i)[rows.clone()])).sum()
        });
        let solution = inverse_factor.tr_mul(&(inverse_factor * correlations));
        for (signal, regressors) in regressors.iter().enumerate() {
            let errors = &mut column_mut(errors, signal)[rows.clone()];
            for (regressor, value) in regressors.iter().zip(&solution) {
                add_multiple(errors, regressor, -value);
            }
        }
        if problem.is_at_rest(&problem.runs.runs[run]) {
            rest_levels.push((run, solution));
        } else {
            column_mut(&mut initial_states, run).copy_from_slice(&solution.as_slice()[..n]);
        }
        lost_freedom += (parameters as f64 / p as f64).min(rows.len() as f64);
    });
    Some(Nuisance { initial_states, rest_levels, lost_freedom })
}

/// Without weights, offsets or a rest, two passes serve any number of signals. The normal equations' matrix is the
/// observability Gramian over the run, and their right side Σ (Aᵀ)ᵏ(WC)ᵀε⁰(k) comes from one backward pass.
fn by_adjoint(
    problem: &PemProblem,
    model: &InnovationsModel,
    whitening: &Mat,
    errors: &mut Mat,
) -> Option<Nuisance> {
    let (p, n) = model.c.shape();
    let (spans, whitened_c) = (problem.runs.predicted_rows(), whitening * &model.c);
    let (a, b) = (transposed(&model.a), transposed(&whitened_c));
    let adjoint = StateFilter { a: &a, b: &b, inputs: &series::columns(errors), spans: &spans }.backward();
    let mut inverse_gramians = Vec::<(usize, Mat)>::new();
    let mut initial_states = zeros(n, spans.len());
    for (run, span) in spans.iter().enumerate() {
        if inverse_gramians.iter().all(|(len, _)| *len != span.len()) {
            let (_, gramian) = power_and_gramian(&model.a, Some(&(&b * &whitened_c)), span.len());
            let inverse_factor = whitener(&gramian?, 1e-11);
            inverse_gramians.push((span.len(), inverse_factor.tr_mul(&inverse_factor)));
        }
        let (_, inverse_gramian) = inverse_gramians.iter().find(|(len, _)| *len == span.len())?;
        // The stored adjoint is one step short of the run's first row.
        let correlations = &a * adjoint.row(span.start).transpose() + &b * errors.row(span.start).transpose();
        initial_states.set_column(run, &(inverse_gramian * correlations));
    }
    // B is zero, so the input serves only to give the length.
    let inputs = [column(errors, 0)];
    let free_response = StateFilter { a: &model.a, b: &zeros(n, 1), inputs: &inputs, spans: &spans }
        .forward(Some(&initial_states));
    *errors -= series::mapped(&whitened_c, &free_response);
    let lost_freedom = spans.iter().map(|span| (n as f64 / p as f64).min(span.len() as f64)).sum();
    Some(Nuisance { initial_states, rest_levels: Vec::new(), lost_freedom })
}
