//! The search for the model of least [BIC](super::criteria).
//!
//! The likelihood has local minima, so each order is fitted from several initial models:
//!
//! 1. Going up from one state for each signal: the subspace estimates, the last order's fit with a further state, and
//!    the fit of two orders lower with a resonance. An order that lowers BIC also has its neighbouring delays tried.
//! 2. Going down from the most likely fit: its subspace reductions, one state at a time.
//!
//! If BIC then prefers an offset for each run, the search is repeated with those.
//!
//! Refining a subspace estimate by the prediction-error method is the procedure of Ljung, *System Identification*.
//! The other initial models are additions.

use super::arx_bank::ArxBank;
use super::criteria::{bic, sort_by_bic, state_penalty};
use super::delays::search_neighbouring_delays;
use super::subspace::{SubspaceEstimator, predictor_of_fit};
use crate::logs::identify::pem::{
    FULL_ITERATIONS, PemFit, PemProblem, TRIAL_ITERATIONS, evaluate, levenberg_marquardt, whitened,
};
use crate::logs::identify::plausible::{Refitter, with_best_resonance};
use crate::logs::identify::regression::whitening_matrix;
use crate::logs::series::MOST_STATES;
use crate::logs::thresholds::NEGLIGIBLE;
use crate::numerics::linalg::Mat;

/// The order exceeds the number of signals p by at most this, which is four pairs of poles, or by p if that is more.
const MOST_EXTRA_STATES: usize = 8;
/// The search ends after this many orders in a row that do not lower BIC. One is too few, as a resonance takes two
/// states. It goes on twice as long while the ARX model predicts better.
const PATIENCE: usize = 2;
/// It also ends past this share of its budget, if the best fit predicts as well as the ARX model, and the last order
/// lowered the errors' variance by a negligible share.
const SHARE_ONCE_VALID: f64 = 0.2;
/// A fit with this many times the ARX model's error variance lacks more than a resonance, so none is tried on it.
const MOST_EXCESS_FOR_RESONANCE: f64 = 1.5;
/// Runs may have offsets of their own if there are at most this many.
const MOST_RUNS_WITH_OFFSETS: usize = 32;

pub(crate) struct Selection<'a> {
    /// The problem that was given, with run offsets if BIC prefers them.
    pub problem: PemProblem<'a>,
    pub arx_bank: ArxBank,
    /// The fits of every order, the lowest BIC first. There is at least one.
    pub fits: Vec<PemFit>,
}

/// `None` if no model could be fitted. `progress` is called at each order.
pub(crate) fn select_structure<'a>(
    mut problem: PemProblem<'a>,
    first_delays: &[f64],
    progress: &mut dyn FnMut(),
) -> Option<Selection<'a>> {
    let mut arx_bank = ArxBank::default();
    // These are clamped to the shortest delays that are allowed.
    arx_bank.add(&problem, &vec![f64::NEG_INFINITY; first_delays.len()]);
    arx_bank.add(&problem, first_delays);
    let mut fits = search_orders(&problem, &mut arx_bank, progress);
    if let Some(with_offsets) = with_run_offsets(&problem, fits.first()?) {
        problem.has_run_offsets = true;
        fits = search_orders(&problem, &mut arx_bank, progress);
        fits.push(with_offsets);
        sort_by_bic(problem.runs, &mut fits);
    }
    Some(Selection { problem, arx_bank, fits })
}

/// The fits of every order that was tried, the lowest BIC first.
fn search_orders(problem: &PemProblem, arx_bank: &mut ArxBank, progress: &mut dyn FnMut()) -> Vec<PemFit> {
    let (runs, p) = (problem.runs, problem.runs.signals);
    let mut fits = Vec::<PemFit>::new();
    let Some(whitening) = arx_bank.best().and_then(|arx| whitening_matrix(&arx.predictor.covariance)) else {
        return fits;
    };
    let highest_order = MOST_STATES.min(p + MOST_EXTRA_STATES.max(p));
    let (mut previous, mut unimproved) = (None::<PemFit>, 0);
    // With many signals, the order rises by several states at a time.
    let stride = 1 + p / MOST_EXTRA_STATES;
    for order in (p..=highest_order).step_by(stride) {
        progress();
        // The low orders must leave some of the budget to the high ones.
        let budget = problem.budget.part(1 + (highest_order - order) / stride);
        let rationed = &PemProblem { budget, ..problem.clone() };
        let mut of_order = fits_of_order(rationed, arx_bank, previous.as_ref(), order, &whitening);
        of_order.extend(fit_with_resonance(rationed, arx_bank, &fits, order));
        sort_by_bic(runs, &mut of_order);
        let Some(best) = of_order.first().cloned() else { break };
        let gain = fits.first().map_or(f64::INFINITY, |known| bic(runs, known) - bic(runs, &best));
        let improves = gain > 0.0;
        let best = if improves { search_neighbouring_delays(rationed, best) } else { best };
        arx_bank.add(problem, &best.model.delays);
        of_order[0] = best.clone();
        fits.append(&mut of_order);
        sort_by_bic(runs, &mut fits);

        previous = Some(best);
        unimproved = if improves { 0 } else { unimproved + 1 };
        let matches_arx = || arx_bank.excess_variance_of(runs, &fits[0]).is_none();
        let has_tried_enough = unimproved >= PATIENCE
            || problem.budget.share_spent() > SHARE_ONCE_VALID && gain < NEGLIGIBLE * runs.steps() as f64;
        if has_tried_enough && matches_arx() || unimproved >= 2 * PATIENCE || problem.budget.is_spent() {
            break;
        }
    }
    add_reductions(problem, &mut fits);
    fits
}

/// Up to three fits of one order. Each gets a few iterations, and the best, which comes first, is then finished.
fn fits_of_order(
    problem: &PemProblem,
    arx_bank: &ArxBank,
    previous: Option<&PemFit>,
    order: usize,
    whitening: &Mat,
) -> Vec<PemFit> {
    let runs = problem.runs;
    // The subspace estimate at the shortest delays, and the best of those at other delays.
    let mut fits: Vec<_> = (arx_bank.estimators())
        .filter_map(|estimator| best_subspace_estimate(problem, estimator, order, whitening))
        .collect();
    sort_by_bic(runs, fits.get_mut(1..).unwrap_or_default());
    fits.truncate(2);
    // The previous fit with a further state, so that a higher order never fits worse.
    let previous = previous.filter(|fit| fit.model.order() + 1 == order);
    fits.extend(previous.and_then(|fit| evaluate(problem, fit.model.with_extra_state(0.7), &fit.whitening)));

    fits = fits.into_iter().map(|fit| refine_at_fixed_delays(problem, fit, TRIAL_ITERATIONS)).collect();
    sort_by_bic(runs, &mut fits);
    if let Some(best) = fits.first_mut() {
        let fixed = refine_at_fixed_delays(problem, best.clone(), FULL_ITERATIONS);
        let free = levenberg_marquardt(problem, fixed.clone(), FULL_ITERATIONS);
        *best = if bic(runs, &free) < bic(runs, &fixed) { free } else { fixed };
    }
    fits
}

/// Far from its optimum, a fit with free delays would use them to make up for its other errors, and they would drift.
fn refine_at_fixed_delays(problem: &PemProblem, fit: PemFit, iterations: usize) -> PemFit {
    levenberg_marquardt(&problem.with_fixed_delays(&fit.model), fit, iterations)
}

fn best_subspace_estimate(
    problem: &PemProblem,
    estimator: &SubspaceEstimator,
    order: usize,
    whitening: &Mat,
) -> Option<PemFit> {
    estimator
        .models(order)
        .filter_map(|model| evaluate(problem, model, whitening))
        .min_by(|a, b| a.deviance.total_cmp(&b.deviance))
}

/// The best fit of two states fewer, with a resonance added. The deviance has only a narrow minimum in a resonance's
/// frequency, which the other initial models miss.
fn fit_with_resonance(
    problem: &PemProblem,
    arx_bank: &ArxBank,
    fits: &[PemFit],
    order: usize,
) -> Option<PemFit> {
    let base = fits.iter().find(|fit| fit.model.order() + 2 == order)?;
    let excess = arx_bank.excess_variance_of(problem.runs, base);
    excess.is_none_or(|(_, ratio)| ratio < MOST_EXCESS_FOR_RESONANCE).then_some(())?;
    let base = whitened(problem, base.clone());
    let refitter = Refitter::new(problem, &base).filter(|refitter| refitter.hessian_is_cheap)?;
    let fit = evaluate(problem, with_best_resonance(&refitter)?, &base.whitening)?;
    Some(levenberg_marquardt(problem, fit, FULL_ITERATIONS))
}

/// Adds reductions of the most likely fit, one order at a time, for as long as one may still have the lowest BIC. A
/// fit with states to spare escapes local minima that catch a smaller one, and its reductions inherit that.
fn add_reductions(problem: &PemProblem, fits: &mut Vec<PemFit>) {
    let runs = problem.runs;
    if runs.signals >= MOST_EXTRA_STATES || problem.budget.is_spent() {
        return;
    }
    let Some(mut parent) = fits.iter().min_by(|a, b| a.deviance.total_cmp(&b.deviance)).cloned() else {
        return;
    };
    let mut failures = 0;
    for order in (runs.signals..parent.model.order()).rev() {
        let estimator = SubspaceEstimator::new(predictor_of_fit(problem, &parent), runs.time_scale);
        let Some(fit) = best_subspace_estimate(problem, &estimator, order, &parent.whitening) else { break };
        let fit = refine_at_fixed_delays(problem, fit, TRIAL_ITERATIONS);
        let fit = levenberg_marquardt(problem, fit, FULL_ITERATIONS);
        fits.push(fit.clone());
        sort_by_bic(runs, fits);
        if fit.deviance < parent.deviance + 2.0 * state_penalty(runs) || order > fits[0].model.order() {
            (parent, failures) = (fit, 0);
        } else if failures + 1 == PATIENCE {
            break;
        } else {
            failures += 1;
        }
    }
}

/// The fit with an offset for each run, if BIC prefers it: friction and loads differ from one run to the next.
fn with_run_offsets(problem: &PemProblem, fit: &PemFit) -> Option<PemFit> {
    let runs = problem.runs;
    (2..=MOST_RUNS_WITH_OFFSETS).contains(&runs.runs.len()).then_some(())?;
    let problem = PemProblem { has_run_offsets: true, ..problem.clone() };
    let penalty = ((runs.runs.len() - 1) * runs.signals) as f64 * (runs.steps() as f64).ln();
    let initial = evaluate(&problem, fit.model.clone(), &fit.whitening)?;
    let with_offsets = levenberg_marquardt(&problem, initial, FULL_ITERATIONS);
    (with_offsets.deviance + penalty < fit.deviance).then_some(with_offsets)
}
