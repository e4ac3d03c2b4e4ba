//! Candidates with unmodelled dynamics: one lag or resonance in series with one input.
//!
//! The input is filtered by a fixed mode, and the model is refitted for a few iterations. That bounds from above the
//! profile deviance over the mode's time constant or frequency, so a refit that has not converged can reject a mode
//! that the log allows. A resonance bends the response far below its own frequency. So a clean log rules out many
//! resonances that its probe never reached, and a noisy log does not.
//!
//! Modes are scanned from the fastest down, and each refit starts from the one before, which is close to its optimum.

use std::f64::consts::TAU;

use super::acceptance::{FAR_REJECTED, is_accepted};
use super::plant::{Difference, PlausiblePlant};
use super::refit::Refitter;
use crate::logs::identify::model::{InnovationsModel, InputMode};
use crate::logs::identify::pem::{PemFit, PemProblem, evaluate};
use crate::logs::identify::runs::Runs;
use crate::logs::thresholds::{RULED_OUT, TWO_ERRORS};

/// The ratio of neighbouring resonance frequencies. A loop whose phase lag is in proportion to the
/// frequency, and is about 110°, turns by 20° from one to the next.
const FREQUENCY_RATIO: f64 = 1.18;
/// In radians a step: just below the Nyquist frequency.
const HIGHEST_FREQUENCY: f64 = 3.0;
/// The damping ratios that are tried: those of a stiff shaft and of a belt.
pub(crate) const LIGHT_DAMPING: f64 = 0.02;
const MODERATE_DAMPING: f64 = 0.1;
/// A scan ends after this many rejected modes in a row exceed the nominal deviance by [`FAR_REJECTED`]. Slower modes
/// are assumed to fit worse still.
const MOST_REJECTIONS: usize = 2;
/// A candidate whose deviance is within this of the nominal one is clearly accepted, and needs no refit.
const ACCEPTED_WITHOUT_REFIT: f64 = RULED_OUT / 2.0;
/// The Levenberg–Marquardt iterations in one refit.
const REFIT_ITERATIONS: usize = 1;

/// The frequencies at which a resonance is tried, from the highest down, without end.
pub(crate) fn resonance_frequencies() -> impl Iterator<Item = f64> {
    std::iter::successors(Some(HIGHEST_FREQUENCY), |omega| Some(omega / FREQUENCY_RATIO))
}

/// The resonances whose period is shorter than the longest run.
fn resonances(runs: &Runs, damping: f64) -> Vec<InputMode> {
    let frequencies = resonance_frequencies().take_while(|omega| omega * runs.longest() as f64 > TAU);
    frequencies.map(|omega| InputMode::Resonance(omega, damping)).collect()
}

/// Lags of ½, 1, 2, 4, … steps, up to the length of the longest run.
fn lags(runs: &Runs) -> Vec<InputMode> {
    let time_constants = (-1..).map(|power| 2f64.powi(power));
    time_constants.take_while(|&steps| steps < runs.longest() as f64).map(InputMode::Lag).collect()
}

/// The plants with a further mode that the log does not reject. `None` if a scan failed.
///
/// The nominal model may have no freedom left to make up for a resonance, where a fit of `one_order_higher` has. So
/// if there is such a fit and a Hessian is cheap, lightly damped resonances are tried on both, and moderately damped
/// ones on it alone.
pub(super) fn unmodelled_modes(
    refitter: &Refitter,
    one_order_higher: Option<&PemFit>,
) -> Option<Vec<PlausiblePlant>> {
    let (runs, nominal) = (refitter.problem.runs, refitter.nominal);
    let higher = one_order_higher.filter(|_| refitter.hessian_is_cheap);
    let (lags, light, moderate) =
        (lags(runs), resonances(runs, LIGHT_DAMPING), resonances(runs, MODERATE_DAMPING));
    // The first plant that is accepted at a frequency is kept, so the light damping, which is more dangerous, goes first.
    let mut scans = vec![(nominal, &lags), (nominal, &light)];
    scans.extend(higher.map(|higher| (higher, &light)));
    scans.push((higher.unwrap_or(nominal), &moderate));

    let mut plants = Vec::new();
    for input in 0..nominal.model.delays.len() {
        let mut covered = Vec::new();
        for &(from, modes) in &scans {
            for (mode, fit) in scan(refitter, from, input, modes, ACCEPTED_WITHOUT_REFIT)? {
                let ignoring_damping = match mode {
                    InputMode::Resonance(omega, _) => InputMode::Resonance(omega, LIGHT_DAMPING),
                    other => other,
                };
                if !covered.contains(&ignoring_damping) && is_accepted(nominal, &fit) {
                    covered.push(ignoring_damping);
                    let model = fit.model.with_mode(mode, input);
                    plants.push(PlausiblePlant { model, difference: Difference::Mode(mode) });
                }
            }
        }
    }
    Some(plants)
}

/// An initial model for the order search, two states larger than the refitter's: that model with the resonance that
/// fits best, if it lowers the deviance by [`TWO_ERRORS`]. The highest frequency only starts the scan.
pub(crate) fn with_best_resonance(refitter: &Refitter) -> Option<InnovationsModel> {
    let nominal = refitter.nominal;
    let modes = resonances(refitter.problem.runs, MODERATE_DAMPING);
    let of_input = |input: usize| {
        // Every candidate is refitted, as their deviances are compared with each other.
        let tried = scan(refitter, nominal, input, &modes, f64::NEG_INFINITY).unwrap_or_default();
        tried.into_iter().skip(1).map(move |(mode, fit)| (fit.deviance, fit.model.with_mode(mode, input)))
    };
    let (deviance, model) =
        (0..nominal.model.delays.len()).flat_map(of_input).min_by(|a, b| a.0.total_cmp(&b.0))?;
    (deviance < nominal.deviance - TWO_ERRORS).then_some(model)
}

/// The fit `from`, refitted with the `input` filtered by each of the `modes` in turn. The fits' models do not include
/// the mode. A candidate whose deviance exceeds the nominal one by less than `slack` is not refitted. `None` if a
/// candidate cannot be evaluated, or the budget is spent.
fn scan(
    refitter: &Refitter,
    from: &PemFit,
    input: usize,
    modes: &[InputMode],
    slack: f64,
) -> Option<Vec<(InputMode, PemFit)>> {
    let nominal = refitter.nominal;
    let (mut scanned, mut rejections) = (Vec::<(InputMode, PemFit)>::new(), 0);
    for &mode in modes {
        (!refitter.problem.budget.is_spent()).then_some(())?;
        let problem = PemProblem { fixed_mode: Some((mode, input)), ..refitter.problem.clone() };
        let last = scanned.last().map_or(from, |(_, fit)| fit);
        let fit = evaluate(&problem, last.model.clone(), &last.whitening)?;
        let is_close = fit.deviance < nominal.deviance + slack;
        let fit = if is_close { fit } else { refitter.refit(&problem, fit, REFIT_ITERATIONS) };
        // A second refit is spent only where it may change the test's outcome.
        let is_borderline = (RULED_OUT..FAR_REJECTED).contains(&(fit.deviance - nominal.deviance));
        let fit = if is_borderline { refitter.refit(&problem, fit, REFIT_ITERATIONS) } else { fit };
        let is_in_reach = fit.deviance < nominal.deviance + FAR_REJECTED || is_accepted(nominal, &fit);
        rejections = if is_in_reach { 0 } else { rejections + 1 };
        scanned.push((mode, fit));
        if rejections == MOST_REJECTIONS {
            break;
        }
    }
    Some(scanned)
}
