//! Each loop's response to a pulse of load on every input, on the nominal model and on some plausible plants.
//!
//! The load in period k is (k + 1)·a^k, which peaks after about −1/ln a periods. The pole a and the time axis are chosen
//! from the nominal response, and the result is scaled so that the signals move about as far as they did in the log.

use std::ops::Range;

use serde::Serialize;

use super::band::Band;
use super::compensator::Compensator;
use super::plant_set::PlantSet;
use super::simulation::{ForcedLoop, RUNAWAY};
use crate::numerics::linalg::{Mat, largest};

/// The most points in a curve, and the fewest.
const POINTS: usize = 150;
const FEWEST_POINTS: usize = 12;
/// The most periods between two points.
const LONGEST_STRIDE: usize = 1 << 15;
/// The plausible plants in a band.
const PLANTS: usize = 20;
/// A response is over when it has fallen to this share of its peak.
const DECAYED: f64 = 0.03;
/// An impulse of one period excites frequencies that no probe reached, where the model is a guess. So the pulse is
/// widened to peak after this share of the settling time, unless that could hide a loop's instability.
const PULSE_PEAK: f64 = 0.025;

/// One loop's response to the impulse.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Response {
    /// The logged signals.
    pub x: Band,
    /// The inputs.
    pub u: Band,
}

/// The responses to an impulse on every input that moves the signals about as far as they moved in the log.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Responses {
    /// Seconds.
    pub t: Vec<f64>,
    /// Under u = −Kx.
    #[serde(rename = "K")]
    pub k: Option<Response>,
    /// Under the controller.
    pub controller: Option<Response>,
}

/// The pulse, and the time axis on which the response to it is shown.
#[derive(Clone, Copy)]
struct PulseTest {
    /// a.
    pole: f64,
    /// The periods between two points.
    stride: usize,
    points: usize,
    /// The largest of the nominal response's [`amplitudes`]. The curves are divided by it.
    peak: f64,
}

/// `compensators` are K's and the controller's. Both get the same pulse and the same time axis.
pub(crate) fn impulse_responses(
    plants: &PlantSet,
    compensators: [Option<&Compensator>; 2],
) -> Option<Responses> {
    let identified = plants.identified;
    let spreads: Vec<_> =
        (0..identified.signals).map(|i| identified.standard_deviation(i).max(1.0)).collect();
    let mut test = choose_pulse(plants, compensators, &spreads)?;
    test.peak.is_normal().then_some(())?;
    // The plot runs a quarter past the settling time.
    test.points = (test.points * 5 / 4).clamp(FEWEST_POINTS, POINTS);
    let t = (0..test.points).map(|k| (k * test.stride) as f64 * plants.period).collect();
    let [k, controller] =
        compensators.map(|compensator| Some(response(plants, compensator?, test, &spreads)));
    Some(Responses { t, k, controller })
}

/// The test suits a loop that is stable: the controller's, if both are. If neither is, it shows the first few periods.
fn choose_pulse(
    plants: &PlantSet,
    compensators: [Option<&Compensator>; 2],
    spreads: &[f64],
) -> Option<PulseTest> {
    let is_stable = |compensator: &&Compensator| compensator.stabilises(&plants.nominal);
    let Some(stable) = compensators.into_iter().rev().flatten().find(is_stable) else {
        let unstable = compensators[0].or(compensators[1])?;
        let onset = ForcedLoop::pulse(&plants.nominal, unstable, 0.0).simulate(1, 6);
        let peak = largest(&amplitudes(&onset, spreads));
        return Some(PulseTest { pole: 0.0, stride: 1, points: POINTS / 5, peak });
    };
    let impulse = until_settled(plants, stable, 0.0, spreads);
    if !compensators.iter().flatten().all(is_stable) {
        return Some(impulse);
    }
    let periods_to_peak = PULSE_PEAK * (impulse.stride * impulse.points) as f64;
    Some(until_settled(plants, stable, (-1.0 / periods_to_peak).exp(), spreads))
}

/// Doubles the stride until the nominal response dies out within four fifths of [`POINTS`].
fn until_settled(plants: &PlantSet, compensator: &Compensator, pole: f64, spreads: &[f64]) -> PulseTest {
    let forced = ForcedLoop::pulse(&plants.nominal, compensator, pole);
    let (mut stride, mut peak) = (1, 0.0f64);
    loop {
        let amplitudes = amplitudes(&forced.simulate(stride, POINTS), spreads);
        peak = peak.max(largest(&amplitudes));
        let points = amplitudes.iter().rposition(|&amplitude| amplitude > DECAYED * peak).unwrap_or(POINTS);
        if points < POINTS * 4 / 5 || stride == LONGEST_STRIDE {
            return PulseTest { pole, stride, points, peak };
        }
        stride *= 2;
    }
}

/// At each point of a trace, the largest |y_i|/spread_i. A NaN from an overflow counts as infinite.
fn amplitudes(trace: &Mat, spreads: &[f64]) -> Vec<f64> {
    let amplitude = |k: usize| {
        let relative = spreads.iter().enumerate().map(|(i, spread)| trace[(i, k)].abs() / spread);
        relative.fold(0.0, |most, value| value.min(f64::INFINITY).max(most))
    };
    (0..trace.ncols()).map(amplitude).collect()
}

fn response(plants: &PlantSet, compensator: &Compensator, test: PulseTest, spreads: &[f64]) -> Response {
    let PulseTest { pole, stride, points, peak } = test;
    let simulate = |plant| ForcedLoop::pulse(plant, compensator, pole).simulate(stride, points);
    let others: Vec<_> = plants.plotted().take(PLANTS).map(simulate).collect();
    let nominal = simulate(&plants.nominal);
    // The curves end where the nominal loop runs away.
    let shown = amplitudes(&nominal, spreads).iter().take_while(|&&size| size < RUNAWAY * peak).count();

    // The band's lower edge for a `sign` of 1, and its upper edge for −1. It is the second most extreme value if there
    // are PLANTS traces or more, and otherwise the most extreme. A NaN from an overflow is extreme either way.
    let rank = (others.len() + 1) / PLANTS;
    let edge = |at: (usize, usize), sign: f64| {
        let values = others.iter().chain([&nominal]).map(|trace| (sign * trace[at]).max(f64::NEG_INFINITY));
        let lowest_two = values.fold([f64::INFINITY; 2], |[first, second], value| {
            [first.min(value), second.min(first.max(value))]
        });
        sign * lowest_two[rank]
    };
    // One signal or input in the log's units, clipped at RUNAWAY times its nominal peak.
    let curve = |channel: usize, value: &dyn Fn((usize, usize)) -> f64| {
        let sizes = (0..shown).map(|k| nominal[(channel, k)].abs()).filter(|size| size.is_finite());
        let (limit, unit) = (RUNAWAY * sizes.fold(0.0, f64::max) / peak, plants.identified.unit(channel));
        (0..shown).map(|k| unit * (value((channel, k)) / peak).min(limit).max(-limit)).collect()
    };
    let band = |channels: Range<usize>| Band {
        mid: channels.clone().map(|channel| curve(channel, &|at| nominal[at])).collect(),
        low: channels.clone().map(|channel| curve(channel, &|at| edge(at, 1.0))).collect(),
        high: channels.map(|channel| curve(channel, &|at| edge(at, -1.0))).collect(),
    };
    let signals = plants.identified.signals;
    Response { x: band(0..signals), u: band(signals..nominal.nrows()) }
}
