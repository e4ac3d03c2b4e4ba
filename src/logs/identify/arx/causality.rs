//! Two tests that the logged input is the one that acted, and when the rows say.
//!
//! Under feedback an input is correlated with the noise on its own row, so neither test can use the input itself. They
//! use its *innovation*: what remains after a regression on its own past and on the signals up to the same row, which
//! takes out any linear feedback. The regression is robust, so the probe's steps do not bias it, and stand out in what
//! remains. Each test adds a part of the innovation to an ARX model, by [`super::added_term`]:
//!
//! - The steps on the row of a sample, or on a later row. They explain it only if the signals were logged ahead.
//! - What lies between the steps. It explains anything more only if the plant does not answer it as it does the steps:
//!   it is then noise of the measurement, or ticks of a faster loop, or feedback from a sensor that was not logged.

use super::added_term::ArxResiduals;
use super::regressors::{regression_rows, tap_rates};
use crate::logs::identify::regression::{log_det, regress};
use crate::logs::identify::runs::Runs;
use crate::logs::prepare::signals::{ascending, mean};
use crate::logs::series;
use crate::logs::thresholds::{INPUT_NOISE, LEADS, RULED_OUT, SIGNIFICANT};
use crate::numerics::linalg::{Mat, build, congruence, identity, part, transposed};

/// The past samples of each channel on which an input is regressed.
const LAGS: usize = 4;
/// The passes of reweighted least squares.
const PASSES: usize = 4;
/// An innovation is a step if it exceeds this multiple of the lower quartile of their sizes. For Gaussian noise that is
/// four standard deviations.
const STEP_SIZE: f64 = 12.5;
/// A signal is tested against the steps up to this many rows after its own.
const FURTHEST_LEAD: usize = 3;
/// An innovation under this share of the input's standard deviation is the rounding of its logged digits.
const ROUNDING: f64 = 1e-4;
const TESTED_ROWS: usize = 3000;

/// One input's innovation at each row, in two parts.
struct Innovation {
    steps: Vec<f64>,
    noise: Vec<f64>,
}

pub(crate) struct CausalityTests {
    innovations: Vec<Innovation>,
    residuals: ArxResiduals,
    /// Whether the signals' past does not help to predict the inputs.
    pub is_open_loop: bool,
}

impl CausalityTests {
    /// `None` if the rows are too few.
    pub fn new(runs: &Runs, delays: &[f64]) -> Option<Self> {
        let residuals =
            ArxResiduals::new(runs, &runs.inputs_at_both_delays(delays), &tap_rates(runs), TESTED_ROWS)?;
        let (innovations, is_open_loop) = innovations(runs)?;
        Some(Self { innovations, residuals, is_open_loop })
    }

    /// By how many rows the signals are ahead of a held `input`, if they are.
    pub fn lead(&self, input: usize) -> Option<usize> {
        let steps = &self.innovations[input].steps;
        (1..=FURTHEST_LEAD).rev().find(|&rows| {
            let effect = self.residuals.effect(0..1, &|k, _| steps.get(k + rows).copied().unwrap_or(0.0));
            effect.improvement > LEADS.max(2.0 * RULED_OUT / self.residuals.len() as f64)
        })
    }

    /// Whether an `input` that acts after this `delay` carries noise that the plant answers differently.
    pub fn is_noisy(&self, input: usize, delay: usize) -> bool {
        let Innovation { steps, noise } = &self.innovations[input];
        let [steps_power, noise_power] =
            [steps, noise].map(|part| mean(part.iter().map(|value| value * value)));
        let effect = || self.residuals.effect(delay.saturating_sub(1)..delay + LAGS, &|k, _| noise[k]);
        steps_power.min(noise_power) > INPUT_NOISE * (steps_power + noise_power)
            && effect().t_statistic > SIGNIFICANT
    }
}

/// The rows of the probe's steps, if a few of them hold most of the innovation in an input. A likelihood-ratio test
/// could then rest on one event. A rich probe has none.
pub(crate) fn dominant_steps(runs: &Runs) -> Vec<usize> {
    let of_input = |Innovation { steps, noise }: Innovation| {
        let energy: f64 = steps.iter().chain(&noise).map(|value| value * value).sum();
        let large: Vec<_> = (0..steps.len()).filter(|&k| RULED_OUT * steps[k].powi(2) > energy).collect();
        (2.0 * large.iter().map(|&k| steps[k].powi(2)).sum::<f64>() > energy).then_some(large)
    };
    innovations(runs)
        .into_iter()
        .flat_map(|(innovations, _)| innovations)
        .filter_map(of_input)
        .flatten()
        .collect()
}

/// Each input's, and whether the loop is open.
fn innovations(runs: &Runs) -> Option<(Vec<Innovation>, bool)> {
    let (p, m, channels) = (runs.signals, runs.inputs, runs.channels());
    let rows: Vec<_> = regression_rows(runs, LAGS).into_iter().map(|(_, k)| k).collect();
    // Each channel at lags 0 to LAGS, the signals first, and then a constant.
    let width = channels * (LAGS + 1) + 1;
    (rows.len() > 3 * width).then_some(())?;
    let table = build(rows.len(), width, &|at, j| {
        if j + 1 == width { 1.0 } else { runs.samples[(rows[at] - j / channels, j % channels)] }
    });
    let inputs = part(&identity(width), p..channels, 0..width);
    // The map from a row to what remains of the inputs, after a regression on the columns that are `kept`.
    let remainder = |moments: &Mat, kept: &dyn Fn(usize) -> bool| {
        let regressors =
            build(width, width, &|i, j| f64::from(i == j && !(p..channels).contains(&j) && kept(j)));
        &inputs - regress(moments, &inputs, &regressors) * regressors
    };

    // If the signals' past does not help to predict the inputs, there is no feedback, and all of an input is probe.
    let moments = series::gram(&series::columns(&table)) / rows.len() as f64;
    let unexplained = |kept: &dyn Fn(usize) -> bool| {
        log_det(
            &(congruence(&moments, &transposed(&remainder(&moments, kept))) + identity(m) * ROUNDING.powi(2)),
        )
    };
    let from_inputs = unexplained(&|j| j % channels >= p || j + 1 == width);
    let from_past = unexplained(&|j| j >= channels);
    let is_open_loop = from_inputs.zip(from_past).is_some_and(|(inputs, past)| {
        rows.len() as f64 * (inputs - past) < RULED_OUT + (2 * LAGS * p * m) as f64
    });

    let changes = build(rows.len(), m, &|at, j| table[(at, p + j)] - table[(at, channels + p + j)]);
    let step_size = |values: &Mat, input: usize| {
        let sizes = ascending(series::column(values, input).iter().map(|value| value.abs()));
        if is_open_loop { 0.0 } else { (STEP_SIZE * sizes[sizes.len() / 4]).max(ROUNDING) }
    };
    let fitted = |moments: &Mat| series::mapped(&remainder(moments, &|_| true), &table);
    let reweighted = |remainders: Mat, _| {
        let sizes: Vec<_> = (0..m).map(|input| step_size(&remainders, input)).collect();
        let weight =
            |at: usize| 1.0 / (1.0 + (0..m).map(|j| (remainders[(at, j)] / sizes[j]).powi(4)).sum::<f64>());
        let weights: Vec<_> = (0..rows.len()).map(weight).collect();
        fitted(&series::gram(&series::columns(&build(rows.len(), width, &|at, j| {
            table[(at, j)] * weights[at]
        }))))
    };
    // The robust fit has local minima, so it has two starts. Least squares finds feedback, but also the very relation
    // that a lead creates. The other start is a staircase, which changes only at its steps.
    let loss = |remainders: &Mat| remainders.iter().map(|value| (value.abs() + ROUNDING).ln()).sum::<f64>();
    let remainders = if is_open_loop {
        changes.clone()
    } else {
        let [feedback, staircase] =
            [fitted(&moments), changes.clone()].map(|start| (0..PASSES).fold(start, reweighted));
        if loss(&staircase) < loss(&feedback) { staircase } else { feedback }
    };
    let split = |input: usize| {
        let (mut steps, mut noise, size) =
            (vec![0.0; runs.len()], vec![0.0; runs.len()], step_size(&remainders, input));
        for (at, &k) in rows.iter().enumerate() {
            let value = remainders[(at, input)];
            if value.abs() <= size {
                noise[k] = value;
            } else if changes[(at, input)] / value > 0.5 {
                // Where an input stays at its limit, it departs from the feedback without a step.
                steps[k] = value;
            }
        }
        Innovation { steps, noise }
    };
    Some(((0..m).map(split).collect(), is_open_loop))
}
