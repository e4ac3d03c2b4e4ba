//! A first estimate of each input's delay, from which the search starts.
//!
//! The signals are regressed on their own recent past, and that of any terms. The estimate is the d for which u(k − 1 − d) and u(k − 2 − d)
//! explain most of the residuals, by the test of [`super::added_term`].

use super::added_term::ArxResiduals;
use super::regressors::tap_rates;
use crate::logs::identify::model::MOST_DELAY_STATES;
use crate::logs::identify::runs::Runs;
use crate::logs::thresholds::{KNOWN_PAST, SIGNIFICANT};

/// About this many rows are tested. A delay that they do not show is left to the search.
const TESTED_ROWS: usize = 1500;

/// The longest delay that is looked for, in steps: most steps must have that much past within their run.
pub(crate) fn longest_delay(runs: &Runs) -> usize {
    let most = MOST_DELAY_STATES / runs.inputs;
    (1..=most).take_while(|&delay| runs.share_with_past(delay + 1) > KNOWN_PAST).last().unwrap_or(0)
}

/// In whole steps, for each input; 0 if its effect is not significant.
pub(crate) fn first_delay_estimates(runs: &Runs) -> Vec<f64> {
    let signals = runs.predictor_inputs(&[]);
    let (rates, longest) = (tap_rates(runs), longest_delay(runs));
    let residuals = ArxResiduals::new(runs, &signals, &rates[..rates.len().min(3)], TESTED_ROWS);
    let estimate = |input: usize| {
        let (residuals, u) = (residuals.as_ref()?, runs.channel(runs.signals + input));
        let best_of = |delays: &mut dyn Iterator<Item = usize>| {
            let delays = delays.take_while(|&delay| delay <= longest);
            let tried = delays.map(|delay| (delay, residuals.effect(delay..delay + 2, &|row, _| u[row])));
            tried.reduce(|best, next| if next.1.improvement > best.1.improvement { next } else { best })
        };
        // A probe changes little in a tenth of a long delay, so the first grid has a spacing of 10%.
        let (coarse, _) = best_of(&mut std::iter::successors(Some(0), |delay| Some(delay + 1 + delay / 10)))?;
        let (delay, effect) = best_of(&mut (coarse - coarse / 10..=coarse + coarse / 10))?;
        (effect.t_statistic > SIGNIFICANT).then_some(delay as f64)
    };
    (0..runs.inputs).map(|input| estimate(input).unwrap_or(0.0)).collect()
}
