//! A loop's response to a step in a set-point and to a step in a load, on the nominal model and on the plausible plants.
//!
//! Each step is simulated twice on the nominal model: finely, for the figures of [`super::step_metrics`], and then
//! for the plot, over a time that suits its settling.

use std::ops::Range;

use serde::Serialize;

use super::band::Band;
use super::plant_set::PlantSet;
use super::servo::Servo;
use super::simulation::{ForcedLoop, RUNAWAY};
use super::step_metrics::{overshoot, peak, rise_time, settling_time};
use crate::logs::thresholds::FOLLOWS;
use crate::numerics::decimal::rounded;
use crate::numerics::linalg::{Mat, build, identity, is_finite, part, zeros};

/// The most steps of each kind.
const MOST_STEPS: usize = 3;
/// The most points in a plotted trace, and the points in the fine trace on which the figures are measured.
const POINTS: usize = 200;
const FINE_POINTS: usize = 2000;
/// The most periods between two fine points.
const LONGEST_STRIDE: usize = 1 << 12;
/// A plot lasts this many settling times, and this many periods at least.
const SETTLING_TIMES: f64 = 1.5;
const FEWEST_PERIODS: usize = 20;
/// The multiply-adds that one band may take. If all the plants would take more, evenly spaced ones are chosen, down to
/// about [`FEWEST_PLANTS`].
const MOST_WORK: usize = 20_000_000;
const FEWEST_PLANTS: usize = 8;

/// A loop's response to one step at time 0, from rest and with no limit on the inputs.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The logged signal that the figures describe, from 0. For a set-point, it is the one that is stepped.
    pub signal: usize,
    /// For a load, the input that it is added to.
    pub input: Option<usize>,
    /// Of the step: about a standard deviation in the log.
    pub size: f64,
    /// Seconds.
    pub t: Vec<f64>,
    /// The logged signals, between the lowest and the highest of the plausible plants.
    pub x: Band,
    /// The inputs, without the load.
    pub u: Band,
    /// For a set-point, the seconds from 10% to 90%.
    pub rise_time: Option<f64>,
    /// For a set-point, as a share of the step.
    pub overshoot: Option<f64>,
    /// The seconds until it stays within 2%: of the step, or for a load of its peak.
    pub settling_time: Option<f64>,
    /// The signal's value that is farthest from the operating point.
    pub peak: f64,
    /// The value that it ends at.
    pub steady: f64,
}

/// The steps of a loop that is stable on the model.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Steps {
    /// To a new equilibrium, for each of the first signals that the inputs can hold.
    pub set_point: Vec<Step>,
    /// On each of the first inputs.
    pub load: Vec<Step>,
}

/// One step to apply. `signal`, `input` and `size` are as in [`Step`].
struct StepTest {
    /// Columns in scaled units, of which one is zero.
    set_point: Mat,
    load: Mat,
    signal: usize,
    input: Option<usize>,
    size: f64,
}

/// `None` if the loop is unstable on the model.
pub(crate) fn step_responses(plants: &PlantSet, servo: &Servo) -> Option<Steps> {
    servo.compensator.stabilises(&plants.nominal).then_some(())?;
    let identified = plants.identified;
    let (p, m) = (identified.signals, identified.runs.inputs);
    // A standard deviation in the log's units, to one digit.
    let step_size =
        |channel: usize| rounded(identified.standard_deviation(channel) * identified.unit(channel), 1);

    // Column i is where the loop ends after a unit step in set-point i alone. That is an equilibrium, so as a set-point
    // it is reached exactly.
    let reached = ForcedLoop::step(&plants.nominal, servo, &identity(p), &zeros(m, p)).steady_output()?;
    let tracked: Vec<_> = (0..p).filter(|&i| reached[(i, i)] > FOLLOWS).take(m.min(MOST_STEPS)).collect();
    let set_point_test = |&signal: &usize| {
        let size = step_size(signal);
        let scale = size / identified.unit(signal) / reached[(signal, signal)];
        let set_point = part(&reached, 0..p, signal..signal + 1) * scale;
        StepTest { set_point, load: zeros(m, 1), signal, input: None, size }
    };
    let load_test = |input: usize| {
        let size = step_size(p + input);
        let load = build(m, 1, &|i, _| f64::from(i == input) * size / identified.unit(p + input));
        let signal = *tracked.get(input).unwrap_or(&0);
        StepTest { set_point: zeros(p, 1), load, signal, input: Some(input), size }
    };
    let run = |test: StepTest| step_response(plants, servo, &test);
    Some(Steps {
        set_point: tracked.iter().map(set_point_test).filter_map(run).collect(),
        load: (0..m.min(MOST_STEPS)).map(load_test).filter_map(run).collect(),
    })
}

fn step_response(plants: &PlantSet, servo: &Servo, test: &StepTest) -> Option<Step> {
    let &StepTest { signal, input, size, .. } = test;
    let forced = ForcedLoop::step(&plants.nominal, servo, &test.set_point, &test.load);
    let final_value = forced.steady_output()?[signal];
    let fine = FineTrace::new(&forced, test, final_value);

    let fine_points = fine.settling_time.map_or(FINE_POINTS as f64, |time| SETTLING_TIMES * time);
    let periods = (fine_points * fine.stride as f64) as usize;
    let stride = periods.div_ceil(POINTS - 1).max(1);
    let points = periods.max(FEWEST_PERIODS) / stride + 1;
    let nominal = Some(forced.simulate(stride, points)).filter(is_finite)?;

    // A simulation takes n² multiply-adds for each point, and n³ for each squaring of the state matrix.
    let n = forced.size();
    let affordable = MOST_WORK / (n * n * (points + n * stride.ilog2() as usize));
    let skip = plants.plausible.len().div_ceil(affordable.max(FEWEST_PLANTS)).max(1);
    let chosen = plants.plotted().rev().step_by(skip);
    let simulate =
        |plant| ForcedLoop::step(plant, servo, &test.set_point, &test.load).simulate(stride, points);
    let (low, high) = envelope(&nominal, chosen.map(simulate));

    // One signal or input in the log's units, clipped at RUNAWAY times its nominal peak.
    let curve = |trace: &Mat, channel: usize| {
        let (limit, unit) = (RUNAWAY * nominal.row(channel).amax(), plants.identified.unit(channel));
        trace.row(channel).iter().map(|value| value.clamp(-limit, limit) * unit).collect()
    };
    let band = |channels: Range<usize>| {
        let curves = |trace: &Mat| channels.clone().map(|channel| curve(trace, channel)).collect();
        Band { mid: curves(&nominal), low: curves(&low), high: curves(&high) }
    };
    let seconds = |fine_points: f64| fine_points * fine.stride as f64 * plants.period;
    let (signals, unit) = (test.set_point.nrows(), plants.identified.unit(signal));
    let is_tracking = input.is_none() && final_value.is_normal();
    Some(Step {
        signal,
        input,
        size,
        t: (0..points).map(|k| (k * stride) as f64 * plants.period).collect(),
        x: band(0..signals),
        u: band(signals..nominal.nrows()),
        rise_time: rise_time(&fine.values, final_value).filter(|_| is_tracking).map(seconds),
        overshoot: is_tracking.then(|| overshoot(&fine.values, final_value)),
        settling_time: fine.settling_time.map(seconds),
        peak: peak(&fine.values) * unit,
        steady: final_value * unit,
    })
}

/// [`FINE_POINTS`] values of the signal that the figures describe.
struct FineTrace {
    values: Vec<f64>,
    /// The periods between two values.
    stride: usize,
    /// In strides. `None` if the signal does not settle early enough even at the longest stride.
    settling_time: Option<f64>,
}

impl FineTrace {
    /// Lengthens the stride until the trace spans [`SETTLING_TIMES`].
    fn new(forced: &ForcedLoop, test: &StepTest, final_value: f64) -> Self {
        let mut stride = 1;
        loop {
            let values: Vec<_> =
                forced.simulate(stride, FINE_POINTS).row(test.signal).iter().copied().collect();
            // The response to a load may end at zero, so its settling band is a share of its peak.
            let size = if test.input.is_none() { final_value } else { peak(&values) };
            let settling_time = settling_time(&values, final_value, size)
                .filter(|time| SETTLING_TIMES * time < FINE_POINTS as f64);
            if settling_time.is_some() || stride >= LONGEST_STRIDE {
                return Self { values, stride, settling_time };
            }
            stride *= 4;
        }
    }
}

/// The least and the greatest value of each entry, over all the traces. A NaN from an overflow is extreme either way.
fn envelope(nominal: &Mat, others: impl Iterator<Item = Mat>) -> (Mat, Mat) {
    let (mut low, mut high) = (nominal.clone(), nominal.clone());
    for trace in others {
        for ((low, high), &value) in low.iter_mut().zip(high.iter_mut()).zip(trace.iter()) {
            let [least, most] = if value.is_nan() { [f64::MIN, f64::MAX] } else { [value; 2] };
            (*low, *high) = (low.min(least), high.max(most));
        }
    }
    (low, high)
}
