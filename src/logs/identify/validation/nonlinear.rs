//! Confirms, by likelihood-ratio tests, the nonlinearities that the ARX residuals suggest.
//!
//! Saturation is a static nonlinearity on the input, as in a Hammerstein model. Once confirmed it is applied to the
//! samples, so that the linear model is fitted to the input that acted. Any other term becomes a further input of the
//! nominal model, which is then refitted.

use super::mismatch::Mismatch;
use crate::logs::identify::arx::{Nonlinearity, arx_deviance, inputs_have_effect, suspected_nonlinearity};
use crate::logs::identify::model::InnovationsModel;
use crate::logs::identify::pem::{FULL_ITERATIONS, PemFit, PemProblem, evaluate, levenberg_marquardt};
use crate::logs::identify::plausible::rejection_threshold;
use crate::logs::identify::runs::Runs;
use crate::logs::identify::selection::state_penalty;
use crate::logs::series;
use crate::logs::thresholds::RULED_OUT;

/// Clips each input in `runs` for which that clearly improves the ARX model, and returns those mismatches. The first
/// suspect that clipping does not explain ends the search, and is returned too.
///
/// The ARX model has the `first_delays`, unless it is clearly better with none.
pub(crate) fn clip_inputs(runs: &mut Runs, first_delays: &[f64]) -> (Vec<Mismatch>, Option<Nonlinearity>) {
    let no_delays = vec![0.0; first_delays.len()];
    let deviances = || arx_deviance(runs, first_delays).zip(arx_deviance(runs, &no_delays));
    let is_delayed = first_delays != no_delays
        && deviances().is_some_and(|(delayed, prompt)| delayed < prompt + RULED_OUT);
    let delays = if is_delayed { first_delays } else { &no_delays };
    let mut mismatches = Vec::new();
    loop {
        let suspect = suspected_nonlinearity(runs, delays);
        let Some(Nonlinearity::Input { input, limits: [low, high] }) = suspect else {
            return (mismatches, suspect);
        };
        let clips_this_input =
            |mismatch: &Mismatch| matches!(mismatch, Mismatch::Clipped { input: own, .. } if *own == input);
        if mismatches.iter().any(clips_this_input) {
            return (mismatches, None);
        }
        let mut clipped = runs.clone();
        for u in series::column_mut(&mut clipped.samples, runs.signals + input) {
            *u = u.max(low).min(high);
        }
        let deviances = arx_deviance(&clipped, delays).zip(arx_deviance(runs, delays));
        let is_better = deviances.is_some_and(|(clipped, unclipped)| clipped + RULED_OUT < unclipped);
        if !(is_better && inputs_have_effect(runs, delays)) {
            return (mismatches, suspect);
        }
        mismatches.push(Mismatch::Clipped { input, limits: limits_in_log_units(runs, input, [low, high]) });
        *runs = clipped;
    }
}

/// The mismatch, if the suspect's term lowers the deviance by the rejection threshold plus BIC's penalty for a state.
/// For friction or curvature, the refitted model comes too: its linear part is a plausible plant.
pub(crate) fn confirm_nonlinearity(
    problem: &PemProblem,
    nominal: &PemFit,
    suspect: Nonlinearity,
) -> Option<(Mismatch, Option<InnovationsModel>)> {
    let (runs, InnovationsModel { b, delays, .. }) = (problem.runs, &nominal.model);
    let delay =
        if let Nonlinearity::Input { input, .. } = suspect { delays[input].round() as usize } else { 0 };
    let term = runs.runs.iter().flat_map(|run| {
        let earlier = move |k: usize, steps: usize| k.saturating_sub(delay + steps).max(run.first_row);
        run.all_rows().map(move |k| suspect.term(runs, earlier(k, 0), earlier(k, 1)))
    });
    let mut with_term = runs.clone();
    with_term.add_term(term.collect());
    let extended = PemProblem { runs: &with_term, ..problem.clone() };
    // The term's column of B starts at zero, and stands before the constant's.
    let model = InnovationsModel { b: b.clone().insert_column(b.ncols() - 1, 0.0), ..nominal.model.clone() };
    let fit =
        levenberg_marquardt(&extended, evaluate(&extended, model, &nominal.whitening)?, FULL_ITERATIONS);
    let required_decrease = rejection_threshold(nominal, &fit) - nominal.deviance + state_penalty(runs);
    (fit.deviance + required_decrease < nominal.deviance).then_some(match suspect {
        Nonlinearity::Input { input, .. } => (Mismatch::Disproportionate { input }, None),
        Nonlinearity::Friction { signal, .. } => (Mismatch::Friction { signal }, Some(fit.model)),
        Nonlinearity::Cubic { signal, .. } => (Mismatch::SizeMatters { signal }, Some(fit.model)),
    })
}

/// A limit that the input never passed is infinite.
fn limits_in_log_units(runs: &Runs, input: usize, [low, high]: [f64; 2]) -> [f64; 2] {
    let channel = runs.signals + input;
    [(-1.0, low), (1.0, high)].map(|(side, limit): (f64, f64)| {
        let is_passed = runs.channel(channel).iter().any(|u| side * (u - limit) > 0.0);
        if is_passed { runs.means[channel] + runs.units[channel] * limit } else { side * f64::INFINITY }
    })
}
