//! Candidates with unmodelled dynamics: one lag or resonance in series with one input.
//!
//! The mode is fixed, and the model behind it is refitted, which gives the profile likelihood over the mode's time
//! constant or frequency. A resonance bends the response far below its own frequency. So a clean log rules out many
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
use crate::logs::thresholds::RULED_OUT;

/// The ratio of neighbouring resonance frequencies. It spans 20° of a loop's phase or less.
const FREQUENCY_RATIO: f64 = 1.18;
/// In radians a step: just below the Nyquist frequency.
const HIGHEST_FREQUENCY: f64 = 3.0;
/// The damping ratios that are tried: those of a stiff shaft and of a belt.
pub(crate) const LIGHT_DAMPING: f64 = 0.02;
const MODERATE_DAMPING: f64 = 0.1;
/// A scan ends after this many modes in a row are rejected by [`FAR_REJECTED`] or more.
const MOST_REJECTIONS: usize = 2;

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

/// The plants with a further mode that the log does not reject.
///
/// The nominal model may have no freedom left to make up for a resonance, where a fit of `one_order_higher` has. So
/// resonances are also tried on that fit, if a Hessian is cheap.
pub(super) fn unmodelled_modes(
    refitter: &Refitter,
    one_order_higher: Option<&PemFit>,
) -> Vec<PlausiblePlant> {
    let (runs, nominal) = (refitter.problem.runs, refitter.nominal);
    let higher = one_order_higher.filter(|_| refitter.hessian_is_cheap);
    let (lags, light, moderate) =
        (lags(runs), resonances(runs, LIGHT_DAMPING), resonances(runs, MODERATE_DAMPING));
    // The lightly damped resonance is the more dangerous and the easier to reject, so it is tried first.
    let mut scans = vec![(nominal, &lags), (nominal, &light)];
    scans.extend(higher.map(|higher| (higher, &light)));
    scans.push((higher.unwrap_or(nominal), &moderate));

    let mut plants = Vec::new();
    for input in 0..nominal.model.delays.len() {
        // Only the first plant that is accepted at each frequency is kept, whatever its damping.
        let mut covered = Vec::new();
        for &(from, modes) in &scans {
            for (mode, fit) in scan(refitter, from, input, modes, RULED_OUT / 2.0) {
                let key = match mode {
                    InputMode::Resonance(omega, _) => InputMode::Resonance(omega, LIGHT_DAMPING),
                    other => other,
                };
                if !covered.contains(&key) && is_accepted(nominal, &fit) {
                    covered.push(key);
                    let model = fit.model.with_mode(mode, input);
                    plants.push(PlausiblePlant { model, difference: Difference::Mode(mode) });
                }
            }
        }
    }
    plants
}

/// The refitter's model with the resonance that fits best, if that lowers the deviance by 4, which is two standard
/// errors. The highest frequency only starts the scan, and is never chosen.
pub(crate) fn with_best_resonance(refitter: &Refitter) -> Option<InnovationsModel> {
    let nominal = refitter.nominal;
    let modes = resonances(refitter.problem.runs, MODERATE_DAMPING);
    let of_input = |input: usize| {
        let tried = scan(refitter, nominal, input, &modes, f64::NEG_INFINITY);
        tried.into_iter().skip(1).map(move |(mode, fit)| (fit.deviance, fit.model.with_mode(mode, input)))
    };
    let (deviance, model) =
        (0..nominal.model.delays.len()).flat_map(of_input).min_by(|a, b| a.0.total_cmp(&b.0))?;
    (deviance < nominal.deviance - RULED_OUT / 4.0).then_some(model)
}

/// The fit `from`, refitted behind each of the `modes` in turn. The fits' models do not include the mode. A candidate
/// whose deviance exceeds the nominal one by less than `slack` is not refitted.
fn scan(
    refitter: &Refitter,
    from: &PemFit,
    input: usize,
    modes: &[InputMode],
    slack: f64,
) -> Vec<(InputMode, PemFit)> {
    let nominal = refitter.nominal;
    let (mut scanned, mut rejections) = (Vec::<(InputMode, PemFit)>::new(), 0);
    for &mode in modes {
        let problem = PemProblem { fixed_mode: Some((mode, input)), ..refitter.problem.clone() };
        let last = scanned.last().map_or(from, |(_, fit)| fit);
        let Some(fit) = evaluate(&problem, last.model.clone(), &last.whitening) else { break };
        let is_close = fit.deviance < nominal.deviance + slack;
        let fit = if is_close { fit } else { refitter.refit(&problem, fit, 1) };
        // A second refit is spent only where it may change the test's outcome.
        let is_borderline = (RULED_OUT..FAR_REJECTED).contains(&(fit.deviance - nominal.deviance));
        let fit = if is_borderline { refitter.refit(&problem, fit, 1) } else { fit };
        let is_in_reach = fit.deviance < nominal.deviance + FAR_REJECTED || is_accepted(nominal, &fit);
        rejections = if is_in_reach { 0 } else { rejections + 1 };
        scanned.push((mode, fit));
        if rejections == MOST_REJECTIONS {
            break;
        }
    }
    scanned
}
